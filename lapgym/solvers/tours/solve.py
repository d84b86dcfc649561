"""The solver for trucks that differ."""

import math

from lapgym.compiled.waiting import working_clock
from lapgym.solvers.problem import Outcome, Problem
from lapgym.solvers.tours.matching import is_nearly_a_matching, solve_matching


def solve_tours(problem: Problem, effort: float, deadline: float, duals: bool) -> Outcome:
    start = solve_matching(problem, deadline) if is_nearly_a_matching(problem) else None
    if start is not None and start.bound == start.cost:
        return start
    from lapgym.solvers.window import _by_milp

    limit = None if deadline == math.inf else max(0.0, deadline - working_clock())
    return _by_milp(problem, {}, None, limit, None)._replace(duals=start and start.duals)
