"""Settling on one column for each field, or saying why that cannot be done."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain

from lapgym.errors import InputError, suggest
from lapgym.logs.cells.text import quote, tidy
from lapgym.logs.columns.claims import DATE_PARTS, Claims, ranked, untaken
from lapgym.logs.columns.contents import Contents, is_written_date
from lapgym.logs.columns.date_headers import DATES, SAYS_CLOSES, SAYS_OPENS, WINDOW_ENDS
from lapgym.logs.columns.fitting import Fitting
from lapgym.logs.columns.form import TableForm
from lapgym.logs.columns.headers import ENDS

# What would override a field, so is not taken unasked once the user has named that field's column.
_RIVALS = {
    "pickup": ["pickup_latest"],
    "pickup_time": ["pickup_latest"],
    "delivery": ["duration", "delivery_latest"],
    "booked": ["notice_days"],
    "distance": ["duration", "hours"],
    "lane": ENDS,
    **{f"{end}_address": [end, "lane"] for end in ENDS},
    **{f"{end}_coordinates": [f"{end}_lat", f"{end}_lon"] for end in ENDS},
}


class ColumnError(InputError):
    """A fault that other columns would mend: `columns` holds the header for each field."""

    def __init__(self, message: str, columns: Mapping[str, str] | None = None) -> None:
        super().__init__(message)
        self.columns = columns or {}


def column_flags(columns: Mapping[str, str]) -> str:
    """Choices of columns as they are typed in a shell."""
    return " ".join(
        f"--column {field}={header and shlex.quote(header)}" for field, header in columns.items()
    )


def match_columns(
    header: Sequence[str], form: TableForm, contents: Contents | None = None
) -> dict[str, int]:
    """Each field's position. A field that is missing, or has two columns, is an error."""
    contents = contents or Contents()
    found = Fitting(header, form, contents).claims()
    form = _recast(found, header, form, contents)
    _drop_rivals(found, form)
    _check_choices(found, header, form)
    _check_needs(found, header, form, contents)
    return {field: found[field][0] for field in form.names if field in found}


def _recast(found: Claims, header: Sequence[str], form: TableForm, contents: Contents) -> TableForm:
    """Read a named column as what it is: miles are no hours, and a date is more than a flag."""
    for field, other in (
        ("duration", "distance"),
        ("hours", "distance"),
        ("cancelled", "cancelled_at"),
    ):
        if not (form.is_named(field) and field in found and other in form.names):
            continue
        if other == "distance":
            is_other = any(ranked(header, form.names[other], found[field]))
        else:
            is_other = other not in {*form.chosen, *found} and contents.holds_dates(found[field][0])
        if is_other:
            found[other] = found.pop(field)
            form = replace(form, chosen={**form.chosen, field: "", other: form.chosen[field]})
    return form


def _drop_rivals(found: Claims, form: TableForm) -> None:
    dropped = [rival for field in _RIVALS if form.is_named(field) for rival in _RIVALS[field]]
    if "hours" in found and "hours" not in dropped:
        dropped.append("distance")
    dropped += [field for field in DATES if form.is_named(f"{field}_year")]
    for field in dropped:
        if field in found and not form.is_named(field):
            del found[field]
            if field in WINDOW_ENDS:
                found.pop(f"{field}_time", None)


def _check_choices(found: Claims, header: Sequence[str], form: TableForm) -> None:
    for field, wanted in form.chosen.items():
        if wanted.strip() and field not in found:
            raise InputError(
                f"--column {form.prefix}{field}: there is no column {quote(wanted)}. "
                + suggest(wanted, filter(None, map(tidy, header)))
            )
    for field, positions in found.items():
        if len(positions) > 1 and not _is_minor(field, found):
            rivals = list(dict.fromkeys(quote(tidy(header[n])) for n in positions))
            if len(rivals) == 1:
                raise InputError(f"The column {rivals[0]} ({field}) is repeated. Rename one.")
            option = "lane" if positions[0] in found.get("lane", ()) else field
            raise InputError(
                f"Either of {' and '.join(rivals[:6])} could be the {field} column. "
                f"Choose, as in --column {form.prefix}{option}={rivals[0]}."
            )


def _is_minor(field: str, found: Claims) -> bool:
    """Whether a field only helps others, so that the first of two columns will do for it."""
    if not field.endswith(("zip", "address")):
        return field in ("stop", "stop_type")
    prefix = field.removesuffix("zip").removesuffix("address")
    givers = (prefix.rstrip("_") or "city", f"{prefix}lat", f"{prefix}coordinates", "lane")
    return any(giver in found for giver in givers)


def _check_needs(found: Claims, header: Sequence[str], form: TableForm, contents: Contents) -> None:
    missing: list[Sequence[str]] = [
        [field.removesuffix(part) + other]
        for field in found
        for parts in (["lat", "lon"], [f"_{part}" for part in DATE_PARTS])
        for part in parts
        for other in parts
        if field.endswith(part) and field.removesuffix(part) + other not in found
    ]
    missing += form.unmet_needs(found)
    if not missing:
        return
    names = ", ".join([quote(name) for name in map(tidy, header) if name][:40])
    wanted = [fields[0] for fields in missing]
    guesses = _guesses(wanted, found, header, contents)
    columns = {form.prefix + field: tidy(header[n]) for field, n in guesses.items()}
    fix = f"Add one, or name it with --column {form.prefix}{wanted[0]}=HEADER."
    if columns:
        fix = f"Going by what the columns hold, try {column_flags(columns)}"
    what = wanted[0] + " or lane" * ("lane" in missing[0])
    raise ColumnError(f"There is no {what} column among {names}. {fix}", columns)


def _guesses(
    wanted: Sequence[str], found: Claims, header: Sequence[str], contents: Contents
) -> dict[str, int]:
    """For every missing field, the first unused column that holds its kind; or else for none."""
    free = [n for n in untaken(header[:100], found) if tidy(header[n])]
    guesses = {}
    dated = [n for n in free if contents.holds_dates(n) and is_written_date(contents.cells(n)[0])]
    if "pickup" in wanted and dated:
        guesses["pickup"] = dated[0]
        if any(ranked(header, [SAYS_OPENS], dated[:1])) and any(
            ranked(header, [SAYS_CLOSES], dated[1:2])
        ):
            guesses["pickup_latest"] = dated[1]
    if ends := [field for field in wanted if field in ENDS]:
        lanes = [n for n in free if contents.holds_lanes(n)]
        if lanes and len(ends) == len(ENDS):
            return {**guesses, "lane": lanes[0]} if {*guesses, *ENDS} >= set(wanted) else {}
        guesses.update(place_columns(ends, free, contents))
    return guesses if guesses.keys() >= set(wanted) else {}


def place_columns(ends: Sequence[str], free: Sequence[int], contents: Contents) -> dict[str, int]:
    """The first columns of places for these ends, each with any column of states just after it."""
    states = {n for n in free if contents.holds_codes(n) and contents.holds_places(n)}
    towns = (n for n in free if n not in states and contents.holds_places(n))
    columns = dict(zip(ends, chain(towns, sorted(states)), strict=False))
    paired = {end: n + 1 for end, n in columns.items() if n not in states and n + 1 in states}
    return columns | {f"{end}_state": n for end, n in paired.items() if n not in columns.values()}
