"""Rows of cells, as a text file or a sheet gives them before any header is found."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

NumberedRow = tuple[int, list[str]]


@dataclass(frozen=True, kw_only=True)
class Grid:
    """One sheet of a workbook, or one way to split a text file.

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


TOP_ROWS = 50
