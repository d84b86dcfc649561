"""Dates that a cell alone does not give: split ones, yearless ones, and serials from 1904."""

from collections.abc import Callable, Collection

from lapgym.logs.cells.dates import with_year
from lapgym.logs.cells.numbers import number
from lapgym.logs.columns.date_headers import DATE_PARTS, DATES

Cells = dict[str, str]

_DAYS_BEFORE_1904 = 1462
_SERIALS = (24_000, 100_000)  # from 1969 on. Other numbers are hours, or dates such as 20260302


def date_mender(
    fields: Collection[str], year: int | None, *, counts_from_1904: bool
) -> Callable[[Cells], Cells]:
    """A function that rewrites a row's cells, so that each date and each time is in one."""
    split = [field for field in DATES if f"{field}_year" in fields]
    with_minutes = [field for field in DATES if f"{field}_minute" in fields]
    dated = [field for field in fields if field.removesuffix("_time") in (*DATES, "cancelled")]

    def mend(cells: Cells) -> Cells:
        for field in dated if counts_from_1904 else ():
            serial = number(cells.get(field, ""))
            if serial is not None and _SERIALS[0] <= serial < _SERIALS[1]:
                cells[field] = repr(serial + _DAYS_BEFORE_1904)
        for field in DATES if year else ():
            is_hours = field.endswith("_latest") and "-" in cells.get(field, "")  # as in 8-16
            if year and field in cells and not is_hours:
                cells[field] = with_year(cells[field], year)
        for field in split:
            parts = [_whole(cells.get(f"{field}_{part}", "?")) for part in DATE_PARTS]
            if set(parts) != {"?"}:
                cells[field] = _date(*parts)
        for field in with_minutes:
            if (hour := _whole(cells.get(f"{field}_time", ""))).isdigit():
                cells[f"{field}_time"] = f"{hour}:{_whole(cells.get(f'{field}_minute', '')):0>2}"
        return cells

    return mend


def _whole(cell: str) -> str:
    return cell.removesuffix(".0")


def _date(year: str, month: str, day: str) -> str:
    if len(year) == 2:
        year = ("20" if year < "69" else "19") + year
    return f"{year}-{month:0>2}-{day:0>2}" if month.isdigit() else f"{day} {month} {year}"
