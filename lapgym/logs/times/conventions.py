"""How a column writes its dates, where one cell cannot tell.

"03/04/2026" may be in March or April, and "06:00-08:00" a window or a time with an offset. A column
keeps the readings that all its cells allow. If several are left, it follows the other columns, and
if they do not settle it, the user is asked.
"""

import re
from collections.abc import Iterable, Mapping

from lapgym.errors import InputError
from lapgym.logs.cells.dates import ORDERS, THREE_NUMBERS, parse_date
from lapgym.logs.cells.text import fold, quote
from lapgym.logs.columns.date_headers import DATES
from lapgym.logs.tables.table import LogTable

_Readings = dict[str, list[str]]

_SHORT_YEAR = re.compile(r"\d\d\W?[A-Za-z]{3,9}\W?\d\d?(?!\d)")  # 26-Mar-14
_DOUBTFUL = re.compile(r"\d{4}-\d\d?-\d\d?([T ])(\d\d?):(\d\d)-(\d\d?):(\d\d)")
_SURE_OFFSET = re.compile(r"\d:\d\d(Z| ?\+\d\d|:[\d.]+ ?-\d\d(:?\d\d)?$)")
_OFFSETS = {210, *range(180, 601, 60)}  # minutes west, from Newfoundland and Brazil to Hawaii
_DAY, _NIGHT = 24 * 60, 12 * 60


def date_orders(table: LogTable, given: str | None, elsewhere: Iterable[str]) -> dict[str, str]:
    """The order of day, month and year in each doubtful column. Other tables' are `elsewhere`."""
    fields = [field for field in DATES if field in table.headers]
    dates = {field: found for field in fields if (found := _doubtful_dates(table, field))}
    if given is not None:
        short = [field for field in fields if any(map(_SHORT_YEAR.match, table.column(field)))]
        return dict.fromkeys([*dates, *(short if given == "ymd" else ())], given)
    possible = {field: _possible_orders(table, field, found) for field, found in dates.items()}
    possible = _following_others(possible, elsewhere)
    for field, orders in possible.items():
        for text, row_number in dates[field].items():
            if len(days := {parse_date(text, order): order for order in orders}) > 1:
                options = (f"{day:%d %b %Y} (--date-order {o})" for day, o in days.items() if day)
                raise InputError(
                    f"{table.name}: the dates in {quote(table.headers[field])} are ambiguous. "
                    f"{quote(text)} in row {row_number} could be {' or '.join(options)}. "
                    "Give one of those."
                )
    return {field: orders[0] for field, orders in possible.items()}


def _following_others(possible: _Readings, elsewhere: Iterable[str] = ()) -> _Readings:
    settled = {each[0] for each in possible.values() if len(each) == 1} | {*elsewhere}
    return {field: [x for x in each if x in settled] or each for field, each in possible.items()}


def _doubtful_dates(table: LogTable, field: str) -> dict[str, int]:
    """The column's all-number dates that do not start with a full year, and their first rows."""
    found: dict[str, int] = {}
    for row in table.rows:
        text = row.cells.get(field, "")
        for each in re.split(" ?[;|] ?", text) if field == "home_dates" else [text]:
            if (match := THREE_NUMBERS.match(each)) and len(match[1]) <= 2:
                found.setdefault(match[0], row.number)
    return {text: n for text, n in found.items() if any(parse_date(text, o) for o in ORDERS)}


def _possible_orders(table: LogTable, field: str, dates: Mapping[str, int]) -> list[str]:
    real = {order: [day for text in dates if (day := parse_date(text, order))] for order in ORDERS}
    spans = {o: max(days) - min(days) for o, days in real.items() if len(days) == len(dates)}
    if spans.keys() == {"ymd"}:  # 31/04/26 is no day in April, and must not make every year a day
        most = max(len(real["dmy"]), len(real["mdy"]), len(dates) // 2 + 1)
        spans |= {order: max(days) - min(days) for order, days in real.items() if len(days) == most}
    if not spans:
        misfits = (next(t for t in dates if not parse_date(t, order)) for order in ("dmy", "mdy"))
        against = [f"{quote(text)} in row {dates[text]}" for text in misfits]
        raise InputError(
            f"{table.name}: the dates in {quote(table.headers[field])} follow no one order. "
            f"{against[0]} cannot be day first, and {against[1]} cannot be month first. "
            "Mend them, or give --date-order dmy or mdy to make the others bad rows."
        )
    # Nearly every date like 14/03/26 also reads year first. That is a rival only where it
    # gathers the column into a shorter time, as it does when it is the true order.
    if "ymd" in spans and any(spans[order] <= spans["ymd"] for order in spans if order != "ymd"):
        del spans["ymd"]
    return [order for order in spans if "ymd" not in spans or len(real[order]) == len(dates)]


def columns_of_windows(table: LogTable, given: str | None) -> set[str]:
    """The columns of dates and of times, in which "2026-03-02 06:00-08:00" is a window."""
    possible: _Readings = {}
    for field in (field for field in table.headers if field.removesuffix("_time") in DATES):
        if doubtful := list(filter(None, map(_DOUBTFUL.fullmatch, cells := table.column(field)))):
            dash = given or _judge_dashes(table.headers[field], cells, doubtful)
            possible[field] = [dash] if dash else ["window", "offset"]
    for field, dashes in (possible := _following_others(possible)).items():
        if len(dashes) > 1:
            example = next(filter(_DOUBTFUL.fullmatch, table.column(field)))
            raise InputError(
                f"{table.name}: {quote(example)} in {quote(table.headers[field])} could be a "
                "window (--dash window), or a time with its offset from UTC (--dash offset). "
                "Give one of those."
            )
    return {field for field, dashes in possible.items() if dashes == ["window"]}


def _judge_dashes(header: str, cells: list[str], doubtful: list[re.Match[str]]) -> str | None:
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
