"""The compiled entry points: each runs over every row of a state, in one call from Python."""

import numpy as np

from lapgym.arrays import Bools, Floats, Ints, Records
from lapgym.compiled import inlined, kernel
from lapgym.problem.rules import is_revealed
from lapgym.scenarios.streams import drawn_seed
from lapgym.simulation.dynamics import begin, first_rejected, step_day, step_load
from lapgym.simulation.observation import (
    Features,
    Flags,
    observe_choices,
    observe_fleet,
    observe_loads,
)
from lapgym.simulation.state import State

FINE, OUTSIDE_SPACE, ALREADY_OVER, REJECTED_CHOICE = range(4)


@inlined
def check_actions(state: State, actions: Ints, strict: bool) -> tuple[int, int, int]:
    """The first fault in a batch of actions, with its row and entry."""
    for row in range(len(actions)):
        episode, action = state.episodes[row], actions[row]
        if episode.resting:
            continue
        if episode.day == episode.horizon_days:
            return ALREADY_OVER, row, 0
        outside = False
        for slot in range(len(action)):
            outside |= (action[slot] < 0) | (action[slot] > state.trucks.shape[1])
        if outside:
            return OUTSIDE_SPACE, row, 0
        entry = first_rejected(state, row, action) if strict else -1
        if entry >= 0:
            return REJECTED_CHOICE, row, entry
    return FINE, 0, 0


@inlined
def advance(
    state: State,
    actions: Ints,
    per_load: bool,
    strict: bool,
    mask: Flags,
    choice_cost: Features,
    clock: Features,
    fits: Flags,
    loads: Features,
    trucks: Features,
) -> int:
    """Step every row and fill the flat, zeroed fields; or return a fault and change nothing.

    With no actions it only observes.
    """
    fault = check_actions(state, actions, strict)[0]
    if fault != FINE:
        return fault
    rows = len(state.episodes)
    m, c, k = len(mask) // rows, len(choice_cost) // rows, len(clock) // rows
    f, n, t = len(fits) // rows, len(loads) // rows, len(trucks) // rows
    for row in range(rows):
        if len(actions):
            if state.episodes[row].resting:
                state.episodes[row].resting = False
                state.report[:, row] = 0.0
            elif per_load:
                step_load(state, row, actions[row, 0])
            else:
                step_day(state, row, actions[row])
        end = row + 1
        observe_fleet(state, row, clock[row * k : end * k], trucks[row * t : end * t])
        observe_loads(state, row, loads[row * n : end * n], fits[row * f : end * f])
        observe_choices(state, row, choice_cost[row * c : end * c], mask[row * m : end * m])
    return FINE


@inlined
def begin_rows(state: State, rows: Ints, load_counts: Ints, per_load: bool) -> None:
    for row in rows:
        state.episodes[row].load_count = load_counts[row]
        begin(state, row, per_load)


@kernel
def next_seeds(roots: Ints, resets: Ints, rows: Ints) -> Ints:
    seeds = np.empty(len(rows), np.int64)
    for index, row in enumerate(rows):
        seeds[index] = drawn_seed(roots[row], resets[row])
    return seeds


@kernel
def revealed(
    episodes: Records, loads: Records, trucks: Records, row: int
) -> tuple[Ints, Floats, Bools, Ints, Ints, Ints, Floats, Floats, Ints]:
    """A row's trucks' city, free and used, then the columns of its revealed, uncommitted loads."""
    episode = episodes[row]
    day, knowledge, decision = episode.day, episode.knowledge_window, episode.decision_window
    places = np.empty(episode.load_count - episode.next_load, np.int64)
    count = 0
    for place in range(episode.next_load, episode.load_count):
        load = loads[row, place]
        if is_revealed(load.day, load.notice_days, day, knowledge, decision):
            places[count] = place
            count += 1
    known, fleet = loads[row][places[:count]], trucks[row]
    return (
        fleet["city"].astype(np.int64),
        fleet["free"].copy(),
        fleet["used"].copy(),
        known["origin"].astype(np.int64),
        known["destination"].astype(np.int64),
        known["day"].astype(np.int64),
        known["pickup"].copy(),
        known["duration"].copy(),
        known["equipment"].astype(np.int64),
    )
