"""Looking past the present step: loads that might arrive, and where a plan leaves the fleet."""

import numpy as np

from lapgym.arrays import Floats, Ints
from lapgym.compiled import inlined, kernel
from lapgym.problem.packed import Packed
from lapgym.problem.rules import is_revealed
from lapgym.problem.window import Loads, Trucks
from lapgym.scenarios.scenario import Scenario

FIRST_FUTURE_SEED = 2**62
"""Futures are drawn from here up, far from test seeds and from any that a reset draws."""


def draw_futures(scenario: Scenario, packed: Packed, first: int) -> None:
    """Fill every row with an instance that no episode plays, from the `first`-th such on."""
    rows = np.arange(len(packed.counts))
    scenario.draw(packed, rows, FIRST_FUTURE_SEED + first + rows)


@kernel
def with_arrivals(
    known: Loads,
    futures: Packed,
    row: int,
    travel: Floats,
    windows: tuple[int, int],
    day: int,
    later_day: int,
    end_day: int,
) -> Loads:
    """The known loads, merged with those of a future that are revealed after the step for `day`.

    Arrivals count if they are revealed by the step for `later_day` and picked up before `end_day`.
    """
    knowledge, decision = windows
    drawn = futures.loads[row, : futures.counts[row]]
    room = len(known.day) + len(drawn)
    whole, real = np.empty((4, room), np.int64), np.empty((2, room))
    merged = Loads(whole[0], whole[1], whole[2], real[0], real[1], whole[3])
    for count in range(len(known.day)):
        _insert(
            merged,
            count,
            known.origin[count],
            known.destination[count],
            known.day[count],
            known.pickup[count],
            known.duration[count],
        )
    count = len(known.day)
    for load in drawn:
        if load.day >= end_day:
            break
        if is_revealed(load.day, load.notice_days, day, knowledge, decision):
            continue
        if is_revealed(load.day, load.notice_days, later_day, knowledge, decision):
            duration = travel[load.origin, load.destination]  # on the map in play, not the future's
            _insert(merged, count, load.origin, load.destination, load.day, load.pickup, duration)
            count += 1
    return span(merged, 0, count)


@inlined
def _insert(
    loads: Loads, count: int, origin: int, destination: int, day: int, pickup: float, hours: float
) -> None:
    at = count
    while at > 0 and (loads.pickup[at - 1], loads.duration[at - 1]) > (pickup, hours):
        loads.origin[at], loads.destination[at] = loads.origin[at - 1], loads.destination[at - 1]
        loads.pickup[at], loads.duration[at] = loads.pickup[at - 1], loads.duration[at - 1]
        loads.day[at] = loads.day[at - 1]
        at -= 1
    loads.origin[at], loads.destination[at], loads.day[at] = origin, destination, day
    loads.pickup[at], loads.duration[at], loads.equipment[count] = pickup, hours, 0


@kernel
def span(loads: Loads, start: int, stop: int) -> Loads:
    return Loads(
        loads.origin[start:stop],
        loads.destination[start:stop],
        loads.day[start:stop],
        loads.pickup[start:stop],
        loads.duration[start:stop],
        loads.equipment[start:stop],
    )


@kernel
def fleet_after(trucks: Trucks, loads: Loads, choices: Ints) -> Trucks:
    """The fleet once the first loads are served as `choices` says. `used` marks who served one."""
    city, free, used = trucks.city.copy(), trucks.free.copy(), np.zeros_like(trucks.used)
    for load, choice in enumerate(choices):
        if choice > 0:
            city[choice - 1], used[choice - 1] = loads.destination[load], True
            free[choice - 1] = loads.pickup[load] + loads.duration[load]
    return Trucks(city, free, used, trucks.carries)
