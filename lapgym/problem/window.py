"""Trucks and loads as arrays: the form in which solvers and agents read a problem."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lapgym.arrays import Bools, Floats, Ints
from lapgym.compiled import kernel
from lapgym.problem.costs import Costs
from lapgym.problem.instance import Instance
from lapgym.problem.rules import Rates, closing_cost, commit_hour, leg_cost


class Trucks(NamedTuple):
    """One entry for each truck.

    Attributes:
        city: Where it is next free, as an index into the travel matrix.
        free: The hour at which it is next free.
        used: Whether it has been given a load.
        carries: `carries[truck, loads.equipment[load]]` says whether it fits a load.
    """

    city: Ints
    free: Floats
    used: Bools
    carries: Bools


class Loads(NamedTuple):
    """One entry for each load, in service order. Cities are indices, and times are hours."""

    origin: Ints
    destination: Ints
    day: Ints
    pickup: Floats
    duration: Floats
    equipment: Ints


@dataclass(frozen=True)
class Window:
    """Loads to assign to trucks, with closing dwell paid up to `closing_hour`.

    A `decision_window` of None means that every load is committed at the start.
    """

    travel_hours: Floats
    costs: Costs
    trucks: Trucks
    loads: Loads
    decision_window: int | None
    closing_hour: float

    @property
    def commit_days(self) -> float:
        """The decision window as `commit_hour` takes it."""
        return math.inf if self.decision_window is None else float(self.decision_window)


def whole_window(instance: Instance, decision_window: int | None = None) -> Window:
    """Every load of an instance as one window."""
    city, loads, trucks = instance.city_index, instance.service_order, instance.trucks
    # Equipment codes come from the fleet alone, so that they tell nothing about other loads:
    # 0 for no need, one for each type the fleet names, and a last one for any other type.
    kinds = sorted({kind for truck in trucks for kind in truck.equipment or ()})
    codes = {kind: code for code, kind in enumerate([None, *kinds])}
    carries = np.ones((len(trucks), len(codes) + 1), dtype=bool)
    for row, truck in zip(carries, trucks, strict=True):
        if truck.equipment is not None:
            row[1:] = False
            row[[codes[kind] for kind in truck.equipment]] = True
    return Window(
        instance.travel_hours,
        instance.costs,
        Trucks(
            np.array([city[truck.city] for truck in trucks], dtype=np.int64),
            np.array([truck.available_at for truck in trucks], dtype=float),
            np.zeros(len(trucks), dtype=bool),
            carries,
        ),
        Loads(
            np.array([city[load.origin] for load in loads], dtype=np.int64),
            np.array([city[load.destination] for load in loads], dtype=np.int64),
            np.array([load.day for load in loads], dtype=np.int64),
            np.array([load.pickup for load in loads], dtype=float),
            np.array([instance.duration(load) for load in loads], dtype=float),
            np.array([codes.get(load.equipment, len(codes)) for load in loads], dtype=np.int64),
        ),
        decision_window,
        24.0 * instance.horizon_days,
    )


def choice_numbers(instance: Instance) -> dict[str | None, int]:
    """The choice that stands for each truck's id, and 0 for None."""
    return {None: 0, **{truck.id: number for number, truck in enumerate(instance.trucks, 1)}}


def assignment_of(instance: Instance, choices: Ints) -> dict[str, str | None]:
    """Name the trucks chosen for the first loads in service order. Choice 0 is None."""
    names = list(choice_numbers(instance))
    pairs = zip(instance.service_order, choices.tolist(), strict=False)
    return {load.id: names[choice] for load, choice in pairs}


@kernel
def leg_costs(
    rates: Rates,
    travel: Floats,
    city: Ints,
    free: Floats,
    loads: Loads,
    load: int,
    commit_days: float,
) -> Floats:
    """Dollars to reach one load from each (city, free hour); infinite where not allowed."""
    committed = commit_hour(loads.day[load], commit_days)
    costs = np.empty(len(city))
    for start in range(len(city)):
        if not (0 <= city[start] < len(travel) and start < len(free)):
            raise IndexError("A truck has no city on the map, or no hour at which it is free.")
        deadhead_hours = travel[city[start], loads.origin[load]]
        costs[start] = leg_cost(rates, deadhead_hours, free[start], loads.pickup[load], committed)
    return costs


@kernel
def end_costs(rates: Rates, trucks: Trucks, loads: Loads, closing_hour: float) -> Floats:
    """Closing dwell for each way to end a window: each truck with no load, then each last load."""
    fleet = len(trucks.free)
    costs = np.empty(fleet + len(loads.pickup))
    for truck in range(fleet):
        costs[truck] = closing_cost(rates, trucks.free[truck], False, closing_hour)
    for load in range(len(loads.pickup)):
        delivery = loads.pickup[load] + loads.duration[load]
        costs[fleet + load] = closing_cost(rates, delivery, True, closing_hour)
    return costs
