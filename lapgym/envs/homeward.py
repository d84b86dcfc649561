"""The entries with which the price forms say "homeward", where drivers have homes."""

import math

import numpy as np

from lapgym.arrays import Floats, Records
from lapgym.compiled import inlined, kernel
from lapgym.problem.rules import delivery_hour
from lapgym.problem.visits import Homes, date_of, next_visit
from lapgym.problem.window import Window
from lapgym.problem.window_check import check_window

HOMEWARD_HOURS = (24.0, 48.0, 96.0, 192.0)
"""Each entry is the price of: days from home x exp(-hours until the next date / these hours)."""

HOMEWARD = len(HOMEWARD_HOURS)


def homeward_terms(window: Window) -> Floats:
    """What each entry multiplies, in shape (trucks, 1 + loads, entries).

    As in `solve_window`'s end prices, a truck ends with no load or with one as its last. The hours
    count from when it is then free, or from the closing hour if that is later. A truck with no date
    has zeros. So has one whose date has come by then, since the window itself pays for that visit.
    """
    check_window(window)
    trucks, loads = window.records()
    if window.homes is None:
        return np.zeros((len(trucks), 1 + len(loads), HOMEWARD))
    return terms_of(window.travel_hours, trucks, loads, window.homes.copy(), window.closing_hour)


@kernel
def terms_of(
    travel: Floats, trucks: Records, loads: Records, homes: Homes, closing_hour: float
) -> Floats:
    terms = np.zeros((len(trucks), 1 + len(loads), HOMEWARD))
    for index, truck in enumerate(trucks):
        hours_home = travel[:, homes.city[index]]
        left = date_of(homes, index, 0) - max(truck.free, closing_hour)
        _fill(terms[index, 0], hours_home[truck.city], left)
        for slot, load in enumerate(loads):
            date = date_of(homes, index, next_visit(homes, index, load.pickup))
            left = date - max(delivery_hour(load), closing_hour)
            _fill(terms[index, 1 + slot], hours_home[load.destination], left)
    return terms


@inlined
def _fill(terms: Floats, hours_from_home: float, hours_left: float) -> None:
    if 0 < hours_left < math.inf:
        for entry, hours in enumerate(HOMEWARD_HOURS):
            terms[entry] = hours_from_home / 24 * math.exp(-hours_left / hours)
