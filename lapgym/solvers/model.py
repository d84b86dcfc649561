"""The paper's integer program (its section 4), in PuLP.

Numbers in brackets are the paper's. It indexes load-to-load moves by truck; here they are indexed
by fleet, so trucks of one kind share their variables and leave no symmetry to search. A driver's
home visits are part of the cost of the move that passes their dates.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pulp

from lapgym.arrays import Ints
from lapgym.errors import SolverError
from lapgym.solvers.errors import UnreachableLoadError
from lapgym.solvers.flow.timelines import NO_LOAD
from lapgym.solvers.problem import Problem, legs_to

MAX_VARIABLES = 5_000_000  # PuLP and HiGHS take over a kilobyte for each


@dataclass(frozen=True)
class Model:
    """The program, and the variables that say which load each truck takes next."""

    problem: Any
    first: list[tuple[int, int, Any]]  # truck, its first load, variable
    then: list[tuple[int, int, Any]]  # load, the next load, variable
    load_count: int

    def choices(self) -> Ints:
        """After a solve: 0 for each subcontracted load, and i for the i-th truck's."""
        following = dict(_taken(self.then))
        choices = np.zeros(self.load_count, dtype=np.int64)
        for truck, first in _taken(self.first):
            load: int | None = first
            while load is not None:
                choices[load] = truck + 1
                load = following.get(load)
        return choices


def build_model(window: Problem, fixed: Mapping[int, int]) -> Model:
    """State a window as a MILP. `fixed` is the paper's v(j)."""
    kinds, prices = window.kinds, window.subcontracts
    truck_count, load_count = len(window.trucks), len(window.loads)
    problem = pulp.LpProblem("load_assignment", pulp.LpMinimize)
    objective: list[tuple[Any, float]] = []

    def binary(name: str, dollars: Any) -> Any:
        if len(objective) >= MAX_VARIABLES:
            raise SolverError(
                f"The MILP would need more than {MAX_VARIABLES:,} variables. Use a shorter "
                "horizon, or the method 'auto' with no fixed loads."
            )
        variable = problem.add_variable(name, cat=pulp.LpBinary)
        objective.append((variable, float(dollars)))  # PuLP 4 refuses NumPy scalars
        return variable

    first, then = [], []
    starts: dict[int, list[Any]] = defaultdict(list)
    serves: dict[int, list[Any]] = defaultdict(list)
    for number, hauls in enumerate(kinds.haul):
        fleet = kinds.trucks_of(number)
        # Preprocessing: a variable exists only for a leg within the lateness and dwell limits.
        arrives: dict[int, list[Any]] = {}
        leaves = defaultdict(list)
        for k in np.flatnonzero(hauls < np.inf).tolist():
            ways = []
            # TL: truck i serves load k first.
            from_start = legs_to(window, fleet, np.full(len(fleet), NO_LOAD), k)
            for i, dollars in zip(fleet.tolist(), from_start, strict=True):
                if dollars < np.inf:
                    move = binary(f"truck{i}_first_load{k}", dollars)
                    first.append((i, k, move))
                    starts[i].append(move)
                    ways.append(move)
            # LL: load k is served right after load j, which is earlier in service order.
            from_load = legs_to(window, np.full(k, fleet[0]), np.arange(k), k)
            for j in np.flatnonzero(from_load < np.inf).tolist():
                if j in arrives:
                    move = binary(f"fleet{number}_load{j}_then_load{k}", from_load[j])
                    then.append((j, k, move))
                    leaves[j].append(move)
                    ways.append(move)
            if ways:
                arrives[k] = ways
                serves[k] += ways

        # (5) A truck that serves a load goes on to another, or stops and pays closing dwell.
        for j, ways in arrives.items():
            stop = binary(f"fleet{number}_stops_after_load{j}", kinds.stop[number, j])
            problem += (
                pulp.lpSum(ways) == pulp.lpSum(leaves[j]) + stop,
                f"fleet{number}_continues_from_load{j}",
            )

    for j in range(load_count):
        if fixed.get(j, 0) == 0:  # (2) A free load is served once, or subcontracted.
            give_away = binary(f"subcontract_load{j}", prices[j])
            problem += pulp.lpSum(serves[j]) + give_away == 1, f"cover_load{j}"
        elif serves[j]:  # (3) A fixed load is served by its truck, the only one open to it.
            problem += pulp.lpSum(serves[j]) == 1, f"fixed_load{j}"
        else:
            raise UnreachableLoadError(j)

    for i in range(truck_count):  # (4) A truck has one first load, or none.
        idle = binary(f"truck{i}_idle", kinds.idle[i])
        problem += pulp.lpSum(starts[i]) + idle == 1, f"start_truck{i}"

    # (1) Empty, dwell and lateness costs of each leg, closing dwell, and subcontracts.
    problem.setObjective(pulp.lpSum(dollars * variable for variable, dollars in objective))
    return Model(problem, first, then, load_count)


def _taken(moves: list[tuple[int, int, Any]]) -> list[tuple[int, int]]:
    if any(1e-4 < variable.value() < 1 - 1e-4 for _, _, variable in moves):
        raise SolverError("The solver split a load between trucks. Give it mip=True.")
    return [(source, load) for source, load, variable in moves if variable.value() > 0.5]
