"""Good tolls for trucks that differ: those that balance random paths, as these grow less random."""

import math

import numpy as np

from lapgym.arrays import Floats
from lapgym_agents.bound.hindsight import Hindsight, Onward
from lapgym_agents.bound.soft import Ways, balance_tolls, near_ways

_HEATS = np.geomspace(2.0, 0.1, 16)
_MARGIN, _SWEEPS, _REACH = 8.0, 30, 3.0


def soft_tolls(hindsight: Hindsight, tolls: Floats, temperature: float) -> Floats:
    """The best tolls that are met on the way from those."""
    best, tolls, trucks = tolls, tolls.copy(), np.ones(len(hindsight.carrier.kind))
    most, onward = hindsight.priced(tolls)
    for hot in temperature * _HEATS:
        balance_tolls(_all_days(hindsight, onward, hot), trucks, tolls, hot, _SWEEPS, _REACH)
        if not np.isfinite(tolls).all():  # the weights of very long paths overflow
            break
        bound, onward = hindsight.priced(tolls)
        if bound > most:
            most, best = bound, tolls.copy()
    return best


def _all_days(hindsight: Hindsight, onward: list[Onward], temperature: float) -> Ways:
    """Each day's near ways, in which to stop at an end is to go on from the next day's spot."""
    kind = hindsight.carrier.kind
    end, so_far, parts, nodes, arcs = np.arange(len(kind)), np.zeros(len(kind)), [], 0, 0
    stops = np.zeros(0, bool)  # the nodes of the day before at which a truck may stop
    for day, network, (costs, inner) in zip(
        hindsight.days, hindsight.networks, onward, strict=False
    ):
        spot, shape = day.night.spots_after(end, kind), (len(day.spots), costs.shape[1])
        excess = np.full(shape, math.inf)
        np.minimum.at(excess, (spot, kind), so_far)
        ways = near_ways(network, day.starts, costs, inner, excess, temperature, _MARGIN)
        roots = np.flatnonzero((ways.end >= 0) & (ways.end < len(day.spots)))
        number = np.empty(shape, np.int64)
        number[ways.end[roots], ways.kind[roots]] = nodes + roots
        if parts:
            parts[-1].stop_head[stops] = number[spot, kind]
        stops = ways.excess <= _MARGIN
        end, kind, so_far = ways.end[stops], ways.kind[stops], ways.excess[stops]
        load = np.where(ways.load >= 0, ways.load + hindsight.first_load[day.number], ways.load)
        parts.append(
            ways._replace(
                load=load,
                stop_weight=ways.stop_weight * stops,
                first=ways.first[:-1] + arcs,
                head=ways.head + nodes,
            )
        )
        nodes, arcs = nodes + len(ways.end), arcs + len(ways.head)
    ways = Ways(*map(np.concatenate, zip(*parts, strict=True)))
    return ways._replace(first=np.append(ways.first, arcs))
