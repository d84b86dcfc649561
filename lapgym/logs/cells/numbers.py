"""Plain numbers, and lengths of time."""

import math
import re
from functools import lru_cache

from lapgym.logs.cells.text import RowError, quote, words

_NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?")
_HOURS = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?")
_UNIT_SECONDS = {
    r"(\bms|millis|milliseconds?)$": 0.001,
    r"(\bs|secs?|seconds?)$": 1,
    r"(\bm|mins?|minutes?)$": 60,
    r"(\bd|days?)$": 86_400,
}


def number(text: str) -> float | None:
    """A finite number with a decimal point or comma, or None. A comma never groups digits."""
    if not _NUMBER.fullmatch(text):
        return None
    value = float(text.replace(",", "."))
    return value if math.isfinite(value) else None


def hours(field: str, header: str, most: float, text: str) -> float:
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
    if value is None or value < 0:
        raise RowError(f"unreadable {field}", f"{quote(text)} is not a number from 0 up")
    if value > most:
        raise RowError(
            f"absurd {field}",
            f"{quote(text)} is over {most:,.0f} hours. If it is in minutes, seconds, miles, km or "
            "metres, end the header with that unit",
        )
    return value


@lru_cache
def _unit_seconds(header: str) -> float:
    """The unit that a header ends with, as in "duration_min", "DurationSeconds" or "Time (s)"."""
    spaced = " ".join(words(header))
    return next((size for unit, size in _UNIT_SECONDS.items() if re.search(unit, spaced)), 3600)
