"""A scenario's freight as a pool of its own bookings, from which any days of a future are drawn.

Drawing from a pool serves every kind of scenario, on any map with its cities, over any horizon and
at any scale, and costs only the days that are wanted.
"""

import math
from typing import NamedTuple

import numpy as np

from lapgym.arrays import Bools, Floats, Ints, Records
from lapgym.compiled import kernel
from lapgym.problem.records import FULL_NOTICE, LOAD, TRUCK, schedule
from lapgym.problem.rules import Rates, is_revealed
from lapgym.problem.version_records import VERSION, revise
from lapgym.scenarios.changes import MOST_VERSIONS, ChangeOdds, draw_history
from lapgym.scenarios.scenario import Scenario
from lapgym.scenarios.streams import below, open_stream, uniform
from lapgym_agents.futures import draw_futures

POOL_LOADS = 100_000
_MOST_INSTANCES, _AT_ONCE = 4096, 64
_MOST_DAYS_POSTPONED = 7  # earlier bookings than that are left out of a future


class BookingPool(NamedTuple):
    """In `bookings`, a pickup is the hour of its day, and a duration the hours beyond travel."""

    bookings: Records
    by_weekday: Floats  # the mean number of bookings, from day 0 on
    changes: ChangeOdds | None
    least_notice_days: int
    cities: int
    one_map: bool  # whether every seed has the same map

    def starting_fleet(self, trucks: int, seed: int) -> Records:
        """Trucks that are free from hour 0, in cities in proportion to the loads from there."""
        fleet = np.zeros(trucks, TRUCK)
        if len(self.bookings):
            fleet["city"] = self.bookings["origin"][_picks(len(self.bookings), trucks, seed)]
        return fleet

    def draw(
        self, rates: Rates, travel: Floats, days: range, horizon_days: int, seed: int
    ) -> Records:
        """The loads that turn out to be picked up on those days, in no order."""
        if self.changes is None:
            return _book(self.bookings, self.by_weekday, travel, days.start, days.stop, seed)
        earlier = min(math.ceil(self.changes.postponement_hours / 24), _MOST_DAYS_POSTPONED)
        first_day = max(0, days.start - earlier)
        loads = _book(self.bookings, self.by_weekday, travel, first_day, days.stop, seed)
        cancelled = apply_drawn_changes(loads, self.changes, rates, -math.inf, horizon_days, ~seed)
        return loads[~cancelled & (days.start <= loads["day"]) & (loads["day"] < days.stop)]


def sample_bookings(scenario: Scenario, loads: int = POOL_LOADS) -> BookingPool:
    """About that many bookings, from instances that no episode plays."""
    wanted = min(math.ceil(loads / max(scenario.mean_loads, 1)), _MOST_INSTANCES)
    packed, parts, instances = scenario.blank(min(wanted + 1, _AT_ONCE)), [], 0
    while instances < wanted:
        draw_futures(scenario, packed, instances)
        row, place = np.nonzero(np.arange(packed.loads.shape[1]) < packed.counts[:, None])
        drawn, maps = packed.loads[row, place], np.minimum(row, len(packed.travel) - 1)
        drawn["duration"] -= packed.travel[maps, drawn["origin"], drawn["destination"]]
        drawn["pickup"] -= 24.0 * drawn["day"]
        parts.append(drawn)
        instances += len(packed.counts)
    bookings = np.concatenate(parts, dtype=LOAD)
    days = instances * np.bincount(np.arange(scenario.horizon_days) % 7, minlength=7)
    seen = np.bincount(bookings["day"] % 7, minlength=7)
    return BookingPool(
        bookings,
        np.where(days > 0, seen / np.maximum(days, 1), len(bookings) / days.sum()),
        None if scenario.changes is None else scenario.changes.odds,
        int(bookings["notice_days"].min(initial=FULL_NOTICE)),
        packed.travel.shape[1],
        len(packed.travel) == 1,
    )


def in_service_order(loads: Records) -> Records:
    ordered: Records = loads.take(np.lexsort((loads["duration"], loads["pickup"])))
    return ordered


@kernel
def apply_drawn_changes(
    loads: Records, odds: ChangeOdds, rates: Rates, now: float, horizon_days: int, seed: int
) -> Bools:
    """Revise loads by a draw of the changes that come after `now`, and say which are cancelled."""
    stream, versions = open_stream(seed), np.empty(MOST_VERSIONS, VERSION)
    cancelled = np.zeros(len(loads), np.bool_)
    for index in range(len(loads)):
        load = loads[index]
        stream, count = draw_history(stream, odds, load, horizon_days, versions)
        if versions[0].until > now:  # a draw with an earlier change did not happen, so skip it
            revise(rates, load, versions[count - 1])
            cancelled[index] = versions[count - 1].cancelled
    return cancelled


@kernel
def _picks(limit: int, count: int, seed: int) -> Ints:
    picks, stream = np.empty(count, np.int64), open_stream(seed)
    for index in range(count):
        stream, picks[index] = below(stream, limit)
    return picks


@kernel
def _book(
    bookings: Records, by_weekday: Floats, travel: Floats, first_day: int, end_day: int, seed: int
) -> Records:
    stream, total = open_stream(seed), 0
    counts = np.zeros(max(0, end_day - first_day), np.int64)
    for later in range(len(counts)):  # a Poisson count, by its gaps
        left = by_weekday[(first_day + later) % 7]
        while True:
            stream, chance = uniform(stream, 0.0, 1.0)
            left += math.log1p(-chance)
            if left <= 0:
                break
            counts[later] += 1
            total += 1
    loads, count = np.empty(total, LOAD), 0
    for later in range(len(counts)):
        for _ in range(counts[later]):
            stream, index = below(stream, len(bookings))
            loads[count] = bookings[index]
            load = loads[count]
            hours = max(0.0, travel[load.origin, load.destination] + load.duration)
            schedule(load, 24.0 * (first_day + later) + load.pickup, hours)
            count += 1
    return loads


@kernel
def unrevealed(loads: Records, day: int, knowledge_window: int, decision_window: int) -> Bools:
    """Which of the loads the step for `day` would not show."""
    hidden = np.empty(len(loads), np.bool_)
    for index, load in enumerate(loads):
        shown = is_revealed(load.day, load.notice_days, day, knowledge_window, decision_window)
        hidden[index] = not shown
    return hidden
