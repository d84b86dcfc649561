"""The places that rows name, and where each one is."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from lapgym import limits
from lapgym.errors import MissingExtraError
from lapgym.logs import cells
from lapgym.logs.cells import Coordinates, RowError, fold, quote
from lapgym.logs.gazetteer import CREDIT, gazetteer
from lapgym.logs.ledger import Ledger, check_shape, counted
from lapgym.logs.table import Row, Table
from lapgym.problem.entities import City

_ARROWS = [r"[-=]*>+|[→⇒➔➜]", r"(?i) to ", r" - |[\u2013\u2014|]", " / ", "-", "/"]

Place = Coordinates | str
"""A place is its coordinates. One that only a table of travel times knows is its folded name."""


class Mention(NamedTuple):
    """A place as a row gives it: by name, by coordinates, or both."""

    name: str | None
    coordinates: Coordinates | None


def read_mention(table: Table, row: Row, field: str) -> Mention:
    """The origin or destination of a row, or its one place if `field` is any other."""
    prefix = f"{field}_" if field in ("origin", "destination") else ""
    get = row.cells.get
    name = get(field)
    if name is None and (lane := get("lane")) and field not in table.headers:
        has_coordinates = get(prefix + "lat") or get(prefix + "coordinates")
        name = None if has_coordinates else _ends(lane)[field == "destination"]
    pair = get(prefix + "coordinates")
    lon_first = _is_lon_first(table.headers.get(prefix + "coordinates" if pair else field, ""))
    area = get(prefix + "state"), get(prefix + "country")
    mention = _mention(name, area, get(prefix + "lat"), get(prefix + "lon"), pair, lon_first)
    if mention == (None, None):
        raise RowError(f"no {field}")
    return mention


@lru_cache(maxsize=2**14)
def _mention(
    name: str | None,
    area: tuple[str | None, str | None],
    lat: str | None,
    lon: str | None,
    pair: str | None,
    lon_first: bool,
) -> Mention:
    where = None
    if lat or lon:
        where = cells.coordinates(lat or "", lon or "")
    elif pair:
        if (where := cells.coordinate_pair(pair, lon_first=lon_first)) is None:
            raise RowError("unreadable coordinates", quote(pair))
    elif name and (where := cells.coordinate_pair(name, lon_first=lon_first)):
        name = None
    return Mention(name and ", ".join(filter(None, (name, *area))), where)


@lru_cache
def _is_lon_first(header: str) -> bool:
    return re.search("(lon|lng).*lat", fold(header)) is not None


def _ends(lane: str) -> list[str]:
    for arrow in _ARROWS:
        ends = [end.strip() for end in re.split(arrow, lane)]
        if len(ends) == 2 and all(ends):
            return ends
        if len(ends) > 1:
            break
    raise RowError("unreadable lane", f"{quote(lane)} is not two places, as in 'A -> B'")


def read_places(table: Table) -> dict[str, Coordinates]:
    """A user's own places, by folded name."""
    ledger = Ledger(table)
    places: dict[str, Coordinates] = {}
    for row in table.rows:
        with ledger.checking(row.number):
            check_shape(row)
            name, where = read_mention(table, row, "name")
            if name is None or where is None:
                raise RowError("no name" if name is None else "no coordinates")
            if places.setdefault(fold(name), where) != where:
                raise RowError("repeated name", f"{quote(name)} is elsewhere in an earlier row")
    ledger.stop_if_bad()
    return places


class Atlas:
    """Settles each mention on a place, and gathers the places in use as cities.

    A name is sought among the user's own places, then among the names that the log itself gives
    coordinates for, then in the table of travel times, and last in the gazetteer.
    """

    def __init__(
        self, own: Mapping[str, Coordinates], timed: Collection[str], country: str | None
    ) -> None:
        self._own, self._timed, self._country = own, timed, country
        self._logged: dict[str, set[Coordinates]] = defaultdict(set)
        self._found: dict[str, Place | RowError] = {}
        self._sources: Counter[str] = Counter()
        self._taken_for: list[str] = []
        self.names: dict[Place, dict[str, None]] = {}  # each place in use, with its names in order

    def learn(self, mentions: Iterable[Mention]) -> None:
        """Remember the names that come with coordinates."""
        for name, where in set(mentions):
            if name and where:
                self._logged[fold(name)].add(where)

    def locate(self, mention: Mention) -> Place:
        if mention.coordinates is not None:
            return mention.coordinates
        name = mention.name or ""
        if name not in self._found:
            try:
                self._found[name] = self._search(name)
            except RowError as error:
                self._found[name] = error
        if isinstance(found := self._found[name], RowError):
            raise RowError(found.reason, found.detail)
        return found

    def _search(self, name: str) -> Place:
        key = fold(name)
        if key in self._own:
            self._sources["--places"] += 1
            return self._own[key]
        if len(logged := self._logged.get(key, ())) > 1:
            raise RowError(
                "ambiguous place",
                f"{quote(name)} has {len(logged)} sets of coordinates in other rows; give its own",
            )
        for where in logged:
            self._sources["other rows that give their coordinates"] += 1
            return where
        try:
            return key if key in self._timed else self.look_up(name)
        except MissingExtraError as error:
            if self._logged:  # a gap in a log of coordinates need not stop a base install
                raise RowError("no coordinates", f"{quote(name)}. {error}") from None
            raise

    def look_up(self, name: str) -> Coordinates:
        country = None if self._country is None else gazetteer().country_code(self._country)
        where, taken_for = gazetteer().find(name, country)
        if taken_for is not None:
            self._taken_for.append(f"{quote(name)} is taken for {taken_for}")
        self._sources[CREDIT] += 1
        return where

    def use(self, mention: Mention) -> Place:
        """Put a mention's place on the map."""
        place = self.locate(mention)
        if place not in self.names and len(self.names) == limits.MAX_PLACES:
            raise limits.too_many(limits.MAX_PLACES, "places")
        names = self.names.setdefault(place, {})
        if mention.name:
            names[mention.name] = None
        return place

    def cities(self) -> dict[Place, City]:
        """A city for each place in use. Where places share a name, it takes their coordinates.

        They run from south to north, because the log's own order would tell of its first loads.
        """
        places = sorted(self.names, key=lambda place: (isinstance(place, str), place))
        labels = {place: next(iter(self.names[place]), "") for place in places}
        uses = Counter(labels.values())
        cities: dict[Place, City] = {}
        for place, label in labels.items():
            if isinstance(place, str):
                cities[place] = City(label)
                continue
            lat, lon = place
            if not label or uses[label] > 1:
                label = f"{label} ({lat}, {lon})" if label else f"{lat}, {lon}"
            cities[place] = City(label, lat=lat, lon=lon)
        return cities

    def notes(self) -> list[str]:
        return [
            f"{counted(count, 'place name')} found in {source}"
            for source, count in self._sources.items()
        ] + self._taken_for
