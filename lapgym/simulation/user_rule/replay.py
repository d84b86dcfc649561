"""What a rule charges for a finished plan, found by showing it the views that the plan led to."""

import numpy as np

from lapgym.errors import InputError
from lapgym.problem.instance import Instance
from lapgym.problem.plan import Assignment
from lapgym.problem.window import choice_numbers
from lapgym.simulation.simulator import Simulator
from lapgym.simulation.user_rule.checked import CheckedRule


def replayed_charges(
    instance: Instance, assignment: Assignment, windows: tuple[int, int], rule: CheckedRule
) -> dict[str, float]:
    """Dollars by load id, for an assignment that is feasible without the rule."""
    knowledge, decision = windows
    simulator = Simulator(
        1, instance=instance, knowledge_window=knowledge, decision_window=decision, rule=rule
    )
    simulator.reset(np.zeros(1, dtype=np.int64), [0])
    choice_of, charges = choice_numbers(instance), {}
    for day in range(instance.horizon_days):
        view = simulator.view(0)
        due = instance.open_loads(day, windows)[: view.due]
        choices = np.array([choice_of[assignment[load.id]] for load in due], dtype=np.int64)
        for slot in np.flatnonzero(choices).tolist():
            load = due[slot].id
            charges[load] = view.rule_costs.item(slot, choices[slot] - 1)
            if charges[load] == np.inf:
                raise InputError(
                    f"Truck {assignment[load]!r} cannot take load {load!r}: the rule {rule.name} "
                    f"forbids it on day {day}. Give the load to another truck, or subcontract it."
                )
        simulator.step(view.action(choices)[None], observe=False)
    return charges
