"""Suggesting other columns. Each suggestion is tried first, and made only if its result passes."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice, product
from typing import NamedTuple

from lapgym.errors import InputError
from lapgym.logs.cells.amounts import are_unit_rates
from lapgym.logs.cells.text import quote
from lapgym.logs.columns.choosing import column_flags, missing_fields
from lapgym.logs.columns.date_headers import ANY_DATE, CHANGES
from lapgym.logs.columns.evidence import Choice, ColumnError, Grade, Headers
from lapgym.logs.columns.headers import ENDS, SIDE_WORDS
from lapgym.logs.columns.place_evidence import holds_places
from lapgym.logs.loads.load_list import LoadList
from lapgym.logs.options import RowOptions
from lapgym.logs.tables.reading import OpenTable
from lapgym.logs.tables.table import LogTable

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


class _Outcome(NamedTuple):
    """The loads kept, the bad rows by reason, and how many of those only need `--places`."""

    good: int
    faults: Counter[str]
    unplaced: int

    def passes(self, *, trusting_places: bool) -> bool:
        excused = self.unplaced * trusting_places
        return self.good + excused > self.faults.total() - excused


@dataclass(frozen=True)
class Adviser:
    """Tries other columns on one log. `read_loads` reads a table's rows and checks the result."""

    source: OpenTable
    read_loads: Callable[[LogTable, RowOptions], LoadList]
    options: RowOptions

    def answer(self, error: ColumnError) -> ColumnError:
        """The error, with the choices of columns that pass, if any do."""
        if error.choices:
            choices = [self._with_related(each) for each in error.choices[:_MOST_TRIES]]
            passing = [each for each in choices if self._passes(each, trusting_places=True)]
        else:
            passing = [columns] if (columns := self.remedy()) else []
        if len(passing) == 1:
            fix = f"\nGoing by what the columns hold, try {column_flags(passing[0])}"
            return ColumnError(f"{error}{fix}", columns=passing[0])
        if passing:
            return ColumnError(f"{error} Choose with {' or '.join(map(column_flags, passing))}.")
        return ColumnError(f"{error}{' Name the right one with --column.' * bool(error.choices)}")

    def remedy(self) -> Headers:
        """Columns with which a failing log passes, found one fault at a time, or none."""
        columns: Headers = {}
        before = self._outcome(columns)
        for _ in range(_MOST_FAULTS):
            choice, step = self._guessing(columns), None
            for change in islice(_changes(choice), _MOST_TRIES) if choice else ():
                tried = self._with_related({**columns, **change})
                # Places that are not known excuse a choice only if their headers vouch for them.
                ends = [end for end in ENDS if end in change]
                is_trusted = before is None and all(self._says(change[end], end) for end in ends)
                if self._passes(tried, trusting_places=is_trusted):
                    return tried
                if step is None and (after := self._outcome(tried)) and _is_better(after, before):
                    step = tried, after
            if step is None:
                break
            columns, before = step
        return {}

    def notes(self) -> Iterator[str]:
        """What the unused columns of a log that passed could add to it."""
        choice, before = self._guessing({}), None
        assert choice is not None
        for field, use in _USES.items():
            for header in _offers(field, choice)[:_MOST_GUESSES]:
                before = before or self._outcome({})
                after = self._outcome({field: header})
                if before and after and after.good >= before.good:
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

    def _says(self, header: str, end: str) -> bool:
        return any(c.header == header and c.says(SIDE_WORDS[end]) for c in self.source.columns)

    def _guessing(self, columns: Headers) -> Choice | None:
        try:
            return replace(self.source.choose(columns), guessing=True)
        except InputError:
            return None

    def _with_related(self, columns: Headers) -> Headers:
        """With the columns that go with them. A window's end would otherwise be dropped."""
        fields = ["pickup_latest"] * bool(columns.get("pickup") or columns.get("pickup_time"))
        fields += [f"{end}_state" for end in ENDS if columns.get(end)]
        choice = self._guessing(columns) if fields else None
        found = {field: choice.likeliest(field) for field in fields if choice}
        related = {field: column.header for field, column in found.items() if column}
        return {**columns, **{f: h for f, h in related.items() if f not in self.source.form.chosen}}

    def _passes(self, columns: Headers, *, trusting_places: bool) -> bool:
        outcomes = (self._outcome(columns, whole=whole) for whole in (False, True))
        return all(each and each.passes(trusting_places=trusting_places) for each in outcomes)

    def _outcome(self, columns: Headers, *, whole: bool = False) -> _Outcome | None:
        """What comes of reading the log so, or None if that is stopped.

        Where the reading would ask a further question, such as the order of dates, the outcome is
        that of an answer which lets it go on.
        """
        given = self.options if whole else replace(self.options, first_day=None, days=None)
        answered = replace(given, dash=given.dash or "window")
        answered = replace(answered, distance_unit=given.distance_unit or "km")
        for options in (given, replace(answered, date_order=given.date_order or "mdy")):
            try:
                listed = self.read_loads(self.source.read(columns, whole=whole), options)
            except ColumnError as error:
                further = ({**columns, **each} for each in error.choices[:2])
                outcomes = (self._outcome(each, whole=whole) for each in further if each != columns)
                return next(filter(None, outcomes), None)
            except InputError:
                continue
            return _Outcome(len(listed.shipments), listed.ledger.faults(), listed.ledger.unplaced())
        return None


def _is_better(after: _Outcome, before: _Outcome | None) -> bool:
    """Whether a log is no longer stopped, or has lost most of its commonest fault."""
    if before is None:
        return True
    return any(2 * after.faults[reason] < count for reason, count in before.faults.most_common(1))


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
