"""A window as a flow network, in which trucks wait along each city's timeline of pickups.

Each truck is a node, and so is each load's DELIVERY. The loads that leave a city at one hour share
a slot, with two hubs: WAIT and PICKUP. The last node is the sink. Nodes are numbered in service
order, so every arc runs forward.

    truck or DELIVERY -> WAIT      drive to a city, and wait for the first slot there is time for
    WAIT -> WAIT                   let a slot go, and wait for the city's next one
    WAIT -> PICKUP                 take one of its loads
    truck or DELIVERY -> PICKUP    a leg that waiting cannot price: late, or under a limit
    PICKUP -> DELIVERY             haul the load, once at most, and save its subcontract
    truck or DELIVERY -> sink      stop for good

Dwell is linear in time, so one arc into a timeline stands for the legs to all its later loads. That
takes the arcs from loads x loads down to loads x cities. Where a truck that may take a slot's loads
may take all the later ones too, WAIT and PICKUP are one node.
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
    delivery_hour,
    dwell_dollars,
    haul_dollars,
    leg_dollars,
    leg_hours,
    subcontract_price,
)
from lapgym.solvers.flow.timelines import (
    NO_LOAD,
    SLACK_HOURS,
    Timelines,
    build_timelines,
    first_slot,
)

MAX_ARCS = 200_000_000  # 12 bytes each
HUB = -2
STOP, PIVOTS = range(2)
"""The entries of `watch`, through which another thread stops a solve and follows it."""


class Network(NamedTuple):
    """The arcs out of a node are those from `first[node]` up to `first[node + 1]`.

    A probe is a node past the sink: it has a truck's arcs, and no part in the flow.
    """

    first: Ints
    head: NDArray[np.uint32]
    cost: Floats
    load: Ints  # for each node up to the sink: the load it delivers, NO_LOAD for a truck, or HUB


@kernel
def build_network(
    rates: Rates,
    travel: Floats,
    trucks: Records,
    loads: Records,
    commit_days: float,
    ends: Floats,
    probes: Records,
    merge: bool,
    watch: Ints,
) -> Network:
    """The network, with `ends` as `end_costs` orders them. If stopped, it is unfinished."""
    fleet, count = len(trucks), len(loads)
    timelines = build_timelines(rates, len(travel), fleet, loads, commit_days, merge)
    sink, starts = timelines.sink, fleet + count + len(probes)
    first, load_at = np.empty(sink + len(probes) + 2, np.int64), np.empty(sink + 1, np.int64)
    load_at[sink], first[0] = HUB, 0
    room = min(starts * (len(timelines.lines) + 1) + 3 * count, MAX_ARCS)
    while True:  # the first pass counts on when it runs out of room, so a second always fits
        network = Network(first, np.empty(room, np.uint32), np.empty(room, np.float64), load_at)
        arcs = first[0]
        for start in range(starts):
            if fleet <= start < fleet + count:
                load = start - fleet
                arcs = _add_hubs(network, arcs, rates, loads, timelines, start - fleet)
                node, city = timelines.places[load].node, loads[load].destination
                free, since = delivery_hour(loads[load]), loads[load].pickup
            else:
                truck = trucks[start] if start < fleet else probes[start - fleet - count]
                node = start if start < fleet else start - fleet - count + sink + 1
                load, city, free, since = NO_LOAD, truck.city, truck.free, -math.inf
            first[node] = arcs
            arcs = add_legs(network, arcs, rates, timelines, travel[city], free, since, load)
            if node < sink:
                arcs = add_arc(network, arcs, sink, ends[start])
                load_at[node], first[sink], first[sink + 1] = load, arcs, arcs
            if arcs > MAX_ARCS:
                raise MemoryError
            if watch[STOP]:
                return network
        first[-1] = arcs
        if arcs <= room:
            return network
        room = arcs


@inlined
def add_arc(network: Network, arcs: int, head: int, cost: float) -> int:
    if arcs < len(network.head):
        network.head[np.uint64(arcs)], network.cost[np.uint64(arcs)] = head, cost
    return arcs + 1


@inlined
def _add_hubs(
    network: Network, arcs: int, rates: Rates, loads: Records, timelines: Timelines, load: int
) -> int:
    """Add a slot's WAIT and PICKUP, if this is its first load."""
    place = timelines.places[load]
    slot = timelines.slots[place.slot]
    if slot.first_load != load:
        return arcs
    network.first[slot.node] = arcs
    network.load[slot.node] = network.load[slot.node + timelines.gate] = HUB
    if timelines.gate:
        arcs = add_arc(network, arcs, slot.node + 1, 0.0)
    if place.next_slot:
        later = timelines.slots[place.next_slot]
        waiting = dwell_dollars(rates, later.pickup - slot.pickup)
        arcs = add_arc(network, arcs, later.node, waiting)
    if timelines.gate:
        network.first[slot.node + 1] = arcs
    while load != NO_LOAD:
        place = timelines.places[load]
        saving = subcontract_price(rates, loads[load]) - haul_dollars(rates, loads[load])
        arcs = add_arc(network, arcs, place.node, -saving)
        load = place.next_load
    return arcs


@inlined
def add_legs(
    network: Network,
    arcs: int,
    rates: Rates,
    timelines: Timelines,
    hours_to: Floats,
    free: float,
    last_pickup: float,
    last_load: int,
) -> int:
    """Add the arcs from one free truck to the loads that come after `last_load`."""
    for number in range(len(timelines.lines)):
        line = timelines.lines[number]
        deadhead_hours = hours_to[line.city]
        earliest = max(free + deadhead_hours - rates.max_lateness - SLACK_HOURS, last_pickup)
        for place in range(first_slot(line, timelines.slots, earliest, last_load), line.end):
            slot = timelines.slots[place]
            allowed, dwell, late = leg_hours(
                rates, deadhead_hours, free, slot.pickup, slot.committed
            )
            if dwell > rates.max_dwell + TOLERANCE_HOURS:
                break
            if allowed:
                in_time_for_all = late == 0 and deadhead_hours <= slot.reach_hours
                waits = in_time_for_all and rates.max_dwell == math.inf
                head = slot.node + (0 if waits else timelines.gate)
                arcs = add_arc(network, arcs, head, leg_dollars(rates, deadhead_hours, dwell, late))
                if waits:
                    break
    return arcs
