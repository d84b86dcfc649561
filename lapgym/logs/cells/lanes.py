"""Two places in one cell."""

import re

_ARROWS = [r"[-=]*>+|[→⇒➔➜]", r"(?i) to ", r" - |[\u2013\u2014|]", " / ", "-", "/"]


def lane_ends(lane: str) -> list[str] | None:
    """The origin and the destination, or None if the cell does not hold just two places."""
    for arrow in _ARROWS:
        ends = [end.strip() for end in re.split(arrow, lane)]
        if len(ends) == 2 and all(ends):
            return ends
        if len(ends) > 1:
            break
    return None
