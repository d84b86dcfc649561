"""Notes on the columns of a log that were not taken, and that the user may want."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain

from lapgym.logs.cells.amounts import are_unit_rates
from lapgym.logs.cells.numbers import number
from lapgym.logs.cells.text import fold, quote, tidy
from lapgym.logs.columns.claims import is_generic, ranked
from lapgym.logs.columns.contents import Contents, is_written_date
from lapgym.logs.columns.date_headers import CHANGES, PAST_EVENTS
from lapgym.logs.columns.form import TableForm
from lapgym.logs.columns.headers import ENDS
from lapgym.logs.columns.matching import column_flags

_USES = {
    "subcontract": "gives each load its own subcontract price",
    "distance": "gives each load's duration from its distance",
    "pickup_latest": "lets a truck come until a window closes",
}


def column_hints(
    header: Sequence[str], form: TableForm, positions: Mapping[str, int], contents: Contents
) -> Iterator[str]:
    if form.kind != "loads":
        return
    unused = [n for n in range(len(header)) if n not in positions.values() and contents.cells(n)]

    def best(field: str) -> list[int]:
        return (
            []
            if field in positions
            else next(ranked(header, form.names.get(field, ()), unused), [])
        )

    def named(columns: Sequence[int]) -> str:
        return " and ".join(quote(tidy(header[n])) for n in columns)

    for field, use in _USES.items():
        columns = [n for n in best(field) if not contents.holds_words(n)]
        if field == "subcontract":
            columns = [n for n in columns if not are_unit_rates(contents.cells(n))]
        for n in columns[:1]:
            yield f"{column_flags({field: tidy(header[n])})} {use}"
    news = [n for field in CHANGES for n in best(field) if contents.holds_dates(n)]
    past = chain.from_iterable(ranked(header, list(PAST_EVENTS.values()), unused))
    news += filter(contents.holds_dates, past if "pickup_actual" in form.names else ())
    if "cancelled" in positions and contents.holds_dates(positions["cancelled"]):
        news.append(positions["cancelled"])
    if news and not positions.keys() & CHANGES:
        yield f"--changes reads how loads changed from {named(news)}"
    for field in (*ENDS, "delivery", "booked"):
        if field not in form.chosen and f"{field}_year" not in positions:
            holds = contents.holds_places if field in ENDS else contents.holds_dates
            if misfits := [n for n in best(field) if not holds(n)]:
                kind = "places" if field in ENDS else "dates"
                yield f"{named(misfits)} is not used: it holds no {kind}"
    pickup = header[positions["pickup"]] if "pickup" in positions else ""
    if is_generic(pickup) and not form.is_named("pickup"):
        for n in [n for n in unused if is_written_date(contents.cells(n)[0])][:3]:
            flag = column_flags({"pickup": tidy(header[n])})
            yield f"{quote(tidy(pickup))} is taken for the pickup; if it is not, try {flag}"
    day = positions.get("pickup", positions.get("pickup_day"))
    is_timed = positions.keys() & {"pickup_time", "pickup_latest"} or "pickup_time" in form.chosen
    if day is not None and not is_timed and not contents.holds_clocks(day):
        clocks = [
            n for n in unused if contents.holds_times(n) and _tells_time(header[n], n, contents)
        ]
        for n in [n for n in clocks if n not in best("pickup_latest")][:3]:
            flag = column_flags({"pickup_time": tidy(header[n])})
            yield f"{named([n])} holds times of day; if they are the pickups', give {flag}"
    if not positions.keys() & {"cancelled", "cancelled_at", "status"}:
        for n in [n for n in unused if "cancel" in fold(header[n])][:3]:
            yield f"{named([n])} is not used, so no load is left out as cancelled"


def _tells_time(header: str, column: int, contents: Contents) -> bool:
    """Whether a column that reads as times of day is more than numbers such as 900."""
    return "time" in fold(header) or any(number(cell) is None for cell in contents.cells(column))
