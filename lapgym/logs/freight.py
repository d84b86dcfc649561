"""The shipments that are kept: readable, sound, and picked up within the days asked for."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from itertools import pairwise

from lapgym.errors import InputError
from lapgym.logs.cells import quote
from lapgym.logs.clock import Clock, clock_of
from lapgym.logs.date_order import date_orders
from lapgym.logs.dates import has_clock, is_plausible
from lapgym.logs.ledger import Ledger
from lapgym.logs.places import Atlas
from lapgym.logs.shipments import DATED_FIELDS, Shipment, read_shipments, sound_shipments
from lapgym.logs.table import Table

_STATUSES_SHOWN = 12


@dataclass(frozen=True, kw_only=True)
class Freight:
    """Shipments, and how their times were read.

    Attributes:
        start: Hour 0, or None if there is no shipment and no first day was given.
        date_orders: The order of day and month in each column that needed one.
        delivered_by_day: Whether deliveries are dates with no time of day.
    """

    shipments: Sequence[Shipment]
    clock: Clock
    start: datetime | None
    date_orders: dict[str, str]
    delivered_by_day: bool

    def hour(self, moment: datetime) -> float:
        """A moment in hours from the start."""
        return self.clock.hours(self.start or moment, moment)

    def notes(self) -> list[str]:
        """How the dates and statuses were read, and any sign that they were misread."""
        notes = []
        for order in dict.fromkeys(self.date_orders.values()):
            fields = [field for field, each in self.date_orders.items() if each == order]
            notes.append(f"dates are read as {order} in {', '.join(fields)}")
        if self.shipments and all(each.pickup.time() == time() for each in self.shipments):
            notes.append("every pickup is at midnight; --column pickup_time=HEADER adds a time")
        statuses = Counter(each.status for each in self.shipments if each.status)
        if len(statuses) > 1:
            listed = [f"{quote(text)} ({count:,})" for text, count in statuses.most_common()]
            notes.append(
                f"loads are kept with the statuses {', '.join(listed[:_STATUSES_SHOWN])}"
                + " and more" * (len(listed) > _STATUSES_SHOWN)
            )
        days = sorted({each.pickup.date(): each.row for each in self.shipments}.items())
        for (day, row), (next_day, next_row) in pairwise(days):
            if (next_day - day).days > 300:
                notes.append(f"no pickup between {day} (row {row}) and {next_day} (row {next_row})")
        return notes


def read_freight(
    table: Table,
    atlas: Atlas,
    ledger: Ledger,
    *,
    first_day: date | None,
    days: int | None,
    date_order: str | None,
    clock: Clock | None,
) -> Freight:
    """Read a table of loads, and enter every row that is not kept in the ledger."""
    orders = date_orders(table, DATED_FIELDS, date_order)
    shipments, pickups = read_shipments(table, orders, ledger)
    deliveries = [each.delivery for each in shipments if each.delivery]
    by_day = not any(has_clock(row, "delivery") for row in table.rows) or all(
        each.timetz() == time()
        for each in deliveries  # as a database writes plain dates
    )
    clock = clock or clock_of(pickups.values(), () if by_day else deliveries)
    atlas.learn(end for each in shipments for end in (each.origin, each.destination))

    def within(
        start: datetime, shipments: Sequence[Shipment], *, cut_early: bool
    ) -> list[Shipment]:
        outside = set()
        for number, pickup in pickups.items():
            hour = clock.hours(start, pickup)
            if (cut_early and hour < 0) or (days is not None and hour >= 24 * days):
                outside.add(number)
                ledger.leave_out(number, "before --start" if hour < 0 else "after --days")
        return [each for each in shipments if each.row not in outside]

    start = None if first_day is None else clock.midnight(first_day)
    if start is not None:
        shipments = within(start, shipments, cut_early=True)
    shipments = sound_shipments(shipments, clock, atlas, by_day, ledger)
    if start is None and shipments:
        start = clock.midnight(min(clock.day(each.pickup) for each in shipments))
        if days is not None:
            shipments = within(start, shipments, cut_early=False)
    return Freight(
        shipments=shipments, clock=clock, start=start, date_orders=orders, delivered_by_day=by_day
    )


def first_day_of(start: date | str) -> date:
    """The day that `--start` names."""
    try:
        moment = datetime.fromisoformat(start.strip() if isinstance(start, str) else str(start))
    except ValueError:
        moment = None
    if moment is None or moment.time() != time() or not is_plausible(moment):
        raise InputError(f"--start is {start!r}. Give a day with no time, such as 2026-03-02.")
    return moment.date()
