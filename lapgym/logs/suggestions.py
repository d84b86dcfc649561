"""Suggesting other columns. Each suggestion is tried first, and made only if its result passes."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, product

from lapgym.errors import InputError
from lapgym.logs.cells.amounts import are_unit_rates
from lapgym.logs.cells.text import quote
from lapgym.logs.columns.choosing import missing_fields
from lapgym.logs.columns.date_headers import ANY_DATE, CHANGES
from lapgym.logs.columns.evidence import Choice, ColumnError, Grade, Headers, column_flags
from lapgym.logs.columns.headers import ENDS, SIDE_WORDS
from lapgym.logs.columns.place_evidence import holds_places
from lapgym.logs.loads.load_list import LoadList
from lapgym.logs.loads.reading import read_loads
from lapgym.logs.tables.reading import OpenTable

_MOST_FAULTS, _MOST_TRIES, _MOST_GUESSES = 3, 30, 4
_SWAPS = [[("pickup", "delivery")]] + [
    [(f"{end}_lat", f"{end}_lon") for end in ends] for ends in (ENDS, ENDS[:1], ENDS[1:])
]
# Fields that a load can do without. With no state, a town might land in the wrong one.
_DISPENSABLE = [
    *([field] for field in ("id", "delivery", "booked", "duration", "notice_days")),
    *([f"{event}_{part}"] for event in ("pickup", "delivery") for part in ("latest", "time")),
    [f"{end}_{part}" for end in ENDS for part in ("lat", "lon", "coordinates")],
]
_USES = {
    "subcontract": "gives each load its own subcontract price",
    "distance": "gives each load's duration from its distance",
    "delivery": "gives each load's duration, if that is when it was delivered",
    "pickup_time": "uses these times of day, if they are the pickups'",
    "pickup_latest": "lets a truck come until a window closes",
}


def answer(source: OpenTable, error: ColumnError) -> ColumnError:
    """The error with those of its choices that pass, or if it has none, with any remedy."""
    if not error.choices:
        return ColumnError(error.args[0], remedies(source))
    choices = [_with_related(source, each) for each in error.choices[:_MOST_TRIES]]
    passing = [each for each in choices if _passes(source, each, trusting_places=True)]
    fix = "" if passing else " Name the right one with --column."
    return ColumnError(error.args[0] + fix, passing)


def remedies(source: OpenTable) -> list[Headers]:
    """The first choice of columns with which a failing log passes, found a fault at a time."""
    columns: Headers = {}
    before = _try(source, columns)
    for _ in range(_MOST_FAULTS):
        choice, step = _guessing(source, columns), None
        for change in islice(_changes(choice), _MOST_TRIES) if choice else ():
            tried = _with_related(source, {**columns, **change})
            # Places that are not known excuse a choice only if their headers vouch for them.
            ends = [(end, c) for end in ENDS for c in source.columns if c.header == change.get(end)]
            is_trusted = before is None and all(c.says(SIDE_WORDS[end]) for end, c in ends)
            if _passes(source, tried, trusting_places=is_trusted):
                return [tried]
            if step is None and (after := _try(source, tried)) and _is_better(after, before):
                step = tried, after
        if step is None:
            break
        columns, before = step
    return []


def unused_column_notes(source: OpenTable) -> Iterator[str]:
    """What the unused columns of a log that passed could add to it."""
    choice, before = replace(source.choose({}), guessing=True), None
    for field, use in _USES.items():
        for header in _offers(field, choice)[:_MOST_GUESSES]:
            before, after = before or _try(source, {}), _try(source, {field: header})
            if before and after and len(after.shipments) >= len(before.shipments):
                yield f"{column_flags({field: header})} {use}"
                break
    dated = [column for field in CHANGES for _, column in choice.candidates(field)]
    dated += [column for field, column in choice.taken.items() if field == "cancelled"]
    headers = [quote(each.header) for each in dict.fromkeys(dated) if each.has_written_dates]
    if headers and not choice.taken.keys() & CHANGES:
        yield f"--changes reads how loads changed from {' and '.join(headers)}"
    if not choice.taken.keys() & {"cancelled", "cancelled_at", "status"}:
        for each in [column for column in choice.free if column.says("cancel")][:3]:
            yield f"{quote(each.header)} is not used, so no load is left out as cancelled"


def _guessing(source: OpenTable, columns: Headers) -> Choice | None:
    try:
        return replace(source.choose(columns), guessing=True)
    except InputError:
        return None


def _with_related(source: OpenTable, columns: Headers) -> Headers:
    """With the columns that go with them. A window's end would otherwise be dropped."""
    fields = ["pickup_latest"] * bool(columns.get("pickup") or columns.get("pickup_time"))
    fields += [f"{end}_state" for end in ENDS if columns.get(end)]
    choice = _guessing(source, columns) if fields else None
    found = {f: choice.likeliest(f) for f in fields if choice and f not in choice.form.chosen}
    return {**columns, **{field: column.header for field, column in found.items() if column}}


