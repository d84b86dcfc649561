"""Solving one window by the method that fits it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lapgym import checks
from lapgym.arrays import Floats, Ints
from lapgym.atomic import StrPath
from lapgym.compiled.waiting import working_clock
from lapgym.errors import InputError, SolverError, suggest
from lapgym.problem.rules import rates_of
from lapgym.problem.window import Window
from lapgym.problem.window_check import check_window
from lapgym.problem.window_costs import end_costs
from lapgym.solvers.flow.fleets import compete, fleet_by_fleet, pooled_bound

METHODS = ("auto", "flow", "milp")
_MOST_DOLLARS = 1e20  # HiGHS takes this for infinity


@dataclass(frozen=True)
class WindowSolution:
    """A plan for a window.

    Attributes:
        choices: For each load, 0 to subcontract it or i for the i-th truck.
        cost: Dollars for the legs, subcontracts and closing dwell, and any end prices.
        bound: What no plan can beat. It equals `cost` when the plan is proven optimal.
        method: "flow" or "milp", whichever ran.
    """

    choices: Ints
    cost: float
    bound: float
    method: str

    @property
    def optimal(self) -> bool:
        return self.bound == self.cost


def solve_window(
    window: Window,
    method: str = "auto",
    *,
    end_prices: Floats | None = None,
    fixed: Mapping[int, int] | None = None,
    solver: Any | None = None,
    time_limit: float | None = None,
    lp_file: StrPath | None = None,
) -> WindowSolution:
    """The cheapest plan for a window, such as an agent's view. `solve` explains the options.

    `end_prices` adds dollars to each way a truck can end the window: one entry for each truck
    (it takes no load), then one for each load (it is a truck's last). `fixed` maps a load's index
    to its choice.
    """
    if method not in METHODS:
        raise InputError(f"There is no method {method!r}. {suggest(method, METHODS)}")
    if time_limit is not None:
        time_limit = checks.number(time_limit, "time_limit")
    check_window(window)
    fixed = {} if fixed is None else _checked_fixed(window, fixed)
    ends = end_costs(rates_of(window.costs), *window.records(), window.closing_hour)
    if end_prices is not None:
        prices = np.asarray(end_prices)
        is_numbers = prices.shape == ends.shape and prices.dtype.kind in "iuf"
        if not (is_numbers and (abs(prices) < _MOST_DOLLARS).all()):
            raise InputError(
                f"end_prices needs {len(ends)} finite numbers, each within {_MOST_DOLLARS:g}: "
                "one for each truck, then each load."
            )
        ends += prices

    if (
        method != "milp"
        and not fixed
        and solver is None
        and lp_file is None
        and not compete(window)
    ):
        deadline = math.inf if time_limit is None else working_clock() + time_limit
        choices, cost, gap = fleet_by_fleet(window, ends, deadline)
        return WindowSolution(choices, cost, cost - gap, "flow")
    if method == "flow":
        raise InputError(
            "The flow solver cannot take fixed loads, a PuLP solver, an LP file, or trucks whose "
            "equipment partly overlaps. Use the method 'auto' or 'milp'."
        )
    return _by_milp(window, ends, fixed, solver, time_limit, lp_file)


def _by_milp(
    window: Window,
    ends: Floats,
    fixed: dict[int, int],
    solver: Any | None,
    time_limit: float | None,
    lp_file: StrPath | None,
) -> WindowSolution:
    # PuLP and HiGHS take a while to import, and most runs never need them.
    from lapgym.solvers.milp import solve_milp

    choices, cost, bound = solve_milp(window, ends, fixed, solver, time_limit, lp_file)
    if not _meets(bound, cost):
        bound = max(bound, pooled_bound(window, ends))
        if solver is None and not fixed and compete(window):  # HiGHS's early plans are often poor
            quick_choices, quick_cost, _ = fleet_by_fleet(window, ends)
            if quick_cost < cost:
                choices, cost = quick_choices, quick_cost
    if choices is None:
        raise SolverError(
            f"The solver stopped before it found a plan, and none costs less than {bound:,.2f}. "
            "Give it more time."
        )
    return WindowSolution(choices, cost, cost if _meets(bound, cost) else bound, "milp")


def _checked_fixed(window: Window, fixed: object) -> dict[int, int]:
    if not isinstance(fixed, Mapping):
        raise InputError(f"fixed is {fixed!r}. Give a dict from a load's index to its choice.")
    last_load, fleet = len(window.loads.day) - 1, len(window.trucks.city)
    loads = [checks.whole(load, "A load in fixed", 0, last_load) for load in fixed]
    return {load: checks.whole(fixed[load], f"fixed[{load}]", 0, fleet) for load in loads}


def _meets(bound: float, cost: float) -> bool:
    return bound >= cost or math.isclose(bound, cost, rel_tol=1e-10, abs_tol=2e-6)
