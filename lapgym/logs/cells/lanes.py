"""A load's places in one cell."""

import re
from functools import lru_cache

_ARROW = r"[-=]*>+|[→⇒➔➜]"
_JOINTS = [_ARROW, r"(?i) to ", r" - |[\u2013\u2014|]", " / ", "-", "/"]


@lru_cache(maxsize=2**12)
def lane_stops(lane: str) -> tuple[str, ...] | None:
    """Two places, or more between arrows, or None if the cell holds neither."""
    for joint in _JOINTS:
        stops = tuple(stop.strip() for stop in re.split(joint, lane))
        if len(stops) > 1:
            return stops if all(stops) and (len(stops) == 2 or joint == _ARROW) else None
    return None
