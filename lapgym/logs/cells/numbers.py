"""Numbers as people write them: lengths of time, money and distances, with their units."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from statistics import median

from lapgym import checks
from lapgym.errors import InputError
from lapgym.logs.cells.text import RowError, fold, quote, words
from lapgym.problem.geography import KM_A_MILE

_NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?")
_HOURS = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?")
_UNIT_SECONDS = {
    r"(\bms|millis|milliseconds?)$": 0.001,
    r"(\bs|secs?|seconds?)$": 1,
    r"(\bm|mins?|minutes?)$": 60,
    r"(\bd|days?)$": 86_400,
}
KM_IN = {"miles": KM_A_MILE, "km": 1.0, "metres": 0.001}

_MOST_KM = 20_000  # half way round the world
_UNITS = {
    "km": r"(kms?|kilomet(er|re)s?)\b",  # first, for "Mileage (km)"
    "miles": r"(\bmi|miles?|mileage)\b",
    "metres": r"(\bm|met(er|re)s?)\b",
}
_AMOUNT = re.compile(r"[^\d(-]{0,4}?(\d[\d.,' \u2019]*?|[.,]\d+) ?([^\d.,/]{0,10})\.?")
_WORDS_AFTER = re.compile(r"|[^\w\s)-]|[A-Za-z]{3}|kr|z\u0142")  # as in "90 EUR", and not "9k"
_DECIMAL_COMMA = re.compile(r",(\d\d?|\d{4,})(?![\d,])|\.\d{3}[.,]\d")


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
    value, seconds = number(text), _unit_seconds(header)
    if value is None or value < 0:
        raise RowError(f"unreadable {field}", f"{quote(text)} is not a number from 0 up")
    if seconds < 3600 and re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise _ambiguous(field, "comma", text)
    value = value / (3600 / seconds) if seconds < 3600 else value * (seconds / 3600)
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


def distance_unit(text: str) -> str | None:
    """The unit that a header or a cell names, as a key of `KM_IN`."""
    spaced = " ".join(words(re.sub(r"(?<=[a-z\d])(?=[A-Z])|(?<=\d)(?=[a-z])", " ", text)))
    return next((unit for unit, name in _UNITS.items() if re.search(name, spaced)), None)


def has_decimal_commas(cells: Iterable[str]) -> bool:
    """Whether any cell of a column shows that its commas mark decimals, as "980,50" does."""
    return any(map(_DECIMAL_COMMA.search, cells))


def amount(text: str, field: str, *, decimal_comma: bool) -> float:
    """A number from 0 up, such as "$1,090.50", "1.090,50 EUR" or "412 mi"."""
    if "e" in text.lower() and (value := number(text)) is not None and 0 <= value <= checks.LARGEST:
        return value  # 4.12E+05
    if re.fullmatch(r"[^\w-]{1,2}-|- ?[^\w-]", text):  # Excel's accounting format writes 0 as "$ -"
        return 0.0
    match = _AMOUNT.fullmatch(text)
    if match and (_WORDS_AFTER.fullmatch(match[2]) or distance_unit(match[2])):
        group, point = (".", ",") if decimal_comma else (",", ".")
        whole, _, part = re.sub(r"[' \u2019]", group, match[1]).partition(point)
        groups = rf"\d*|[1-9]\d{{0,2}}(?:[{group}]\d{{2,3}})*[{group}]\d{{3}}"
        if re.fullmatch(groups, whole) and re.fullmatch(r"\d*", part):
            value = float(f"0{whole.replace(group, '')}.{part}")
            if value <= checks.LARGEST:
                return value
    raise RowError(f"unreadable {field}", f"{quote(text)} is not an amount from 0 up")


def typical_amount(cells: Sequence[str], *, decimal_comma: bool) -> float:
    """The median of a column's first amounts above 0, or 0 if it has none."""
    values = []
    for cell in cells[:1_000]:
        with suppress(RowError):
            values.append(amount(cell, "amount", decimal_comma=decimal_comma))
    return median([value for value in values if value] or [0])


def are_unit_rates(cells: Sequence[str]) -> bool:
    """Whether prices are too small to be those of whole loads, as $2.15 a mile is."""
    return 0 < typical_amount(cells, decimal_comma=has_decimal_commas(cells[:1_000])) < 20


def price_reader(header: str, cells: Sequence[str]) -> Callable[[str], float | None]:
    """How to read a column's prices. A price of 0 stands for "not yet rated"."""
    if re.search("per(mi|km|ton|h)|[rc]pm$|rate(mi|km)", fold(header)):
        raise InputError(
            f"{quote(header)} is not the price of a whole load. "
            "Give --column subcontract a column that is."
        )
    decimal_comma = has_decimal_commas(cells)
    is_doubtful = not decimal_comma and not any(re.search(r",|\.\d\d?\b|\d{4}\.", c) for c in cells)

    def price(text: str) -> float | None:
        if is_doubtful and re.search(r"\.\d{3}\b", text):
            raise _ambiguous("subcontract", "point", text)
        return amount(text, "subcontract", decimal_comma=decimal_comma) or None

    return price


def distance_reader(
    header: str, cells: Sequence[str], given_unit: str | None
) -> tuple[Callable[[str], float | None], str]:
    """How to read a column's distances as km, with None for 0, and a note on their unit."""
    # In a column such as 800, 1.600, 950, the points group digits.
    pointed = [cell for cell in cells if "." in cell or "," in cell]
    are_thousands = pointed and all(re.match(r"[1-9]\.\d{3}(?![\d.,])", cell) for cell in pointed)
    are_grouped = are_thousands and any(re.match(r"\d\d", cell) for cell in cells)
    decimal_comma = bool(are_grouped) or has_decimal_commas(cells)
    named = distance_unit(header) or next(filter(None, map(distance_unit, cells[:100])), None)
    typical = typical_amount(cells, decimal_comma=decimal_comma)
    if named == "metres" and typical < 1_000 and "met" not in header.lower():
        named = None  # "m" stands for miles too
    if not (unit := named or given_unit or "metres" * (typical > _MOST_KM)):
        raise InputError(
            f"{quote(header)} does not say what unit its distances are in. "
            f"Give --distance-unit {' or '.join(KM_IN)}."
        )

    def km(text: str) -> float | None:
        own = distance_unit(text) or unit
        size = KM_IN[unit if own == "metres" else own]
        if (km := size * amount(text, "distance", decimal_comma=decimal_comma)) > _MOST_KM:
            raise RowError("absurd distance", f"{quote(text)} in {unit} is {km:,.0f} km")
        return km or None

    return km, f"{quote(header)} is read as distances in {unit}"


def _ambiguous(field: str, mark: str, text: str) -> RowError:
    doubt = f"the {mark} in {quote(text)} may group digits or mark decimals; save it with none"
    return RowError(f"ambiguous {field}", doubt)
