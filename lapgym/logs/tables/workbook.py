"""The sheets of an xlsx workbook, read a row at a time."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from functools import partial
from itertools import islice
from typing import Any, BinaryIO

from lapgym import limits
from lapgym.errors import InputError, LapgymError, require
from lapgym.logs.tables.table import TOP_ROWS, Grid, NumberedRow

_MAX_SHEET_ROWS = 2**20  # Excel's own limit
_MAX_CELLS = 50_000_000  # with the blanks to the left of a far-off cell
_MAX_TEXT_BYTES = 64 * 2**20  # the shared strings, which openpyxl holds whole
_MAX_PART_BYTES = 16 * 2**20  # styles and the like, of which it builds a whole tree
_FILLED_ROW = re.compile(rb"</(?:v|is)></c></row>")


@contextmanager
def workbook_grids(file: BinaryIO, max_rows: int) -> Iterator[list[Grid]]:
    """The visible sheets, once the workbook is known to unpack within the limits."""
    openpyxl = require("openpyxl", extra="xlsx", purpose="Reading a workbook")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # of styles and other unread parts
        with _damage_reported():
            _check_archive(file, max_rows)
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        try:
            yield [
                Grid(
                    top=list(islice(_rows(sheet), TOP_ROWS)),
                    rows=partial(_rows, sheet),
                    sheet=sheet.title,
                    counts_from_1904=book.epoch.year == 1904,
                )
                for sheet in book.worksheets
                if sheet.sheet_state == "visible"
            ]
        finally:
            book.close()


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (LapgymError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(
            f"This is not an xlsx workbook, or it is damaged ({error}). "
            "Save the table again as xlsx or as CSV."
        ) from error


def _check_archive(file: BinaryIO, max_rows: int) -> None:
    # zipfile never unpacks more than a part's declared size, so the sizes can be trusted.
    with zipfile.ZipFile(file) as archive:
        parts = archive.infolist()
        unpacked = sum(part.file_size for part in parts)
        limits.check_size(unpacked, limits.MAX_TABLE_BYTES, "The workbook, unpacked,")
        for part in parts:
            name = part.filename
            if "sharedstrings" in name.lower():
                limits.check_size(part.file_size, _MAX_TEXT_BYTES, "The workbook's text")
            elif re.search(r"\.rels$|(styles|book|Types\]|^docProps.*).xml", name):
                limits.check_size(part.file_size, _MAX_PART_BYTES, f"The workbook's {name}")
            if name.endswith(".xml"):
                with archive.open(part) as xml:
                    _check_xml(iter(partial(xml.read, 2**20), b""), name, max_rows)


def _check_xml(chunks: Iterator[bytes], name: str, max_rows: int) -> None:
    filled_rows = unbroken_bytes = 0
    for chunk in chunks:
        if b"<!DOCTYPE" in chunk:
            raise ValueError(f"{name} declares XML entities")
        if "worksheets/" not in name:
            continue
        filled_rows += len(_FILLED_ROW.findall(chunk))
        if filled_rows > max_rows + TOP_ROWS:
            raise limits.too_many(max_rows, "rows in a sheet")
        unbroken_bytes = 0 if b"row" in chunk else unbroken_bytes + len(chunk)
        limits.check_size(unbroken_bytes, _MAX_PART_BYTES, "One row of the workbook")


def _rows(sheet: Any) -> Iterator[NumberedRow]:
    sheet.reset_dimensions()  # some writers declare too small a sheet, which would lose rows
    cells = 0
    with _damage_reported():
        for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
            cells += len(values)
            if number > _MAX_SHEET_ROWS:
                raise limits.too_many(_MAX_SHEET_ROWS, "rows, with the empty ones,")
            if cells > _MAX_CELLS:
                raise limits.too_many(_MAX_CELLS, "cells, with the empty ones,")
            row = ["" if value is None else _as_text(value) for value in values]
            if "".join(row).strip():
                yield number, row


def _as_text(value: object) -> str:
    """A cell as a text file would hold it. Excel's times are inexact, so they go to the second."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime) and value.year < datetime.max.year:
        moment = (value + timedelta(milliseconds=500)).replace(microsecond=0)
        return str(moment).removesuffix(" 00:00:00")
    return str(value)
