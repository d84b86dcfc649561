"""Travel times: the user's own where there are any, and road distance for the rest."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from lapgym.errors import InputError
from lapgym.logs.cells import numbers
from lapgym.logs.cells.amounts import distance_reader
from lapgym.logs.cells.text import RowError, fold, quote
from lapgym.logs.columns.headers import ENDS
from lapgym.logs.options import Options
from lapgym.logs.places.atlas import Atlas, Place
from lapgym.logs.places.mentions import Mention, read_mention
from lapgym.logs.tables.ledger import read_rows
from lapgym.logs.tables.table import LogTable, Row
from lapgym.problem.entities import City
from lapgym.problem.geography import road_hours

TravelTimes = Mapping[tuple[Place, Place], float]

_MOST_HOURS = 1_000  # six weeks on the road
_PLACES_COMPARED = 200


def read_travel(table: LogTable, options: Options) -> tuple[TravelTimes, list[str]]:
    """The hours of each pair of places, which are coordinates or folded names, and notes."""
    times: dict[tuple[Place, Place], float] = {}
    km, notes = None, []
    if header := table.headers.get("distance"):
        km, note = distance_reader(header, table.column("distance"), options.distance_unit)
        notes = [f"{note}, at {options.speed_kmh:.4g} km/h"]

    def add(row: Row) -> None:
        origin, destination = (read_mention(table, row, end).key() for end in ENDS)
        if km is None:
            text, header = row.cells.get("hours", ""), table.headers["hours"]
            hours = numbers.hours("hours", header, _MOST_HOURS, text)
        else:
            hours = (km(row.cells.get("distance", "")) or 0) / options.speed_kmh
        if times.setdefault((origin, destination), hours) != hours:
            raise RowError("repeated pair", "an earlier row gives it other hours")

    read_rows(table, add)
    return times, notes


def build_map(
    atlas: Atlas, times: TravelTimes, options: Options
) -> tuple[dict[Place, City], NDArray[np.float64], list[str]]:
    """The cities in use, the hours between them, and notes on where the hours came from.

    A pair that is timed one way only takes as long the other way.
    """
    cities, speed_kmh, road_factor = atlas.cities(), options.speed_kmh, options.road_factor
    by_road = f"great-circle km x {road_factor:g} at {speed_kmh:.4g} km/h"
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
    notes += _unit_doubts(list(cities.values()), hours, options)
    places = list(cities)
    untimed = np.flatnonzero(np.isnan(hours).any(axis=1))
    for n in untimed:
        if (city := cities[places[n]]).lat is None:
            try:
                lat, lon = atlas.look_up(Mention(city.name, None))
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


def _unit_doubts(cities: Sequence[City], hours: NDArray[np.float64], options: Options) -> list[str]:
    """A note if the given hours are so far over those by road that they are minutes or miles."""
    located = [n for n, city in enumerate(cities) if city.lat is not None][:_PLACES_COMPARED]
    given = hours[np.ix_(located, located)]
    roads = road_hours([cities[n] for n in located], options.speed_kmh, options.road_factor)
    comparable = (roads > 0.5) & ~np.isnan(given)
    ratio = np.median(given[comparable] / roads[comparable]) if comparable.any() else 1
    doubt = f"the hours in --travel are mostly {ratio:.0f} times those by road; check their unit"
    return [doubt] if ratio > 10 else []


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
