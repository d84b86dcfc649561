"""Fleets of trucks that can stand in for one another, and solving each as a flow."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lapgym.arrays import Bools, Floats, Ints, Records
from lapgym.errors import SolverError
from lapgym.problem.rules import rates_of
from lapgym.problem.window import Window
from lapgym.solvers.flow.network import MAX_ARCS
from lapgym.solvers.flow.watched import FlowPlan, solve_watched


class Fleet(NamedTuple):
    """Trucks that may take exactly the same loads of a window, and which loads those are."""

    trucks: Ints
    may_take: Bools


def fleets(window: Window, fixed: Mapping[int, int]) -> list[Fleet]:
    """Group trucks by the loads open to them: the paper's TL, less its time limits.

    `fixed` maps loads to choices. A load that is fixed is open to its own truck alone.
    """
    loads, choices = np.array(list(fixed), dtype=int), np.array(list(fixed.values()), dtype=int)
    groups: dict[bytes, list[int]] = {}
    group_of: dict[tuple[bytes, int], list[int]] = {}  # by equipment, and choice if it is fixed
    named = set(fixed.values())
    for truck, carries in enumerate(window.trucks.carries):
        kind = carries.tobytes(), truck + 1 if truck + 1 in named else 0
        if kind not in group_of:
            may_take = carries[window.loads.equipment]
            may_take[loads] &= choices == truck + 1
            group_of[kind] = groups.setdefault(may_take.tobytes(), [])
        group_of[kind].append(truck)
    return [
        Fleet(np.array(trucks, dtype=np.int64), np.frombuffer(key, dtype=bool))
        for key, trucks in groups.items()
    ]


def compete(window: Window) -> bool:
    """Whether some load is open to two fleets."""
    if window.trucks.carries.all():
        return False
    return bool(np.any(sum(fleet.may_take.astype(int) for fleet in fleets(window, {})) > 1))


def fleet_by_fleet(window: Window, ends: Floats, deadline: float = math.inf) -> FlowPlan:
    """The plan when each fleet in turn, the narrowest first, picks from what is left.

    Unless fleets compete, it is within its gap of the optimum.
    """
    trucks, loads = window.records()
    if window.trucks.carries.all():
        return _flow(window, trucks, loads, ends, deadline)
    choices, offered = np.zeros(len(loads), dtype=np.int64), np.zeros(len(loads), dtype=bool)
    subcontracts, cost, gap = window.subcontract_prices, 0.0, 0.0
    for members, may_take in sorted(fleets(window, {}), key=lambda fleet: fleet.may_take.sum()):
        left = may_take & (choices == 0)
        own_ends = np.concatenate([ends[members], ends[len(trucks) :][left]])
        own = _flow(window, trucks[members], loads[left], own_ends, deadline)
        choices[left] = np.append(0, members + 1)[own.choices]
        cost += own.cost - float(subcontracts[left & offered].sum())
        gap, offered = gap + own.gap, offered | left
    return FlowPlan(choices, cost + float(subcontracts[~offered].sum()), gap)


def pooled_bound(window: Window, ends: Floats) -> float:
    """The optimum if every truck could take every load, which no plan can beat."""
    return _flow(window, *window.records(), ends, math.inf).cost


def _flow(
    window: Window, trucks: Records, loads: Records, ends: Floats, deadline: float
) -> FlowPlan:
    rates, travel = rates_of(window.costs), window.travel_hours
    try:
        return solve_watched(rates, travel, trucks, loads, window.commit_days, ends, deadline)
    except MemoryError:
        raise SolverError(
            f"Solving {len(loads):,} loads at once needs more than {MAX_ARCS:,} arcs, or more "
            "memory than there is. Use a shorter horizon or window, or fewer places."
        ) from None
