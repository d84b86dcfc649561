"""Solving a flow from Python, so that a long solve can be watched, timed out and interrupted."""

import math
from typing import NamedTuple

import numpy as np

from lapgym.arrays import Floats, Ints, Records
from lapgym.problem.rules import Rates
from lapgym.problem.window_costs import subcontract_prices
from lapgym.solvers.flow.bound import optimality_gap
from lapgym.solvers.flow.network import PIVOTS, STOP, build_network
from lapgym.solvers.flow.plan import read_plan
from lapgym.solvers.flow.simplex import least_cost_tree
from lapgym.solvers.flow.solve import PLAIN_LOADS, solve_flow
from lapgym.solvers.own_thread import call_in_own_thread
from lapgym.solvers.progress import showing_progress

_INSTANT_LEGS = 250_000  # a window with no more pairs than this takes milliseconds


class FlowPlan(NamedTuple):
    choices: Ints
    cost: float
    gap: float  # the most that a better plan could save: 0 unless the solve was stopped


class _Problem(NamedTuple):
    """The arguments of `solve_flow`."""

    rates: Rates
    travel: Floats
    trucks: Records
    loads: Records
    commit_days: float
    ends: Floats


def solve_watched(
    rates: Rates,
    travel: Floats,
    trucks: Records,
    loads: Records,
    commit_days: float,
    ends: Floats,
    deadline: float,
) -> FlowPlan:
    """`solve_flow`, which gives the plan that it has when `working_clock` passes the deadline."""
    if len(ends) * len(loads) <= _INSTANT_LEGS:
        return FlowPlan(*solve_flow(rates, travel, trucks, loads, commit_days, ends), 0.0)
    problem, watch = (
        _Problem(rates, travel, trucks, loads, commit_days, ends),
        np.zeros(2, np.int64),
    )
    # The kernels compile on an empty window, in this thread, where Ctrl-C still works.
    empty = problem._replace(trucks=trucks[:0], loads=loads[:0], ends=ends[:0])
    timed = deadline < math.inf
    _solve(empty, watch, timed)

    def stop() -> None:
        watch[STOP] = 1

    with showing_progress(lambda: f"solving {len(loads):,} loads: {watch[PIVOTS]:,} pivots"):
        return call_in_own_thread(lambda: _solve(problem, watch, timed), stop, deadline)


def _solve(problem: _Problem, watch: Ints, timed: bool) -> FlowPlan:
    """Only a `timed` solve needs a bound. Any other is stopped only by Ctrl-C, with no result."""
    trucks, loads, ends = problem.trucks, problem.loads, problem.ends
    quick, idle = len(loads) > PLAIN_LOADS, ends[: len(trucks)]
    given_away = float(idle.sum() + subcontract_prices(problem.rates, loads).sum())
    floor = float(np.minimum(idle, ends[len(trucks) :].min(initial=np.inf)).sum())  # all else free
    network = build_network(*problem, trucks[:0], quick, watch)
    if watch[STOP]:
        return FlowPlan(np.zeros(len(loads), np.int64), given_away, given_away - floor)
    tree = least_cost_tree(network, quick, watch)
    stopped = timed and (watch[STOP] or not len(ends))
    choices, cost = read_plan(*problem, network, tree)
    gap = min(optimality_gap(network, tree), cost - floor) if stopped else 0.0
    return FlowPlan(choices, cost, max(gap, 0.0))
