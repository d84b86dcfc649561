"""The solver for trucks that differ: by their equipment, their homes, or prices on pairs."""

import math
from concurrent.futures import ThreadPoolExecutor

from lapgym.solvers.flow.fleets import pooled
from lapgym.solvers.problem import Outcome, Problem
from lapgym.solvers.progress import showing_progress
from lapgym.solvers.tours.market import Market
from lapgym.solvers.tours.matching import is_nearly_a_matching, solve_matching
from lapgym.solvers.tours.search import Search


def solve_tours(problem: Problem, effort: float, deadline: float, duals: bool) -> Outcome:
    """A feasible plan and a true bound. Infinite effort ends only at a proof or the deadline."""
    if is_nearly_a_matching(problem):
        start = solve_matching(problem, deadline)
        if start.bound == start.cost:
            return start
    else:
        start = pooled(problem, deadline, duals=True)
    # HiGHS can prove a plan for a few kinds. With homes, further dives are a better use of time.
    proves = effort == math.inf and not problem.kinds.have_visits
    with ThreadPoolExecutor(1) as helper:
        search = Search(Market(problem, helper), start, 1.0 if proves else effort, deadline)
        with showing_progress(search.describe):
            search.improve()
            if proves:
                search.prove()
            if duals:
                search.solve_lp()
    return search.outcome
