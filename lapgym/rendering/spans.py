"""What each truck does from hour to hour."""

from collections.abc import Iterator
from typing import NamedTuple

from lapgym.rendering.scene import Scene

ACTIVITIES = ("dwell", "home", "empty", "wasted", "loaded", "late")
"""Where spans overlap, the later of these is the one to show."""


class TruckSpan(NamedTuple):
    """Hours that a truck, counted from 0, spends on one of `ACTIVITIES` between two cities."""

    truck: int
    activity: str
    start: float
    end: float
    origin: str
    destination: str


def truck_spans(scene: Scene) -> list[TruckSpan]:
    """Each truck's spans in order. Only a loaded one may have no length."""
    spans = [span for span in _spans(scene) if span.end > span.start or span.activity == "loaded"]
    in_order = not (scene.visits or any(leg.wasted for leg in scene.legs))
    return spans if in_order else sorted(spans, key=lambda span: span.start)


def _spans(scene: Scene) -> Iterator[TruckSpan]:
    rows = {truck.id: row for row, truck in enumerate(scene.instance.trucks)}
    for leg in scene.legs:
        if leg.truck is None:
            continue
        for drive in leg.wasted:
            row, start, arrival = (
                rows[leg.truck],
                drive.from_city,
                drive.leave + drive.deadhead_hours,
            )
            yield TruckSpan(row, "dwell", drive.free, drive.leave, start, start)
            yield TruckSpan(row, "wasted", drive.leave, arrival, start, leg.load.origin)
        if leg.from_city is None:
            continue
        row, load, arrival = rows[leg.truck], leg.load, leg.leave + leg.deadhead_hours
        yield TruckSpan(row, "dwell", leg.free, leg.leave, leg.from_city, leg.from_city)
        yield TruckSpan(row, "empty", leg.leave, arrival, leg.from_city, load.origin)
        yield TruckSpan(row, "dwell", arrival, load.pickup, load.origin, load.origin)
        yield TruckSpan(row, "late", load.pickup, arrival, load.origin, load.origin)
        yield TruckSpan(row, "loaded", load.pickup, leg.delivery, load.origin, load.destination)
    for visit in scene.visits:
        row, start = rows[visit.truck], visit.from_city
        yield TruckSpan(row, "dwell", visit.free, visit.leave, start, start)
        yield TruckSpan(row, "empty", visit.leave, visit.arrival, start, visit.home)
        yield TruckSpan(row, "home", visit.arrival, visit.end, visit.home, visit.home)
    for truck, (city, free) in scene.whereabouts.items():
        yield TruckSpan(rows[truck], "dwell", free, scene.idle_until[truck], city, city)
