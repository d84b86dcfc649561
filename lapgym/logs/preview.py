"""What was understood of a log: its first loads beside their rows, and figures for them all."""

from collections.abc import Iterator
from datetime import timedelta
from statistics import median

from lapgym.logs.cells.coordinates import km_between, middle_of
from lapgym.logs.loads.load_list import LoadList
from lapgym.problem.instance import Instance

_LOADS_SHOWN = 3


def preview(instance: Instance, listed: LoadList) -> Iterator[str]:
    if not instance.loads or (start := instance.start) is None:
        return
    cities = instance.cities
    points = {c.name: (c.lat, c.lon) for c in cities if c.lat is not None and c.lon is not None}

    def place(name: str) -> str:
        is_named = name in points and not name.rstrip(")").endswith(str(points[name][1]))
        return name + (" ({:.2f}, {:.2f})".format(*points[name]) if is_named else "")

    def when(hour: float) -> str:
        return f"{start + timedelta(hours=hour, seconds=30):%a %d %b %Y %H:%M}"

    fields = sorted(listed.table.taken, key=lambda field: listed.table.taken[field].position)
    for load, shipment in zip(instance.loads[:_LOADS_SHOWN], listed.shipments, strict=False):
        row = next(row for row in listed.table.rows if row.number == shipment.row)
        yield f"row {row.number}: {' | '.join(row.cells.get(field, '') for field in fields)}"
        yield f"  {load.id} from {place(load.origin)} to {place(load.destination)}"
        yield f"  picked up {when(load.pickup)}, and takes {instance.duration(load):.1f} hours"
    pickups = [load.pickup for load in instance.loads]
    yield f"pickups run from {when(min(pickups))} to {when(max(pickups))}"
    driven = median(instance.travel(load.origin, load.destination) for load in instance.loads)
    taken = median(map(instance.duration, instance.loads))
    yield f"the median haul takes {taken:.1f} hours, and the median drive {driven:.1f}"
    if points:
        km = km_between(middle_of(list(points.values())), list(points.values()))
        furthest = place(list(points)[km.argmax()])
        yield f"the furthest place is {furthest}, {km.max():,.0f} km from the middle of them all"
