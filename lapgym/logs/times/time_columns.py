"""Whether a column named like a date's time of day is that, or tells of another event."""

import re
from datetime import time

from lapgym.logs.cells.text import fold, quote
from lapgym.logs.cells.windows import parse_hours
from lapgym.logs.columns.evidence import ColumnError, column_flags
from lapgym.logs.tables.table import LogTable, Row
from lapgym.logs.times.moments import DateReader


def settle_time_column(table: LogTable, dates: DateReader, field: str) -> LogTable:
    """The table without this date's column of times, if that would move the dates.

    This is no part of choosing columns, since one row far down the file can show it.
    """
    if (column := f"{field}_time") not in table.headers or table.form.is_named(column):
        return table
    rows = [row for row in table.rows if field in row.cells and column in row.cells]
    if not rows and table.column(field) and not table.column(column):
        return table.without(column, "it is empty")
    pairs = {(row.cells[field], row.cells[column]): row for row in reversed(rows)}
    spans = {text: dates.real(text, field) for text in {text for text, _ in pairs}}
    wholes = {text: dates.real(text, column) for text in {text for _, text in pairs}}
    own_times = {span.opens.time() for span in spans.values() if span}
    # One time on every one of several days, such as noon, only stands for "no time".
    has_own_times = own_times - {time()} and (len(own_times) > 1 or len(spans) < 3)
    moved: list[tuple[Row, int | None]] = []  # by how many days, where the column has dates
    for (text, time_text), row in pairs.items():
        if (span := spans[text]) is None:
            continue
        is_timed = has_own_times and span.opens.time() != time()
        if whole := wholes[time_text]:
            days = abs((whole.opens.date() - span.opens.date()).days)
            if days or (is_timed and whole.opens.time() != span.opens.time()):
                moved.append((row, days))
        elif is_timed and (hours := parse_hours(time_text)):
            window = hours.on(span.opens, span.opens)
            is_rival = hours.opens == hours.closes or table.form.is_named(field)
            if is_rival and f"{window.closes:%H%M}" != f"{span.closes:%H%M}":
                moved.append((row, None))
    if not moved:
        return table
    date_header, header = table.headers[field], table.headers[column]
    has_dates = any(days is not None for _, days in moved)
    other = {field if has_dates else column: header}
    flag = column_flags(other)
    if table.form.is_named(field) or (has_own_times and has_dates):
        return table.without(column, f"it differs from {quote(date_header)}; {flag} uses it")
    is_appointment = re.search("appt|appointment", fold(header))
    if has_dates and not is_appointment and all(days in (0, 1) for _, days in moved):
        return table  # the same event, on a working day that runs past midnight
    row = min((row for row, _ in moved), key=lambda row: row.number)
    raise ColumnError(
        f"{table.name}: {quote(date_header)} and {quote(header)} disagree. Row {row.number} has "
        f"{quote(row.cells[field])} and {quote(row.cells[column])}.",
        [{field: date_header}, other],
    )
