"""Making one load of the rows that share an id: its exact repeats, and its several stops."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import pairwise

from lapgym.logs.cells.text import RowError, quote
from lapgym.logs.loads.load_list import LoadList, Shipment
from lapgym.logs.places.mentions import Mention
from lapgym.logs.tables.ledger import Ledger
from lapgym.logs.times.clock import Clock

REPEAT, STOP = "merged as a repeat", "merged as a further stop"

_LONGEST_STOP_HOURS = 96  # after that, the same id is taken to be in use again
_DELIVERY = re.compile(r"(?i)del|drop|unload|consignee|dest|so$|d$")


def merge_rows(listed: LoadList) -> None:
    """Shipments that cannot be merged keep their shared id."""
    table, ledger, groups = listed.table, listed.ledger, defaultdict(list)
    for each in listed.shipments:
        groups[each.id].append(each)
    merged = []
    for group in groups.values():
        group = _distinct(group, ledger) if len(group) > 1 else group
        try:
            whole = (_from_stops if table.form.rows_are_stops else _from_legs)(group, listed)
        except RowError as error:
            for each in group:
                ledger.refuse(each.row, error)
            continue
        for each in group[1:] if whole else ():
            ledger.merge(each.row, group[0].row, STOP)
        merged += [replace(whole, row=group[0].row)] if whole else group
    listed.shipments = sorted(merged, key=lambda each: each.row)


def _distinct(group: list[Shipment], ledger: Ledger) -> list[Shipment]:
    """Without exact repeats, and the cancelled rows of a load that went ahead in another."""
    firsts: dict[object, Shipment] = {}
    went_ahead = any(each.cancelled is None for each in group)
    for each in group:
        facts = (
            (each.origin.key(), each.destination.key(), each.pickup_window[:2], each.delivery),
            (each.duration, each.distance, each.subcontract, each.picked_up, each.delivered),
        )
        if went_ahead and each.cancelled is not None:
            ledger.leave_out(each.row, "cancelled")
        elif (first := firsts.setdefault(facts, each)) is not each:
            ledger.merge(each.row, first.row, REPEAT)
    return list(firsts.values())


def _in_order(group: Sequence[Shipment], clock: Clock) -> list[Shipment]:
    def when(each: Shipment) -> tuple[datetime, datetime, bool]:
        ends = each.delivery.opens if each.delivery else each.pickup
        return clock.local(each.pickup), clock.local(ends), _is_delivery(each)

    return sorted(group, key=(lambda each: each.stop or 0) if _are_numbered(group) else when)


def _are_numbered(group: Sequence[Shipment]) -> bool:
    return len({each.stop for each in group} - {None}) == len(group)


def _is_delivery(stop: Shipment) -> bool:
    return _DELIVERY.match(stop.stop_type or "") is not None


def _from_stops(group: Sequence[Shipment], listed: LoadList) -> Shipment:
    """A load from rows that each hold one place and one time."""
    stops = _in_order(group, listed.clock)
    first, last = stops[0], stops[-1]
    if len(stops) == 1:
        raise RowError("only one stop", f"no other row has the id {quote(first.id)}")
    if _is_delivery(first):
        raise RowError("delivery before pickup", f"the first stop of {quote(first.id)} unloads")
    if not _are_numbered(stops) and len({each.stop for each in stops}) > 1 and not last.stop_type:
        raise RowError("repeated id", f"{quote(first.id)} has two stops of one number")
    return replace(
        first,
        destination=last.origin,
        delivery=last.pickup_window,
        distance=_total([each.distance for each in stops if each.distance]),
        subcontract=_total([each.subcontract for each in stops if each.subcontract]),
    )


def _from_legs(group: Sequence[Shipment], listed: LoadList) -> Shipment | None:
    """A load from rows that each hold two places, or None if they make no one journey."""
    if len(group) == 1:
        return None
    legs, are_numbered = _in_order(group, clock := listed.clock), _are_numbered(group)
    first, last = legs[0], legs[-1]
    if listed.is_after_delivery(last.pickup_window.opens, last):
        return None
    is_chain = all(one.destination.key() == other.origin.key() for one, other in pairwise(legs))
    for one, other in pairwise(legs):
        ended = one.delivery.closes if one.delivery else one.pickup
        if clock.hours(one.pickup_window.opens, other.pickup) < 0 or not (
            are_numbered or clock.hours(ended, other.pickup_window.opens) <= _LONGEST_STOP_HOURS
        ):
            return None
    if not (is_chain or are_numbered or _is_fan(legs)):
        return None
    is_round_trip = is_chain and first.origin.key() == last.destination.key()
    durations, distances = [leg.duration for leg in legs], [leg.distance for leg in legs]
    whole = replace(
        first,
        destination=last.destination,
        delivery=last.delivery,
        delivered=last.delivered,
        duration=_total(durations, add_equals=is_chain) if all(durations) else None,
        distance=_total(distances, add_equals=is_round_trip) if all(distances) else None,
        subcontract=_total([leg.subcontract for leg in legs if leg.subcontract]),
    )
    return whole if whole.has_own_duration else replace(whole, via=_via(legs))


def _is_fan(legs: Sequence[Shipment]) -> bool:
    """Whether one pickup has deliveries at several places and times, or one delivery pickups."""
    pickups = [(leg.origin.key(), leg.pickup) for leg in legs]
    drops = [(leg.destination.key(), leg.delivery) for leg in legs]
    return any(
        len(set(shared)) == 1
        and all(when for _, when in (*shared, *several))
        and all(len(set(each)) == len(legs) for each in zip(*several, strict=True))
        for shared, several in ((pickups, drops), (drops, pickups))
    )


def _via(legs: Sequence[Shipment]) -> list[tuple[Mention, datetime]]:
    """The stops between a load's ends. Rows that share an end go there once."""
    stops = []
    for one, other in pairwise(legs):
        if one.destination.key() not in (other.destination.key(), other.origin.key()):
            stops.append((one.destination, one.pickup))
        if other.origin.key() != one.origin.key():
            stops.append((other.origin, other.pickup))
    return stops


def _total(values: Sequence[float | None], *, add_equals: bool = False) -> float | None:
    """The sum of its rows' values. One that stands in every row is the whole load's."""
    if len(set(values)) == 1 and not add_equals:
        return values[0]
    return sum(filter(None, values)) or None
