"""Latitude and longitude as people write them."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lapgym.logs.cells.numbers import number
from lapgym.logs.cells.text import RowError, quote
from lapgym.problem.geography import EARTH_RADIUS_KM

Coordinates = tuple[float, float]

_DEGREES = re.compile(
    r"(?P<before>[NSEW])? ?(?P<degrees>[-+\d.,]+) ?"
    r"(?:° ?(?:(?P<minutes>[\d.,]+) ?['\u2032] ?"
    r"(?:(?P<seconds>[\d.,]+) ?(?:\"|['\u2032]{2}) ?)?)?)?"
    r"(?P<after>[NSEW])?"
)
_POINT = re.compile(r"POINT ?\( ?(\S+) (\S+?) ?\)", re.IGNORECASE)


def coordinates(lat: str, lon: str) -> Coordinates:
    """Latitude and longitude from two cells."""
    north, east = _degrees(lat, "NS"), _degrees(lon, "EW")
    if north is None or east is None:
        raise RowError("unreadable coordinates", f"latitude {quote(lat)}, longitude {quote(lon)}")
    if north == east == 0:
        raise RowError("impossible coordinates", "0, 0 is at sea, and stands for a missing place")
    if abs(north) > 90 or abs(east) > 180:
        raise RowError("impossible coordinates", f"latitude {north:g}, longitude {east:g}")
    return north, east


def coordinate_pair(text: str, *, lon_first: bool = False) -> Coordinates | None:
    """Latitude and longitude from one cell, or None if it holds something else."""
    if point := _POINT.fullmatch(text):
        return coordinates(point[2], point[1])
    bare = text.strip("()[] ")
    for separator in ("[;/|]", ", ", " ", ",", "(?<=[NS]) "):
        parts = re.split(separator, bare)
        if separator == "," and len(parts) == 4:  # decimal commas too
            parts = [",".join(parts[:2]), ",".join(parts[2:])]
        elif len(parts) != 2 or (separator == "," and re.fullmatch(r"-?\d+,\d{4,}", bare)):
            continue  # no pair, or one number with a decimal comma
        lat, lon = (part.strip() for part in (parts[::-1] if lon_first else parts))
        if None not in (_degrees(lat, "NS"), _degrees(lon, "EW")):
            return coordinates(lat, lon)
    return None


def _degrees(text: str, hemispheres: str) -> float | None:
    if (value := number(text)) is not None:
        return value
    if not (match := _DEGREES.fullmatch(text.upper())):
        return None
    side = (match["before"] or "") + (match["after"] or "")
    parts = match.group("degrees", "minutes", "seconds")
    degrees, minutes, seconds = (number(part or "0") for part in parts)
    if degrees is None or minutes is None or seconds is None or max(minutes, seconds) >= 60:
        return None
    if side not in ("", *hemispheres) or (side and degrees < 0):
        return None
    size = abs(degrees) + minutes / 60 + seconds / 3600
    return -size if side == hemispheres[1] else math.copysign(size, degrees)


def middle_of(points: Sequence[Coordinates]) -> Coordinates:
    """The median latitude and longitude, which a few stray points do not move."""
    return tuple(np.median(points, axis=0).tolist())


def km_between(point: Coordinates, others: ArrayLike) -> Any:
    """The great-circle distance from a point to another, or to each of an array of them."""
    (lat, lon), (lats, lons) = np.radians(point), np.radians(others).T
    cosine = np.sin(lat) * np.sin(lats) + np.cos(lat) * np.cos(lats) * np.cos(lons - lon)
    return EARTH_RADIUS_KM * np.arccos(np.clip(cosine, -1, 1))
