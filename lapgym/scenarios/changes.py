"""Drawing what happens to a scenario's loads after they are booked."""

import math
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from lapgym import checks
from lapgym.arrays import Ints, Record, Records
from lapgym.compiled import inlined, kernel
from lapgym.problem.packed import Packed
from lapgym.problem.rules import delivery_hour
from lapgym.scenarios.capacity import within
from lapgym.scenarios.streams import FOR_CHANGES, Stream, side_stream, uniform

MOST_VERSIONS = 4
"""A load is booked, perhaps postponed, and then cancelled or held up at either stop."""

_HOURS_A_STOP = 2.0
_SHARES = "cancelled", "postponed", "long_stops"


@dataclass(frozen=True, kw_only=True)
class ChangeRates:
    """How often a scenario's loads change. Each load's changes are independent of the others'.

    Attributes:
        cancelled: The share of loads that are cancelled.
        postponed: The share that are postponed, unless that would take them past the horizon.
        long_stops: The share of stops that overrun. A load has two, and an overrun is known when
            its stop should have ended: 2 hours after the pickup, or at the delivery.
        warning_hours: A cancellation or postponement is known up to this long before the pickup,
            uniformly, and no earlier than hour 0.
        postponement_hours: A postponement is by whole hours, uniformly from 1 up to this.
        overrun_hours: The mean of an overrun, which is exponential.
    """

    cancelled: float = 0.0
    postponed: float = 0.0
    long_stops: float = 0.0
    warning_hours: float = 72.0
    postponement_hours: float = 48.0
    overrun_hours: float = 1.4

    def __post_init__(self) -> None:
        for name in (each.name for each in fields(self)):
            low, high = name == "postponement_hours", 1 if name in _SHARES else 1e6
            value = checks.number(getattr(self, name), f"changes.{name}", low, high)
            checks.set_fields(self, **{name: value})

    @property
    def odds(self) -> "ChangeOdds":
        return ChangeOdds(**vars(self))


class ChangeOdds(NamedTuple):
    """`ChangeRates` as kernels read it."""

    cancelled: float
    postponed: float
    long_stops: float
    warning_hours: float
    postponement_hours: float
    overrun_hours: float


@kernel
def draw_changes(
    packed: Packed,
    versions: Records,
    rows: Ints,
    seeds: Ints,
    odds: ChangeOdds,
    room_for_postponed: Ints,
) -> None:
    """Fill those rows of `versions`. Changes that would overflow the slots are drawn again."""
    moved_to = np.empty(len(room_for_postponed) - 1, np.int64)
    for index in range(len(rows)):
        row, stream = rows[index], side_stream(seeds[index], FOR_CHANGES)
        while True:
            moved_to[:], count = 0, 0
            for position in range(packed.counts[row]):
                load, own = packed.loads[row, position], versions[row, count:]
                own[0].position = position
                stream, length = draw_history(stream, odds, load, len(moved_to), own)
                day = int(own[length - 1].pickup) // 24
                moved_to[day] += day != load.day
                count += length
            if within(room_for_postponed, moved_to):
                break


@inlined
def draw_history(
    stream: Stream, odds: ChangeOdds, load: Record, horizon_days: int, versions: Records
) -> tuple[Stream, int]:
    """Write a booked load's versions, and return how many there are.

    Every load uses the same count of random numbers, so a higher rate only adds changes.
    """
    last = versions[0]
    last.until, last.cancelled = math.inf, False
    last.pickup, last.duration = load.pickup, load.duration
    count, earliest = 1, 0.0

    stream, chance = uniform(stream, 0.0, 1.0)
    stream, warning = uniform(stream, 0.0, odds.warning_hours)
    stream, hours = uniform(stream, 0.0, math.floor(odds.postponement_hours))
    pickup = last.pickup + math.floor(hours) + 1
    if chance < odds.postponed and pickup < 24 * horizon_days:
        earliest = max(0.0, last.pickup - _rounded(warning))
        last = _next_version(versions, count, earliest)
        last.pickup, count = pickup, count + 1

    stream, chance = uniform(stream, 0.0, 1.0)
    stream, warning = uniform(stream, 0.0, odds.warning_hours)
    if chance < odds.cancelled:
        last = _next_version(versions, count, max(earliest, last.pickup - _rounded(warning)))
        last.cancelled, count = True, count + 1

    for stop in range(2):
        stream, chance = uniform(stream, 0.0, 1.0)
        stream, quantile = uniform(stream, 0.0, 1.0)
        if chance < odds.long_stops and not last.cancelled:
            ends = delivery_hour(last)
            last = _next_version(
                versions, count, ends if stop else min(ends, last.pickup + _HOURS_A_STOP)
            )
            last.duration += max(0.01, _rounded(-odds.overrun_hours * math.log1p(-quantile)))
            count += 1
    return stream, count


@inlined
def _next_version(versions: Records, count: int, at: float) -> Record:
    versions[count] = versions[count - 1]
    versions[count - 1].until = at
    return versions[count]


@inlined
def _rounded(hours: float) -> float:
    """Hundredths of an hour hide the last bit of a logarithm, which differs between machines."""
    return np.rint(100 * hours) / 100
