"""How long each load takes."""

from collections.abc import Callable

from lapgym.logs.loads.load_list import LoadList
from lapgym.logs.loads.shipment import Shipment
from lapgym.logs.places.mentions import Mention

Travel = Callable[[Mention, Mention], float]


def duration_of(shipment: Shipment, listed: LoadList, travel: Travel) -> float | None:
    """Hours from its pickup, or None where that is just the travel time."""
    if shipment.distance is not None:
        return shipment.distance / listed.options.speed_kmh + listed.options.handling_hours
    if shipment.duration is not None:
        return shipment.duration
    window, delivery, clock = shipment.pickup_window, shipment.delivery, listed.clock
    if delivery is None:
        is_plain = not (shipment.via or listed.options.handling_hours)
        return None if is_plain else _haul(shipment, listed, travel)
    hours = clock.hours(window.closes, delivery.opens)
    if listed.delivered_by_day:
        return max(hours, _haul(shipment, listed, travel))
    if window.opens == window.closes and delivery.opens == delivery.closes:
        return hours
    # It is delivered on arrival, but takes no longer than the windows allow.
    longest = clock.hours(window.opens, delivery.closes)
    return max(hours, min(_haul(shipment, listed, travel), longest))


def _haul(shipment: Shipment, listed: LoadList, travel: Travel) -> float:
    """The hours to drive it by way of its stops, and to load and unload it."""
    hours, here = 0.0, shipment.origin
    for stop, leaves in shipment.via:
        hours = max(hours + travel(here, stop), listed.clock.hours(shipment.pickup, leaves))
        here = stop
    return hours + travel(here, shipment.destination) + listed.options.handling_hours
