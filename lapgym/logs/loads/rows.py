"""Reading each row of a log as a shipment."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from lapgym import limits
from lapgym.logs.cells import numbers
from lapgym.logs.cells.amounts import distance_reader, price_reader
from lapgym.logs.cells.dates import TimeWindow
from lapgym.logs.cells.text import RowError, quote
from lapgym.logs.loads.cancellations import is_cancelled
from lapgym.logs.loads.load_list import LoadList
from lapgym.logs.loads.shipment import Shipment
from lapgym.logs.places.mentions import read_mention, stops_between
from lapgym.logs.tables.table import Row

_MOST_HOURS = 10_000  # over a year


def read_shipments(listed: LoadList) -> None:
    """Add the rows that can be read, and account for the others."""
    table, readers = listed.table, _cell_readers(listed)
    first_pickups: dict[object, TimeWindow] = {}  # for further stops that leave theirs blank
    needs_time = listed.options.pickup_hour is None and "pickup_time" in table.headers
    has_gaps = any("pickup" not in row.cells for row in table.rows)

    def link(row: Row, end: str) -> object:
        """What ties a leg to the next: their id, and their shared place if they have no numbers."""
        load_id, place = row.cells.get("id"), row.cells.get(end)
        return load_id if "stop" in table.headers else load_id and place and (load_id, place)

    for position, row in enumerate(table.rows, start=1):
        try:
            row.check_shape()
            is_gone = is_cancelled(row)
            went_ahead = "cancelled" in row.cells and not is_gone
            cancelled = None if went_ahead else listed.dates.outcome(row, "cancelled_at")
            if "pickup" not in row.cells if cancelled else is_gone:
                listed.ledger.leave_out(row.number, "cancelled")
                continue
            window = listed.dates.window(row, "pickup") or first_pickups.get(link(row, "origin"))
            if window is None:
                raise RowError("no pickup date")
            if has_gaps and (tie := link(row, "destination")):
                first_pickups.setdefault(tie, window)
            listed.pickups[row.number] = window.closes
            if needs_time and not window.has_time:
                raise RowError("no pickup time", "--pickup-hour gives such loads one")
            shipment = _shipment(listed, row, f"L{position}", window, readers)
            shipment.cancelled = cancelled and cancelled.opens
            listed.shipments.append(shipment)
        except RowError as error:
            listed.ledger.refuse(row.number, error)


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


def _shipment(
    listed: LoadList,
    row: Row,
    default_id: str,
    window: TimeWindow,
    readers: Mapping[str, Callable[[str], Any]],
) -> Shipment:
    table, dates, cells = listed.table, listed.dates, row.cells
    if "id" in table.headers and "id" not in cells:
        raise RowError("no id")
    is_stop = table.form.rows_are_stops
    origin = read_mention(table, row, "city" if is_stop else "origin")
    shipment = Shipment(
        row=row.number,
        id=cells.get("id", default_id),
        origin=origin,
        destination=origin if is_stop else read_mention(table, row, "destination"),
        pickup_window=window,
        delivery=dates.window(row, "delivery"),
        booked=(booked := dates.window(row, "booked")) and booked.opens,
        **{field: read(cells[field]) for field, read in readers.items() if field in cells},
        picked_up=dates.outcome(row, "pickup_actual"),
        delivered=dates.outcome(row, "delivery_actual"),
    )
    if "lane" in cells and not shipment.has_own_duration:
        shipment.via = [(stop, window.closes) for stop in stops_between(table, row)]
    return shipment


def _notice_days(text: str) -> int:
    days = numbers.number(text)
    if days is None or not days.is_integer() or not 0 <= days <= limits.MAX_HORIZON_DAYS:
        raise RowError("unreadable notice_days", f"{quote(text)} is not a whole number from 0 up")
    return int(days)
