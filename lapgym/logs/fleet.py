"""A log's trucks, from a table or placed where the freight starts."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import count, cycle, islice
from typing import Any

from lapgym.errors import InputError
from lapgym.logs.cells.dates import THREE_NUMBERS, is_plausible
from lapgym.logs.cells.numbers import hours, number
from lapgym.logs.cells.text import RowError, fold, quote
from lapgym.logs.cells.windows import parse_window
from lapgym.logs.loads.load_list import LoadList
from lapgym.logs.places.mentions import Mention, read_mention
from lapgym.logs.tables.ledger import read_rows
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


@dataclass(frozen=True)
class _CellReader:
    """Reads each kind of cell in a table of trucks, on the clock and the map of their loads."""

    table: LogTable
    listed: LoadList

    def place(self, row: Row, field: str) -> Mention:
        self.listed.atlas.locate(mention := read_mention(self.table, row, field))
        return mention

    def hour(self, row: Row, field: str) -> float:
        """A date, or hours from the start."""
        hour = number(row.cells[field])
        if hour is not None and 0 <= hour < _FIRST_EXCEL_DATE:
            return hour
        window = self._dates.window(row, field)
        return 0.0 if window is None else max(0.0, self.listed.hour(window.opens))

    def dates(self, row: Row, field: str) -> list[float]:
        """Several of what `hour` reads, in order. Those before the start are negative."""
        return sorted(
            {self._date(x.strip()) for x in re.split("[;|\n]", row.cells[field]) if x.strip()}
        )

    def length(self, row: Row, field: str) -> float:
        return hours(field, self.table.headers[field], _LONGEST_STAY_HOURS, row.cells[field])

    def _date(self, text: str) -> float:
        if (hour := number(text)) is not None and 0 <= hour < _FIRST_EXCEL_DATE:
            return hour
        orders = set(self.listed.dates.orders.values())
        order = self.listed.options.date_order or (orders.pop() if len(orders) == 1 else None)
        if order is None and (match := THREE_NUMBERS.match(text)) and len(match[1]) <= 2:
            raise RowError("ambiguous home date", f"{quote(text)}; give --date-order")
        if (window := parse_window(text, order)) is None or not is_plausible(window.opens):
            raise RowError("unreadable home date", f"{quote(text)}; put ; between dates")
        return self.listed.hour(window.opens)

    def kinds(self, row: Row, field: str) -> list[str]:
        """The equipment that a cell lists. It is one kind, marks and all, if a load needs that."""
        if fold(text := row.cells[field]) in self._needed:
            return [text]
        return [kind for part in re.split("[;,|/+]", text) if (kind := part.strip(" []'\""))]

    @cached_property
    def _dates(self) -> DateReader:
        return DateReader.of(self.table, self.listed.options, self.listed.dates.orders.values())

    @cached_property
    def _needed(self) -> set[str]:
        return {fold(kind) for kind in {each.equipment for each in self.listed.shipments} if kind}


# How to read each optional argument of `Truck`. `TRUCKS` has the headers of its column.
_OPTIONAL: dict[str, Callable[[_CellReader, Row, str], object]] = {
    "available_at": _CellReader.hour,
    "equipment": _CellReader.kinds,
    "home_dates": _CellReader.dates,
    "home_hours": _CellReader.length,
}


def read_fleet(table: LogTable, listed: LoadList) -> list[TruckFields]:
    """The trucks of a table. A bad row always stops the import: it would change the fleet."""
    cells, positions, ids = _CellReader(table, listed), count(1), set()

    def truck(row: Row) -> TruckFields:
        truck_id = row.cells.get("id", f"T{next(positions)}")
        if "id" in table.headers and "id" not in row.cells:
            raise RowError("no id")
        if truck_id in ids:
            raise RowError("repeated id", quote(truck_id))
        ids.add(truck_id)
        given = {f: read(cells, row, f) for f, read in _OPTIONAL.items() if f in row.cells}
        if "home_dates" not in given:
            given.pop("home_hours", None)
        elif "home_hours" not in given:
            raise RowError("no home_hours", "give the hours of a stay in a column Home Hours")
        else:
            given["home"] = cells.place(row, _home_field(row))
        return {"id": truck_id, "city": cells.place(row, "city"), **given}

    return read_rows(table, truck)


def _home_field(row: Row) -> str:
    """A driver whose row names no home lives where the truck starts."""
    named = {field for field in row.cells if field.startswith("home")} - _OPTIONAL.keys()
    return "home" if named else "city"


def unknown_truck_places(table: LogTable, listed: LoadList) -> list[str]:
    """The places in a table of trucks that a table of places would have to list."""
    names: list[str] = []
    for row in table.rows:
        for field in dict.fromkeys(["city", _home_field(row)]):
            try:
                _CellReader(table, listed).place(row, field)
            except RowError as error:
                names += error.places
    return names
