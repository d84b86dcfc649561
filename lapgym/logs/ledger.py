"""The account of a table's rows: which were left out, and why."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from lapgym.errors import InputError
from lapgym.logs.cells import RowError
from lapgym.logs.table import Row, Table

_SHOWN = 10


class Ledger:
    """Rows that are left out by design, such as cancelled loads, and rows that are bad."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._left_out = {n: reason for reason, rows in table.non_records.items() for n in rows}
        self._bad: dict[int, tuple[str, str]] = {}

    def leave_out(self, number: int, reason: str) -> None:
        """Count a row as not wanted, after which any fault in it does not matter."""
        self._bad.pop(number, None)
        self._left_out[number] = reason

    @contextmanager
    def checking(self, number: int) -> Iterator[None]:
        """Count the row as bad, and go on, if the block raises a `RowError`."""
        try:
            yield
        except RowError as error:
            self._bad[number] = error.reason, error.detail

    def rows_by_reason(self) -> dict[str, tuple[int, ...]]:
        """The numbers of all rows that were not kept, the commonest reason first."""
        reasons = self._left_out | {n: reason for n, (reason, _) in self._bad.items()}
        rows = defaultdict(list)
        for number in sorted(reasons):
            rows[reasons[number]].append(number)
        return {reason: tuple(rows[reason]) for reason in sorted(rows, key=lambda r: -len(rows[r]))}

    def stop_if_bad(self, fix: str = "Mend them") -> None:
        """Raise one error that lists the bad rows by reason."""
        if not self._bad:
            return
        grouped: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        for number, (reason, detail) in sorted(self._bad.items()):
            grouped[reason][detail].append(number)
        lines = [f"{self._table.name} has {counted(len(self._bad), 'bad row')}."]
        for reason, details in grouped.items():
            lines.append(f"  {reason}: {sum(map(len, details.values())):,}")
            for detail, numbers in list(details.items())[:_SHOWN]:
                lines.append(f"    {row_list(numbers)}{': ' if detail else ''}{detail}")
            if rest := sorted(n for numbers in list(details.values())[_SHOWN:] for n in numbers):
                lines.append(f"    and {row_list(rest)}")
        lines.append(f"Columns taken: {column_list(self._table.headers)}.")
        lines.append(f"{fix}. If a column was taken wrongly, name the right one with --column.")
        raise InputError("\n".join(lines))


def check_shape(row: Row) -> None:
    """Refuse a row whose cells have slipped out from under their headers."""
    if row.overflows:
        raise RowError("more cells than the header", "a cell that holds the separator needs quotes")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def row_list(numbers: Sequence[int], shown: int = _SHOWN) -> str:
    more = f" and {len(numbers) - shown:,} more" if len(numbers) > shown else ""
    return f"row{'s' if len(numbers) > 1 else ''} {', '.join(map(str, numbers[:shown]))}{more}"


def column_list(headers: Mapping[str, str]) -> str:
    return ", ".join(f"{field}={header!r}" for field, header in headers.items())
