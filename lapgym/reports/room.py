"""How much any policy could still save, from the bound's samples."""

from collections.abc import Sequence

import numpy as np

from lapgym.evaluation.bounds import Bound
from lapgym.evaluation.results import Result
from lapgym.reports.statistics import Estimate, differences, mean_interval, ratio_interval


def room_note(has_rule: bool) -> str:
    return (
        "Room is the most that any policy in the windows [1,1] could still save, as a share of the "
        "agent's cost. It is not given for agents that know more."
    ) + (" The bound ignores the rule, so room includes what the rule costs." if has_rule else "")


def room_of(results: Sequence[Result], bounds: Sequence[Bound]) -> Estimate | None:
    """The room that one agent's results leave, or None if the bound does not cover them."""
    pairs = [(x.cost.total, bound.floors[x.agent]) for x, bound in _paired(results, bounds)]
    if not pairs:
        return None
    costs, floors = np.array(pairs).T
    return ratio_interval(differences(costs, floors), costs)


def is_below_bound(results: Sequence[Result], bounds: Sequence[Bound]) -> bool:
    """Whether one agent costs significantly less than a policy that cannot look ahead can."""
    above = [x.cost.total - bound.floor for x, bound in _paired(results, bounds)]
    return bool(above) and mean_interval(above).high < 0


def _paired(results: Sequence[Result], bounds: Sequence[Bound]) -> list[tuple[Result, Bound]]:
    by_case = {(each.scenario, each.seed): each for each in bounds}
    pairs = ((each, by_case.get((each.scenario, each.seed))) for each in results)
    return [(each, bound) for each, bound in pairs if bound and each.agent in bound.floors]
