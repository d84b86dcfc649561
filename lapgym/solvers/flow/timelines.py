"""Each city's pickups in order of time, and finding the first that a truck is in time for."""

import math
from typing import NamedTuple

import numpy as np

from lapgym.arrays import Record, Records
from lapgym.compiled import inlined, kernel
from lapgym.problem.rules import Rates, commit_hour

NO_LOAD = -1
SLACK_HOURS = 1e-3  # searches err on the early side by this, and `leg_hours` decides

_LINE = np.dtype([("city", "i8"), ("start", "i8"), ("end", "i8"), ("buckets_an_hour", "f8")])
_SLOT = np.dtype(
    [
        ("pickup", "f8"),
        ("committed", "f8"),
        ("reach_hours", "f8"),  # the least time from commit to pickup, from this slot onward
        ("node", "i8"),  # its WAIT
        ("first_load", "i4"),
        ("last_load", "i4"),
        ("bucket_start", "i4"),  # in a line's n-th slot: the first slot in its n-th bucket or later
    ],
    align=True,
)
_PLACE = np.dtype([("slot", "i8"), ("node", "i8"), ("next_load", "i8"), ("next_slot", "i8")])


class Timelines(NamedTuple):
    """A slot is loads that leave one city at one hour, and a line is one city's slots."""

    lines: Records  # each has `slots[start:end]`, and cuts their hours into as many equal buckets
    slots: Records
    places: Records  # for each load: its slot, DELIVERY node, and the slot's next load and slot
    gate: int  # from a slot's WAIT to its PICKUP: 1, or 0 where one node can be both
    sink: int


@kernel
def build_timelines(
    rates: Rates, cities: int, fleet: int, loads: Records, commit_days: float, merge: bool
) -> Timelines:
    """Without `merge`, each load has a slot and three nodes of its own."""
    lines, slots = np.empty(cities, _LINE), np.empty(len(loads), _SLOT)
    places = np.empty(len(loads), _PLACE)
    gate = 0 if merge and rates.max_dwell == math.inf else 1
    for city in range(cities):
        lines[city].end = 0
    for load in range(len(loads)):
        lines[loads[load].origin].end += 1
        if loads[load].day != loads[0].day and commit_days < math.inf:
            gate = 1  # a truck in time for one slot may not be free to set out for the next
    room = 0
    for city in range(cities):
        line = lines[city]
        line.start, line.end, room = room, room, room + line.end

    node, open_from = fleet, 0
    for index in range(len(loads)):
        load, place = loads[index], places[index]
        line, committed = lines[load.origin], commit_hour(load.day, commit_days)
        slot = slots[line.end - 1]  # read only if the line has begun
        is_open = merge and line.end > line.start and slot.first_load >= open_from
        if is_open and slot.pickup == load.pickup and slot.committed == committed:
            places[slot.last_load].next_load = index
        else:
            if line.end > line.start:
                places[slot.first_load].next_slot = line.end
            slot = slots[line.end]
            slot.pickup, slot.committed = load.pickup, committed
            slot.first_load, slot.node = index, node
            line.end, node = line.end + 1, node + 1 + gate
        slot.last_load = index
        place.slot, place.node, place.next_load, place.next_slot = line.end - 1, node, NO_LOAD, 0
        node += 1
        if load.duration <= rates.max_lateness + SLACK_HOURS:
            open_from = index + 1  # its truck may take a later load of this hour, but no earlier

    used = 0
    for city in range(cities):
        start, end = lines[city].start, lines[city].end
        if end > start:
            lines[used].city, lines[used].start, lines[used].end = city, start, end
            _fill_buckets(lines[used], slots)
            used += 1
    return Timelines(lines[:used], slots, places, gate, node)


@inlined
def _fill_buckets(line: Record, slots: Records) -> None:
    span = slots[line.end - 1].pickup - slots[line.start].pickup
    line.buckets_an_hour = (line.end - line.start) / (span + 1.0)
    reach_hours, first = math.inf, line.end - 1
    for place in range(line.end - 1, line.start - 1, -1):
        slot = slots[place]
        slot.reach_hours = reach_hours = min(reach_hours, slot.pickup - slot.committed)
        while first > line.start and _bucket(line, slots, slots[first - 1].pickup) >= place:
            first -= 1
        slot.bucket_start = first


@inlined
def _bucket(line: Record, slots: Records, hour: float) -> int:
    offset = int(max(0.0, hour - slots[line.start].pickup) * line.buckets_an_hour)
    return min(line.start + offset, line.end - 1)


@inlined
def first_slot(line: Record, slots: Records, hour: float, last_load: int) -> int:
    """The line's first slot at `hour` or later whose loads follow `last_load`, or its end.

    `hour` is no earlier than that load's pickup.
    """
    if hour > slots[line.end - 1].pickup:
        return line.end
    bucket = _bucket(line, slots, hour)
    low = slots[bucket].bucket_start
    high = slots[bucket + 1].bucket_start + 1 if bucket + 1 < line.end else line.end
    while low < high:
        middle = (low + high) >> 1
        if slots[middle].pickup < hour or slots[middle].first_load <= last_load:
            low = middle + 1
        else:
            high = middle
    return low
