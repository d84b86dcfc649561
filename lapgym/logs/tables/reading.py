"""Reading a file as a table: its sheet and header found, its columns chosen, its cells tidied."""

import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import dropwhile, islice
from pathlib import Path
from typing import BinaryIO

from lapgym import limits
from lapgym.atomic import StrPath
from lapgym.errors import InputError
from lapgym.logs.cells.text import fold, tidy
from lapgym.logs.columns.choosing import check_complete, choose_columns
from lapgym.logs.columns.column import Column
from lapgym.logs.columns.evidence import Choice, Headers
from lapgym.logs.columns.headers import TableForm
from lapgym.logs.options import Options
from lapgym.logs.places.atlas import Atlas
from lapgym.logs.tables.date_cells import mend_dates
from lapgym.logs.tables.header_row import MAX_COLUMNS, find_header
from lapgym.logs.tables.table import Grid, LogTable, NumberedRow, Row
from lapgym.logs.tables.text_file import text_grids
from lapgym.logs.tables.workbook import workbook_grids

_FIRST_ROWS = 200
_TOTALS = {"total", "totals", "grandtotal", "subtotal", "sum"}
_CANCELLED = {"cancelled", "canceled"}


@dataclass(frozen=True)
class OpenTable:
    """A file whose header is found, and which can be read with any choice of columns."""

    name: str
    grid: Grid
    form: TableForm
    header_number: int
    first_rows: Sequence[NumberedRow]
    columns: Sequence[Column]
    atlas: Atlas
    options: Options

    def choose(self, headers: Headers) -> Choice:
        """The columns that are taken if these are named too."""
        form = replace(self.form, chosen={**self.form.chosen, **headers})
        return choose_columns(self.columns, form, self.atlas)

    def read(self, headers: Headers, *, whole: bool = True) -> LogTable:
        """All its rows, or only the first, with these columns named too."""
        with _errors_naming(self.name):
            choice, most = self.choose(headers), self.form.max_rows
            check_complete(choice)
            # Text is quick to read, so count its rows before keeping any.
            if whole and self.grid.sheet is None and any(islice(self._body(), most, None)):
                raise limits.too_many(most, f"rows of {self.form.kind}")
            return self._collect(choice, self._body() if whole else self.first_rows)

    def _body(self) -> Iterator[NumberedRow]:
        return dropwhile(lambda row: row[0] <= self.header_number, self.grid.rows())

    def _collect(self, choice: Choice, body: Iterable[NumberedRow]) -> LogTable:
        form, grid, width = choice.form, self.grid, len(self.columns)
        taken = {field: choice.taken[field] for field in form.names if field in choice.taken}
        headers = {field: column.header for field, column in taken.items()}
        tidied = lru_cache(maxsize=2**15)(tidy)  # repeated cells then share one string
        rows: list[Row] = []
        non_records: dict[int, str] = {}
        says_cancelled: set[int] = set()
        for count, (number, raw) in enumerate(body):
            if count == form.max_rows:
                raise limits.too_many(form.max_rows, f"rows of {form.kind}")
            cells = {
                field: cell
                for field, column in taken.items()
                if column.position < len(raw) and (cell := tidied(raw[column.position]))
            }
            if "status" in form.names and "cancel" in "".join(raw).lower():
                says_cancelled.update(n for n, cell in enumerate(raw) if fold(cell) in _CANCELLED)
            if cells == headers:
                non_records[number] = "repeated header"
            elif len(cells) < len(headers) and _is_totals(raw, cells):
                non_records[number] = "totals"
            else:
                overflows = grid.sheet is None and bool("".join(raw[width:]).strip())
                rows.append(Row(number, cells, overflows))
        notes = [f"{self.name} is {grid.note}"] if grid.note else []
        notes += [
            f"the unused column {each.header!r} says cancelled; "
            f"--column status={each.header!r} heeds it"
            for each in choice.free
            if each.position in says_cancelled
        ]
        table = LogTable(self.name, form, self.columns, taken, rows, non_records, notes)
        mend_dates(table, self.options.year, counts_from_1904=grid.counts_from_1904)
        return table


@contextmanager
def open_table(
    path: StrPath, *layouts: TableForm, atlas: Atlas, options: Options, sheet: str | None = None
) -> Iterator[OpenTable]:
    """Open a CSV, TSV or xlsx file. Its content tells which, whatever its name."""
    with ExitStack() as stack:
        with _errors_naming(str(path)):
            file = stack.enter_context(Path(path).open("rb"))
            grids = stack.enter_context(_grids(file, layouts[0], options.encoding))
            grid, (number, header), form = find_header(grids, layouts, sheet)
            if tidy("".join(header[MAX_COLUMNS:])):
                raise limits.too_many(MAX_COLUMNS, "columns")
            first = list(islice((row for row in grid.rows() if row[0] > number), _FIRST_ROWS))
        name = str(path) if grid.sheet is None else f"{path}, sheet {grid.sheet!r}"
        columns = [
            Column(n, tidy(text), [tidy(row[n]) if n < len(row) else "" for _, row in first])
            for n, text in enumerate(header[:MAX_COLUMNS])
        ]
        yield OpenTable(name, grid, form, number, first, columns, atlas, options)


@contextmanager
def _errors_naming(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}. Check the path.") from error
    except InputError as error:
        error.args = (f"{name}: {error.args[0]}",)
        raise


@contextmanager
def _grids(file: BinaryIO, form: TableForm, encoding: str | None) -> Iterator[list[Grid]]:
    if not file.seekable():  # a pipe
        file = io.BytesIO(file.read(limits.MAX_TABLE_BYTES + 1))
    limits.check_size(file.seek(0, io.SEEK_END), limits.MAX_TABLE_BYTES, "The file")
    file.seek(0)
    magic = file.read(4)
    file.seek(0)
    if magic == b"\xd0\xcf\x11\xe0":
        raise InputError(
            "This is an old xls workbook, or one with a password. Save it as plain xlsx or as CSV."
        )
    if magic == b"PK\x03\x04":
        # The same workbook may hold the loads, so a smaller table's limit cannot apply to it all.
        with workbook_grids(file, max(form.max_rows, limits.MAX_LOADS)) as grids:
            yield grids
    else:
        yield text_grids(file, encoding)


def _is_totals(raw: Sequence[str], cells: Mapping[str, str]) -> bool:
    """Whether a row starts with "Total" and is not, say, a load for a customer of that name."""
    label = next((cell for cell in map(tidy, raw) if cell), "")
    only_sums = all(cell == label or not cell.strip("0123456789.,-") for cell in cells.values())
    return fold(label) in _TOTALS and only_sums and cells.get("pickup", label) == label
