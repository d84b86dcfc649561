"""What was assumed in reading a log's loads, and any sign that they were misread."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from lapgym.logs.cells.amounts import are_unit_rates
from lapgym.logs.cells.text import quote
from lapgym.logs.loads.load_list import LoadList
from lapgym.logs.places.pace import Pace
from lapgym.logs.tables.ledger import counted, row_list
from lapgym.problem.instance import Instance

_STATUSES_SHOWN = 12
_EARLIEST_LIKELY_YEAR = 2000


def reading_notes(listed: LoadList) -> Iterator[str]:
    """How the dates, distances and statuses were read."""
    orders, shipments, table = listed.reader.dates.orders, listed.shipments, listed.table
    for order in dict.fromkeys(orders.values()):
        fields = [field for field, each in orders.items() if each == order]
        yield f"dates are read as {order} in {', '.join(fields)}"
    if untimed := sum(not each.pickup_window.has_time for each in shipments):
        hour = listed.reader.pickup_hour
        when = "midnight; --pickup-hour sets another hour" if hour is None else f"hour {hour:g}"
        yield f"{counted(untimed, 'load')} with a pickup date but no time, so picked up at {when}"
    windows = (each.pickup_window for each in shipments)
    if count := sum(
        w.opens < w.closes and (w.has_time or (w.closes - w.opens).days > 0) for w in windows
    ):
        yield f"{counted(count, 'load')} with a pickup window, so a truck may come until it closes"
    if listed.reader.distances:
        yield listed.reader.distances.note()
    if "subcontract" in table.headers and are_unit_rates(table.column("subcontract")):
        header = quote(table.headers["subcontract"])
        yield f"{header} is taken for whole loads' prices, but is as small as a rate by the mile"
    yield from listed.notes
    if rows := _cancelled_but_kept(listed):
        loads, where = counted(len(rows), "load"), row_list(rows, shown=5)
        yield f"{loads} kept although another row of the same id is cancelled ({where})"
    statuses = Counter(each.status for each in shipments if each.status)
    if len(statuses) > 1:
        shown = [f"{quote(text)} ({count:,})" for text, count in statuses.most_common()]
        more = " and more" * (len(shown) > _STATUSES_SHOWN)
        yield f"loads are kept with the statuses {', '.join(shown[:_STATUSES_SHOWN])}{more}"
    days = sorted({each.pickup.date(): each.row for each in shipments}.items())
    if days and days[0][0].year < _EARLIEST_LIKELY_YEAR:
        yield (
            f"the first pickup is on {days[0][0]} (row {days[0][1]}); if that is wrong, write "
            "dates as YYYY-MM-DD, since a bare number is taken for a spreadsheet's count of days"
        )
    for (day, row), (next_day, next_row) in pairwise(days):
        if (next_day - day).days > 300:
            yield f"no pickup between {day} (row {row}) and {next_day} (row {next_row})"


def _cancelled_but_kept(listed: LoadList) -> list[int]:
    """The rows of loads that may have been booked again, or may have had a later status."""
    cancelled = set(listed.ledger.rows_by_reason().get("cancelled", ()))
    ids = {row.cells.get("id") for row in listed.table.rows if row.number in cancelled}
    return [each.row for each in listed.shipments if each.id in ids]


def load_notes(instance: Instance, listed: LoadList, pace: Pace) -> list[str]:
    loads, shipments = instance.loads, listed.shipments
    kinds = Counter(load.equipment for load in loads if load.equipment)
    if any(truck.equipment is None for truck in instance.trucks):
        kinds.clear()
    for truck in instance.trucks:
        for kind in truck.equipment or ():
            del kinds[kind]

    def if_only_some(count: int) -> int:
        return count if count < len(loads) else 0

    handling = f" plus {pace.handling_hours:g} hours" if pace.handling_hours else ""
    reckoned = [each for each in shipments if each.duration is None and each.km is None]
    untimed = sum(each.delivery is None for each in reckoned)
    sudden = sum(load.notice_days == 0 for load in loads)
    counts = {
        "no notice, so a longer knowledge window shows little; --column booked= ignores bookings": (
            sudden if sudden > len(loads) / 2 else 0
        ),
        f"no delivery time, so the duration is the travel time{handling}": (
            untimed if handling else if_only_some(untimed)
        ),
        "no distance": if_only_some(sum(each.km is None for each in shipments)),
        "no price, so subcontracted by the hour": if_only_some(
            sum(each.price is None for each in shipments)
        ),
        "a delivery day but no time, so it ends on arrival or as that day starts": sum(
            listed.delivered_by_day and each.delivery is not None for each in reckoned
        ),
        "no booking date, so known as early as the knowledge window allows": if_only_some(
            sum(load.notice_days is None for load in loads)
        ),
        "a booking after the day of pickup, so notice_days is 0": sum(
            (each.days_of_notice(listed.clock) or 0) < 0 for each in shipments
        ),
        "the same origin and destination": sum(load.origin == load.destination for load in loads),
        f"equipment that no truck has ({', '.join(list(kinds)[:5])})": kinds.total(),
    }
    notes = [f"{counted(count, 'load')} with {what}" for what, count in counts.items() if count]
    if "subcontract" in listed.table.headers and not getattr(instance.costs, "loaded", 0):
        notes.append(
            "your own trucks haul for free, so beside real prices the savings are overstated; "
            "--loaded-cost gives the dollars that a loaded hour costs"
        )
    return notes


def duration_notes(instance: Instance, listed: LoadList) -> list[str]:
    """Durations that suggest a wrong column, unit or date. A subcontract is priced by them."""
    short, long = [], []
    for load, shipment in zip(instance.loads, listed.shipments, strict=True):
        lane = instance.city_index[load.origin], instance.city_index[load.destination]
        hours, travel_hours = instance.duration(load), instance.travel_hours.item(lane)
        if hours < travel_hours / 2:
            short.append(shipment.row)
        elif hours > travel_hours + 7 * 24:
            long.append(shipment.row)
    doubts = {"under half the travel time": short, "over a week more than the travel time": long}
    return [
        f"{counted(len(rows), 'load')} with a duration {what} ({row_list(rows, shown=5)})"
        for what, rows in doubts.items()
        if rows
    ]
