"""Writing CSV that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence

from lapgym.atomic import StrPath, write_text

# The signs that open a formula, in ASCII and at full width.
_FORMULA_SIGNS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")


def write_csv(path: StrPath, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a table whole. Numbers stay numbers, and None is an empty cell.

    Text that a spreadsheet would run as a formula gets an apostrophe in front. The file is UTF-8,
    with the byte-order mark that Excel needs only if some character is not ASCII.
    """
    text = csv_text(header, rows, "\r\n")
    write_text(path, text if text.isascii() else "\ufeff" + text)


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]], newline: str = "\n") -> str:
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator=newline)
    writer.writerows(map(_as_cell, row) for row in (header, *rows))
    return buffer.getvalue()


def _as_cell(value: object) -> object:
    if not isinstance(value, str):
        return value
    text = value.encode(errors="backslashreplace").decode()  # a file's name may not be Unicode
    runs = text.startswith(("\t", "\r", "\n")) or text.lstrip().startswith(_FORMULA_SIGNS)
    return f"'{text}" if runs else text
