"""A file's rows, with their cells by field."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from lapgym.logs.columns.column import Column
from lapgym.logs.columns.form import TableForm


@dataclass(frozen=True, slots=True)
class Row:
    """A row's number in its file, and its cells by field. An empty cell is absent."""

    number: int
    cells: Mapping[str, str]
    overflows: bool = False


@dataclass(frozen=True)
class LogTable:
    """The rows under a header.

    Attributes:
        name: The file, and the sheet if any, as messages name them.
        columns: All of them, of which `taken` has the one for each field.
        non_records: The numbers of rows that hold no record, such as totals, by what they are.
    """

    name: str
    form: TableForm
    columns: Sequence[Column]
    taken: Mapping[str, Column]
    rows: Sequence[Row]
    non_records: Mapping[str, Sequence[int]]
    notes: Sequence[str]

    @cached_property
    def headers(self) -> dict[str, str]:
        return {field: column.header for field, column in self.taken.items()}

    def column(self, field: str) -> list[str]:
        """A field's cells, but for the empty ones."""
        return [cell for row in self.rows if (cell := row.cells.get(field))]

    def without(self, field: str, note: str) -> "LogTable":
        """This table with one column put back among the unused."""
        taken = {each: column for each, column in self.taken.items() if each != field}
        rows = [
            replace(row, cells={each: text for each, text in row.cells.items() if each != field})
            for row in self.rows
        ]
        return replace(self, taken=taken, rows=rows, notes=[*self.notes, note])
