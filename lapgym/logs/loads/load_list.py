"""A log's shipments while they are being read, and the account of its other rows."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime

from lapgym.logs.cells.text import RowError
from lapgym.logs.loads.shipment import Shipment
from lapgym.logs.options import Options
from lapgym.logs.places.atlas import Atlas
from lapgym.logs.tables.ledger import Ledger
from lapgym.logs.tables.table import LogTable
from lapgym.logs.times.clock import Clock
from lapgym.logs.times.moments import DateReader
from lapgym.logs.times.time_columns import settle_time_column


class LoadList:
    """What each step of `read_loads` works on.

    Attributes:
        shipments: Those that are kept so far.
        pickups: The pickup of every row that has one, good or bad, by the row's number.
        delivered_by_day: Whether deliveries are dates with no time of day.
        start: Hour 0, or None if there is no shipment and no first day was given.
        remarks: For each thing worth telling of some loads, their rows.
    """

    def __init__(self, table: LogTable, atlas: Atlas, options: Options) -> None:
        self.dates = DateReader.of(table, options)
        for field in table.headers:
            table = settle_time_column(table, self.dates, field)
        self.table, self.atlas, self.options, self.ledger = table, atlas, options, Ledger(table)
        self.shipments: list[Shipment] = []
        self.pickups: dict[int, datetime] = {}
        self.clock, self.delivered_by_day = Clock(None), False
        self.start: datetime | None = None
        self.notes = self.dates.notes()
        self.remarks: dict[str, list[int]] = defaultdict(list)

    def hour(self, moment: datetime) -> float:
        """A moment in hours from the start."""
        return self.clock.hours(self.start or moment, moment)

    def is_after_delivery(self, moment: datetime, shipment: Shipment) -> bool:
        if shipment.delivery is None:
            return False
        if self.delivered_by_day:
            return self.clock.day(moment) > self.clock.day(shipment.delivery.closes)
        return self.clock.hours(moment, shipment.delivery.closes) < 0

    def remark(self, shipment: Shipment, remark: str) -> None:
        self.remarks[remark].append(shipment.row)

    def refuse(self, errors: Mapping[int, RowError]) -> None:
        """Count the shipments that start in these rows as bad."""
        for row, error in errors.items():
            self.ledger.refuse(row, error)
        self.shipments = [each for each in self.shipments if each.row not in errors]
