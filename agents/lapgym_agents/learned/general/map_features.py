"""What the network knows of a setting, in terms that mean the same on any map and at any scale."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lapgym.arrays import Floats
from lapgym.problem.rules import rates_of
from lapgym.problem.window_costs import subcontract_prices
from lapgym_agents.lookahead.outlook import Setting
from lapgym_agents.lookahead.zones import Zones, zones_of

Vector = NDArray[np.float32]

FEW = 0.3
"""Added to a count of trucks or loads, so that a ratio of two small ones stays moderate."""
NEIGHBOURS = 3
FIXED_FEATURES = 30
SHARE = 0
"""The first feature is the zone's share of all loads, which only weights a mean over zones."""
_TINY = 1e-9


class MapFeatures(NamedTuple):
    """It is worked out from the distribution in milliseconds, and nothing in it is fitted."""

    zones: Zones
    features: Vector  # (zones, FIXED_FEATURES)
    neighbours: Vector  # (zones * NEIGHBOURS, zones): means over the near, the far and the lanes
    nearness: Floats  # the zones' own, and then a radius that takes in the whole map
    demand: Floats  # (radii + 1, zones): loads a day about each zone
    loads_before: Floats  # (24 * days + 1,) each hour, in mean days of loads
    dollars: float  # what a loaded day saves, against subcontracting and standing idle


def describe_map(setting: Setting) -> MapFeatures:
    freight, costs, travel = setting.freight, setting.costs, setting.travel
    zones, bookings = zones_of(freight, travel), freight.bookings.copy()
    count = len(zones.centre)
    bookings["duration"] += travel[bookings["origin"], bookings["destination"]]
    hours = np.maximum(bookings["duration"], 0)
    gains = subcontract_prices(rates_of(costs), bookings) + (costs.dwell - costs.loaded) * hours
    kept = 1 if freight.changes is None else 1 - freight.changes.cancelled
    a_day, loads = max(kept * freight.by_weekday.mean(), _TINY), max(len(bookings), 1)
    haul_hours, gain = max(hours.sum() / loads, 0.1), max(gains.sum() / loads, _TINY)

    origin, destination = zones.of_city[bookings["origin"]], zones.of_city[bookings["destination"]]
    by_lane = np.bincount(origin * count + destination, minlength=count**2)
    lanes = by_lane.reshape(count, count) / loads + _TINY
    outbound, inbound = lanes.sum(axis=1), lanes.sum(axis=0)
    leaving, arriving = (a_day * zones.nearness @ share for share in (outbound, inbound))
    between = travel[np.ix_(zones.centre, zones.centre)]
    close, near, far = zones.nearness + _TINY

    def nearby_mean(values: Floats, mean: float) -> Floats:
        totals = np.bincount(origin, values, count) / loads + _TINY * count * mean
        return np.log(np.maximum((close @ totals) / (close @ outbound) / mean, 0.05))

    of_zones = [
        outbound,
        *(0.5 / np.sqrt(leaving + FEW)),
        *(2 * np.log((arriving + 0.1 * FEW) / (leaving + 0.1 * FEW))),
        *(np.log(leaving / a_day + 1e-3) / 2 + 1),
        2 * nearby_mean(hours, haul_hours),
        2 * nearby_mean(gains, gain),
        *(_surplus_hours(between, inbound, outbound, blur) / 12 for blur in (3.0, 10.0)),
        *(_hours_to(between, outbound, share) / 12 for share in (min(0.5, 1 / a_day), 0.15)),
        np.minimum(between.diagonal(), 12) / 4,
    ]
    by_hour = np.bincount(bookings["pickup"].astype(int), minlength=24) / loads
    mean_hour, rate = by_hour @ np.arange(24), gain / haul_hours
    of_all: list[Any] = [
        np.clip(2 * np.log(a_day * haul_hours / (24 * setting.trucks + 1)) + 1, -4, 4),
        2 / np.sqrt(a_day + 1),
        np.clip(np.log(haul_hours / 24), -3, 3),
        min(hours.std() / haul_hours, 2) if len(bookings) else 0,
        min(4 * np.std(gains - rate * hours) / gain, 3) if len(bookings) else 0,
        min(8 * costs.dwell / rate, 4),
        np.clip(8 * (costs.empty - costs.dwell) / rate, -2, 6),
        min(costs.max_lateness, 12) / 4,
        min(costs.max_lateness, 12) * min(costs.lateness / rate, 1),
        not costs.final_dwell,
        min(setting.decision_window, 3) - 1,
        mean_hour / 4 - 3,
        np.sqrt(by_hour @ (np.arange(24) - mean_hour) ** 2) / 2 - 2,
    ]
    features = np.column_stack([*np.clip(of_zones, -5, 5), np.tile(of_all, (count, 1))])

    neighbours = np.stack([near * (outbound + inbound), far * outbound, close @ lanes], axis=1)
    neighbours /= neighbours.sum(axis=2, keepdims=True)
    by_day = kept * freight.by_weekday[np.arange(setting.horizon_days) % 7] / a_day
    return MapFeatures(
        zones,
        features.astype(np.float32),
        np.where(neighbours > 1e-6, neighbours, 0).reshape(-1, count).astype(np.float32),
        np.concatenate([zones.nearness, np.ones((1, count, count))]),
        np.vstack([leaving, np.full(count, a_day)]),
        np.append(0, np.outer(by_day, by_hour).cumsum()),
        24 * rate,
    )


def _surplus_hours(between: Floats, inbound: Floats, outbound: Floats, blur: float) -> Floats:
    """The empty hours that one more delivery in each zone adds, in the long run, less their mean.

    They are the potentials of moving trucks from deliveries to pickups, by Sinkhorn's method.
    """
    ease, pull = np.exp(-np.minimum(between / blur, 100)), np.ones(len(between))
    for _ in range(100):
        reach = ease @ (outbound * pull)
        pull = 1 / ((inbound / reach) @ ease)
    hours = -blur * np.log(reach)
    return hours - inbound @ hours


def _hours_to(between: Floats, outbound: Floats, share: float) -> Floats:
    """The mean hours from each zone to the nearest `share` of all loads."""
    order = between.argsort(axis=1, kind="stable")
    taken = np.diff(np.minimum(outbound[order].cumsum(axis=1), share), prepend=0)
    return (taken * np.take_along_axis(between, order, axis=1)).sum(axis=1) / share
