"""Putting shipments and trucks on one map and one clock, as an instance."""

from collections import Counter
from collections.abc import Sequence
from functools import cache

from lapgym.logs.cells import fold
from lapgym.logs.fleet import Unit
from lapgym.logs.freight import Freight
from lapgym.logs.ledger import counted, row_list
from lapgym.logs.places import Atlas
from lapgym.logs.shipments import Shipment, days_of_notice
from lapgym.logs.travel import TravelTimes, build_map
from lapgym.problem.costs import Costs
from lapgym.problem.entities import Load, Truck
from lapgym.problem.instance import Instance


def assemble(
    freight: Freight,
    units: Sequence[Unit],
    atlas: Atlas,
    times: TravelTimes,
    *,
    days: int | None,
    costs: Costs,
    speed_kmh: float,
    road_factor: float,
) -> tuple[Instance, list[str]]:
    """The instance, and notes on what was filled in."""
    lanes = [(atlas.use(each.origin), atlas.use(each.destination)) for each in freight.shipments]
    homes = [atlas.use(unit.home) for unit in units]
    cities, hours, notes = build_map(atlas, times, speed_kmh, road_factor)
    position = {place: n for n, place in enumerate(cities)}
    spellings: dict[str, str] = {}
    spelled = cache(lambda kind: spellings.setdefault(fold(kind), kind))
    trucks = [
        Truck(
            unit.id,
            cities[home].name,
            available_at=unit.available_at,
            equipment=None if unit.equipment is None else list(map(spelled, unit.equipment)),
        )
        for unit, home in zip(units, homes, strict=True)
    ]
    loads = []
    for each, (origin, destination) in zip(freight.shipments, lanes, strict=True):
        notice = days_of_notice(each, freight.clock)
        load = Load(
            each.id,
            cities[origin].name,
            cities[destination].name,
            freight.hour(each.pickup),
            duration=_duration(each, freight, hours.item(position[origin], position[destination])),
            equipment=each.equipment and spelled(each.equipment),
            notice_days=notice and max(0, notice),
        )
        loads.append(load)
    instance = Instance(
        horizon_days=days or max((load.day for load in loads), default=0) + 1,
        cities=list(cities.values()),
        travel_hours=hours,
        trucks=trucks,
        loads=loads,
        costs=costs,
        start=freight.start,
    )
    return instance, [
        *atlas.notes(),
        *notes,
        *_load_notes(instance, freight),
        *_duration_notes(instance, freight),
    ]


def _duration(shipment: Shipment, freight: Freight, travel_hours: float) -> float | None:
    if shipment.duration is not None or shipment.delivery is None:
        return shipment.duration
    hours = freight.clock.hours(shipment.pickup, shipment.delivery)
    return max(hours, travel_hours) if freight.delivered_by_day else hours


def _load_notes(instance: Instance, freight: Freight) -> list[str]:
    loads = instance.loads
    kinds = Counter(load.equipment for load in loads if load.equipment)
    if any(truck.equipment is None for truck in instance.trucks):
        kinds.clear()
    for truck in instance.trucks:
        for kind in truck.equipment or ():
            del kinds[kind]

    def if_only_some(count: int) -> int:
        return count if count < len(loads) else 0

    sudden = sum(load.notice_days == 0 for load in loads)
    counts = {
        "no notice, so a longer knowledge window shows little; --column booked= ignores bookings": (
            sudden if sudden > len(loads) / 2 else 0
        ),
        "no delivery time, so the duration is the travel time": if_only_some(
            sum(load.duration is None for load in loads)
        ),
        "a delivery day but no time, so it ends on arrival or as that day starts": sum(
            freight.delivered_by_day and each.delivery is not None and each.duration is None
            for each in freight.shipments
        ),
        "no booking date, so known as early as the knowledge window allows": if_only_some(
            sum(load.notice_days is None for load in loads)
        ),
        "a booking after the day of pickup, so notice_days is 0": sum(
            (days_of_notice(each, freight.clock) or 0) < 0 for each in freight.shipments
        ),
        "the same origin and destination": sum(load.origin == load.destination for load in loads),
        f"equipment that no truck has ({', '.join(list(kinds)[:5])})": kinds.total(),
    }
    return [f"{counted(count, 'load')} with {what}" for what, count in counts.items() if count]


def _duration_notes(instance: Instance, freight: Freight) -> list[str]:
    """Durations that suggest a wrong column, unit or date. A subcontract is priced by them."""
    short, long = [], []
    for load, shipment in zip(instance.loads, freight.shipments, strict=True):
        lane = instance.city_index[load.origin], instance.city_index[load.destination]
        hours, travel_hours = instance.duration(load), instance.travel_hours.item(lane)
        if hours < travel_hours / 2:
            short.append(shipment.row)
        elif hours > travel_hours + 7 * 24:
            long.append(shipment.row)
    doubts = {"under half the travel time": short, "over a week more than the travel time": long}
    return [
        f"{counted(len(rows), 'load')} with a duration {what} ({row_list(rows, shown=5)})"
        for what, rows in doubts.items()
        if rows
    ]
