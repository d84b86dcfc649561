"""Signs that a log of bare postcodes is not American, though they would all pass for ZIP codes."""

import re
from contextlib import suppress
from datetime import datetime, timedelta

from lapgym.logs.cells.amounts import KM_IN, amount, distance_unit, has_decimal_commas
from lapgym.logs.cells.coordinates import km_between
from lapgym.logs.cells.text import RowError, fold, tidy
from lapgym.logs.columns.claims import ranked
from lapgym.logs.columns.headers import ENDS, LOADS
from lapgym.logs.places.zip_codes import zip_point
from lapgym.logs.tables.table import LogTable
from lapgym.logs.times.clock import Clock

_US = {"us", "usa", "unitedstates", "unitedstatesofamerica"}
_FOREIGN_MONEY = re.compile(r"\u20ac|(?<![A-Za-z])(EUR|eur|MXN|SEK|PLN|CZK|TRY)(?![A-Za-z])")


def seems_abroad(table: LogTable, clock: Clock) -> bool:
    """Whether its countries, its money, its clock or its distances say so, in any column."""
    header = [tidy(cell) for cell in table.start.top[0][1]]
    contents, columns = table.contents, range(len(header))
    countries = {
        fold(cell)
        for n in columns
        if re.fullmatch("(ship|load|shipment)?country(code)?", fold(header[n]))
        for cell in contents.cells(n)
    }
    if countries:
        return not countries & _US
    offset = clock.local(datetime(2000, 1, 1)).utcoffset() if clock.zone else None
    return (
        (offset or timedelta()) > timedelta()
        or any(_FOREIGN_MONEY.search(t) for n in columns for t in (header[n], *contents.cells(n)))
        or _roads_are_too_short(table, header)
    )


def _roads_are_too_short(table: LogTable, header: list[str]) -> bool:
    """Whether most loads go far less than the straight line between those ZIP codes."""
    names = [table.headers.get(f"{end}_zip") or table.headers.get(end) for end in ENDS]
    distances = next(ranked(header, LOADS.names["distance"], range(len(header))), None)
    if distances is None or None in names:
        return False
    columns = [*(header.index(name) for name in names if name), distances[0]]
    km_in = KM_IN["km" if distance_unit(header[distances[0]]) == "km" else "miles"]
    decimal_comma = has_decimal_commas(table.contents.cells(distances[0]))
    too_short = []
    for row in (row for row in table.contents.rows if len(row) > max(columns)):
        origin, destination, distance = (tidy(row[n]) for n in columns)
        with suppress(RowError):
            km = km_in * amount(distance, "distance", decimal_comma=decimal_comma)
            if km and (one := zip_point(origin)) and (other := zip_point(destination)):
                too_short.append(km < 0.7 * km_between(one, other))
    return 2 * sum(too_short) > len(too_short)
