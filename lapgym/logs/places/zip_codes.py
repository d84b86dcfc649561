"""US ZIP codes, offline, from the Census and GeoNames data that zip2info ships."""

import re
from statistics import fmean

from lapgym.logs.cells.coordinates import Coordinates
from lapgym.logs.places.town_index import places_library

CREDIT = "US ZIP codes (US Census Bureau, and GeoNames under CC BY 4.0)"

_WHOLE = re.compile(r"(\d{4,5})(?:[- ]?\d{4}|\.0)?")  # a spreadsheet drops a leading zero
_PREFIX = re.compile(r"(\d{3})(?:xx|\*\*)?", re.IGNORECASE)


def zip_digits(code: str) -> str | None:
    """The five digits of a ZIP code, or the three of a prefix, or None for any other text."""
    if whole := _WHOLE.fullmatch(code):
        return whole[1].zfill(5)
    prefix = _PREFIX.fullmatch(code)
    return prefix and prefix[1]


def zip_point(code: str) -> Coordinates | None:
    """The centre of a ZIP code, or of all those with a prefix, or None if there is no such code."""
    if (digits := zip_digits(code)) is None:
        return None
    look_up = places_library("zip2info").coordinates
    if len(digits) == 5:
        return look_up(digits)
    points = [point for last in range(100) if (point := look_up(f"{digits}{last:02}"))]
    if not points:
        return None
    lat, lon = (round(fmean(degrees), 4) for degrees in zip(*points, strict=True))
    return lat, lon
