"""How an episode moves on: committing loads and closing days. Every environment runs these."""

import math

from lapgym.arrays import Ints, Record
from lapgym.compiled import inlined
from lapgym.problem.rules import (
    closing_cost,
    commit_hour,
    delivery_hour,
    haul,
    haul_dollars,
    leg_dollars,
    leg_hours,
    leg_parts,
    step_hour,
    subcontract_price,
)
from lapgym.simulation.changes.applying import apply_changes, begin_changes, record_commitment
from lapgym.simulation.changes.state import ChangeState
from lapgym.simulation.homes import after_visits, make_settled_visits, make_visits
from lapgym.simulation.state import (
    DWELL,
    LOADED,
    REJECTED,
    REPORT_ROWS,
    SUBCONTRACT,
    TERMINATED,
    TOTAL,
    State,
)
from lapgym.simulation.user_rule.state import charge, report_charges, rule_cost


@inlined
def try_leg(
    state: State, row: int, truck: int, city: int, free: float, load: Record
) -> tuple[bool, float, float, float]:
    """Whether a truck, if free there and then, may take a load; and deadhead, dwell and lateness.

    The dwell leaves out idle hours that earlier steps have paid for.
    """
    episode = state.episodes[row]
    deadhead_hours = state.travel[episode.map, city, load.origin]
    committed = commit_hour(load.day, episode.decision_window)
    allowed, dwell, late = leg_hours(episode.rates, deadhead_hours, free, load.pickup, committed)
    if episode.rates.final_dwell:
        dwell = max(0.0, dwell - max(0.0, step_hour(episode.day) - free))
    return allowed & state.carries[row, truck, load.equipment], deadhead_hours, dwell, late


@inlined
def try_load(
    state: State, row: int, truck: int, city: int, free: float, last_pickup: float, load: Record
) -> tuple[bool, float]:
    """Whether a truck may take a load, and its charge, with any home visits that come first."""
    visits, city, free = after_visits(
        state, state.homes, row, truck, city, free, last_pickup, load.pickup
    )
    allowed, deadhead_hours, dwell, late = try_leg(state, row, truck, city, free, load)
    rates = state.episodes[row].rates
    leg = leg_dollars(rates, deadhead_hours, dwell, late)
    return allowed, visits + leg + haul_dollars(rates, load)


@inlined
def begin(state: State, changes: ChangeState | None, row: int, per_load: bool) -> None:
    """Start the episode whose instance has just been put in a row."""
    episode = state.episodes[row]
    episode.day = episode.next_load = episode.due_end = 0
    _clear_owed(episode)
    if changes is not None:
        begin_changes(state, changes, row)
    _find_due(state, row)
    last_day = episode.horizon_days - 1
    while per_load and episode.next_load == episode.due_end and episode.day < last_day:
        _close_day(state, changes, row)


@inlined
def step_day(state: State, changes: ChangeState | None, row: int, action: Ints) -> None:
    """Commit every due load, and move to the next day."""
    episode = state.episodes[row]
    for slot in range(episode.due_end - episode.next_load):
        _commit(state, changes, row, action[slot])
    _close_day(state, changes, row)
    _report(state, changes, row)


@inlined
def step_load(state: State, changes: ChangeState | None, row: int, choice: int) -> None:
    """Commit the first due load, and move on to the next load that needs a choice."""
    episode = state.episodes[row]
    if episode.next_load < episode.due_end:
        _commit(state, changes, row, choice)
    while episode.next_load == episode.due_end and episode.day < episode.horizon_days:
        _close_day(state, changes, row)
    _report(state, changes, row)


