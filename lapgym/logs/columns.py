"""Finding the column of each field, by its usual names or by the user's choice."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain

from lapgym.errors import InputError, suggest
from lapgym.logs.cells import fold, quote, tidy

_WHEN = re.compile("(date|time|hour|day)(of)?|(?<=.)(appt|appointment)(?=time)|(dt|on|utc|local)$")


@dataclass(frozen=True, kw_only=True)
class TableForm:
    """What one kind of table holds.

    Attributes:
        kind: What its rows are, such as "loads".
        prefix: What `--column` puts before its fields.
        names: For each field, patterns of its folded header, the surest first. Fields claim their
            columns in this order. A date's `_time` field goes by the date's own header.
        needs: For each thing a row must have, the fields of which any one gives it.
        chosen: The user's header for a field, or "" to leave the field out.
    """

    kind: str
    prefix: str
    max_rows: int
    names: Mapping[str, Sequence[str]]
    needs: Sequence[Sequence[str]]
    chosen: Mapping[str, str]

    def choosing(self, columns: Mapping[str, str]) -> "TableForm":
        """This form, with those of the user's choices that concern it."""
        mine = [field for field in self.names if self.prefix + field in columns]
        return replace(self, chosen={field: columns[self.prefix + field] for field in mine})


def candidates(header: Sequence[str], form: TableForm) -> dict[str, list[int]]:
    """For each field that the header has, the positions that have the best claim to it."""
    found = {}
    for field, wanted in form.chosen.items():
        exact = [n for n, name in enumerate(header) if tidy(name) == tidy(wanted)]
        alike = [n for n, name in enumerate(header) if fold(tidy(name)) == fold(tidy(wanted))]
        if wanted.strip() and alike:
            found[field] = exact or alike
    taken = {position for positions in found.values() for position in positions}
    free = {n: _spellings(name) for n, name in enumerate(header) if name and n not in taken}
    any_name = _any_of(*chain.from_iterable(form.names.values()))
    free = {n: names for n, names in free.items() if any(map(any_name.fullmatch, names))}
    for field, patterns in form.names.items():
        for pattern in () if field in form.chosen else patterns:
            positions = [n for n in free if any(map(_any_of(pattern).fullmatch, free[n]))]
            if positions:
                found[field] = positions
                taken.update(positions)
                free = {n: names for n, names in free.items() if n not in taken}
                break
    for field in [field for field in found if f"{field}_time" in form.names]:
        if f"{field}_time" not in form.chosen:
            clocks = _clocks_of(header[found[field][0]], field, header)
            if positions := [n for n in clocks if n not in taken]:
                found[f"{field}_time"] = positions
    return {field: found[field] for field in form.names if field in found}


def _clocks_of(date_header: str, field: str, header: Sequence[str]) -> list[int]:
    """The time columns named like a date column: "Ship Time" for "Ship Date", and no other."""
    event = _WHEN.sub("", fold(date_header))
    events = {event} if event else {"", field}
    names = [fold(name) for name in header]
    return [
        n
        for n, name in enumerate(names)
        if re.search("(?<!date)time(?!stamp)|hour", name) and _WHEN.sub("", name) in events
    ]


@cache
def _any_of(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns))


def is_complete(found: Mapping[str, object], form: TableForm) -> bool:
    return all(any(field in found for field in fields) for fields in form.needs)


def match_columns(header: Sequence[str], form: TableForm) -> dict[str, int]:
    """Each field's position. A field that is missing, or has two columns, is an error."""
    found = candidates(header, form)
    names = [name for name in map(tidy, header) if name]
    for field, wanted in form.chosen.items():
        if wanted.strip() and field not in found:
            raise InputError(
                f"--column {form.prefix}{field}: there is no column {quote(wanted)}. "
                + suggest(wanted, names)
            )
    for field, positions in found.items():
        if len(positions) > 1:
            rivals = list(dict.fromkeys(quote(tidy(header[n])) for n in positions))
            if len(rivals) == 1:
                raise InputError(f"The column {rivals[0]} ({field}) is repeated. Rename one.")
            raise InputError(
                f"Either of {' and '.join(rivals[:6])} could be the {field} column. "
                f"Choose, as in --column {form.prefix}{field}={rivals[0]}."
            )
    halves = [
        [field[:-3] + other]
        for field in found
        for half, other in (("lat", "lon"), ("lon", "lat"))
        if field.endswith(half)
    ]
    for fields in [*halves, *form.needs]:
        if not any(field in found for field in fields):
            raise InputError(
                f"There is no {' or '.join(fields)} column among "
                f"{', '.join(map(quote, names[:40]))}. "
                f"Add one, or name it with --column {form.prefix}{fields[0]}=HEADER."
            )
    return {field: positions[0] for field, positions in found.items()}


def _spellings(name: str) -> set[str]:
    """A header folded, with and without a remark in brackets such as "(local)"."""
    name = tidy(name[:200]).replace("#", " no ")
    return {fold(name), fold(re.sub(r"(?i)[(\[](?!.*\b(lat|lon|lng|state)).*[)\]]", "", name))}
