"""A load as its rows give it, before the log has a map or an hour 0."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from lapgym.logs.cells.dates import TimeWindow
from lapgym.logs.places.mentions import Mention
from lapgym.logs.times.clock import Clock


@dataclass(slots=True, kw_only=True)
class Shipment:
    """One row, or several that were merged.

    Attributes:
        row: The number of its first row.
        pickup_window: A truck may come until this closes.
        duration, distance, subcontract: Hours, km and dollars, those that its row gives outright.
        stop, stop_type: Where the row stands among the rows of its load.
        via: The stops that its duration must be reckoned by, each with the earliest it is left.
        picked_up, delivered, cancelled: What came to pass, where changes are asked for.
    """

    row: int
    id: str
    origin: Mention
    destination: Mention
    pickup_window: TimeWindow
    delivery: TimeWindow | None
    booked: datetime | None
    duration: float | None = None
    distance: float | None = None
    subcontract: float | None = None
    notice_days: int | None = None
    equipment: str | None = None
    status: str | None = None
    stop: float | None = None
    stop_type: str | None = None
    picked_up: TimeWindow | None = None
    delivered: TimeWindow | None = None
    cancelled: datetime | None = None
    via: Sequence[tuple[Mention, datetime]] = ()

    @property
    def pickup(self) -> datetime:
        return self.pickup_window.closes

    @property
    def places(self) -> list[Mention]:
        return [self.origin, self.destination, *(stop for stop, _ in self.via)]

    @property
    def has_own_duration(self) -> bool:
        """Whether its rows say how long it takes, so that its stops need not."""
        return bool((self.delivery and self.delivery.has_time) or self.duration or self.distance)

    def days_of_notice(self, clock: Clock) -> int | None:
        """Calendar days from booking to pickup: below 0 for a load entered after the fact."""
        if self.notice_days is not None or self.booked is None:
            return self.notice_days
        return (clock.day(self.pickup) - clock.day(self.booked)).days
