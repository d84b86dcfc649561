"""The places that rows name."""

import re
from functools import lru_cache
from typing import NamedTuple

from lapgym.logs.cells.coordinates import Coordinates, coordinate_pair, coordinates
from lapgym.logs.cells.text import RowError, fold, quote
from lapgym.logs.places.names import lane_stops
from lapgym.logs.places.zip_codes import zip_digits
from lapgym.logs.tables.ledger import read_rows
from lapgym.logs.tables.table import LogTable, Row

_Parts = tuple[str | None, ...]
_PARTS = ("address", "state", "zip", "country", "lat", "lon", "coordinates")


class Mention(NamedTuple):
    """A place as a row gives it: by name and any postcode, by coordinates, or both.

    `area` is the state and the country of their own columns, which the name also ends with.
    """

    name: str | None
    coordinates: Coordinates | None
    postcode: str | None = None
    area: tuple[str | None, str | None] = (None, None)

    def key(self) -> Coordinates | str:
        """What other mentions of the place share, however they are typed."""
        return self.coordinates or fold(self.name or "")


def read_mention(table: LogTable, row: Row, field: str) -> Mention:
    """One of a row's places."""
    fields = _part_fields(field)
    address, state, code, country, lat, lon, pair = map(row.cells.get, fields)
    name = row.cells.get(field)
    if name is None and not (lat or lon or pair):
        if (lane := row.cells.get("lane")) and field not in table.headers:
            stops = lane_stops(lane)
            if stops is None or (len(stops) > 2 and table.form.kind != "loads"):
                detail = f"{quote(lane)} is not two places, as in 'A -> B'"
                raise RowError("unreadable lane", detail)
            name = stops[-1 if field == "destination" else 0]
        elif address:
            name = address
        elif code:
            name, state = zip_digits(code) or code, None
        elif not any(each in table.headers for each in (field, "lane", *fields[:1], *fields[4:])):
            name, state = state, None
    header = table.headers.get(fields[-1] if pair else field, "")
    mention = mention_of(name, (state, country, code, lat, lon, pair), header)
    if mention.name is None and mention.coordinates is None:
        raise RowError(f"no {field}")
    return mention


@lru_cache(maxsize=2**14)
def mention_of(name: str | None, parts: _Parts = (None,) * 6, header: str = "") -> Mention:
    """A place from its cells. The header of a pair of coordinates may put the longitude first."""
    state, country, postcode, lat, lon, pair = parts
    where, lon_first = None, re.search("(lon|lng).*lat", fold(header)) is not None
    if lat or lon:
        where = coordinates(lat or "", lon or "")
    elif pair:
        if (where := coordinate_pair(pair, lon_first=lon_first)) is None:
            raise RowError("unreadable coordinates", quote(pair))
    elif name and (where := coordinate_pair(name, lon_first=lon_first)):
        name = None
    name = name and ", ".join(filter(None, (name, state, country)))
    return Mention(name, where, None if where else postcode, (state, country))


@lru_cache
def _part_fields(field: str) -> list[str]:
    """The parts of a row's main place need no prefix."""
    return [part if field in ("city", "name") else f"{field}_{part}" for part in _PARTS]


def read_places(table: LogTable) -> dict[str, Coordinates]:
    """A user's own places, by folded name."""
    places: dict[str, Coordinates] = {}

    def add(row: Row) -> None:
        name, where, *_ = read_mention(table, row, "name")
        if name is None or where is None:
            raise RowError("no name" if name is None else "no coordinates")
        if places.setdefault(fold(name), where) != where:
            raise RowError("repeated name", f"{quote(name)} is elsewhere in an earlier row")

    read_rows(table, add)
    return places
