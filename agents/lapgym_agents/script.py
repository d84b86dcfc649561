"""Playing a plan that was made beforehand."""

import numpy as np

from lapgym.arrays import Ints
from lapgym.errors import InputError
from lapgym.problem.instance import Instance
from lapgym.problem.plan import Assignment
from lapgym.problem.window import choice_numbers
from lapgym.simulation.view import View


class Script:
    """An assignment of an instance's loads, as choices for the loads of its views."""

    def __init__(self, instance: Instance, assignment: Assignment) -> None:
        number = choice_numbers(instance)
        self._instance = instance
        self._choice = {load: number[truck] for load, truck in assignment.items()}

    def choices(self, view: View) -> Ints:
        """One for each revealed load. A due one that its truck cannot take is subcontracted."""
        instance, windows = self._instance, (view.knowledge_window, view.decision_window)
        loads = instance.open_loads(view.day, windows)
        loads = loads[len(loads) - len(view.loads.day) :]  # `PerLoad` commits the first in mid-day
        if [load.pickup for load in loads] != view.loads.pickup.tolist():
            raise InputError(
                "This view is of another instance than the plan's. After each reset, call "
                "foresee(env.unwrapped.instance, env.unwrapped.decision_window)."
            )
        choices = np.array([self._choice[load.id] for load in loads], dtype=np.int64)
        return (
            within_reach(view, choices) if instance.has_changes or view.rule_costs.size else choices
        )


def within_reach(view: View, choices: Ints) -> Ints:
    """The choices, with a subcontract in place of each due one that would be rejected."""
    draft, kept = view.draft(), choices.copy()
    for load in range(view.due):
        if draft.costs(load)[kept[load]] == np.inf:
            kept[load] = 0
        draft.assign(load, kept[load])
    return kept
