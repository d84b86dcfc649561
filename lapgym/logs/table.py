"""A file as a table: its header found, its columns matched to fields, its cells tidied."""

import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from itertools import dropwhile, islice
from pathlib import Path
from typing import BinaryIO

from lapgym import limits
from lapgym.atomic import StrPath
from lapgym.errors import InputError, suggest
from lapgym.logs.cells import fold, tidy
from lapgym.logs.columns import TableForm, candidates, is_complete, match_columns
from lapgym.logs.grid import Grid, NumberedRow
from lapgym.logs.text_file import text_grids
from lapgym.logs.workbook import workbook_grids

_TOTALS = {"total", "totals", "grandtotal", "subtotal", "sum"}
_CANCELLED = {"cancelled", "canceled"}
_MAX_COLUMNS = 2_000


@dataclass(frozen=True, slots=True)
class Row:
    """A row's number in its file, and its cells by field. An empty cell is absent."""

    number: int
    cells: Mapping[str, str]
    overflows: bool = False


@dataclass(frozen=True, kw_only=True)
class Table:
    """The rows under a header.

    Attributes:
        name: The file, and the sheet if any, as messages name them.
        headers: The header of the column taken for each field.
        unused: The other headers.
        non_records: The numbers of rows that hold no record, such as totals, by what they are.
    """

    name: str
    form: TableForm
    headers: Mapping[str, str]
    unused: Sequence[str]
    rows: Sequence[Row]
    non_records: Mapping[str, Sequence[int]]
    notes: Sequence[str]


def read_table(
    path: StrPath, form: TableForm, *, sheet: str | None = None, encoding: str | None = None
) -> Table:
    """Read a CSV, TSV or xlsx file. Its content tells which, whatever its name."""
    try:
        with Path(path).open("rb") as file, _grids(file, form, encoding) as grids:
            grid = _choose_grid(grids, form, sheet)
            name = str(path) if grid.sheet is None else f"{path}, sheet {grid.sheet!r}"
            return _collect(name, grid, form)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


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


def _header(grid: Grid, form: TableForm) -> NumberedRow:
    """The first of the top rows that names the most fields."""
    return max(grid.top, key=lambda row: _score(row[1], form))


def _score(cells: Sequence[str], form: TableForm) -> tuple[bool, int, int]:
    found = candidates(cells[:_MAX_COLUMNS], form)
    return is_complete(found, form), len(found), 0 if found else sum(map(bool, cells))


def _choose_grid(grids: Sequence[Grid], form: TableForm, sheet: str | None) -> Grid:
    if sheet is not None:
        sheets = [grid.sheet for grid in grids if grid.sheet is not None]
        if not sheets:
            raise InputError("This is a text file, which has no sheets. Leave out --sheet.")
        grids = [grid for grid in grids if (grid.sheet or "").lower() == str(sheet).lower()]
        if not grids:
            raise InputError(f"There is no visible sheet {sheet!r}. {suggest(sheet, sheets)}")
    scored = [(_score(_header(grid, form)[1], form), grid) for grid in grids if grid.top]
    if not scored:
        raise InputError(f"It is empty. Give a table with a header and rows of {form.kind}.")
    fitting = {grid.sheet: grid for score, grid in scored if score[0] and grid.sheet is not None}
    if len(fitting) > 1:
        for name, grid in fitting.items():
            if fold(name) == form.kind:
                return grid
        fix = f"Name one {form.kind!r}" if form.prefix else "Choose one with --sheet"
        raise InputError(f"The sheets {', '.join(fitting)} could each be the {form.kind}. {fix}.")
    return max(scored, key=lambda pair: pair[0])[1]


def _collect(name: str, grid: Grid, form: TableForm) -> Table:
    header_number, header = _header(grid, form)
    if len(tidy("".join(header[_MAX_COLUMNS:]))):
        raise limits.too_many(_MAX_COLUMNS, "columns")
    positions = match_columns(header[:_MAX_COLUMNS], form)

    def body() -> Iterator[NumberedRow]:
        return dropwhile(lambda row: row[0] <= header_number, grid.rows())

    # Text is quick to read, so count its rows before keeping any.
    if grid.sheet is None and next(islice(body(), form.max_rows, None), None):
        raise limits.too_many(form.max_rows, f"rows of {form.kind}")
    tidied = lru_cache(maxsize=2**15)(tidy)  # repeated cells then share one string
    headers = {field: tidy(header[position]) for field, position in positions.items()}
    rows: list[Row] = []
    non_records: dict[str, list[int]] = {}
    says_cancelled: set[int] = set()
    for count, (number, raw) in enumerate(body()):
        if count == form.max_rows:
            raise limits.too_many(form.max_rows, f"rows of {form.kind}")
        cells = {
            field: cell
            for field, position in positions.items()
            if position < len(raw) and (cell := tidied(raw[position]))
        }
        if "cancel" in "".join(raw).lower():
            says_cancelled.update(n for n, cell in enumerate(raw) if fold(cell) in _CANCELLED)
        if cells == headers:
            non_records.setdefault("repeated header", []).append(number)
        elif len(cells) < len(headers) and _is_totals(raw, cells):
            non_records.setdefault("totals", []).append(number)
        else:
            overflows = grid.sheet is None and bool("".join(raw[len(header) :]).strip())
            rows.append(Row(number, cells, overflows))
    others = {n: tidy(cell) for n, cell in enumerate(header) if n not in positions.values()}
    notes = [f"{name} is {grid.note}"] if grid.note else []
    notes += [
        f"the unused column {others[n]!r} says cancelled; --column status={others[n]!r} heeds it"
        for n in sorted(says_cancelled & others.keys())
        if "status" in form.names
    ]
    return Table(
        name=name,
        form=form,
        headers=headers,
        unused=list(dict.fromkeys(filter(None, others.values()))),
        rows=rows,
        non_records=non_records,
        notes=notes,
    )


def _is_totals(raw: Sequence[str], cells: Mapping[str, str]) -> bool:
    """Whether a row starts with "Total" and is not, say, a load for a customer of that name."""
    label = next((cell for cell in map(tidy, raw) if cell), "")
    only_sums = all(cell == label or not cell.strip("0123456789.,-") for cell in cells.values())
    return fold(label) in _TOTALS and only_sums and cells.get("pickup", label) == label
