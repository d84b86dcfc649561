"""Finding other columns to take, when nearly every row of a log fails."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from itertools import islice, permutations

from lapgym.errors import InputError
from lapgym.logs.cells.text import tidy
from lapgym.logs.columns.date_headers import DATES
from lapgym.logs.columns.headers import ENDS
from lapgym.logs.columns.matching import place_columns
from lapgym.logs.loads.load_list import LoadList
from lapgym.logs.tables.reading import reread_start
from lapgym.logs.tables.table import LogTable

Columns = dict[str, str]

_NEARLY_ALL = 0.8
_MOST_FAULTS, _MOST_TRIES = 4, 12


def nearly_all_fail(listed: LoadList) -> bool:
    bad = listed.ledger.faults().total()
    return bad > 0 and bad >= _NEARLY_ALL * (bad + len(listed.shipments))


def mending_columns(table: LogTable, read: Callable[[LogTable], LoadList]) -> Columns:
    """Columns with which most of the table's first rows are good, or none if there are none.

    It tries the columns that hold the right kind of thing, for the commonest fault in turn.
    """

    def faults_with(columns: Mapping[str, str]) -> tuple[Counter[str], int] | None:
        try:
            listed = read(reread_start(table, columns))
        except InputError:
            return None
        return listed.ledger.faults(), len(listed.shipments)

    columns: Columns = {}
    outcome = faults_with(columns)
    for _ in range(_MOST_FAULTS):
        if outcome is None or not outcome[0] or outcome[1] > outcome[0].total():
            break
        ((reason, count),) = outcome[0].most_common(1)
        for change in islice(_changes(table, reason), _MOST_TRIES):
            outcome = faults_with(columns | change)
            if outcome and 2 * outcome[0][reason] < count:
                columns |= change
                break
        else:
            return {}
    return columns if outcome and outcome[1] > outcome[0].total() else {}


def _changes(table: LogTable, reason: str) -> Iterator[Columns]:
    """Choices of columns that might mend a fault, the likeliest first."""
    contents, headers = table.contents, table.headers
    unused = {
        n: name for n, name in enumerate(map(tidy, table.start.top[0][1])) if name in table.unused
    }
    if re.search("place|origin|destination|lane|coordinates", reason):
        yield from _place_changes(table, unused)
    if reason == "delivery before pickup" and {"pickup", "delivery"} <= headers.keys():
        yield {"pickup": headers["delivery"], "delivery": headers["pickup"]}
    said = [field for field in headers if re.search(rf"\b{field.replace('_', '[_ ]')}\b", reason)]
    if "window" in reason or "date" in reason:
        said += [f"{field}_{part}" for field in said for part in ("latest", "time")]
    for field in said:
        if field in headers and field not in ENDS:
            for n, name in unused.items():
                if (field in DATES and contents.holds_dates(n)) or (field == "id" and _is_id(name)):
                    yield {field: name}
            yield {field: ""}


def _is_id(header: str) -> bool:
    return re.search(r"(?i)(id|no|number|ref|#)\.?$", header) is not None


def _place_changes(table: LogTable, unused: Mapping[int, str]) -> Iterator[Columns]:
    contents, headers = table.contents, table.headers
    points = {
        f"{end}_{half}": f"{end}_{other}"
        for end in ENDS
        for half, other in permutations(("lat", "lon"))
    }
    if swapped := {field: headers[other] for field, other in points.items() if other in headers}:
        yield swapped
    named = [field for field in headers if field.startswith(ENDS)]
    ignored = {field: "" for field in named if field not in ENDS}
    yield from ({"lane": name, **ignored} for n, name in unused.items() if contents.holds_lanes(n))
    if "lane" in headers and named:
        yield dict.fromkeys(named, "")
    places = [name for n, name in unused.items() if contents.holds_places(n)]
    if len(places) > 1:
        yield {field: unused[n] for field, n in place_columns(ENDS, list(unused), contents).items()}
    yield from ({end: name} for name in places for end in ENDS)
    for part in ("_country", "_state", ("_lat", "_lon", "_coordinates")):
        if dropped := {field: "" for field in named if field.endswith(part)}:
            yield dropped
