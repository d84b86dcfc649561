"""Reading one cell: text, a number, hours or coordinates."""

import math
import re
import reprlib
import unicodedata
from functools import lru_cache

from lapgym import checks

Coordinates = tuple[float, float]

_NOTHING = {"null", "(null)", "none", "nan", "nat", "na", "n/a", "#n/a", "<na>", "\\n", "-", "--"}
_NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?")
_HOURS = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?")
_UNIT_SECONDS = {
    r"(\bms|millis|milliseconds?)$": 0.001,
    r"(\bs|secs?|seconds?)$": 1,
    r"(\bm|mins?|minutes?)$": 60,
    r"(\bd|days?)$": 86_400,
}
_DEGREES = re.compile(
    r"(?P<before>[NSEW])? ?(?P<degrees>[-+\d.,]+) ?"
    r"(?:° ?(?:(?P<minutes>[\d.,]+) ?['\u2032] ?"
    r"(?:(?P<seconds>[\d.,]+) ?(?:\"|['\u2032]{2}) ?)?)?)?"
    r"(?P<after>[NSEW])?"
)
_POINT = re.compile(r"POINT ?\( ?(\S+) (\S+?) ?\)", re.IGNORECASE)
_QUOTE = reprlib.Repr()
_QUOTE.maxstring = 60


class RowError(Exception):
    """Why one row cannot be used: a `reason` that rows are counted by, and this row's `detail`."""

    def __init__(self, reason: str, detail: str = "") -> None:
        super().__init__(reason, detail)
        self.reason, self.detail = reason, detail


def quote(text: str) -> str:
    """A cell as a message shows it."""
    return _QUOTE.repr(text)


def tidy(text: str) -> str:
    """A cell in one Unicode form with single spaces, or "" if it says that it has no value."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFKC", text).replace("\u2212", "-")
        text = "".join(each for each in text if each.isprintable() or each.isspace())
    text = " ".join(text.split())
    return "" if text.lower() in _NOTHING else text


def words(text: str) -> list[str]:
    """The words of a name, with no case, accents or punctuation."""
    if not text.isascii():
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    return re.findall(r"[^\W_]+", text.casefold())


def fold(text: str) -> str:
    """What stays the same when a name is typed another way."""
    return "".join(words(text)) or text


def number(text: str) -> float | None:
    """A finite number with a decimal point or comma, or None. A comma never groups digits."""
    if not _NUMBER.fullmatch(text):
        return None
    value = float(text.replace(",", "."))
    return value if math.isfinite(value) else None


def hours(text: str, field: str, header: str) -> float:
    """A length of time, such as 7.5 or 7:30. Hours, unless the header names another unit."""
    if clock := _HOURS.fullmatch(text):
        return int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600
    value = number(text)
    if value is not None:
        seconds = _unit_seconds(header)
        if seconds < 3600 and re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
            raise RowError(
                f"ambiguous {field}",
                f"the comma in {quote(text)} may group digits or mark decimals; save it with none",
            )
        value = value / (3600 / seconds) if seconds < 3600 else value * (seconds / 3600)
    if value is None or not 0 <= value <= checks.LARGEST:
        raise RowError(f"unreadable {field}", f"{quote(text)} is not a number from 0 up")
    return value


@lru_cache
def _unit_seconds(header: str) -> float:
    """The unit that a header ends with, as in "duration_min", "DurationSeconds" or "Time (s)"."""
    spaced = " ".join(words(header))
    return next((size for unit, size in _UNIT_SECONDS.items() if re.search(unit, spaced)), 3600)


def coordinates(lat: str, lon: str) -> Coordinates:
    """Latitude and longitude from two cells."""
    north, east = _degrees(lat, "NS"), _degrees(lon, "EW")
    if north is None or east is None:
        raise RowError("unreadable coordinates", f"latitude {quote(lat)}, longitude {quote(lon)}")
    return _on_earth(north, east)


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
        north, east = _degrees(lat, "NS"), _degrees(lon, "EW")
        if north is not None and east is not None:
            return _on_earth(north, east)
    return None


def _degrees(text: str, hemispheres: str) -> float | None:
    if (value := number(text)) is not None:
        return value
    if not (match := _DEGREES.fullmatch(text.upper())):
        return None
    side = (match["before"] or "") + (match["after"] or "")
    degrees, minutes, seconds = (
        number(part or "0") for part in match.group("degrees", "minutes", "seconds")
    )
    if degrees is None or minutes is None or seconds is None or max(minutes, seconds) >= 60:
        return None
    if side not in ("", *hemispheres) or (side and degrees < 0):
        return None
    size = abs(degrees) + minutes / 60 + seconds / 3600
    return -size if side == hemispheres[1] else math.copysign(size, degrees)


def _on_earth(lat: float, lon: float) -> Coordinates:
    if lat == lon == 0:
        raise RowError("impossible coordinates", "0, 0 is at sea, and stands for a missing place")
    if abs(lat) > 90 or abs(lon) > 180:
        raise RowError("impossible coordinates", f"latitude {lat:g}, longitude {lon:g}")
    return lat, lon
