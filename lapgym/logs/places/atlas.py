"""Settling each place that a log names, and gathering those in use as cities."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cache
from typing import cast

from lapgym import limits
from lapgym.errors import MissingExtraError
from lapgym.logs.cells.coordinates import Coordinates
from lapgym.logs.cells.text import RowError, fold, quote
from lapgym.logs.places.finder import Finder
from lapgym.logs.places.gazetteer import gazetteer
from lapgym.logs.places.mentions import Mention
from lapgym.logs.tables.ledger import counted
from lapgym.problem.entities import City

Place = Coordinates | str
"""A place is its coordinates. One that only a table of travel times knows is its folded name."""


class Atlas:
    """Settles each mention on a place, and gathers the places in use as cities.

    A name is sought among the user's own places, then among the names that the log itself gives
    coordinates for, then in the table of travel times, and last in the gazetteer.
    """

    def __init__(
        self,
        own: Mapping[str, Coordinates],
        timed: Collection[str],
        country: str | None,
        mentions: Collection[Mention] = (),
        seems_abroad: Callable[[], bool] = lambda: False,
    ) -> None:
        self._own, self._timed, self._country = own, timed, country
        self._logged: dict[str, set[Coordinates]] = defaultdict(set)
        for name, where, *_ in mentions:
            if name and where:
                self._logged[fold(name)].add(where)
        settled = {*own, *self._logged, *timed}
        sought = [each for each in mentions if each.key() not in settled]
        self._finder = Finder(country, sought, seems_abroad)
        self._found = cache(self._place_or_error)
        self._sources: dict[str, set[str | None]] = defaultdict(set)
        self._taken_for: dict[str, None] = {}
        self.names: dict[Place, dict[str, None]] = {}  # each place in use, with its names in order

    def for_log(self, mentions: Iterable[Mention], seems_abroad: Callable[[], bool]) -> "Atlas":
        """An atlas of the same sources, which judges each name by all those of this log."""
        return Atlas(self._own, self._timed, self._country, set(mentions), seems_abroad)

    def knows(self, name: str) -> bool:
        """Whether a name is that of any place. With no gazetteer, any name may be."""
        try:
            return self.is_listed(name) or self._finder.knows(name)
        except MissingExtraError:
            return True

    def is_listed(self, name: str) -> bool:
        """Whether a name is in the user's table of places or of travel times."""
        return fold(name) in self._own or fold(name) in self._timed

    def is_area(self, name: str) -> bool:
        """Whether a name is that of a state or a country. With no gazetteer, none is."""
        try:
            return bool(gazetteer().areas(name))
        except MissingExtraError:
            return False

    def locate(self, *mentions: Mention) -> list[Place]:
        """The places of some mentions, or a `RowError` that holds all the unknown ones."""
        found = [mention.coordinates or self._found(mention) for mention in mentions]
        if errors := [each for each in found if isinstance(each, RowError)]:
            names = [name for error in errors for name in error.places]
            raise RowError(errors[0].reason, errors[0].detail, names)
        return cast(list[Place], found)

    def _place_or_error(self, mention: Mention) -> Place | RowError:
        try:
            return self._search(mention)
        except RowError as error:
            return error

    def _search(self, mention: Mention) -> Place:
        name = mention.name or ""
        key = fold(name)
        for own in (key, fold(mention.postcode or "")):
            if own in self._own:
                self._sources["--places"].add(name)
                return self._own[own]
        if len(logged := self._logged.get(key, ())) > 1:
            raise RowError(
                "ambiguous place",
                f"{quote(name)} has {len(logged)} sets of coordinates in other rows; give its own",
                [name],
            )
        for where in logged:
            self._sources["other rows that give their coordinates"].add(name)
            return where
        try:
            return key if key in self._timed else self.look_up(mention)
        except MissingExtraError as error:
            if self._logged:  # a gap in a log of coordinates need not stop a base install
                raise RowError("no coordinates", f"{quote(name)}. {error}", [name]) from None
            raise

    def look_up(self, mention: Mention) -> Coordinates:
        where, source, taken_for = self._finder.find(mention)
        if taken_for is not None:
            self._taken_for[f"{quote(mention.name or '')} is taken for {taken_for}"] = None
        self._sources[source].add(mention.name)
        return where

    def use(self, mention: Mention) -> Place:
        """Put a mention's place on the map."""
        place = mention.coordinates or self.locate(mention)[0]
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
            f"{counted(len(names), 'place name')} found in {source}"
            for source, names in self._sources.items()
        ] + list(self._taken_for)
