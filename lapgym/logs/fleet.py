"""A log's trucks, from a table or placed where the freight starts."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import cycle, islice

from lapgym.errors import InputError
from lapgym.logs.cells.numbers import number
from lapgym.logs.cells.text import RowError, fold, quote
from lapgym.logs.loads.load_list import LoadList, RowOptions
from lapgym.logs.places.atlas import Atlas
from lapgym.logs.places.mentions import Mention, read_mention
from lapgym.logs.tables.ledger import Ledger, check_shape
from lapgym.logs.tables.table import LogTable, Row
from lapgym.logs.times.moments import DateReader

_FIRST_EXCEL_DATE = 25_000  # a number below this is an hour, and one above it a date since 1968


@dataclass(frozen=True)
class TruckRow:
    """A truck as its row gives it, before the log has a map."""

    id: str
    home: Mention
    available_at: float = 0.0
    equipment: Sequence[str] | None = None


def placed_fleet(size: int, listed: LoadList) -> list[TruckRow]:
    """Trucks at the origins of the first loads, going round again if there are too few."""
    if size and not listed.shipments:
        raise InputError("There is no load, so --fleet has nowhere to start. Give --trucks.")
    in_order = sorted(listed.shipments, key=lambda each: listed.hour(each.pickup))
    return [
        TruckRow(f"T{n}", each.origin) for n, each in enumerate(islice(cycle(in_order), size), 1)
    ]


def read_fleet(
    table: LogTable, atlas: Atlas, listed: LoadList, options: RowOptions
) -> list[TruckRow]:
    """The trucks of a table. A bad row always stops the import: it would change the fleet."""
    ledger = Ledger(table)
    orders = listed.reader.dates.orders.values()
    dates = DateReader.of(table, options.date_order, options.dash, orders)
    needed = {fold(kind) for kind in {each.equipment for each in listed.shipments} if kind}
    units: dict[str, TruckRow] = {}
    for position, row in enumerate(table.rows, start=1):
        with ledger.checking(row.number):
            check_shape(row)
            if "id" in table.headers and "id" not in row.cells:
                raise RowError("no id")
            unit = TruckRow(
                row.cells.get("id", f"T{position}"),
                read_mention(table, row, "city"),
                _available_at(row, dates, listed),
                _equipment(row.cells.get("equipment"), needed),
            )
            atlas.locate(unit.home)
            if units.setdefault(unit.id, unit) is not unit:
                raise RowError("repeated id", quote(unit.id))
    ledger.stop_if_bad()
    return list(units.values())


def unknown_homes(table: LogTable, atlas: Atlas) -> list[str]:
    """The places of a table of trucks that a table of places would have to list."""
    ledger = Ledger(table)
    for row in table.rows:
        with ledger.checking(row.number):
            atlas.locate(read_mention(table, row, "city"))
    return ledger.unknown_places()


def _available_at(row: Row, dates: DateReader, listed: LoadList) -> float:
    hour = number(row.cells.get("available_at", ""))
    if hour is not None and 0 <= hour < _FIRST_EXCEL_DATE:
        return hour
    span = dates.span(row, "available_at")
    return 0.0 if span is None else max(0.0, listed.hour(span.opens))


def _equipment(text: str | None, needed: Collection[str]) -> list[str] | None:
    """The kinds that a cell lists. It is one kind, marks and all, if a load needs just that."""
    if text is None:
        return None
    if fold(text) in needed:
        return [text]
    return [kind for part in re.split("[;,|/+]", text) if (kind := part.strip(" []'\""))]
