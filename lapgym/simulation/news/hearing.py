"""Bringing an episode up to date with the changes that are known at a step."""

import math

from lapgym.compiled import inlined
from lapgym.problem.rules import closing_cost, is_revealed, step_hour, subcontract_price
from lapgym.problem.version_records import revise, version_at
from lapgym.simulation.news.driving import count_rescue, foresee, is_served_first
from lapgym.simulation.news.state import CANCELLED, NONE, OPEN, RESCUE, RESCUED, WASTED, News
from lapgym.simulation.state import DWELL, SUBCONTRACT, State


@inlined
def begin_news(state: State, news: News, row: int) -> None:
    """No change is known at the first step, which is held before hour 0."""
    versions, first = news.versions[row], 0
    for track in news.tracks[row, : state.episodes[row].load_count]:
        track.first, track.news_hour = first, versions[first].until
        track.status, track.cancelled = OPEN, False
        first = version_at(versions, first, math.inf) + 1
    for index, truck in enumerate(state.trucks[row]):
        driver = news.drivers[row, index]
        driver.city, driver.free, driver.now = truck.city, truck.free, truck.free
        driver.loads = driver.hauling = driver.at_origin_of = NONE
        driver.approach_hours, driver.postponed_to = 0.0, -math.inf
        driver.used, driver.touched = truck.used, False
        driver.tally[:], driver.billed[:] = 0.0, 0.0
    news.ledgers[row].owed[:], news.ledgers[row].unseen = 0.0, 0


@inlined
def note_commitment(state: State, news: News, row: int, index: int, truck: int) -> None:
    driver, track = news.drivers[row, truck], news.tracks[row, index]
    track.committed = step_hour(state.episodes[row].day)
    track.next, driver.loads = driver.loads, index
    driver.touched |= state.loads[row, index].pickup <= driver.postponed_to  # it may come first


@inlined
def hear(state: State, news: News, row: int) -> None:
    """Take in the news up to the hour of the step that has just come, or all once it is over."""
    episode, ledger = state.episodes[row], news.ledgers[row]
    over = episode.day == episode.horizon_days
    hour, reorder = math.inf if over else step_hour(episode.day), False
    for index in range(episode.load_count):
        news_hour = news.tracks[row, index].news_hour
        if news_hour <= hour and news_hour < math.inf:
            _revise(state, news, row, index, hour)
            reorder |= index >= episode.next_load
    if reorder:
        _reorder(state, news, row, hour)
    for truck in range(state.trucks.shape[1]):
        if news.drivers[row, truck].touched:
            _bill_anew(state, news, row, truck, hour)
    if over:
        ledger.owed[CANCELLED] += ledger.unseen


@inlined
def _revise(state: State, news: News, row: int, index: int, hour: float) -> None:
    episode, ledger = state.episodes[row], news.ledgers[row]
    load, track = state.loads[row, index], news.tracks[row, index]
    version = news.versions[row, version_at(news.versions[row], track.first, hour)]
    knowledge, decision = episode.knowledge_window, episode.decision_window
    if version.cancelled:
        seen = is_revealed(load.day, load.notice_days, episode.day - 1, knowledge, decision)
        if seen or index < episode.next_load:
            ledger.owed[CANCELLED] += 1
        else:
            ledger.unseen += 1
    postponed = version.pickup > load.pickup
    revise(episode.rates, load, version)
    track.news_hour, track.cancelled = version.until, version.cancelled
    if index >= episode.next_load:
        return
    if load.choice > 0:
        driver = news.drivers[row, load.choice - 1]
        driver.touched = True
        if postponed:
            driver.postponed_to = max(driver.postponed_to, load.pickup)
        if version.cancelled and track.status == RESCUE:
            count_rescue(episode.rates, driver, load, -1.0)
    elif version.cancelled:
        episode.owed[SUBCONTRACT] -= subcontract_price(episode.rates, load)


@inlined
def _reorder(state: State, news: News, row: int, hour: float) -> None:
    """Put the uncommitted loads in service order again. Cancelled ones join the committed."""
    episode, loads, tracks = state.episodes[row], state.loads[row], news.tracks[row]
    for index in range(episode.next_load + 1, episode.load_count):
        place = index
        while place > episode.next_load and _goes_ahead(state, news, row, index, place - 1, hour):
            place -= 1
        if place < index:
            news.spare[0], tracks[-1] = loads[index], tracks[index]
            for at in range(index, place, -1):
                loads[at], tracks[at] = loads[at - 1], tracks[at - 1]
            loads[place], tracks[place] = news.spare[0], tracks[-1]
    while episode.next_load < episode.load_count and tracks[episode.next_load].cancelled:
        loads[episode.next_load].choice = 0
        episode.next_load += 1
    episode.due_end = episode.next_load


@inlined
def _goes_ahead(state: State, news: News, row: int, index: int, other: int, hour: float) -> bool:
    mine, theirs, versions = news.tracks[row, index], news.tracks[row, other], news.versions[row]
    if mine.cancelled or theirs.cancelled:
        return not theirs.cancelled
    if state.loads[row, index].pickup > state.loads[row, other].pickup:  # as most are
        return False
    return is_served_first(
        versions[version_at(versions, mine.first, hour)],
        versions[version_at(versions, theirs.first, hour)],
    )


@inlined
def _bill_anew(state: State, news: News, row: int, index: int, hour: float) -> None:
    """Show where a truck's work now ends, and owe what that costs beyond what was billed."""
    episode, truck, driver = state.episodes[row], state.trucks[row, index], news.drivers[row, index]
    end = foresee(state, news, row, index, hour)
    truck.city, truck.free, truck.used = end.city, end.free, end.used
    if episode.rates.final_dwell or hour == math.inf:
        idle_until = min(hour, 24.0 * episode.horizon_days)
        end.tally[DWELL] += closing_cost(episode.rates, end.free, end.used, idle_until)
    for part in range(len(episode.owed)):
        episode.owed[part] += end.tally[part] - driver.billed[part]
    for count in RESCUED, WASTED:
        news.ledgers[row].owed[count] += end.tally[count] - driver.billed[count]
    for entry in range(len(end.tally)):
        driver.billed[entry] = end.tally[entry]
    driver.touched = False
