"""The account of a table's rows: which were left out, and why."""

import csv
import io
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from lapgym.errors import InputError
from lapgym.logs.cells.text import RowError
from lapgym.logs.tables.table import LogTable, Row

_SHOWN = 10


class Ledger:
    """Rows that are merged, rows left out by design, such as cancelled loads, and bad rows."""

    def __init__(self, table: LogTable) -> None:
        self._table = table
        self._left_out = dict(table.non_records)
        self.bad: dict[int, RowError] = {}
        self._merged: dict[int, list[int]] = {}

    def read_each(self, read: Callable[[Row], object]) -> None:
        """Read every row, and count those that raise a `RowError` as bad."""
        for row in self._table.rows:
            try:
                if row.overflows:
                    fix = "a cell with the separator needs quotes"
                    raise RowError("more cells than the header", fix)
                read(row)
            except RowError as error:
                self.refuse(row.number, error)

    def leave_out(self, number: int, reason: str) -> None:
        """Count a row as not wanted, after which any fault in it does not matter."""
        for each in self.with_merged(number):
            self.bad.pop(each, None)
            self._left_out[each] = reason

    def merge(self, number: int, into: int, reason: str) -> None:
        """Count a row as part of another, whose fate it shares if that one is not kept."""
        self._left_out[number] = reason
        self._merged.setdefault(into, []).extend(self.with_merged(number))

    def refuse(self, number: int, error: RowError) -> None:
        """Count a row as bad."""
        for each in self.with_merged(number):
            self.bad[each] = RowError(error.reason, error.detail, error.places)  # no traceback

    def with_merged(self, number: int) -> list[int]:
        return [number, *self._merged.get(number, ())]

    def unknown_places(self) -> list[str]:
        """The names that bad rows need a table of places for."""
        errors = (self.bad[number] for number in sorted(self.bad))
        return list(dict.fromkeys(name for error in errors for name in error.places))

    def rows_by_reason(self) -> dict[str, tuple[int, ...]]:
        """The numbers of all rows that were not kept, the commonest reason first."""
        reasons = self._left_out | {n: error.reason for n, error in self.bad.items()}
        rows = defaultdict(list)
        for number in sorted(reasons):
            rows[reasons[number]].append(number)
        return {reason: tuple(rows[reason]) for reason in sorted(rows, key=lambda r: -len(rows[r]))}

    def report(self, fix: str, other_places: Iterable[str] = ()) -> str:
        """The bad rows by reason, and a table of their unknown places with any others."""
        grouped: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        for number, error in sorted(self.bad.items()):
            grouped[error.reason][error.detail].append(number)
        lines = [f"{self._table.name} has {counted(len(self.bad), 'bad row')}."]
        for reason, details in grouped.items():
            lines.append(f"  {reason}: {sum(map(len, details.values())):,}")
            for detail, numbers in list(details.items())[:_SHOWN]:
                lines.append(f"    {row_list(numbers)}{': ' if detail else ''}{detail}")
            if rest := sorted(n for numbers in list(details.values())[_SHOWN:] for n in numbers):
                lines.append(f"    and {row_list(rest)}")
        taken = ", ".join(f"{field}={header!r}" for field, header in self._table.headers.items())
        lines.append(f"Columns taken: {taken}.")
        lines.append(f"{fix}. If a column was taken wrongly, name the right one with --column.")
        if names := [*self.unknown_places(), *other_places]:
            lines += ["Fill in these places, and give the table to --places:", blank_places(names)]
        return "\n".join(lines)


def read_rows(table: LogTable, read: Callable[[Row], None]) -> None:
    """Read every row, or else raise one error that lists all the bad rows."""
    ledger = Ledger(table)
    ledger.read_each(read)
    if ledger.bad:
        raise InputError(ledger.report("Mend them"))


def blank_places(names: Iterable[str]) -> str:
    """A table of places as CSV, with the coordinates left to fill in."""
    rows = [("name", "lat", "lon"), *((name, "", "") for name in dict.fromkeys(names))]
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(rows)
    return text.getvalue().rstrip()


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def row_list(numbers: Sequence[int], shown: int = _SHOWN) -> str:
    more = f" and {len(numbers) - shown:,} more" if len(numbers) > shown else ""
    return f"row{'s' if len(numbers) > 1 else ''} {', '.join(map(str, numbers[:shown]))}{more}"
