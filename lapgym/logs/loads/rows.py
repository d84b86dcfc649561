"""Reading each row of a log as a shipment, or as a load that was cancelled."""

import re
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

from lapgym import limits
from lapgym.logs.cells import numbers
from lapgym.logs.cells.dates import TimeWindow, parse_moment
from lapgym.logs.cells.numbers import distance_reader, number, price_reader
from lapgym.logs.cells.text import RowError, fold, quote, words
from lapgym.logs.columns.headers import ENDS
from lapgym.logs.loads.load_list import LoadList, Shipment
from lapgym.logs.places.mentions import mention_of, read_mention
from lapgym.logs.places.names import lane_stops
from lapgym.logs.tables.table import Row

_MOST_HOURS = 10_000  # over a year
_CANCELLED = re.compile(
    r"(?!.*\b(not|non|un) ?cancel).*(cancel|\b(canc|cncl|cxl)d?\b|\b(void|voided|tonu)\b)"
)
_YES = {"yes", "y", "true", "t", "x", "ja", "oui", "si", "wahr", "vrai"}
_NO = {"no", "n", "false", "f", "active", "nein", "non", "falsch", "faux"}
_NO |= {"notcancelled", "notcanceled"}


def read_shipments(listed: LoadList) -> None:
    """Add the rows that can be read, and account for the others."""
    table, dates, readers = listed.table, listed.dates, _cell_readers(listed)
    positions = {row.number: n for n, row in enumerate(table.rows, start=1)}
    first_pickups: dict[object, TimeWindow] = {}  # for further stops that leave theirs blank
    needs_time = listed.options.pickup_hour is None and "pickup_time" in table.headers
    has_gaps = any("pickup" not in row.cells for row in table.rows)
    origin, destination = ("city", "city") if table.form.rows_are_stops else ENDS

    def link(row: Row, end: str) -> object:
        """What ties a leg to the next: their id, and their shared place if they have no numbers."""
        load_id, place = row.cells.get("id"), row.cells.get(end)
        return load_id if "stop" in table.headers else load_id and place and (load_id, place)

    def add(row: Row) -> None:
        cells, is_gone = row.cells, _is_cancelled(row)
        went_ahead = "cancelled" in cells and not is_gone
        cancelled = None if went_ahead else dates.outcome(row, "cancelled_at")
        if "pickup" not in cells if cancelled else is_gone:
            listed.ledger.leave_out(row.number, "cancelled")
            return
        window = dates.window(row, "pickup") or first_pickups.get(link(row, "origin"))
        if window is None:
            raise RowError("no pickup date")
        if has_gaps and (tie := link(row, "destination")):
            first_pickups.setdefault(tie, window)
        listed.pickups[row.number] = window.closes
        if needs_time and not window.has_time:
            raise RowError("no pickup time", "--pickup-hour gives such loads one")
        if "id" in table.headers and "id" not in cells:
            raise RowError("no id")
        shipment = Shipment(
            row=row.number,
            id=cells.get("id", f"L{positions[row.number]}"),
            origin=read_mention(table, row, origin),
            destination=read_mention(table, row, destination),
            pickup_window=window,
            delivery=dates.window(row, "delivery"),
            booked=(booked := dates.window(row, "booked")) and booked.opens,
            **{field: read(cells[field]) for field, read in readers.items() if field in cells},
            picked_up=dates.outcome(row, "pickup_actual"),
            delivered=dates.outcome(row, "delivery_actual"),
            cancelled=cancelled and cancelled.opens,
        )
        if "lane" in cells and not (shipment.has_own_duration or table.headers.keys() & ENDS):
            stops = (lane_stops(cells["lane"]) or ())[1:-1]  # as in "A -> B -> C"
            shipment.via = [(mention_of(stop), window.closes) for stop in stops]
        listed.shipments.append(shipment)

    listed.ledger.read_each(add)


def _cell_readers(listed: LoadList) -> dict[str, Callable[[str], Any]]:
    """How to read each field that is one cell, and that a `Shipment` holds under its own name."""
    table, headers = listed.table, listed.table.headers
    readers: dict[str, Callable[[str], Any]] = {
        "duration": partial(numbers.hours, "duration", headers.get("duration", ""), _MOST_HOURS),
        "notice_days": _notice_days,
        "stop": numbers.number,
        **dict.fromkeys(("equipment", "status", "stop_type"), str),
    }
    if header := headers.get("distance"):
        unit = listed.options.distance_unit
        readers["distance"], note = distance_reader(header, table.column("distance"), unit)
        listed.notes.append(note)
    if header := headers.get("subcontract"):
        readers["subcontract"] = price_reader(header, table.column("subcontract"))
    return {field: read for field, read in readers.items() if field in headers}


def _notice_days(text: str) -> int:
    days = numbers.number(text)
    if days is None or not days.is_integer() or not 0 <= days <= limits.MAX_HORIZON_DAYS:
        raise RowError("unreadable notice_days", f"{quote(text)} is not a whole number from 0 up")
    return int(days)


def _is_cancelled(row: Row) -> bool:
    if (status := row.cells.get("status")) and _says_cancelled(status):
        return True
    if (text := row.cells.get("cancelled")) is None or fold(text) in _NO or number(text) == 0:
        return False
    if fold(text) in _YES or number(text) in (1, -1) or _says_cancelled(text):
        return True
    when = parse_moment(text, "dmy") or parse_moment(text, "mdy")
    if when is None:
        raise RowError("unreadable cancelled flag", f"{quote(text)} is neither yes, no nor a date")
    return when.is_real


@lru_cache
def _says_cancelled(text: str) -> bool:
    return _CANCELLED.match(" ".join(words(text))) is not None
