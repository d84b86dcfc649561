"""A log's trucks, from a table or placed where the freight starts."""

import re
from collections.abc import Mapping
from itertools import cycle, islice
from typing import Any

from lapgym.errors import InputError
from lapgym.logs.cells.numbers import hours, number
from lapgym.logs.cells.text import RowError, fold, quote
from lapgym.logs.loads.load_list import LoadList
from lapgym.logs.places.mentions import Mention, read_mention
from lapgym.logs.tables.ledger import Ledger, read_rows
from lapgym.logs.tables.table import LogTable, Row
from lapgym.logs.times.moments import DateReader

TruckFields = Mapping[str, Any]
"""The arguments of a `Truck`, with a `Mention` for each place, since the log has no map yet."""

_FIRST_EXCEL_DATE = 25_000  # a number below this is an hour, and one above it a date since 1968
_LONGEST_STAY_HOURS = 366 * 24


def placed_fleet(size: int, listed: LoadList) -> list[TruckFields]:
    """Trucks at the origins of the first loads, going round again if there are too few."""
    if size and not listed.shipments:
        raise InputError("There is no load, so --fleet has nowhere to start. Give --trucks.")
    in_order = sorted(listed.shipments, key=lambda each: listed.hour(each.pickup))
    first = islice(cycle(in_order), size)
    return [{"id": f"T{n}", "city": each.origin} for n, each in enumerate(first, start=1)]


def read_fleet(table: LogTable, listed: LoadList) -> list[TruckFields]:
    """The trucks of a table. A bad row always stops the import: it would change the fleet."""
    dates = DateReader(table, listed.options, listed.dates.orders.values())
    needed = {fold(kind) for kind in {each.equipment for each in listed.shipments} if kind}
    fleet: dict[str, TruckFields] = {}

    def visit(text: str) -> float:
        if (hour := _bare_hour(text)) is not None:
            return hour
        if (date := dates.real(text, "home_dates")) is None:
            raise RowError("unreadable home date", f"{quote(text)}; put ; between dates")
        return listed.hour(date.opens)

    def add(row: Row) -> None:
        cells = row.cells
        fields: dict[str, Any] = {"id": cells.get("id", f"T{len(fleet) + 1}")}
        if "id" in table.headers and "id" not in cells:
            raise RowError("no id")
        if fleet.setdefault(fields["id"], fields) is not fields:
            raise RowError("repeated id", quote(fields["id"]))
        if text := cells.get("available_at"):
            hour = _bare_hour(text)
            window = dates.window(row, "available_at") if hour is None else None
            fields["available_at"] = max(0.0, listed.hour(window.opens) if window else hour or 0.0)
        if text := cells.get("equipment"):  # one kind, marks and all, if a load needs that
            kinds = [kind for part in re.split("[;,|/+]", text) if (kind := part.strip(" []'\""))]
            fields["equipment"] = [text] if fold(text) in needed else kinds
        if text := cells.get("home_dates"):
            if "home_hours" not in cells:
                raise RowError("no home_hours", "give the hours of a stay in a column Home Hours")
            texts = filter(None, map(str.strip, re.split("[;|]", text)))
            header = table.headers["home_hours"]
            stay = hours("home_hours", header, _LONGEST_STAY_HOURS, cells["home_hours"])
            fields |= {"home_dates": sorted(set(map(visit, texts))), "home_hours": stay}
        fields |= _places(table, row, listed)

    read_rows(table, add)
    return list(fleet.values())


def _bare_hour(text: str) -> float | None:
    """Hours from the start, where a cell gives them outright and not as a date."""
    return hour if (hour := number(text)) is not None and 0 <= hour < _FIRST_EXCEL_DATE else None


def _places(table: LogTable, row: Row, listed: LoadList) -> dict[str, Mention]:
    """Where a truck starts and, if it has home dates, its home: by default the same place."""
    places = {"city": read_mention(table, row, "city")}
    if "home_dates" in row.cells:
        is_named = any(re.match("home(?!_dates|_hours)", field) for field in row.cells)
        places["home"] = read_mention(table, row, "home" if is_named else "city")
    listed.atlas.locate(*places.values())
    return places


def unknown_truck_places(table: LogTable, listed: LoadList) -> list[str]:
    """The places in a table of trucks that a table of places would have to list."""
    ledger = Ledger(table)
    ledger.read_each(lambda row: _places(table, row, listed))
    return ledger.unknown_places()
