"""The rows of a load log as dated shipments, with each row that is not one accounted for."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache

from lapgym import limits
from lapgym.logs import cells
from lapgym.logs.cells import RowError, fold, quote, words
from lapgym.logs.clock import Clock
from lapgym.logs.dates import has_clock, is_plausible, parse_moment, read_moment
from lapgym.logs.ledger import Ledger, check_shape
from lapgym.logs.places import Atlas, Mention, read_mention
from lapgym.logs.table import Row, Table

DATED_FIELDS = ("pickup", "delivery", "booked")

_CANCELLED = re.compile(
    r"(?!.*\b(not|non|un) ?cancel).*(cancel|\b(canc|cncl|cxl)d?\b|\b(void|voided|tonu)\b)"
)
_YES = {"yes", "y", "true", "t", "x", "ja", "oui", "si", "wahr", "vrai"}
_NO = {"no", "n", "false", "f", "active", "nein", "non", "falsch", "faux"}
_NO |= {"notcancelled", "notcanceled"}


@dataclass(frozen=True, slots=True, kw_only=True)
class Shipment:
    """A load as its row gives it, before the log has a map or an hour 0."""

    row: int
    id: str
    origin: Mention
    destination: Mention
    pickup: datetime
    delivery: datetime | None
    booked: datetime | None
    duration: float | None
    notice_days: int | None
    equipment: str | None
    status: str | None


def read_shipments(
    table: Table, orders: Mapping[str, str], ledger: Ledger
) -> tuple[list[Shipment], dict[int, datetime]]:
    """The rows that can be read, and the pickup of every row that has one, good or bad."""
    shipments, pickups = [], {}
    for position, row in enumerate(table.rows, start=1):
        with ledger.checking(row.number):
            check_shape(row)
            if _is_cancelled(row):
                ledger.leave_out(row.number, "cancelled")
                continue
            if (pickup := read_moment(row, "pickup", orders.get("pickup"))) is None:
                raise RowError("no pickup date")
            pickups[row.number] = pickup
            if "pickup_time" in table.headers and not has_clock(row, "pickup"):
                raise RowError("no pickup time")
            if "id" in table.headers and "id" not in row.cells:
                raise RowError("no id")
            duration = row.cells.get("duration")
            shipment = Shipment(
                row=row.number,
                id=row.cells.get("id", f"L{position}"),
                origin=read_mention(table, row, "origin"),
                destination=read_mention(table, row, "destination"),
                pickup=pickup,
                delivery=read_moment(row, "delivery", orders.get("delivery")),
                booked=read_moment(row, "booked", orders.get("booked")),
                duration=(
                    cells.hours(duration, "duration", table.headers["duration"])
                    if duration
                    else None
                ),
                notice_days=_notice_days(row),
                equipment=row.cells.get("equipment"),
                status=row.cells.get("status"),
            )
            shipments.append(shipment)
    return shipments, pickups


def _is_cancelled(row: Row) -> bool:
    if (status := row.cells.get("status")) and _says_cancelled(status):
        return True
    if (text := row.cells.get("cancelled")) is None or fold(text) in _NO or cells.number(text) == 0:
        return False
    if fold(text) in _YES or cells.number(text) in (1, -1) or _says_cancelled(text):
        return True
    when = parse_moment(text, "dmy") or parse_moment(text, "mdy")
    if when is None:
        raise RowError("unreadable cancelled flag", f"{quote(text)} is neither yes, no nor a date")
    return is_plausible(when)


@lru_cache
def _says_cancelled(text: str) -> bool:
    return _CANCELLED.match(" ".join(words(text))) is not None


def _notice_days(row: Row) -> int | None:
    if (text := row.cells.get("notice_days")) is None:
        return None
    days = cells.number(text)
    if days is None or not days.is_integer() or not 0 <= days <= limits.MAX_HORIZON_DAYS:
        raise RowError("unreadable notice_days", f"{quote(text)} is not a whole number from 0 up")
    return int(days)


def sound_shipments(
    shipments: Sequence[Shipment], clock: Clock, atlas: Atlas, by_day: bool, ledger: Ledger
) -> list[Shipment]:
    """Those with known places, a delivery no earlier than the pickup, and an id of their own.

    With `by_day`, deliveries have no time of day, so one on the day of its pickup is in order.
    """
    kept: dict[str, Shipment] = {}
    for each in shipments:
        with ledger.checking(each.row):
            if (delivery := each.delivery) is not None and (
                clock.day(delivery) < clock.day(each.pickup)
                if by_day
                else clock.hours(each.pickup, delivery) < 0
            ):
                raise RowError("delivery before pickup", f"{delivery} is before {each.pickup}")
            atlas.locate(each.origin)
            atlas.locate(each.destination)
            if (first := kept.setdefault(each.id, each)) is not each:
                raise RowError("repeated id", f"{quote(each.id)} is also in row {first.row}")
    return list(kept.values())


def days_of_notice(shipment: Shipment, clock: Clock) -> int | None:
    """Calendar days from booking to pickup: below 0 for a load entered after the fact."""
    if shipment.notice_days is not None or shipment.booked is None:
        return shipment.notice_days
    return (clock.day(shipment.pickup) - clock.day(shipment.booked)).days
