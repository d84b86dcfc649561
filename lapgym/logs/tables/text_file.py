"""Delimited text, in any encoding that a spreadsheet or a database saves."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import BinaryIO

from lapgym import limits
from lapgym.errors import InputError
from lapgym.logs.tables.table import TOP_ROWS, Grid, NumberedRow
from lapgym.problem.files.json_stream import unicode_encoding

_DELIMITERS = ",;\t|"
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
_NOT_UTF8 = re.compile("[\udc80-\udcff]")
_LONG_RUN = re.compile("[^\x00-\x7f]{3,}")


def text_grids(file: BinaryIO, encoding: str | None) -> list[Grid]:
    """The file split at each usual delimiter. `encoding` is for a file that is not Unicode."""
    try:
        "a".encode("utf-8" if encoding is None else encoding)
    except (LookupError, ValueError, TypeError):
        raise InputError(f"--encoding {encoding!r} is unknown. Give one such as cp1250.") from None
    head = file.read(1024)
    codec, note = unicode_encoding(head), None
    if codec == "utf-8-sig":
        if len(re.findall(b"[\x00-\x08\x0e-\x19]", head)) > len(head) / 20:
            raise InputError("This is not a text file. Save the table as CSV or as xlsx.")
        if not _is_utf8(file):
            codec = encoding or codec
            if encoding is None:
                note = "not Unicode, so read as Western European (cp1252); --encoding names another"
    grids = []
    for delimiter in _DELIMITERS:
        top = []
        for number, line in enumerate(islice(_lines(file, codec), 4 * TOP_ROWS), start=1):
            with suppress(csv.Error):  # the full reading reports it
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
                top += [(number, cells)] if "".join(cells).strip() else []
        with suppress(InputError):  # read line by line, a header cell with a line break is cut
            top = list(islice(_rows(file, codec, delimiter), TOP_ROWS))
        grids.append(Grid(top=top, rows=partial(_rows, file, codec, delimiter), note=note))
    return grids


def _is_utf8(file: BinaryIO) -> bool:
    file.seek(0)
    try:
        for _ in codecs.iterdecode(iter(partial(file.read, 2**20), b""), "utf-8"):
            pass
    except UnicodeDecodeError:
        return False
    return True


def _rows(file: BinaryIO, codec: str, delimiter: str) -> Iterator[NumberedRow]:
    # Strict, because otherwise one stray quote swallows the rows after it without a word.
    lines = _lines(file, codec)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 1
    try:
        for cells in reader:
            if "".join(cells).strip(" \t\xa0\x00\x1a"):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"Row {number} has a stray or unclosed quote, or an overlong cell ({error}). "
            'Mend it there: a quote inside a quoted cell is written twice, as "".'
        ) from None


def _lines(file: BinaryIO, codec: str) -> Iterator[str]:
    file.seek(0)
    errors = "surrogateescape" if codec == "utf-8-sig" else "strict"
    text = io.TextIOWrapper(file, codec, errors, newline="")
    try:
        longest = limits.MAX_ENTRY_CHARACTERS
        for number, line in enumerate(iter(partial(text.readline, longest), ""), start=1):
            if len(line) == longest:
                raise limits.too_many(longest, f"characters in row {number}")
            is_unicode = line.isascii() or not _NOT_UTF8.search(line)
            yield line if is_unicode else _as_western(line, number)
    except UnicodeError:
        raise InputError(
            f"This is not {codec} text. Name its code page with --encoding, or save it as UTF-8."
        ) from None
    finally:
        if not file.closed:
            text.detach()


def _as_western(line: str, number: int) -> str:
    """Read the bytes that are not UTF-8 as cp1252, unless they look like another script.

    Western words have an accent here and there. Other scripts come in long runs of such bytes.
    """
    western = line.translate(_WESTERN)
    if "\ufffd" in western or any(_NOT_UTF8.search(run) for run in _LONG_RUN.findall(line)):
        raise InputError(
            f"Row {number} is neither Unicode nor Western European text. Name the code page, as "
            "in --encoding cp1251 (or cp1250, gbk, cp932, cp949), or save the file as UTF-8."
        )
    return western
