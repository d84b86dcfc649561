"""A load's changes, from its time of cancellation and its actual times beside the planned ones.

A log tells what happened, and seldom when that became known. A postponement or a delay is taken
to be known at the last moment that the rules allow.
"""

import math

from lapgym.logs.cells.dates import TimeWindow
from lapgym.logs.loads.load_list import LoadList
from lapgym.logs.loads.shipment import Shipment
from lapgym.problem.entities import Change

_SAME_HOURS = 1 / 120  # half a minute


def changes_of(shipment: Shipment, duration: float, listed: LoadList) -> list[Change]:
    """The changes of a load that was booked for this duration."""
    pickup, changes = listed.hour(shipment.pickup), []
    if shipment.cancelled is not None:
        at = listed.hour(shipment.cancelled)
        listed.remark(shipment, "with a cancellation" + " after its pickup" * (at > pickup))
        return [Change(min(max(at, 0), pickup), cancelled=True)]
    if (late := _hours_late(shipment.pickup_window, shipment.picked_up, listed)) > 0:
        if pickup + late >= 24 * (listed.options.days or math.inf):
            listed.remark(shipment, "picked up after --days, so cancelled at the planned pickup")
            return [Change(pickup, cancelled=True)]
        listed.remark(shipment, "picked up late, so postponed as the planned pickup comes")
        changes.append(Change(pickup, pickup=pickup + late))
        pickup += late
    if shipment.delivered:
        actual = listed.hour(shipment.delivered.opens) - pickup
        if not shipment.delivered.has_time:  # it ends on that day, at the hour that was booked
            actual = duration + 24 * math.ceil((actual - duration) / 24)
        if actual < 0:
            listed.remark(shipment, "with an actual delivery before the pickup, which is ignored")
        elif abs(actual - duration) > _SAME_HOURS:
            listed.remark(shipment, "with another actual duration, known as the shorter one ends")
            changes.append(Change(pickup + min(duration, actual), duration=actual))
    return changes


def _hours_late(planned: TimeWindow, actual: TimeWindow | None, listed: LoadList) -> float:
    """Where either time has only a date, whole days count."""
    if actual is None:
        return 0
    if planned.has_time and actual.has_time:
        return listed.clock.hours(planned.closes, actual.opens)
    return 24 * (listed.clock.day(actual.opens) - listed.clock.day(planned.closes)).days
