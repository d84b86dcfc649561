"""Solving a flow from Python, so that a long solve can be watched, timed out and interrupted."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from lapgym.arrays import Floats, Ints, Records
from lapgym.errors import SolverError
from lapgym.problem.rules import Rates
from lapgym.problem.window_costs import subcontract_prices
from lapgym.solvers.flow.duals import flow_duals
from lapgym.solvers.flow.network import MAX_ARCS, PIVOTS, STOP, build_network
from lapgym.solvers.flow.plan import read_plan
from lapgym.solvers.flow.precision import first_tolerance
from lapgym.solvers.flow.simplex import least_cost_tree
from lapgym.solvers.flow.solve import PLAIN_LOADS, solve_flow
from lapgym.solvers.own_thread import call_in_own_thread
from lapgym.solvers.problem import Duals, Outcome
from lapgym.solvers.progress import showing_progress

Result = TypeVar("Result")

INSTANT_LEGS = 250_000  # a window with no more pairs than this takes milliseconds


class Flow(NamedTuple):
    """The arguments of `solve_flow`."""

    rates: Rates
    travel: Floats
    trucks: Records
    loads: Records
    commit_days: float
    ends: Floats


def solve_watched(flow: Flow, deadline: float = math.inf, duals: bool = False) -> Outcome:
    """`solve_flow`, which gives the plan that it has when `working_clock` passes the deadline."""
    timed = deadline < math.inf
    if len(flow.ends) * len(flow.loads) <= INSTANT_LEGS:
        if duals:
            return _solve(flow, np.zeros(2, np.int64), timed, duals)
        choices, cost = solve_flow(*flow)
        return Outcome(choices, cost, cost)
    # The kernels compile on an empty window, in this thread, where Ctrl-C still works.
    empty = flow._replace(trucks=flow.trucks[:0], loads=flow.loads[:0], ends=flow.ends[:0])
    _solve(empty, np.zeros(2, np.int64), timed, duals)
    return watching(lambda watch: _solve(flow, watch, timed, duals), len(flow.loads), deadline)


def watching(work: Callable[[Ints], Result], loads: int, deadline: float) -> Result:
    """Run a simplex method in a thread, which its `watch` stops at Ctrl-C or the deadline."""
    watch = np.zeros(2, np.int64)

    def stop() -> None:
        watch[STOP] = 1

    try:
        with showing_progress(lambda: f"solving {loads:,} loads: {watch[PIVOTS]:,} pivots"):
            return call_in_own_thread(lambda: work(watch), stop, deadline)
    except MemoryError:
        raise too_many_arcs(loads) from None


def too_many_arcs(loads: int) -> SolverError:
    return SolverError(
        f"Solving {loads:,} loads at once needs more than {MAX_ARCS:,} arcs, or more "
        "memory than there is. Use a shorter horizon or window, or fewer places."
    )


def _solve(flow: Flow, watch: Ints, timed: bool, duals: bool) -> Outcome:
    """Only a `timed` solve needs a bound. Any other is stopped only by Ctrl-C, with no result."""
    trucks, loads, ends = flow.trucks, flow.loads, flow.ends
    quick, idle = len(loads) > PLAIN_LOADS, ends[: len(trucks)]
    subcontracts = subcontract_prices(flow.rates, loads)
    # If every leg were free, each truck would still pay for its cheapest end.
    floor = Duals(
        np.minimum(subcontracts, 0), np.minimum(idle, ends[len(trucks) :].min(initial=np.inf))
    )
    network = build_network(*flow, trucks[:0], quick, watch)
    if watch[STOP]:
        given_away = float(idle.sum() + subcontracts.sum())
        return Outcome(np.zeros(len(loads), np.int64), given_away, floor.total, floor)
    tree = least_cost_tree(network, quick, watch)
    stopped = timed and bool(watch[STOP])
    choices, cost = read_plan(*flow, network, tree)
    if not (duals or stopped or (timed and not len(ends))):
        return Outcome(choices, cost, cost)
    tolls, ways, gap = flow_duals(network, tree, not stopped)
    rounding = first_tolerance(network) * len(network.load) if timed else 0.0
    bound = min(max(cost - gap - rounding, floor.total), cost) if stopped else cost
    return Outcome(choices, cost, bound, Duals(subcontracts - tolls, ways))
