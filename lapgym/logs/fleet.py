"""A log's trucks, from a table or placed where the freight starts."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import cycle, islice

from lapgym.errors import InputError
from lapgym.logs.cells import RowError, fold, number, quote
from lapgym.logs.date_order import date_orders
from lapgym.logs.dates import read_moment
from lapgym.logs.freight import Freight
from lapgym.logs.ledger import Ledger, check_shape
from lapgym.logs.places import Atlas, Mention, read_mention
from lapgym.logs.table import Row, Table

_FIRST_EXCEL_DATE = 25_000  # a number below this is an hour, and one above it a date since 1968


@dataclass(frozen=True)
class Unit:
    """A truck as its row gives it, before the log has a map."""

    id: str
    home: Mention
    available_at: float = 0.0
    equipment: Sequence[str] | None = None


def placed_fleet(size: int, freight: Freight) -> list[Unit]:
    """Trucks at the origins of the first loads, going round again if there are too few."""
    if size and not freight.shipments:
        raise InputError("There is no load, so --fleet has nowhere to start. Give --trucks.")
    in_order = sorted(freight.shipments, key=lambda each: freight.hour(each.pickup))
    return [Unit(f"T{n}", each.origin) for n, each in enumerate(islice(cycle(in_order), size), 1)]


def read_fleet(table: Table, atlas: Atlas, freight: Freight, date_order: str | None) -> list[Unit]:
    """The trucks of a table. A bad row always stops the import: it would change the fleet."""
    ledger = Ledger(table)
    orders = date_orders(table, ["available_at"], date_order, freight.date_orders.values())
    needed = {fold(kind) for kind in {each.equipment for each in freight.shipments} if kind}
    units: dict[str, Unit] = {}
    for position, row in enumerate(table.rows, start=1):
        with ledger.checking(row.number):
            check_shape(row)
            if "id" in table.headers and "id" not in row.cells:
                raise RowError("no id")
            unit = Unit(
                row.cells.get("id", f"T{position}"),
                read_mention(table, row, "city"),
                _available_at(row, orders.get("available_at"), freight),
                _equipment(row.cells.get("equipment"), needed),
            )
            atlas.locate(unit.home)
            if units.setdefault(unit.id, unit) is not unit:
                raise RowError("repeated id", quote(unit.id))
    ledger.stop_if_bad()
    return list(units.values())


def _available_at(row: Row, order: str | None, freight: Freight) -> float:
    hour = number(row.cells.get("available_at", ""))
    if hour is not None and 0 <= hour < _FIRST_EXCEL_DATE:
        return hour
    moment = read_moment(row, "available_at", order)
    return 0.0 if moment is None else max(0.0, freight.hour(moment))


def _equipment(text: str | None, needed: Collection[str]) -> list[str] | None:
    """The kinds that a cell lists. It is one kind, marks and all, if a load needs just that."""
    if text is None:
        return None
    if fold(text) in needed:
        return [text]
    return [kind for part in re.split("[;,|/+]", text) if (kind := part.strip(" []'\""))]
