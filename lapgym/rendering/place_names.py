"""Writing cities' names on the map, each where there is room for it."""

import re
from collections import Counter

from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from lapgym.arrays import Floats
from lapgym.rendering.captions import label
from lapgym.rendering.palette import GROUND, INK, MUTED
from lapgym.rendering.scene import Scene

_ALL_NAMED, _MOST_NAMED = 50, 25
_QUALIFIER = re.compile(r"(, [A-Z]{2})?( \(.*\))?$")  # a map says where a place is without it


def name_cities(
    axes: Axes, scene: Scene, places: dict[str, Floats], taken: list[Bbox], crowded: bool
) -> None:
    """A small map names every city that has room, and a large one its busiest.

    On a crowded map the names are darker, and stand above the trucks.
    """
    few = len(places) <= _ALL_NAMED
    if few:
        order = list(places)
        taken = [*taken, *(Bbox([point - 3, point + 3]) for point in places.values())]
    else:
        ends = (end for load in scene.instance.loads for end in (load.origin, load.destination))
        order = [city for city, _ in Counter(ends).most_common(100)]
    box = {"boxstyle": "round,pad=0.1", "fc": GROUND, "lw": 0, "alpha": 0.9 if crowded else 0.75}
    style = {"c": INK if crowded else MUTED, "size": 7.5, "zorder": 7 if crowded else 4.5}
    named: set[str] = set()
    for city in order:
        name = label(_QUALIFIER.sub("", city), 18)
        if not few and (len(named) == _MOST_NAMED or name in named):
            continue
        for text in (name, _shortened(name))[: 1 + few]:
            if room := _free_room(axes, places[city], text, taken):
                taken.append(room)
                named.add(name)
                x, y = (room.x0 + room.x1) / 2, (room.y0 + room.y1) / 2
                axes.text(x, y, text, ha="center", va="center", bbox=box, fontdict=style)
                break


def _shortened(name: str) -> str:
    words = name.split()
    if len(words) > 1:
        return "".join(f"{word[0]}." for word in words)
    return f"{name[:4]}." if len(name) > 5 else name


def _free_room(axes: Axes, place: Floats, text: str, taken: list[Bbox]) -> Bbox | None:
    reach = room_for(0, 0, text).width / 2 + 6
    sides = (0, 11), (0, -12), (reach, 0), (-reach, 0)
    corners = ((across, up) for up in (10, -10) for across in (reach - 3, 3 - reach))
    for across, up in (*sides, *corners, (0, 17), (0, -18)):
        room = room_for(place[0] + across, place[1] + up, text)
        if not room.count_overlaps(taken) and 0 <= room.x0 <= room.x1 <= axes.bbox.width:
            return room
    return None


def room_for(x: float, y: float, text: str, pad: float = 0) -> Bbox:
    """About the pixels that a label takes. Measuring it would cost more than drawing it."""
    width, height = 6.2 * len(text) + pad, 11 + 0.7 * pad
    return Bbox.from_bounds(x - width / 2, y - height / 2, width, height)
