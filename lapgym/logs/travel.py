"""Travel times: the user's own where there are any, and road distance for the rest."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from lapgym.errors import InputError
from lapgym.logs import cells
from lapgym.logs.cells import RowError, fold, quote
from lapgym.logs.ledger import Ledger, check_shape
from lapgym.logs.places import Atlas, Mention, Place, read_mention
from lapgym.logs.table import Table
from lapgym.problem.entities import City
from lapgym.problem.geography import road_hours

TravelTimes = Mapping[tuple[Place, Place], float]


def read_travel(table: Table) -> TravelTimes:
    """The hours of each pair of places, which are coordinates or folded names."""
    ledger = Ledger(table)
    times: dict[tuple[Place, Place], float] = {}
    for row in table.rows:
        with ledger.checking(row.number):
            check_shape(row)
            origin, destination = (
                _key(read_mention(table, row, end)) for end in ("origin", "destination")
            )
            hours = cells.hours(row.cells.get("hours", ""), "hours", table.headers["hours"])
            if times.setdefault((origin, destination), hours) != hours:
                raise RowError("repeated pair", "an earlier row gives it other hours")
    ledger.stop_if_bad()
    return times


def _key(mention: Mention) -> Place:
    return mention.coordinates or fold(mention.name or "")


def build_map(
    atlas: Atlas, times: TravelTimes, speed_kmh: float, road_factor: float
) -> tuple[dict[Place, City], NDArray[np.float64], list[str]]:
    """The cities in use, the hours between them, and notes on where the hours came from.

    A pair that is timed one way only takes as long the other way.
    """
    cities = atlas.cities()
    by_road = f"great-circle km x {road_factor:g} at {speed_kmh:g} km/h"
    if not times:
        hours = road_hours(list(cities.values()), speed_kmh, road_factor)
        return cities, hours, [f"travel times are {by_road}"]
    hours, used = _timed_hours({place: atlas.names[place] for place in cities}, times)
    if cities and not used:
        raise InputError(
            "--travel joins no two places of the log. Write its places as the log does, "
            f"such as {quote(next(iter(cities.values())).name)}."
        )
    notes = [f"{used:,} of the {len(times):,} pairs in --travel join places in use"]
    places = list(cities)
    untimed = np.flatnonzero(np.isnan(hours).any(axis=1))
    for n in untimed:
        if (city := cities[places[n]]).lat is None:
            try:
                lat, lon = atlas.look_up(city.name)
            except RowError as error:
                other = cities[places[np.isnan(hours[n]).argmax()]]
                raise InputError(
                    f"--travel has no time between {quote(city.name)} and {quote(other.name)}. "
                    f"Add that pair, or let it go by distance: {error.detail}."
                ) from None
            cities[places[n]] = replace(city, lat=lat, lon=lon)
    roads = road_hours([cities[places[n]] for n in untimed], speed_kmh, road_factor)
    for n, road in zip(untimed, roads, strict=True):
        hours[n, untimed] = np.where(np.isnan(hours[n, untimed]), road, hours[n, untimed])
    if untimed.size:
        notes.append(f"other travel times are {by_road}")
    hours.flags.writeable = False
    return cities, hours, notes


def _timed_hours(
    names_of: Mapping[Place, Iterable[str]], times: TravelTimes
) -> tuple[NDArray[np.float64], int]:
    """The matrix with NaN for each pair not given, and how many given pairs it uses."""
    positions: dict[Place, list[int]] = defaultdict(list)
    for position, (place, names) in enumerate(names_of.items()):
        for key in {place, *map(fold, names)}:
            positions[key].append(position)
    used = [(pair, time) for pair, time in times.items() if all(end in positions for end in pair)]
    hours = np.full((len(names_of), len(names_of)), np.nan)
    for step in (-1, 1):  # the ways back first, so that a row of their own overrides them
        for pair, time in used:
            origins, destinations = (positions[end] for end in pair[::step])
            for origin in origins:
                hours[origin, destinations] = time
    np.fill_diagonal(hours, np.nan_to_num(hours.diagonal()))
    return hours, len(used)
