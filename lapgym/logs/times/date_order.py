"""Telling 3 April from 4 March, from a whole column of dates."""

import re
from collections.abc import Iterable, Mapping

from lapgym.errors import InputError
from lapgym.logs.cells.dates import ORDERS, THREE_NUMBERS, parse_date
from lapgym.logs.cells.text import quote
from lapgym.logs.columns.date_headers import DATES
from lapgym.logs.tables.table import LogTable

_SHORT_YEAR = re.compile(r"\d\d\W?[A-Za-z]{3,9}\W?\d\d?(?!\d)")  # 26-Mar-14


def date_orders(table: LogTable, given: str | None, elsewhere: Iterable[str]) -> dict[str, str]:
    """The order of day, month and year, for each column of dates that leaves room for doubt.

    A column that its own dates do not settle follows the table's other columns, and the orders
    found `elsewhere`.
    """
    fields = [field for field in DATES if field in table.headers]
    dates = {field: _doubtful_dates(table, field) for field in fields}
    dates = {field: found for field, found in dates.items() if found}
    if given is not None:
        short = [field for field in fields if any(map(_SHORT_YEAR.match, table.column(field)))]
        return dict.fromkeys([*dates, *(short if given == "ymd" else ())], given)
    possible = {field: _possible_orders(table, field, found) for field, found in dates.items()}
    settled = {orders[0] for orders in possible.values() if len(orders) == 1} | {*elsewhere}
    chosen = {}
    for field, orders in possible.items():
        orders = [order for order in orders if order in settled] or orders
        for text, row_number in dates[field].items():
            readings = {parse_date(text, order): order for order in orders}
            if len(readings) > 1:
                options = " or ".join(
                    f"{day:%d %b %Y} (--date-order {order})"
                    for day, order in readings.items()
                    if day
                )
                raise InputError(
                    f"{table.name}: the dates in {quote(table.headers[field])} are ambiguous. "
                    f"{quote(text)} in row {row_number} could be {options}. Give one of those."
                )
        chosen[field] = orders[0]
    return chosen


def _doubtful_dates(table: LogTable, field: str) -> dict[str, int]:
    """The column's all-number dates that do not start with a full year, and their first rows."""
    found: dict[str, int] = {}
    for row in table.rows:
        text = row.cells.get(field, "")
        for each in re.split(" ?[;|] ?", text) if field == "home_dates" else [text]:
            if (match := THREE_NUMBERS.match(each)) and len(match[1]) <= 2:
                found.setdefault(match[0], row.number)
    return {
        text: n for text, n in found.items() if any(parse_date(text, order) for order in ORDERS)
    }


def _possible_orders(table: LogTable, field: str, dates: Mapping[str, int]) -> list[str]:
    readings = {order: [parse_date(text, order) for text in dates] for order in ORDERS}
    real = {order: list(filter(None, days)) for order, days in readings.items()}
    spans = {
        order: max(days) - min(days) for order, days in real.items() if len(days) == len(dates)
    }
    if spans.keys() == {"ymd"}:  # 31/04/26 is no day in April, and must not make every year a day
        most = max(len(real["dmy"]), len(real["mdy"]), len(dates) // 2 + 1)
        spans |= {order: max(days) - min(days) for order, days in real.items() if len(days) == most}
    if not spans:
        against = [
            next(
                f"{quote(text)} in row {n}"
                for text, n in dates.items()
                if not parse_date(text, order)
            )
            for order in ("dmy", "mdy")
        ]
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
