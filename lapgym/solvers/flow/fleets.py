"""Fleets of trucks that can stand in for one another, and solving each as a flow."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lapgym.arrays import Bools, Floats, Ints, Records
from lapgym.errors import SolverError
from lapgym.problem.rules import rates_of
from lapgym.problem.window import Window
from lapgym.solvers.flow.network import MAX_ARCS
from lapgym.solvers.flow.solve import solve_flow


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
    for truck, carries in enumerate(window.trucks.carries):
        may_take = carries[window.loads.equipment]
        may_take[loads] &= choices == truck + 1
        groups.setdefault(may_take.tobytes(), []).append(truck)
    return [
        Fleet(np.array(trucks, dtype=np.int64), np.frombuffer(key, dtype=bool))
        for key, trucks in groups.items()
    ]


def compete(window: Window) -> bool:
    """Whether some load is open to two fleets."""
    if window.trucks.carries.all():
        return False
    return bool(np.any(sum(fleet.may_take.astype(int) for fleet in fleets(window, {})) > 1))


def fleet_by_fleet(window: Window, ends: Floats) -> tuple[Ints, float]:
    """Choices and their cost when each fleet in turn, the narrowest first, picks from what is left.

    They are optimal unless fleets compete.
    """
    trucks, loads = window.records()
    if window.trucks.carries.all():
        return _flow(window, trucks, loads, ends)
    choices = np.zeros(len(loads), dtype=np.int64)
    subcontracts = window.subcontract_prices
    cost = float(subcontracts.sum())
    for members, may_take in sorted(fleets(window, {}), key=lambda fleet: fleet.may_take.sum()):
        left = may_take & (choices == 0)
        own_choices, own_cost = _flow(
            window,
            trucks[members],
            loads[left],
            np.concatenate([ends[members], ends[len(trucks) :][left]]),
        )
        choices[left] = np.append(0, members + 1)[own_choices]
        cost += own_cost - float(subcontracts[left].sum())
    return choices, cost


def pooled_bound(window: Window, ends: Floats) -> float:
    """The optimum if every truck could take every load, which no plan can beat."""
    return _flow(window, *window.records(), ends)[1]


def _flow(window: Window, trucks: Records, loads: Records, ends: Floats) -> tuple[Ints, float]:
    rates = rates_of(window.costs)
    try:
        return solve_flow(rates, window.travel_hours, trucks, loads, window.commit_days, ends)
    except MemoryError:
        raise SolverError(
            f"Solving {len(loads):,} loads at once needs more than {MAX_ARCS:,} arcs, or more "
            "memory than there is. Use a shorter horizon or window, or fewer places."
        ) from None
