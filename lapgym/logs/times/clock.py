"""The one clock on which a log's hours and days are counted."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from lapgym.errors import InputError

_MIXED_OFFSETS = (
    "Some times have a time-zone offset and some have none. "
    "Say which clock the others are on, as in --timezone America/Chicago."
)


@dataclass(frozen=True)
class Clock:
    """A time zone, or None where the log's times are read off a wall clock with no offset."""

    zone: tzinfo | None

    def local(self, moment: datetime) -> datetime:
        """A moment as this clock shows it. One with no offset is taken to be on this clock."""
        if moment.tzinfo is None:
            return moment.replace(tzinfo=self.zone or UTC)
        if self.zone is None:
            raise InputError(_MIXED_OFFSETS)
        return moment.astimezone(self.zone)

    def day(self, moment: datetime) -> date:
        return self.local(moment).date()

    def hours(self, since: datetime, until: datetime) -> float:
        """The hours that pass between two moments, whatever daylight saving does."""
        if self.zone is None and since.tzinfo is None and until.tzinfo is None:
            return (until - since).total_seconds() / 3600
        elapsed = self.local(until).astimezone(UTC) - self.local(since).astimezone(UTC)
        return elapsed.total_seconds() / 3600

    def midnight(self, day: date) -> datetime:
        """The start of a day, with a fixed offset if the clock has a zone."""
        offset = datetime.combine(day, time(), self.zone).utcoffset()
        return datetime.combine(day, time(), None if offset is None else timezone(offset))


def named_clock(zone: str) -> Clock:
    try:
        return Clock(ZoneInfo(zone))
    except (ZoneInfoNotFoundError, ValueError, OSError, TypeError):
        fix = "Give a name such as America/Chicago or UTC."
        raise InputError(f"--timezone {zone!r} is unknown. {fix}") from None


def clock_of(pickups: Collection[datetime], deliveries: Iterable[datetime]) -> Clock:
    """The clock of the earliest pickup."""
    if len({moment.tzinfo is None for moment in (*pickups, *deliveries)}) > 1:
        raise InputError(_MIXED_OFFSETS)
    return Clock(min(pickups).tzinfo if pickups else None)
