"""What a column holds, judged from its first rows."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import time
from itertools import islice

from lapgym.logs.cells.coordinates import coordinate_pair
from lapgym.logs.cells.dates import is_plausible
from lapgym.logs.cells.lanes import lane_ends
from lapgym.logs.cells.numbers import number
from lapgym.logs.cells.text import RowError, tidy
from lapgym.logs.cells.windows import is_window_length, parse_hours, parse_window

SAMPLE_ROWS = 200
_CELLS_JUDGED = 25
_ORDERS = ("mdy", "dmy", "ymd")
_DATED = re.compile(r"\d[-/.]\d\d?[-/.]\d|\b\d\d?\W+[^\W\d]{3,9}\W+(19|20)\d\d\b")


@dataclass(frozen=True)
class Contents:
    """The first rows under a header. Columns are given by position.

    Attributes:
        is_place: Whether a name is that of some place, which may be slow to find out.
    """

    rows: Sequence[Sequence[str]] = ()
    is_place: Callable[[str], bool] = lambda _: True

    def cells(self, *columns: int) -> list[str]:
        """Some distinct cells of a column, each with its row's cells in any further columns."""
        rows = ([tidy(row[n]) if n < len(row) else "" for n in columns] for row in self.rows)
        joined = dict.fromkeys(", ".join(filter(None, cells)) for cells in rows if cells[0])
        return list(islice(joined, _CELLS_JUDGED))

    def pairs(self, one: int, other: int) -> list[tuple[str, str]]:
        """The cells of two columns, in the rows that have both."""
        rows = (row for row in self.rows if len(row) > max(one, other))
        return [pair for row in rows if all(pair := (tidy(row[one]), tidy(row[other])))]

    def is_empty(self, column: int) -> bool:
        return bool(self.rows) and not self.cells(column)

    def holds_dates(self, column: int) -> bool:
        return _mostly(is_date, self.cells(column))

    def looks_dated(self, column: int) -> bool:
        """Whether it holds dates, if only in a form that cannot be read."""
        return _mostly(lambda cell: _DATED.search(cell) or is_date(cell), self.cells(column))

    def holds_clocks(self, column: int) -> bool:
        """Whether any of its dates has a time of day but midnight."""
        spans = (parse_window(cell, order) for cell in self.cells(column) for order in _ORDERS)
        return any(span and span.closes.time() != time() for span in spans)

    def holds_later_days(self, column: int, other: int) -> bool:
        """Whether most of its dates are on a later day than the other column's."""

        def is_later(pair: tuple[str, str]) -> bool:
            readings = ([parse_window(cell, order) for cell in pair] for order in ("mdy", "dmy"))
            verdicts = [a.opens.date() > b.closes.date() for a, b in readings if a and b]
            return bool(verdicts) and all(verdicts)

        pairs = self.pairs(column, other)[:_CELLS_JUDGED]
        return 2 * sum(map(is_later, pairs)) > len(pairs)

    def holds_windows(self, column: int) -> bool:
        """Whether any cell is a window between two times of day."""
        return any(
            each and each.opens < each.closes for each in map(parse_hours, self.cells(column))
        )

    def holds_lengths(self, column: int, header: str) -> bool:
        """Whether it holds how long windows last, as its header must say."""
        cells = self.cells(column)
        return is_window_length(header) and _mostly(lambda cell: number(cell) is not None, cells)

    def holds_times(self, column: int) -> bool:
        """Whether it holds times of day, or windows between them, with no date."""
        return _mostly(_is_time, self.cells(column))

    def holds_words(self, column: int) -> bool:
        return _mostly(lambda cell: not re.search(r"\d", cell), self.cells(column))

    def holds_codes(self, column: int) -> bool:
        return _mostly(lambda cell: len(cell) == 2 and cell.isalpha(), self.cells(column))

    def holds_places(self, column: int, *areas: int, share: float = 0.5) -> bool:
        """Whether it names places, with the help of any columns of states or countries."""
        return _mostly(self._is_place, self.cells(column, *areas), share)

    def holds_lanes(self, column: int) -> bool:
        lanes = self.cells(column)
        return _mostly(lambda lane: any(map(self._is_place, lane_ends(lane) or ())), lanes)

    def _is_place(self, cell: str) -> bool:
        try:
            return not is_date(cell) and bool(coordinate_pair(cell) or self.is_place(cell))
        except RowError:
            return False


def is_date(cell: str) -> bool:
    """Whether a cell reads as a real date, or a window on one, in some order of day and month."""
    spans = (parse_window(cell, order) for order in _ORDERS)
    return any(map(str.isdigit, cell)) and any(span and is_plausible(span.opens) for span in spans)


def is_written_date(cell: str) -> bool:
    """Whether a cell is a date and could not as well be a plain number."""
    return number(cell) is None and is_date(cell)


def _is_time(cell: str) -> bool:
    return cell != "0" and parse_hours(cell) is not None and not is_date(cell)


def _mostly(test: Callable[[str], object], cells: Sequence[str], share: float = 0.5) -> bool:
    return bool(cells) and sum(bool(test(cell)) for cell in cells) >= share * len(cells)
