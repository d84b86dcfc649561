"""The arguments of `read_log` that say how to read a log's rows."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime, time

from lapgym import checks
from lapgym.errors import InputError, suggest
from lapgym.logs.cells.amounts import KM_IN
from lapgym.logs.cells.dates import is_plausible
from lapgym.logs.times.clock import Clock
from lapgym.logs.times.dashes import DASHES
from lapgym.logs.times.date_order import ORDERS


@dataclass(frozen=True, kw_only=True)
class RowOptions:
    first_day: date | None
    days: int | None
    date_order: str | None
    dash: str | None
    clock: Clock | None
    pickup_hour: float | None
    year: int | None
    distance_unit: str | None
    skip_check: bool

    def __post_init__(self) -> None:
        _check_one_of(self.date_order, ORDERS, "--date-order")
        _check_one_of(self.dash, DASHES, "--dash")
        _check_one_of(self.distance_unit, KM_IN, "--distance-unit")
        if checks.number(self.pickup_hour or 0, "--pickup-hour", high=24) > 24 - 1 / 3600:
            raise InputError("--pickup-hour is 24, which is the next day. Give an hour before 24.")


def first_day_of(start: date | str) -> date:
    """The day that `--start` names."""
    try:
        moment = datetime.fromisoformat(start.strip() if isinstance(start, str) else str(start))
    except ValueError:
        moment = None
    if moment is None or moment.time() != time() or not is_plausible(moment):
        raise InputError(f"--start is {start!r}. Give a day with no time, such as 2026-03-02.")
    return moment.date()


def _check_one_of(value: str | None, known: Collection[str], flag: str) -> None:
    if value not in (None, *known):
        raise InputError(f"{flag} is {value!r}. {suggest(value, known)}")
