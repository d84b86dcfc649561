"""Reading a file as a table: its sheet and header found, its columns matched, its cells tidied."""

import io
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from itertools import dropwhile, islice
from pathlib import Path
from typing import BinaryIO

from lapgym import limits
from lapgym.atomic import StrPath
from lapgym.errors import InputError
from lapgym.logs.cells.text import fold, tidy
from lapgym.logs.columns.contents import SAMPLE_ROWS, Contents
from lapgym.logs.columns.form import TableForm
from lapgym.logs.columns.hints import column_hints
from lapgym.logs.columns.matching import ColumnError, match_columns
from lapgym.logs.tables.date_cells import date_mender
from lapgym.logs.tables.grid import Grid, NumberedRow
from lapgym.logs.tables.header_row import MAX_COLUMNS, find_header
from lapgym.logs.tables.table import LogTable, Row
from lapgym.logs.tables.text_file import text_grids
from lapgym.logs.tables.workbook import workbook_grids

_TOTALS = {"total", "totals", "grandtotal", "subtotal", "sum"}
_CANCELLED = {"cancelled", "canceled"}


def read_table(
    path: StrPath,
    form: TableForm,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    is_place: Callable[[str], bool] = lambda _: True,
) -> LogTable:
    """Read a CSV, TSV or xlsx file. Its content tells which, whatever its name."""
    try:
        with Path(path).open("rb") as file, _grids(file, form, encoding) as grids:
            grid, header, form = find_header(grids, form, sheet)
            name = str(path) if grid.sheet is None else f"{path}, sheet {grid.sheet!r}"
            return _collect(name, grid, header, form, is_place)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    except ColumnError as error:
        raise ColumnError(f"{path}: {error}", error.columns) from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def reread_start(table: LogTable, columns: Mapping[str, str]) -> LogTable:
    """A table's first rows, as they are read with some other columns."""
    form = replace(table.form, chosen={**table.form.chosen, **columns})
    return _collect(table.name, table.start, table.start.top[0], form, table.contents.is_place)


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


def _collect(
    name: str, grid: Grid, header_row: NumberedRow, form: TableForm, is_place: Callable[[str], bool]
) -> LogTable:
    header_number, header = header_row
    if len(tidy("".join(header[MAX_COLUMNS:]))):
        raise limits.too_many(MAX_COLUMNS, "columns")

    def body() -> Iterator[NumberedRow]:
        return dropwhile(lambda row: row[0] <= header_number, grid.rows())

    first_rows = list(islice(body(), SAMPLE_ROWS))
    contents = Contents([raw for _, raw in first_rows], is_place)
    positions = match_columns(header[:MAX_COLUMNS], form, contents)
    mend_dates = date_mender(positions, counts_from_1904=grid.counts_from_1904)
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
            rows.append(Row(number, mend_dates(cells), overflows))
    others = {n: tidy(cell) for n, cell in enumerate(header) if n not in positions.values()}
    notes = [f"{name} is {grid.note}"] if grid.note else []
    notes += [
        f"the unused column {others[n]!r} says cancelled; --column status={others[n]!r} heeds it"
        for n in sorted(says_cancelled & others.keys())
        if "status" in form.names
    ]
    notes += column_hints(header[:MAX_COLUMNS], form, positions, contents)
    return LogTable(
        name=name,
        form=form,
        headers=headers,
        unused=list(dict.fromkeys(filter(None, others.values()))),
        rows=rows,
        non_records=non_records,
        notes=notes,
        start=replace(grid, top=[header_row], rows=lambda: iter(first_rows)),
        contents=contents,
    )


def _is_totals(raw: Sequence[str], cells: Mapping[str, str]) -> bool:
    """Whether a row starts with "Total" and is not, say, a load for a customer of that name."""
    label = next((cell for cell in map(tidy, raw) if cell), "")
    only_sums = all(cell == label or not cell.strip("0123456789.,-") for cell in cells.values())
    return fold(label) in _TOTALS and only_sums and cells.get("pickup", label) == label