@inlined
def first_rejected(state: State, row: int, action: Ints) -> int:
    """The first entry of an action that its truck could not make, or -1. It changes nothing."""
    episode = state.episodes[row]
    due = state.loads[row, episode.next_load : episode.due_end]
    for slot in range(min(len(due), len(action))):
        if action[slot] > 0:
            truck = state.trucks[row, action[slot] - 1]
            city, free, last_pickup = truck.city, truck.free, -math.inf
            for earlier in range(slot):
                if action[earlier] == action[slot]:
                    city, free = due[earlier].destination, delivery_hour(due[earlier])
                    last_pickup = due[earlier].pickup
            if not try_load(state, row, action[slot] - 1, city, free, last_pickup, due[slot])[0]:
                return slot
            if rule_cost(state.rule, row, episode.next_load + slot, action[slot] - 1) == math.inf:
                return slot
    return -1


@inlined
def _commit(state: State, changes: ChangeState | None, row: int, choice: int) -> None:
    episode = state.episodes[row]
    load = state.loads[row, episode.next_load]
    episode.next_load += 1
    if choice > 0:
        truck = state.trucks[row, choice - 1]
        _, city, free = after_visits(
            state, state.homes, row, choice - 1, truck.city, truck.free, -math.inf, load.pickup
        )
        allowed, deadhead_hours, dwell, late = try_leg(state, row, choice - 1, city, free, load)
        added = rule_cost(state.rule, row, episode.next_load - 1, choice - 1)
        if allowed and added < math.inf:
            charge(state.rule, row, episode.next_load - 1, added)
            make_visits(state, state.homes, row, choice - 1, load.pickup)
            for part, dollars in enumerate(leg_parts(episode.rates, deadhead_hours, dwell, late)):
                episode.owed[part] += dollars
                if changes is not None:
                    changes.drivers[row, choice - 1].billed[part] += dollars
            if changes is not None:
                record_commitment(state, changes, row, episode.next_load - 1, choice - 1)
            episode.loaded_hours += load.duration
            haul(truck, load)
            load.choice = choice
            return
        episode.rejected += 1
    episode.owed[SUBCONTRACT] += subcontract_price(episode.rates, load)
    load.choice = 0


@inlined
def _close_day(state: State, changes: ChangeState | None, row: int) -> None:
    episode = state.episodes[row]
    make_settled_visits(state, state.homes, row)
    last = episode.day == episode.horizon_days - 1
    if episode.rates.final_dwell or last:
        until = 24.0 * episode.horizon_days if last else step_hour(episode.day + 1)
        paid_until = step_hour(episode.day) if episode.rates.final_dwell else 0.0
        for index in range(state.trucks.shape[1]):
            truck = state.trucks[row, index]
            idle_from = max(truck.free, paid_until)
            dollars = closing_cost(episode.rates, idle_from, truck.used, until)
            episode.owed[DWELL] += dollars
            if changes is not None:
                changes.drivers[row, index].billed[DWELL] += dollars
    episode.day += 1
    if changes is not None:
        apply_changes(state, changes, row)
    _find_due(state, row)


@inlined
def _find_due(state: State, row: int) -> None:
    episode = state.episodes[row]
    end = episode.due_end
    while (
        end < episode.load_count
        and state.loads[row, end].day < episode.day + episode.decision_window
    ):
        end += 1
    episode.due_end = end


@inlined
def _report(state: State, changes: ChangeState | None, row: int) -> None:
    episode, report = state.episodes[row], state.report
    total = 0.0
    for part in range(len(episode.owed)):
        report[TOTAL + 1 + part, row] = episode.owed[part]
        total += episode.owed[part]
    report[LOADED, row] = episode.rates.loaded * episode.loaded_hours
    total += report[LOADED, row]
    report[TOTAL, row] = total + report_charges(state.rule, row, report)
    report[REJECTED, row] = episode.rejected
    report[TERMINATED, row] = episode.day == episode.horizon_days
    if changes is not None:
        owed = changes.ledgers[row].owed
        for count in range(len(episode.owed), len(owed)):
            report[REPORT_ROWS + count - len(episode.owed), row], owed[count] = owed[count], 0.0
    _clear_owed(episode)


@inlined
def _clear_owed(episode: Record) -> None:
    for part in range(len(episode.owed)):
        episode.owed[part] = 0.0
    episode.rejected, episode.loaded_hours = 0, 0.0
