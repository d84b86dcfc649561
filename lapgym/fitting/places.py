"""Places: one map for several instances, and hubs for a map with too many."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lapgym import limits
from lapgym.arrays import Floats, Ints
from lapgym.errors import InputError
from lapgym.problem.entities import City
from lapgym.problem.geography import EARTH_RADIUS_KM
from lapgym.problem.instance import Instance

_ROUNDS = 5


def points_of(cities: Sequence[City]) -> tuple[str | None, Floats]:
    """Which coordinates the cities have, and each one's point in space, or NaN if it has none.

    Degrees become points on the globe in km, whose chords are as good as arcs for nearby places.
    """
    if any(city.lat is not None for city in cities):
        lat, lon = np.radians(np.array([(city.lat, city.lon) for city in cities], dtype=float)).T
        axes = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
        return "degrees", EARTH_RADIUS_KM * np.column_stack(axes)
    points = np.array([(city.x, city.y) for city in cities], dtype=float).reshape(-1, 2)
    return (None if np.isnan(points).all() else "plane"), points


def same_map(one: Instance, other: Instance) -> bool:
    hours = one.travel_hours, other.travel_hours
    return one.cities == other.cities and (hours[0] is hours[1] or np.array_equal(*hours))


def common_map(instances: Sequence[Instance]) -> tuple[Sequence[City], Floats, list[Ints]]:
    """Every instance's places, the hours between them, and where each one's cities are in them.

    Two places that share no instance are timed from their coordinates, at the others' mean pace.
    """
    first = instances[0]
    if all(same_map(first, each) for each in instances):
        return first.cities, first.travel_hours, [np.arange(len(first.cities))] * len(instances)
    number: dict[City, int] = {}
    rows = [
        np.array([number.setdefault(city, len(number)) for city in each.cities], dtype=np.int64)
        for each in instances
    ]
    cities = list(number)
    limits.check_count(len(cities), limits.MAX_PLACES, "places in these instances together")
    hours = np.full((len(cities), len(cities)), np.nan)
    for each, own in zip(instances, rows, strict=True):
        hours[np.ix_(own, own)] = each.travel_hours
    if np.isnan(hours).any():
        _time_the_rest(cities, hours)
    return _named_apart(cities), hours, rows


def _time_the_rest(cities: Sequence[City], hours: Floats) -> None:
    from scipy.spatial.distance import cdist

    kind, points = points_of(cities)
    apart = cdist(points, points)
    if kind == "degrees":
        apart = np.arcsin(np.minimum(apart / (2 * EARTH_RADIUS_KM), 1.0))
    known = ~np.isnan(hours) & (apart > 0)
    pace = hours[known].sum() / apart[known].sum() if known.any() else np.nan
    np.copyto(hours, pace * apart, where=np.isnan(hours))
    if np.isnan(hours).any():
        one, other = (cities[index].name for index in np.argwhere(np.isnan(hours))[0])
        raise InputError(
            f"No instance has both {one!r} and {other!r}, and their coordinates do not give the "
            "time between them. Give the places coordinates, or import the logs as one."
        )


def _named_apart(cities: Sequence[City]) -> list[City]:
    named: dict[str, City] = {}
    for city in cities:
        name, copy = city.name, 1
        while name in named:
            name = f"{city.name} ({(copy := copy + 1)})"
        named[name] = replace(city, name=name)
    return list(named.values())


def group_places(hours: Floats, stops: Ints, most: int) -> tuple[Ints, Ints]:
    """At most so many hubs among the places with stops, and each place's nearest, by position.

    The hubs are medoids: they make the total hours from each stop to its hub locally least.
    """
    used = np.flatnonzero(stops)
    hub_of = np.zeros(len(stops), dtype=np.int64)
    if len(used) <= most:
        hub_of[used] = np.arange(len(used))
        return used, hub_of

    def apart(places: Ints, others: Ints) -> Floats:
        both_ways = hours[np.ix_(places, others)] + hours[np.ix_(others, places)].T
        return np.where(places[:, None] == others, -1e-9, both_ways)  # a hub is its own nearest

    hubs, nearest = used[[stops[used].argmax()]], np.full(len(used), np.inf)
    while len(hubs) < most:
        nearest = np.minimum(nearest, apart(hubs[-1:], used)[0])
        hubs = np.append(hubs, used[(stops[used] * nearest).argmax()])
    for _ in range(_ROUNDS):
        group = apart(hubs, used).argmin(axis=0)
        members = (used[group == hub] for hub in range(most))
        hubs = np.sort([each[(apart(each, each) @ stops[each]).argmin()] for each in members])
    hub_of[used] = apart(hubs, used).argmin(axis=0)
    return hubs, hub_of
