"""Telling a window from an offset in "2026-03-02 06:00-08:00", from a whole column."""

import re
from collections.abc import Sequence

from lapgym.errors import InputError
from lapgym.logs.cells.text import fold, quote
from lapgym.logs.columns.date_headers import DATES
from lapgym.logs.tables.table import LogTable

_DOUBTFUL = re.compile(r"\d{4}-\d\d?-\d\d?([T ])(\d\d?):(\d\d)-(\d\d?):(\d\d)")
_SURE_OFFSET = re.compile(r"\d:\d\d(Z| ?\+\d\d|:[\d.]+ ?-\d\d(:?\d\d)?$)")
_OFFSETS = {210, *range(180, 601, 60)}  # minutes west, from Newfoundland and Brazil to Hawaii
_DAY, _NIGHT = 24 * 60, 12 * 60


def columns_of_windows(table: LogTable, given: str | None) -> set[str]:
    """The columns of dates and of times, in which such cells are windows."""
    verdicts, examples = {}, {}
    for field in table.headers:
        if field.removesuffix("_time") in DATES:
            cells = table.column(field)
            if doubtful := list(filter(None, map(_DOUBTFUL.fullmatch, cells))):
                verdicts[field] = given or _judge(table.headers[field], cells, doubtful)
                examples[field] = doubtful[0][0]
    settled = set(verdicts.values()) - {None}  # a column in doubt follows the others
    for field, dash in verdicts.items():
        if dash is None and len(settled) != 1:
            raise InputError(
                f"{table.name}: {quote(examples[field])} in {quote(table.headers[field])} "
                "could be a window (--dash window), or a time with its offset from UTC "
                "(--dash offset). Give one of those."
            )
    return {field for field, dash in verdicts.items() if "window" in ({dash} if dash else settled)}


def _judge(header: str, cells: Sequence[str], doubtful: Sequence[re.Match[str]]) -> str | None:
    pairs = {(60 * int(m[2]) + int(m[3]), 60 * int(m[4]) + int(m[5])) for m in doubtful}
    ends = {end for _, end in pairs}
    lengths = {(end - start) % _DAY for start, end in pairs}
    is_iso = all(match[1] == "T" for match in doubtful)
    if "window" in fold(header) or max(ends) > _NIGHT or not (is_iso or ends <= _OFFSETS):
        return "window"
    if is_iso or any(map(_SURE_OFFSET.search, cells)) or max(lengths) > _NIGHT:
        return "offset"
    if len(lengths) == 1 and len(ends) > 1:  # offsets do not keep step with the time of day
        return "window"
    starts = {start for start, _ in pairs}
    if starts == {0} or any(start % 5 for start in starts):  # plain dates, or a clock's readings
        return "offset"
    return "offset" if len(ends) == 1 and all(end < start for start, end in pairs) else None
