"""Many instances packed into record arrays, one row each, for compiled code to fill and play."""

from typing import Any, NamedTuple

import numpy as np

from lapgym.arrays import Floats, Ints, Records
from lapgym.compiled import inlined
from lapgym.problem.entities import Load

# A large batch waits on memory, so fields are as narrow as the limits in `limits.py` allow.
TRUCK = np.dtype([("city", "u2"), ("used", "?"), ("free", "f8")], align=True)
LOAD = np.dtype(
    [
        ("origin", "u2"),
        ("destination", "u2"),
        ("day", "u2"),
        ("choice", "u2"),  # once committed: 0 for subcontracted, i for the i-th truck
        ("notice_days", "i4"),
        ("equipment", "u4"),
        ("pickup", "f8"),
        ("duration", "f8"),
    ],
    align=True,
)
FULL_NOTICE = 2**31 - 1


class Packed(NamedTuple):
    """Rows of instances. A map that every row shares is stored once, in row 0."""

    counts: Ints  # (rows,) loads in each row
    loads: Records  # (rows, most loads) in service order
    trucks: Records  # (rows, trucks)
    travel: Floats  # (rows or 1, cities, cities)
    positions: Floats  # (rows or 1, cities, 2) as `map_positions` gives them


def notice_of(load: Load) -> int:
    """A load's `notice_days` as records hold it and `is_revealed` takes it."""
    return FULL_NOTICE if load.notice_days is None else load.notice_days


def blank(rows: int, loads: int, trucks: int, cities: int, maps: int) -> Packed:
    return Packed(
        np.zeros(rows, dtype=np.int64),
        np.zeros((rows, loads), dtype=LOAD),
        np.zeros((rows, trucks), dtype=TRUCK),
        np.zeros((maps, cities, cities)),
        np.zeros((maps, cities, 2)),
    )


@inlined
def park(truck: Any, city: int) -> None:
    """Start a truck in a city, free from hour 0."""
    truck.city = city
    truck.used = False
    truck.free = 0.0


@inlined
def insert_load(
    loads: Records,
    count: int,
    origin: int,
    destination: int,
    pickup: float,
    duration: float,
    notice_days: int,
) -> None:
    """Add a load to the first `count`, keeping service order."""
    place = count
    while place > 0:
        before = loads[place - 1]
        if before.pickup < pickup or (
            before.pickup == pickup and before.pickup + before.duration <= pickup + duration
        ):
            break
        loads[place] = before
        place -= 1
    load = loads[place]
    load.origin = origin
    load.destination = destination
    load.day = int(pickup) // 24
    load.notice_days = notice_days
    load.equipment = 0
    load.pickup = pickup
    load.duration = duration
