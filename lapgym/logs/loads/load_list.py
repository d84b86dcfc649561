"""A log's shipments, and the account of its other rows."""

from dataclasses import dataclass, field
from datetime import datetime

from lapgym.logs.cells.text import RowError
from lapgym.logs.loads.rows import RowReader
from lapgym.logs.loads.shipment import Shipment
from lapgym.logs.options import RowOptions
from lapgym.logs.places.atlas import Atlas
from lapgym.logs.tables.ledger import Ledger
from lapgym.logs.tables.table import LogTable
from lapgym.logs.times.clock import Clock


@dataclass(kw_only=True)
class LoadList:
    """The shipments that are kept so far, and how they were read.

    Attributes:
        table: The log, with the columns that were used in the end.
        pickups: The pickup of every row that has one, good or bad, by the row's number.
        delivered_by_day: Whether deliveries are dates with no time of day.
        start: Hour 0, or None if there is no shipment and no first day was given.
    """

    shipments: list[Shipment]
    table: LogTable
    options: RowOptions
    ledger: Ledger
    reader: RowReader
    atlas: Atlas
    clock: Clock
    pickups: dict[int, datetime]
    delivered_by_day: bool
    start: datetime | None = None
    notes: list[str] = field(default_factory=list)

    def hour(self, moment: datetime) -> float:
        """A moment in hours from the start."""
        return self.clock.hours(self.start or moment, moment)

    def is_after_delivery(self, moment: datetime, shipment: Shipment) -> bool:
        if shipment.delivery is None:
            return False
        if self.delivered_by_day:
            return self.clock.day(moment) > self.clock.day(shipment.delivery.closes)
        return self.clock.hours(moment, shipment.delivery.closes) < 0

    def refuse(self, errors: dict[int, RowError]) -> None:
        """Count the shipments that start in these rows as bad."""
        for row, error in errors.items():
            self.ledger.refuse(row, error)
        self.shipments = [each for each in self.shipments if each.row not in errors]
