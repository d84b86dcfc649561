"""The rules of a leg, stated once for the environments, the solvers and the agents."""

import math
from typing import NamedTuple

from lapgym.compiled import inlined
from lapgym.problem.costs import Costs

TOLERANCE_HOURS = 1e-9


class Rates(NamedTuple):
    """`Costs` as kernels read it. A NumPy record with these fields serves as well."""

    empty: float
    dwell: float
    lateness: float
    subcontract: float
    max_lateness: float
    max_dwell: float
    final_dwell: float


def rates_of(costs: Costs) -> Rates:
    return Rates(
        costs.empty,
        costs.dwell,
        costs.lateness,
        costs.subcontract,
        costs.max_lateness,
        math.inf if costs.max_dwell is None else costs.max_dwell,
        float(costs.final_dwell),
    )


@inlined
def step_hour(day: int) -> float:
    """The hour at which the step for `day` is held: the start of the day before."""
    return 24.0 * (day - 1)


@inlined
def commit_hour(load_day: int, decision_window: float) -> float:
    """The hour before which no truck sets out for a load. The static benchmark's T is infinite."""
    return 24.0 * (load_day - decision_window)


@inlined
def is_revealed(
    load_day: int, notice_days: int, day: int, knowledge_window: int, decision_window: int
) -> bool:
    """Whether a load is known at the step for `day`."""
    return load_day < day + max(decision_window, min(knowledge_window, notice_days))


@inlined
def leg_hours(
    rates: Rates, deadhead_hours: float, free: float, pickup: float, committed: float
) -> tuple[bool, float, float]:
    """Whether a truck that is free at hour `free` may take a load, its dwell and its lateness."""
    arrival = max(free, committed) + deadhead_hours
    late = max(0.0, arrival - pickup)
    dwell = max(0.0, max(arrival, pickup) - free - deadhead_hours)
    allowed = (late <= rates.max_lateness + TOLERANCE_HOURS) & (
        dwell <= rates.max_dwell + TOLERANCE_HOURS
    )
    return allowed, dwell, late


@inlined
def leg_dollars(rates: Rates, deadhead_hours: float, dwell: float, late: float) -> float:
    return rates.empty * deadhead_hours + rates.dwell * dwell + rates.lateness * late


@inlined
def leg_cost(
    rates: Rates, deadhead_hours: float, free: float, pickup: float, committed: float
) -> float:
    """Dollars for a leg, or infinity where it is not allowed."""
    allowed, dwell, late = leg_hours(rates, deadhead_hours, free, pickup, committed)
    return leg_dollars(rates, deadhead_hours, dwell, late) if allowed else math.inf


@inlined
def closing_cost(rates: Rates, free: float, has_served: bool, closing_hour: float) -> float:
    """Dollars a truck pays for standing from its last delivery to the closing hour."""
    if has_served and not rates.final_dwell:
        return 0.0
    return rates.dwell * max(0.0, closing_hour - free)
