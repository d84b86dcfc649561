"""A log's map: its cities, with the user's own travel times and road distance for the rest."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from lapgym import limits
from lapgym.errors import InputError
from lapgym.logs.cells import numbers
from lapgym.logs.cells.numbers import distance_reader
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
Positions = Mapping[Mention, int]
"""The number of each mention's city."""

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


def place_cities(mentions: Iterable[Mention], atlas: Atlas) -> tuple[list[City], Positions]:
    """A city for each place, by its first name. Where places share one, it takes their coordinates.

    They run from south to north, because the log's own order would tell of its first loads.
    """
    located = {each: atlas.locate(each)[0] for each in dict.fromkeys(mentions)}
    places = sorted(set(located.values()), key=lambda place: (isinstance(place, str), place))
    if len(places) > limits.MAX_PLACES:
        raise limits.too_many(limits.MAX_PLACES, "places")
    names = {place: each.name for each, place in reversed(located.items()) if each.name}
    uses, positions = Counter(names.values()), {place: n for n, place in enumerate(places)}

    def city(place: Place) -> City:
        if isinstance(place, str):
            return City(names[place])
        name, point = names.get(place), "{}, {}".format(*place)
        label = point if name is None else name if uses[name] == 1 else f"{name} ({point})"
        return City(label, lat=place[0], lon=place[1])

    return list(map(city, places)), {each: positions[place] for each, place in located.items()}


def travel_hours(
    cities: list[City], positions: Positions, atlas: Atlas, times: TravelTimes, options: Options
) -> tuple[NDArray[np.float64], list[str]]:
    """The hours between cities, and notes. A city that must go by road is given its coordinates."""

    def by_road(chosen: Iterable[int]) -> NDArray[np.float64]:
        return road_hours([cities[n] for n in chosen], options.speed_kmh, options.road_factor)

    rule = f"great-circle km x {options.road_factor:g} at {options.speed_kmh:.4g} km/h"
    if not times:
        return by_road(range(len(cities))), [f"travel times are {rule}"]
    hours, used = _timed_hours(len(cities), positions, atlas, times)
    if cities and not used:
        raise InputError(
            "--travel joins no two places of the log. Write its places as the log does, "
            f"such as {quote(cities[0].name)}."
        )
    notes = [f"{used:,} of the {len(times):,} pairs in --travel join places in use"]
    located = [n for n, city in enumerate(cities) if city.lat is not None][:_PLACES_COMPARED]
    given, roads = hours[np.ix_(located, located)], by_road(located)
    both = (roads > 0.5) & ~np.isnan(given)
    if both.any() and (ratio := np.median(given[both] / roads[both])) > 10:  # minutes, or miles
        doubt = f"the hours in --travel are mostly {ratio:.0f} times those by road"
        notes.append(f"{doubt}; check their unit")
    untimed = np.flatnonzero(np.isnan(hours).any(axis=1))
    for n in (n for n in untimed if cities[n].lat is None):
        try:
            lat, lon = atlas.look_up(Mention(cities[n].name, None))
        except RowError as error:
            other = cities[np.isnan(hours[n]).argmax()]
            raise InputError(
                f"--travel has no time between {quote(cities[n].name)} and {quote(other.name)}. "
                f"Add that pair, or let it go by distance: {error.detail}."
            ) from None
        cities[n] = replace(cities[n], lat=lat, lon=lon)
    for n, road in zip(untimed, by_road(untimed), strict=True):
        hours[n, untimed] = np.where(np.isnan(hours[n, untimed]), road, hours[n, untimed])
    hours.flags.writeable = False
    return hours, notes + [f"other travel times are {rule}"] * bool(untimed.size)


def _timed_hours(
    size: int, positions: Positions, atlas: Atlas, times: TravelTimes
) -> tuple[NDArray[np.float64], int]:
    """The matrix with NaN for each pair not given, and how many given pairs it uses."""
    known_as: dict[Place, set[int]] = defaultdict(set)
    for mention, position in positions.items():
        for key in (*atlas.locate(mention), fold(mention.name or "")):
            known_as[key].add(position)
    used = [(pair, time) for pair, time in times.items() if all(end in known_as for end in pair)]
    hours = np.full((size, size), np.nan)
    for step in (-1, 1):  # a pair takes as long the way back, unless that has a row of its own
        for pair, time in used:
            for cell in product(*(known_as[end] for end in pair[::step])):
                hours[cell] = time
    np.fill_diagonal(hours, np.nan_to_num(hours.diagonal()))
    return hours, len(used)