def _passes(source: OpenTable, columns: Headers, *, trusting_places: bool) -> bool:
    """Whether the first rows, and then all, pass the check and are mostly good."""
    for whole in (False, True):
        if (listed := _try(source, columns, whole=whole)) is None:
            return False
        excused = listed.ledger.unplaced() * trusting_places
        if len(listed.shipments) + excused <= listed.ledger.faults().total() - excused:
            return False
    return True


def _try(source: OpenTable, columns: Headers, *, whole: bool = False) -> LoadList | None:
    """The loads as these columns give them, or None if that reading is stopped.

    Where it would ask a further question, such as the order of dates, it is given an answer.
    """
    given = source.options if whole else replace(source.options, first_day=None, days=None)
    answered = replace(
        given, dash=given.dash or "window", distance_unit=given.distance_unit or "km"
    )
    for options in (given, replace(answered, date_order=given.date_order or "mdy")):
        try:
            return read_loads(source.read(columns, whole=whole), source.atlas.blank(), options)
        except ColumnError as error:
            further = [{**columns, **each} for each in error.choices[:2]]
            tries = (_try(source, each, whole=whole) for each in further if each != columns)
            return next(filter(None, tries), None)
        except InputError:
            continue
    return None


def _is_better(after: LoadList, before: LoadList | None) -> bool:
    """Whether a log is no longer stopped, or has lost most of its commonest fault."""
    commonest = before.ledger.faults().most_common(1) if before else []
    return not before or any(2 * after.ledger.faults()[reason] < n for reason, n in commonest)


def _changes(choice: Choice) -> Iterator[Headers]:
    """Other choices of columns, the likeliest first."""
    taken = {field: column.header for field, column in choice.taken.items()}
    missing = missing_fields(choice)
    for pairs in () if missing else _SWAPS:
        if all(field in taken for pair in pairs for field in pair):
            yield {field: taken[other] for a, b in pairs for field, other in ((a, b), (b, a))}
    doubtful = missing or [field for field in ("pickup", *ENDS) if _is_doubtful(field, choice)]
    layouts = [doubtful, *([field] for field in doubtful if not missing), ["id"] * (not missing)]
    if set(doubtful) & set(ENDS):
        others = [field for field in doubtful if field not in ENDS]
        layouts = [[*others, "lane"], [*others, *ENDS] * (not missing), *layouts]
    for fields in filter(None, layouts):
        options = [
            [column.header for _, column in choice.candidates(field, Grade.GUESS)][:_MOST_GUESSES]
            for field in fields
        ]
        for headers in product(*options):
            if len(set(headers)) == len(fields):
                yield dict(zip(fields, headers, strict=True))
    for fields in () if missing else _DISPENSABLE:
        if dropped := {field: "" for field in fields if field in taken}:
            yield dropped


def _is_doubtful(field: str, choice: Choice) -> bool:
    """Whether a column that was taken holds the wrong kind of thing, or does not say what of."""
    if (column := choice.taken.get(field)) is None:
        return False
    if field in ENDS:
        return not holds_places(field, column, choice)
    return column.matches(ANY_DATE) or not column.looks_dated


def _offers(field: str, choice: Choice) -> list[str]:
    """The headers of the unused columns that could give a field which the log lacks."""
    has_duration = field == "delivery" and choice.taken.keys() & {"duration", "distance"}
    is_declined = field in choice.form.chosen and field not in choice.form.on_request
    if field in choice.taken or field not in choice.form.names or has_duration or is_declined:
        return []
    return [
        column.header
        for _, column in choice.candidates(field, Grade.GUESS)
        if column.values and not column.has_no_digits
        if not (field == "subcontract" and are_unit_rates(column.values))
    ]
