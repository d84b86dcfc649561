"""Signs that a log of bare postcodes is not American, though they would all pass for ZIP codes."""

import re
from contextlib import suppress
from datetime import datetime, timedelta

from lapgym.logs.cells.coordinates import km_between
from lapgym.logs.cells.numbers import KM_IN, amount, distance_unit, has_decimal_commas
from lapgym.logs.cells.text import RowError, fold
from lapgym.logs.columns.headers import ENDS, LOADS
from lapgym.logs.places.zip_codes import zip_point
from lapgym.logs.tables.table import LogTable
from lapgym.logs.times.clock import Clock

_US = {"us", "usa", "unitedstates", "unitedstatesofamerica"}
_FOREIGN_MONEY = re.compile(r"\u20ac|(?<![A-Za-z])(EUR|eur|MXN|SEK|PLN|CZK|TRY)(?![A-Za-z])")


def countries_of(table: LogTable) -> list[str]:
    """The values of a column of countries that is tied to neither end of a load."""
    header = "(ship|load|shipment)?country(code)?"
    return [cell for column in table.columns if column.matches(header) for cell in column.values]


def seems_abroad(table: LogTable, clock: Clock) -> bool:
    """Whether its countries, its money, its clock or its distances say so, in any column."""
    if countries := countries_of(table):
        return _US.isdisjoint(map(fold, countries))
    offset = clock.local(datetime(2000, 1, 1)).utcoffset() if clock.zone else None
    return (
        (offset or timedelta()) > timedelta()
        or any(_FOREIGN_MONEY.search(t) for c in table.columns for t in (c.header, *c.values))
        or _roads_are_too_short(table)
    )


def _roads_are_too_short(table: LogTable) -> bool:
    """Whether most loads go far less than the straight line between those ZIP codes."""
    ends = [table.taken.get(f"{end}_zip") or table.taken.get(end) for end in ENDS]
    roads = next((each for each in table.columns if each.matches(*LOADS.names["distance"])), None)
    if roads is None or None in ends:
        return False
    km_in = KM_IN["km" if distance_unit(roads.header) == "km" else "miles"]
    decimal_comma, too_short = has_decimal_commas(roads.values), []
    for road, origin, destination in zip(roads.cells, *(e.cells for e in ends if e), strict=True):
        with suppress(RowError):
            km = km_in * amount(road, "distance", decimal_comma=decimal_comma)
            if km and (one := zip_point(origin)) and (other := zip_point(destination)):
                too_short.append(km < 0.7 * km_between(one, other))
    return 2 * sum(too_short) > len(too_short)
