"""Settling each place that a log names, from the user's tables or the gazetteer."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cache
from typing import cast

from lapgym.errors import MissingExtraError
from lapgym.logs.cells.coordinates import Coordinates
from lapgym.logs.cells.text import RowError, fold, quote
from lapgym.logs.places.finder import Finder
from lapgym.logs.places.gazetteer import gazetteer
from lapgym.logs.places.mentions import Mention
from lapgym.logs.tables.ledger import counted

Place = Coordinates | str
"""A place is its coordinates. One that only a table of travel times knows is its folded name."""


@dataclass
class Atlas:
    """Settles each mention on a place.

    A name is sought among the user's `own` places, then among the names that the log's `mentions`
    give coordinates for, then among those `timed` in a table of travel, and last in the gazetteer.
    """

    own: Mapping[str, Coordinates]
    timed: Collection[str]
    country: str | None
    mentions: Collection[Mention] = ()
    seems_abroad: Callable[[], bool] = lambda: False

    def __post_init__(self) -> None:
        self._logged: dict[str, set[Coordinates]] = defaultdict(set)
        for name, where, *_ in self.mentions:
            if name and where:
                self._logged[fold(name)].add(where)
        settled = {*self.own, *self._logged, *self.timed}
        sought = [each for each in self.mentions if each.key() not in settled]
        self._finder = Finder(self.country, sought, self.seems_abroad)
        self._found = cache(self._place_or_error)
        self._sources: dict[str, set[str | None]] = defaultdict(set)
        self._taken_for: dict[str, None] = {}

    def knows(self, name: str) -> bool:
        """Whether a name is that of any place. With no gazetteer, any name may be."""
        try:
            return self.is_listed(name) or self._finder.knows(name)
        except MissingExtraError:
            return True

    def is_listed(self, name: str) -> bool:
        """Whether a name is in the user's table of places or of travel times."""
        return fold(name) in self.own or fold(name) in self.timed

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
            if own in self.own:
                self._sources["--places"].add(name)
                return self.own[own]
        if len(logged := self._logged.get(key, ())) > 1:
            doubt = f"{quote(name)} has {len(logged)} sets of coordinates in other rows"
            raise RowError("ambiguous place", f"{doubt}; give its own", [name])
        for where in logged:
            self._sources["other rows that give their coordinates"].add(name)
            return where
        try:
            return key if key in self.timed else self.look_up(mention)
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

    def notes(self) -> list[str]:
        return [
            f"{counted(len(names), 'place name')} found in {source}"
            for source, names in self._sources.items()
        ] + list(self._taken_for)
