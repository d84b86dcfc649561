"""What a truck does when its loads change.

It is followed only when news touches it: for good up to the step's hour, and from there on as a
forecast, which is what the agent is shown and has been billed for.
"""

import math

from lapgym.arrays import Record
from lapgym.compiled import inlined
from lapgym.problem.rules import (
    Rates,
    comes_before,
    delivery_hour,
    leg_hours,
    leg_parts,
    subcontract_price,
)
from lapgym.problem.version_records import version_at
from lapgym.simulation.news.state import DONE, FORESEEN, NONE, OPEN, RESCUE, RESCUED, WASTED, News
from lapgym.simulation.state import SUBCONTRACT, State


@inlined
def foresee(state: State, news: News, row: int, truck: int, hour: float) -> Record:
    """A truck's driver as it will end, if nothing changes after that hour."""
    driver, twin, tracks = news.drivers[row, truck], news.drivers[row, -1], news.tracks[row]
    for forecast in range(2):
        if forecast:
            news.drivers[row, -1] = driver
        _work(state, news, row, twin if forecast else driver, hour, forecast == 1)
    twin.tally[WASTED] += twin.approach_hours
    index, driver.loads = driver.loads, NONE
    while index != NONE:  # keep the loads that are not settled
        track, following = tracks[index], tracks[index].next
        if track.status == OPEN or track.status == FORESEEN:
            track.status, track.next, driver.loads = OPEN, driver.loads, index
        index = following
    return twin


@inlined
def _work(state: State, news: News, row: int, driver: Record, hour: float, forecast: bool) -> None:
    """Do all that the truck does before the hour; or, as a forecast, all that it ever does."""
    episode, versions, tracks = state.episodes[row], news.versions[row], news.tracks[row]
    rates, until = episode.rates, math.inf if forecast else hour
    while True:
        if driver.hauling != NONE:
            driver.free = driver.now = delivery_hour(state.loads[row, driver.hauling])
        if driver.now >= until:
            return
        driver.hauling = NONE
        index, version, next_news = _look(news, row, driver, hour, forecast)
        if index == NONE:
            if next_news >= until:
                return
            driver.now = next_news
            continue
        load, pickup = state.loads[row, index], versions[version].pickup
        is_there = driver.at_origin_of == index
        empty = 0.0 if is_there else state.travel[episode.map, driver.city, load.origin]
        if not leg_hours(rates, empty, driver.now, pickup, driver.now)[0]:
            tracks[index].status = FORESEEN if forecast else RESCUE
            if not tracks[index].cancelled:
                count_rescue(rates, driver, load, 1.0)
            continue
        leave = max(driver.now, pickup - empty)
        if min(next_news, leave) >= until:
            return
        if next_news <= leave:
            driver.now = next_news
            continue
        late = leave - pickup if is_there else 0.0
        for part, dollars in enumerate(leg_parts(rates, empty, leave - driver.free, late)):
            driver.tally[part] += dollars
        if is_there:
            tracks[index].status = FORESEEN if forecast else DONE
            driver.city, driver.hauling, driver.used = load.destination, index, True
            driver.at_origin_of, driver.approach_hours = NONE, 0.0
        else:
            driver.tally[WASTED] += driver.approach_hours
            driver.city, driver.at_origin_of, driver.approach_hours = load.origin, index, empty
            driver.free = driver.now = max(driver.now + empty, pickup)


@inlined
def _look(
    news: News, row: int, driver: Record, hour: float, forecast: bool
) -> tuple[int, int, float]:
    """Forget cancelled loads. Give the first of the rest, its version, and the next news's hour."""
    versions, index = news.versions[row], driver.loads
    first, first_version, next_news = NONE, NONE, math.inf
    while index != NONE:
        track = news.tracks[row, index]
        if track.status == OPEN and track.committed > driver.now:
            next_news = min(next_news, track.committed)
        elif track.status == OPEN:
            at = version_at(versions, track.first, min(driver.now, hour))
            if versions[at].cancelled:
                track.status = FORESEEN if forecast else DONE
            else:
                if versions[at].until <= hour:
                    next_news = min(next_news, versions[at].until)
                if first == NONE or is_served_first(versions[at], versions[first_version]):
                    first, first_version = index, at
        index = track.next
    return first, first_version, next_news


@inlined
def is_served_first(version: Record, other: Record) -> bool:
    if comes_before(other, version):
        return False
    return comes_before(version, other) or version.position < other.position


@inlined
def count_rescue(rates: Rates, driver: Record, load: Record, times: float) -> None:
    driver.tally[SUBCONTRACT] += times * rates.rescue * subcontract_price(rates, load)
    driver.tally[RESCUED] += times
