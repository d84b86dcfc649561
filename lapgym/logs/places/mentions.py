"""The places that rows name."""

import re
from functools import lru_cache
from typing import NamedTuple

from lapgym.logs.cells.coordinates import Coordinates, coordinate_pair, coordinates
from lapgym.logs.cells.lanes import lane_stops
from lapgym.logs.cells.text import RowError, fold, quote
from lapgym.logs.columns.headers import ENDS
from lapgym.logs.places.zip_codes import zip_digits
from lapgym.logs.tables.ledger import read_rows
from lapgym.logs.tables.table import LogTable, Row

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
    lon_first = _is_lon_first(table.headers.get(fields[-1] if pair else field, ""))
    mention = _mention(name, (state, country), code, lat, lon, pair, lon_first)
    if mention.name is None and mention.coordinates is None:
        raise RowError(f"no {field}")
    return mention


def stops_between(table: LogTable, row: Row) -> list[Mention]:
    """The places between the ends of a lane such as "A -> B -> C", if the lane gives the ends."""
    if "lane" not in row.cells or table.headers.keys() & ENDS:
        return []
    names = (lane_stops(row.cells["lane"]) or ())[1:-1]
    return [_mention(name, (None, None), None, None, None, None, False) for name in names]


@lru_cache(maxsize=2**14)
def _mention(
    name: str | None,
    area: tuple[str | None, str | None],
    postcode: str | None,
    lat: str | None,
    lon: str | None,
    pair: str | None,
    lon_first: bool,
) -> Mention:
    where = None
    if lat or lon:
        where = coordinates(lat or "", lon or "")
    elif pair:
        if (where := coordinate_pair(pair, lon_first=lon_first)) is None:
            raise RowError("unreadable coordinates", quote(pair))
    elif name and (where := coordinate_pair(name, lon_first=lon_first)):
        name = None
    return Mention(
        name and ", ".join(filter(None, (name, *area))), where, None if where else postcode, area
    )


@lru_cache
def _part_fields(field: str) -> list[str]:
    """The parts of a row's main place need no prefix."""
    return [part if field in ("city", "name") else f"{field}_{part}" for part in _PARTS]


@lru_cache
def _is_lon_first(header: str) -> bool:
    return re.search("(lon|lng).*lat", fold(header)) is not None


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
