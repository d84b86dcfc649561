"""Which columns each field could take, going by their headers."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import chain

from lapgym.logs.cells.text import fold, tidy
from lapgym.logs.columns.date_headers import OPENING_TIMES
from lapgym.logs.columns.form import TableForm

Claims = dict[str, list[int]]
Fits = Callable[[str, int], bool]

DATE_PARTS = {
    "year": "year|yr|yyyy|yy",
    "month": "month|mon|mth|mo|mm",
    "day": "dayofmonth|day|dom|dd|dy",
}
_WHEN = re.compile("(date|time|hour|day)(of)?|(?<=.)(appt|appointment)(?=time)|(dt|on|utc|local)$")
_ANY_DATE = "date"


def claims(header: Sequence[str], form: TableForm, fits: Fits = lambda *_: True) -> Claims:
    """For each field that the header has, the positions that have the best claim to it.

    A column that the user named is taken. Any other is passed over unless it `fits` the field.
    """
    found = {}
    for field, wanted in form.chosen.items():
        if wanted.strip():
            exact = [n for n, name in enumerate(header) if tidy(name) == tidy(wanted)]
            alike = [n for n, name in enumerate(header) if fold(tidy(name)) == fold(tidy(wanted))]
            if alike:
                found[field] = exact or alike
    free = [n for n in untaken(header, found) if _has_a_word(header[n])]
    for field in sorted(form.names, key=lambda field: field not in form.on_request):
        for positions in () if field in form.chosen else ranked(header, form.names[field], free):
            if positions := [n for n in positions if fits(field, n)]:
                found[field] = positions
                free = [n for n in free if n not in positions]
                break
    if free or found:
        _claim_date_parts(header, form, found)
        _claim_times(header, form, found, fits)
    return {field: found[field] for field in form.names if field in found}


def ranked(
    header: Sequence[str], patterns: Sequence[str], among: Sequence[int]
) -> Iterator[list[int]]:
    """The positions whose headers match each pattern in turn."""
    spellings = [(n, name) for n in among for name in _spellings(header[n])]
    for pattern in patterns if spellings else ():
        matches = _compiled(pattern).fullmatch
        if positions := [n for n, name in spellings if matches(name)]:
            yield list(dict.fromkeys(positions))


def untaken(header: Sequence[str], found: Claims) -> list[int]:
    taken = set(chain.from_iterable(found.values()))
    return [n for n in range(len(header)) if n not in taken]


def is_generic(date_header: str) -> bool:
    """Whether a header says that it holds a date, and not of what."""
    return re.fullmatch("date|datetime|timestamp", fold(date_header)) is not None


def _claim_date_parts(header: Sequence[str], form: TableForm, found: Claims) -> None:
    """Add dates that are split over year, month and day, where no whole date is as sure."""
    years = _by_event(header, DATE_PARTS["year"])
    for event in sorted(years, key=len, reverse=True):
        parts = {part: _by_event(header, names).get(event) for part, names in DATE_PARTS.items()}
        for field, patterns in form.names.items():
            fields = {f"{field}_{part}": n for part, n in parts.items() if n is not None}
            if len(fields) < len(parts) or not fields.keys() <= form.names.keys():
                continue
            if any(each in form.chosen or each in found for each in fields) or field in form.chosen:
                continue
            rivals = [n for n in found.get(field, ()) if n not in fields.values()]
            is_surest = not rivals or (event and is_generic(header[rivals[0]]))
            if is_surest and any(ranked([event + _ANY_DATE], patterns, [0])):
                found.pop(field, None)
                found.update({each: [n] for each, n in fields.items()})
                break


def _by_event(header: Sequence[str], part: str) -> Mapping[str, int]:
    """The columns of one part of a date, by the rest of their header: "ship" for "Ship Year"."""
    pattern = _compiled(f"(.*?)(?:date)?(?:{part})|(?:{part})(?:of)?(.+)")
    matches = ((n, pattern.fullmatch(_spellings(name)[0])) for n, name in enumerate(header))
    return {match[1] or match[2] or "": n for n, match in matches if match}


def _claim_times(header: Sequence[str], form: TableForm, found: Claims, fits: Fits) -> None:
    """Give each date the time column named like it: "Ship Time" for "Ship Date", and no other."""
    for field in [field for field in form.names if f"{field}_time" in form.names]:
        time, minute = f"{field}_time", f"{field}_minute"
        if field in found:
            event = _WHEN.sub("", fold(header[found[field][0]]))
        elif f"{field}_year" in found:
            event = next(
                iter(_by_event([header[found[f"{field}_year"][0]]], DATE_PARTS["year"])), ""
            )
        else:
            if not form.is_named(time):
                found.pop(time, None)
            continue
        events = {event} if event else {"", field}
        names = {n: fold(header[n]) for n in untaken(header, found)}
        clocks = [
            n
            for n, name in names.items()
            if re.search("(?<!date)time(?!stamp)|hour", name) and _WHEN.sub("", name) in events
        ]
        if not clocks and f"{field}_latest" in found:
            patterns = [OPENING_TIMES[field]]
            clocks = [
                n for each in ranked(header, patterns, list(names)) for n in each if fits(time, n)
            ]
        if clocks and time not in form.chosen:
            found[time] = [n for n in clocks if fits(time, n)] or clocks
        if time in found and minute in form.names and minute not in form.chosen:
            minutes = _by_event(header, "minute|min")
            hours = _by_event([header[found[time][0]]], "hour")
            for each in minutes.keys() & hours.keys():
                found[minute] = [minutes[each]]


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern)


@lru_cache(maxsize=2**12)
def _has_a_word(cell: str) -> bool:
    """Whether a cell could be a header that we know, which spares matching most cells of data."""
    return sum(map(str.isalpha, cell[:200])) > sum(map(str.isdigit, cell[:200]))


@lru_cache(maxsize=2**12)
def _spellings(name: str) -> tuple[str, ...]:
    """A header folded, with and without a remark in brackets such as "(local)"."""
    name = tidy(name[:200]).replace("#", " no ")
    kept = r"\b(lat|lon|lng|state|(zip|end|close)\b)"  # "lat" starts "late" too
    bare = re.sub(rf"(?i)[(\[](?!.*{kept}).*[)\]]", "", name)
    return tuple(dict.fromkeys((fold(name), fold(bare))))
