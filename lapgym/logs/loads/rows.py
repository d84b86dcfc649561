"""Reading each row of a log as a shipment."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

from lapgym import limits
from lapgym.errors import InputError
from lapgym.logs.cells import numbers
from lapgym.logs.cells.amounts import amount, has_decimal_commas
from lapgym.logs.cells.dates import is_plausible
from lapgym.logs.cells.text import RowError, fold, quote
from lapgym.logs.cells.windows import TimeWindow
from lapgym.logs.loads.cancellations import is_cancelled
from lapgym.logs.loads.shipment import Shipment
from lapgym.logs.places.distances import DistanceReader
from lapgym.logs.places.mentions import read_mention, stops_between
from lapgym.logs.tables.ledger import Ledger, check_shape
from lapgym.logs.tables.table import LogTable, Row
from lapgym.logs.times.moments import DateReader

_MOST_HOURS = 10_000  # over a year


@dataclass(frozen=True)
class RowReader:
    """Reads the rows of one table.

    Attributes:
        pickup_hour: The time of a pickup that has only a date, or None for midnight.
    """

    table: LogTable
    dates: DateReader
    distances: DistanceReader | None
    pickup_hour: float | None

    def read(self, ledger: Ledger) -> tuple[list[Shipment], dict[int, datetime]]:
        """The rows that can be read, and the pickup of every row that has one, good or bad."""
        shipments, pickups = [], {}
        price_of = _price_reader(self.table)
        first_pickups: dict[object, TimeWindow] = {}  # for further stops that leave theirs blank
        needs_time = self.pickup_hour is None and "pickup_time" in self.table.headers
        has_gaps = any("pickup" not in row.cells for row in self.table.rows)
        for position, row in enumerate(self.table.rows, start=1):
            try:
                check_shape(row)
                cancelled = self._cancelled_at(row)
                if (cancelled and "pickup" not in row.cells) or (
                    not cancelled and is_cancelled(row)
                ):
                    ledger.leave_out(row.number, "cancelled")
                    continue
                window = self.dates.window(row, "pickup")
                window = window or first_pickups.get(self._link(row, "origin"))
                if window is None:
                    raise RowError("no pickup date")
                if has_gaps and (link := self._link(row, "destination")):
                    first_pickups.setdefault(link, window)
                pickups[row.number] = window.closes
                if needs_time and not window.has_time:
                    raise RowError("no pickup time", "--pickup-hour gives such loads one")
                shipments.append(self._shipment(row, position, window, cancelled, price_of))
            except RowError as error:
                ledger.refuse(row.number, error)
        return shipments, pickups

    def _link(self, row: Row, end: str) -> object:
        """What ties a leg to the next: their id, and their shared place if they have no numbers."""
        load_id, place = row.cells.get("id"), row.cells.get(end)
        return load_id if "stop" in self.table.headers else load_id and place and (load_id, place)

    def _shipment(
        self,
        row: Row,
        position: int,
        window: TimeWindow,
        cancelled: datetime | None,
        price_of: Callable[[str], float],
    ) -> Shipment:
        table, get = self.table, row.cells.get
        if "id" in table.headers and "id" not in row.cells:
            raise RowError("no id")
        is_stop = table.form.rows_are_stops
        origin = read_mention(table, row, "city" if is_stop else "origin")
        duration, distance, price, stop = map(get, ("duration", "distance", "subcontract", "stop"))
        shipment = Shipment(
            row=row.number,
            id=get("id") or f"L{position}",
            origin=origin,
            destination=origin if is_stop else read_mention(table, row, "destination"),
            pickup_window=window,
            delivery=self.dates.window(row, "delivery"),
            booked=(booked := self.dates.window(row, "booked")) and booked.opens,
            duration=None
            if duration is None
            else numbers.hours(duration, "duration", table.headers["duration"], _MOST_HOURS),
            km=(self.distances.km(distance) or None) if distance and self.distances else None,
            price=(price_of(price) or None) if price else None,  # 0 stands for "not yet rated"
            notice_days=_notice_days(row),
            equipment=get("equipment"),
            status=get("status"),
            stop=numbers.number(stop) if stop else None,
            stop_type=get("stop_type"),
            picked_up=self._outcome(row, "pickup_actual"),
            delivered=self._outcome(row, "delivery_actual"),
            cancelled=cancelled,
        )
        if "lane" in row.cells and not shipment.has_own_duration:
            shipment.via = [(stop, window.closes) for stop in stops_between(table, row)]
        return shipment

    def _outcome(self, row: Row, field: str) -> TimeWindow | None:
        """When something came to pass, or None if the cell is empty or holds a placeholder."""
        if (text := row.cells.get(field)) is None:
            return None
        span = self.dates.parse(text, field)
        return None if span and not is_plausible(span.opens) else self.dates.window(row, field)

    def _cancelled_at(self, row: Row) -> datetime | None:
        if "cancelled" in row.cells and not is_cancelled(row):  # a flag says that it went ahead
            return None
        span = self._outcome(row, "cancelled_at")
        return span and span.opens


def _price_reader(table: LogTable) -> Callable[[str], float]:
    header, cells = table.headers.get("subcontract", ""), table.column("subcontract")
    if re.search("per(mi|km|ton|h)|[rc]pm$|rate(mi|km)", fold(header)):
        raise InputError(
            f"{table.name}: {quote(header)} is not the price of a whole load. "
            "Give --column subcontract a column that is."
        )
    decimal_comma = has_decimal_commas(cells)
    is_doubtful = not decimal_comma and not any(re.search(r",|\.\d\d?\b|\d{4}\.", c) for c in cells)

    def price_of(text: str) -> float:
        if is_doubtful and re.search(r"\.\d{3}\b", text):
            detail = (
                f"the point in {quote(text)} may group digits or mark decimals; save it with none"
            )
            raise RowError("ambiguous subcontract", detail)
        return amount(text, "subcontract", decimal_comma=decimal_comma)

    return price_of


def _notice_days(row: Row) -> int | None:
    if (text := row.cells.get("notice_days")) is None:
        return None
    days = numbers.number(text)
    if days is None or not days.is_integer() or not 0 <= days <= limits.MAX_HORIZON_DAYS:
        raise RowError("unreadable notice_days", f"{quote(text)} is not a whole number from 0 up")
    return int(days)
