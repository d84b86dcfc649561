"""A window as a flow network, in which trucks wait along each city's timeline of pickups.

Each truck is a node, and each load is three: WAIT, PICKUP and DELIVERY. The last node is the sink.
Nodes are numbered in service order, so every arc runs forward.

    truck or DELIVERY -> WAIT      drive to a city, and wait for the first load there is time for
    WAIT -> WAIT                   let a load go, and wait for the city's next one
    WAIT -> PICKUP                 take the load
    truck or DELIVERY -> PICKUP    a leg that waiting cannot price: late, or under a limit
    PICKUP -> DELIVERY             haul the load, once at most, and save its subcontract
    truck or DELIVERY -> sink      stop for good

Dwell is linear in time, so one arc into a timeline stands for the legs to all its later loads. That
takes the arcs from loads x loads down to loads x cities.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lapgym.arrays import Floats, Ints, Records
from lapgym.compiled import inlined, kernel
from lapgym.problem.rules import (
    TOLERANCE_HOURS,
    Rates,
    commit_hour,
    delivery_hour,
    dwell_dollars,
    leg_dollars,
    leg_hours,
    subcontract_price,
)

WAIT, PICKUP, DELIVERY = range(3)
MAX_ARCS = 200_000_000  # 16 bytes each while solving


class Network(NamedTuple):
    """The arcs out of a node are those from `first[node]` up to `first[node + 1]`."""

    first: Ints
    head: NDArray[np.int32]
    cost: Floats


class _Timelines(NamedTuple):
    """Loads by origin, then in service order. Timeline c is `load[start[c]:start[c + 1]]`."""

    load: Ints
    start: Ints
    following: Ints  # for each load, the next in its city, or -1
    reach_hours: Floats  # for each load, the least time from commit to pickup, from it onward


@inlined
def node_of(fleet: int, load: int, stage: int) -> int:
    return fleet + 3 * load + stage


@inlined
def is_pickup(fleet: int, node: int) -> bool:
    return node >= fleet and (node - fleet) % 3 == PICKUP


@kernel
def build_network(
    rates: Rates, travel: Floats, trucks: Records, loads: Records, commit_days: float, ends: Floats
) -> Network:
    """The network, with `ends` as `end_costs` orders them."""
    fleet, count = len(trucks), len(loads)
    timelines = _timelines(len(travel), loads, commit_days)
    first = np.empty(fleet + 3 * count + 2, np.int64)
    room = min((fleet + count) * len(timelines.start) + 3 * count, MAX_ARCS)
    while True:  # the first pass counts on when it runs out of room, so a second always fits
        network = Network(first, np.empty(room, np.int32), np.empty(room))
        arcs = 0
        for truck in range(fleet):
            first[truck] = arcs
            hours, free = travel[trucks[truck].city], trucks[truck].free
            arcs = _legs(
                network, arcs, rates, hours, free, -1, loads, timelines, commit_days, fleet
            )
            arcs = _add(network, arcs, len(first) - 2, ends[truck])
        for load in range(count):
            first[node_of(fleet, load, WAIT)] = arcs
            arcs = _add(network, arcs, node_of(fleet, load, PICKUP), 0.0)
            later = timelines.following[load]
            if later >= 0:
                waiting = dwell_dollars(rates, loads[later].pickup - loads[load].pickup)
                arcs = _add(network, arcs, node_of(fleet, later, WAIT), waiting)
            first[node_of(fleet, load, PICKUP)] = arcs
            saving = subcontract_price(rates, loads[load])
            arcs = _add(network, arcs, node_of(fleet, load, DELIVERY), -saving)
            first[node_of(fleet, load, DELIVERY)] = arcs
            hours, free = travel[loads[load].destination], delivery_hour(loads[load])
            arcs = _legs(
                network, arcs, rates, hours, free, load, loads, timelines, commit_days, fleet
            )
            arcs = _add(network, arcs, len(first) - 2, ends[fleet + load])
            if arcs > MAX_ARCS:
                raise MemoryError
        first[-2:] = arcs
        if arcs <= room:
            return Network(first, network.head[:arcs], network.cost[:arcs])
        room = arcs


@kernel
def _timelines(cities: int, loads: Records, commit_days: float) -> _Timelines:
    count = len(loads)
    earliest = np.full(cities, -1, np.int64)
    following, reach_hours = np.empty(count, np.int64), np.empty(count)
    for load in range(count - 1, -1, -1):
        later = following[load] = earliest[loads[load].origin]
        earliest[loads[load].origin] = load
        lead = loads[load].pickup - commit_hour(loads[load].day, commit_days)
        reach_hours[load] = lead if later < 0 else min(lead, reach_hours[later])
    ordered, start = np.empty(count, np.int64), np.zeros(count + 1, np.int64)
    lines = place = 0
    for city in range(cities):
        load = earliest[city]
        if load >= 0:
            while load >= 0:
                ordered[place] = load
                place += 1
                load = following[load]
            lines += 1
            start[lines] = place
    return _Timelines(ordered, start[: lines + 1], following, reach_hours)


@inlined
def _add(network: Network, arcs: int, head: int, cost: float) -> int:
    if arcs < len(network.head):
        network.head[arcs], network.cost[arcs] = head, cost
    return arcs + 1


@inlined
def _legs(
    network: Network,
    arcs: int,
    rates: Rates,
    hours_to: Floats,
    free: float,
    last_load: int,
    loads: Records,
    timelines: _Timelines,
    commit_days: float,
    fleet: int,
) -> int:
    """Add the arcs from one free truck to the loads that come after `last_load`."""
    for line in range(len(timelines.start) - 1):
        low, end = timelines.start[line], timelines.start[line + 1]
        deadhead_hours = hours_to[loads[timelines.load[low]].origin]
        too_early = free + deadhead_hours - rates.max_lateness - 1e-3  # `leg_hours` has the say
        high = end
        while low < high:
            middle = (low + high) // 2
            load = timelines.load[middle]
            if load <= last_load or loads[load].pickup < too_early:
                low = middle + 1
            else:
                high = middle
        for place in range(low, end):
            load = timelines.load[place]
            committed = commit_hour(loads[load].day, commit_days)
            allowed, dwell, late = leg_hours(
                rates, deadhead_hours, free, loads[load].pickup, committed
            )
            if dwell > rates.max_dwell + TOLERANCE_HOURS:
                break
            if not allowed:
                continue
            cost = leg_dollars(rates, deadhead_hours, dwell, late)
            in_time_for_all = late == 0 and deadhead_hours <= timelines.reach_hours[load]
            if in_time_for_all and rates.max_dwell == math.inf:
                arcs = _add(network, arcs, node_of(fleet, load, WAIT), cost)
                break
            arcs = _add(network, arcs, node_of(fleet, load, PICKUP), cost)
    return arcs
