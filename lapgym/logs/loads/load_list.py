"""The shipments that are kept: readable, sound, and picked up within the days asked for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time

from lapgym.errors import InputError
from lapgym.logs.cells.dates import is_plausible
from lapgym.logs.cells.text import RowError, quote
from lapgym.logs.loads.merging import merge_rows
from lapgym.logs.loads.rows import RowReader, at_pickup_hour
from lapgym.logs.loads.shipment import Shipment
from lapgym.logs.places.abroad import seems_abroad
from lapgym.logs.places.atlas import Atlas
from lapgym.logs.places.distances import DistanceReader
from lapgym.logs.tables.ledger import Ledger
from lapgym.logs.tables.table import LogTable
from lapgym.logs.times.clock import Clock, clock_of
from lapgym.logs.times.moments import DateReader
from lapgym.logs.times.time_columns import settle_time_columns


@dataclass(frozen=True, kw_only=True)
class RowOptions:
    """The arguments of `read_log` that say how to read its rows, once they are checked."""

    first_day: date | None
    days: int | None
    date_order: str | None
    dash: str | None
    clock: Clock | None
    pickup_hour: float | None
    distance_unit: str | None


@dataclass(frozen=True, kw_only=True)
class LoadList:
    """Shipments, how they were read, and the account of every other row.

    Attributes:
        table: The log, with the columns that were used in the end.
        start: Hour 0, or None if there is no shipment and no first day was given.
        delivered_by_day: Whether deliveries are dates with no time of day.
    """

    shipments: Sequence[Shipment]
    table: LogTable
    ledger: Ledger
    reader: RowReader
    clock: Clock
    start: datetime | None
    delivered_by_day: bool

    def hour(self, moment: datetime) -> float:
        """A moment in hours from the start."""
        return self.clock.hours(self.start or moment, moment)


def read_loads(table: LogTable, atlas: Atlas, options: RowOptions) -> LoadList:
    """Read a table of loads."""
    dates = DateReader.of(table, options.date_order, options.dash)
    table = settle_time_columns(table, dates)
    ledger, days = Ledger(table), options.days
    distances = DistanceReader.of(table, options.distance_unit)
    reader = RowReader(table, dates, distances, options.pickup_hour)
    shipments, pickups = reader.read(ledger)
    by_day = _are_days([each.delivery.opens for each in shipments if each.delivery])
    deliveries = (each.delivery.opens for each in shipments if each.delivery and not by_day)
    clock = options.clock or clock_of(pickups.values(), deliveries)
    ends = (end for each in shipments for end in (each.origin, each.destination))
    atlas.learn(ends, lambda: seems_abroad(table, clock))
    shipments = merge_rows(shipments, table, clock, ledger)
    if table.form.rows_are_stops:
        by_day = _are_days([each.delivery.opens for each in shipments if each.delivery])
    _set_pickup_hours(shipments, options.pickup_hour or 0)
    pickups = {n: moment for n, moment in pickups.items() if ledger.is_bad(n)}
    pickups |= {each.row: each.pickup for each in shipments}

    start = None if options.first_day is None else clock.midnight(options.first_day)
    if start is not None:
        outside = _leave_out_beyond(pickups, clock, start, days, ledger, cut_early=True)
        shipments = [each for each in shipments if each.row not in outside]
    shipments = _sound(shipments, clock, atlas, by_day, ledger)
    if start is None and shipments:
        start = clock.midnight(min(clock.day(each.pickup) for each in shipments))
        if days is not None:
            outside = _leave_out_beyond(pickups, clock, start, days, ledger, cut_early=False)
            shipments = [each for each in shipments if each.row not in outside]
    return LoadList(
        shipments=shipments,
        table=table,
        ledger=ledger,
        reader=reader,
        clock=clock,
        start=start,
        delivered_by_day=by_day,
    )


def _are_days(moments: Sequence[datetime]) -> bool:
    """Whether all are at midnight, which is how a database writes plain dates."""
    return all(moment.timetz() == time() for moment in moments)


def _set_pickup_hours(shipments: Sequence[Shipment], hour: float) -> None:
    are_days = all(each.pickup.time() == time() for each in shipments)
    for each in shipments:
        if are_days or not each.pickup_window.has_time:
            each.pickup_window = at_pickup_hour(each.pickup_window, hour)


def _leave_out_beyond(
    pickups: Mapping[int, datetime],
    clock: Clock,
    start: datetime,
    days: int | None,
    ledger: Ledger,
    *,
    cut_early: bool,
) -> set[int]:
    outside = set()
    for number, pickup in pickups.items():
        hour = clock.hours(start, pickup)
        if (cut_early and hour < 0) or (days is not None and hour >= 24 * days):
            outside.add(number)
            ledger.leave_out(number, "before --start" if hour < 0 else "after --days")
    return outside


def _sound(
    shipments: Sequence[Shipment], clock: Clock, atlas: Atlas, by_day: bool, ledger: Ledger
) -> list[Shipment]:
    """Those with known places, a delivery no earlier than the pickup, and an id of their own.

    With `by_day`, deliveries have no time of day, so one on the day of its pickup is in order.
    """
    kept: dict[str, Shipment] = {}
    for each in shipments:
        try:
            if each.delivery is not None:
                pickup, delivery = each.pickup_window.opens, each.delivery.closes
                if (
                    clock.day(delivery) < clock.day(pickup)
                    if by_day
                    else clock.hours(pickup, delivery) < 0
                ):
                    raise RowError("delivery before pickup", f"{delivery} is before {pickup}")
            atlas.locate(each.origin, each.destination, *(stop for stop, _ in each.via))
            if (first := kept.setdefault(each.id, each)) is not each:
                detail = f"{quote(each.id)} is also in row {first.row}, for another load"
                raise RowError("repeated id", detail)
        except RowError as error:
            ledger.refuse(each.row, error)
    return list(kept.values())


def first_day_of(start: date | str) -> date:
    """The day that `--start` names."""
    try:
        moment = datetime.fromisoformat(start.strip() if isinstance(start, str) else str(start))
    except ValueError:
        moment = None
    if moment is None or moment.time() != time() or not is_plausible(moment):
        raise InputError(f"--start is {start!r}. Give a day with no time, such as 2026-03-02.")
    return moment.date()
