"""A file's rows: as it gives them, and with their cells by field."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from lapgym.logs.cells.text import quote
from lapgym.logs.columns.column import Column
from lapgym.logs.columns.headers import TableForm

NumberedRow = tuple[int, list[str]]
TOP_ROWS = 50


@dataclass(frozen=True, kw_only=True)
class Grid:
    """One sheet of a workbook, or one way to split a text file, before any header is found.

    Attributes:
        top: The first rows that are not empty, among which the header is sought.
        rows: Reads every row that is not empty, with the number an editor shows beside it.
        sheet: The sheet's name, or None for text.
        note: Anything assumed in reading it that the user should know.
        counts_from_1904: Whether its serial dates start in 1904, as in workbooks from old Macs.
    """

    top: list[NumberedRow]
    rows: Callable[[], Iterator[NumberedRow]]
    sheet: str | None = None
    note: str | None = None
    counts_from_1904: bool = False


@dataclass(frozen=True, slots=True)
class Row:
    """A row's number in its file, and its cells by field. An empty cell is absent."""

    number: int
    cells: dict[str, str]
    overflows: bool  # it has more cells than the header, so they may have slipped


@dataclass(frozen=True)
class LogTable:
    """The rows under a header.

    Attributes:
        name: The file, and the sheet if any, as messages name them.
        columns: All of them, of which `taken` has the one for each field.
        non_records: What each row is that holds no record, such as totals, by its number.
    """

    name: str
    form: TableForm
    columns: Sequence[Column]
    taken: Mapping[str, Column]
    rows: Sequence[Row]
    non_records: Mapping[int, str]
    notes: Sequence[str]

    @cached_property
    def headers(self) -> dict[str, str]:
        return {field: column.header for field, column in self.taken.items()}

    def column(self, field: str) -> list[str]:
        """A field's cells, but for the empty ones."""
        return [cell for row in self.rows if (cell := row.cells.get(field))]

    def without(self, field: str, why: str) -> "LogTable":
        """This table with one column put back among the unused."""
        taken = {each: column for each, column in self.taken.items() if each != field}
        cells = ({f: text for f, text in row.cells.items() if f != field} for row in self.rows)
        rows = [replace(row, cells=each) for row, each in zip(self.rows, cells, strict=True)]
        note = f"{quote(self.headers[field])} is not used, as {why}"
        return replace(self, taken=taken, rows=rows, notes=[*self.notes, note])
