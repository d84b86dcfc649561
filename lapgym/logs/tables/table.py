"""A file's rows, with their cells by field."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from lapgym.logs.columns.contents import Contents
from lapgym.logs.columns.form import TableForm
from lapgym.logs.tables.grid import Grid


@dataclass(frozen=True, slots=True)
class Row:
    """A row's number in its file, and its cells by field. An empty cell is absent."""

    number: int
    cells: Mapping[str, str]
    overflows: bool = False


@dataclass(frozen=True, kw_only=True)
class LogTable:
    """The rows under a header.

    Attributes:
        name: The file, and the sheet if any, as messages name them.
        headers: The header of the column taken for each field.
        unused: The other headers.
        non_records: The numbers of rows that hold no record, such as totals, by what they are.
        start: The header and the first rows, as the file has them.
        contents: What the columns hold in those rows.
    """

    name: str
    form: TableForm
    headers: Mapping[str, str]
    unused: Sequence[str]
    rows: Sequence[Row]
    non_records: Mapping[str, Sequence[int]]
    notes: Sequence[str]
    start: Grid
    contents: Contents

    def column(self, field: str) -> list[str]:
        """A field's cells, but for the empty ones."""
        return [cell for row in self.rows if (cell := row.cells.get(field))]

    def without(self, field: str, note: str) -> "LogTable":
        """This table with one column put back among the unused."""

        def others(by_field: Mapping[str, str]) -> dict[str, str]:
            return {each: text for each, text in by_field.items() if each != field}

        return replace(
            self,
            headers=others(self.headers),
            unused=[*self.unused, self.headers[field]],
            rows=[replace(row, cells=others(row.cells)) for row in self.rows],
            notes=[*self.notes, note],
        )
