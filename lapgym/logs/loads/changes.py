"""A load's changes, from its time of cancellation and its actual times beside the planned ones.

A log tells what happened, and seldom when that became known. A postponement or a delay is taken
to be known at the last moment that the rules allow.
"""

import math
from collections import Counter
from dataclasses import dataclass, field

from lapgym.logs.cells.windows import TimeWindow
from lapgym.logs.loads.load_list import LoadList
from lapgym.logs.loads.shipment import Shipment
from lapgym.logs.tables.ledger import counted
from lapgym.problem.entities import Change

_SAME_HOURS = 1 / 120  # half a minute


@dataclass
class ChangeReader:
    """Gives each load its changes, and counts them by kind."""

    listed: LoadList
    _counts: Counter[str] = field(default_factory=Counter)

    def changes(self, shipment: Shipment, duration: float) -> list[Change]:
        """The changes of a load that was booked for this duration."""
        pickup = self.listed.hour(shipment.pickup)
        if shipment.cancelled is not None:
            at = self.listed.hour(shipment.cancelled)
            self._counts["a cancellation" + " after its pickup, so known then" * (at > pickup)] += 1
            return [Change(min(max(at, 0), pickup), cancelled=True)]
        changes = []
        if (
            shipment.picked_up
            and (late := self._late(shipment.pickup_window, shipment.picked_up)) > 0
        ):
            if pickup + late >= 24 * (self.listed.options.days or math.inf):
                self._counts["an actual pickup after --days, so cancelled at the planned one"] += 1
                return [Change(pickup, cancelled=True)]
            self._counts["a later actual pickup, so postponed as the planned one comes"] += 1
            changes.append(Change(pickup, pickup=pickup + late))
            pickup += late
        if shipment.delivered:
            actual = self._actual_duration(shipment.delivered, pickup, duration)
            if actual < 0:
                self._counts["an actual delivery before the pickup, which is ignored"] += 1
            elif abs(actual - duration) > _SAME_HOURS:
                self._counts["another actual duration, known as the shorter one ends"] += 1
                changes.append(Change(pickup + min(duration, actual), duration=actual))
        return changes

    def notes(self) -> list[str]:
        return [f"{counted(count, 'load')} with {what}" for what, count in self._counts.items()]

    def _late(self, planned: TimeWindow, actual: TimeWindow) -> float:
        """Hours after the planned time. Where either has only a date, whole days count."""
        clock = self.listed.clock
        if planned.has_time and actual.has_time:
            return clock.hours(planned.closes, actual.opens)
        return 24 * (clock.day(actual.opens) - clock.day(planned.closes)).days

    def _actual_duration(self, delivered: TimeWindow, pickup: float, booked: float) -> float:
        hours = self.listed.hour(delivered.opens) - pickup
        if delivered.has_time:
            return hours
        # It ends on that day: as booked if that fits, or else at the same hour of it.
        return booked + 24 * math.ceil((hours - booked) / 24)
