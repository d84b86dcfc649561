"""Putting instances into the rows of a state."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lapgym.arrays import Bools, Floats, Records
from lapgym.problem.costs import Costs
from lapgym.problem.instance import Instance
from lapgym.problem.packed import FULL_NOTICE, LOAD, TRUCK, Packed, notice_of
from lapgym.problem.positions import map_positions
from lapgym.problem.rules import Rates, rates_of
from lapgym.problem.window import Window, whole_window
from lapgym.simulation.state import EPISODE, TERMINATED, State


class Staged(NamedTuple):
    """One instance as records, ready to copy into a row."""

    horizon_days: int
    costs: Costs
    loads: Records
    trucks: Records
    carries: Bools
    travel_hours: Floats
    positions: Floats


def stage_instance(instance: Instance) -> Staged:
    positions = map_positions(instance.cities, instance.travel_hours)
    staged = stage_window(whole_window(instance), instance.horizon_days, positions)
    staged.loads["notice_days"] = [notice_of(load) for load in instance.service_order]
    return staged


def stage_window(window: Window, horizon_days: int, positions: Floats) -> Staged:
    loads, trucks = np.zeros(len(window.loads.day), LOAD), np.zeros(len(window.trucks.city), TRUCK)
    for name, column in window.loads._asdict().items():
        loads[name] = column
    loads["notice_days"] = FULL_NOTICE
    trucks["city"], trucks["free"], trucks["used"], carries = window.trucks
    return Staged(
        horizon_days, window.costs, loads, trucks, carries, window.travel_hours, positions
    )


def new_state(packed: Packed, windows: tuple[int, int]) -> State:
    """A state over those arrays, with every episode over until it is reset."""
    rows, trucks = packed.trucks.shape
    episodes = np.zeros(rows, dtype=EPISODE)
    episodes["knowledge_window"], episodes["decision_window"] = windows
    episodes["map"] = np.arange(len(packed.travel))
    return State(
        episodes,
        packed.loads,
        packed.trucks,
        np.ones((rows, trucks, 2), dtype=bool),
        packed.travel,
        packed.positions,
        np.zeros((TERMINATED + 1, rows)),
    )


def set_terms(episodes: Records, horizon_days: int, costs: Costs) -> None:
    episodes["horizon_days"] = horizon_days
    episodes[list(Rates._fields)] = tuple(rates_of(costs))


def install(state: State, row: int, staged: Staged, map_row: int | None) -> State:
    """Copy an instance into a row, and its map into `map_row` unless that is None.

    Arrays that are too small grow, so use the state that comes back.
    """
    state = state._replace(
        loads=_grown(state.loads, (1, len(staged.loads))),
        carries=_grown(state.carries, (1, *staged.carries.shape)),
    )
    state.loads[row, : len(staged.loads)] = staged.loads
    state.trucks[row] = staged.trucks
    state.carries[row, :, : staged.carries.shape[1]] = staged.carries
    set_terms(state.episodes[row : row + 1], staged.horizon_days, staged.costs)
    if map_row is not None:
        cities = len(staged.positions)
        state = state._replace(
            travel=_grown(state.travel, (map_row + 1, cities, cities)),
            positions=_grown(state.positions, (map_row + 1, cities, 2)),
        )
        state.travel[map_row, :cities, :cities] = staged.travel_hours
        state.positions[map_row, :cities] = staged.positions
    return state


def _grown(array: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    shape = tuple(map(max, array.shape, shape))
    if shape == array.shape:
        return array
    larger = np.zeros(shape, dtype=array.dtype)
    larger[tuple(map(slice, array.shape))] = array
    return larger
