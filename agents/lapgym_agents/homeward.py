"""The paper's policy with a tuned price on being far from home as a driver's date nears."""

import math
from typing import NamedTuple

import numpy as np

from lapgym.arrays import Floats, Ints, Records
from lapgym.compiled import inlined, kernel
from lapgym.problem.rules import delivery_hour
from lapgym.problem.visits import Homes, date_of, next_visit
from lapgym.simulation.observation import Observation
from lapgym.simulation.view import View, check_view
from lapgym.solvers.window import solve_window
from lapgym_agents.exact import RollingMilp, SolverOptions


class Pull(NamedTuple):
    """The rule's numbers. The defaults are what scripts/tune_homeward.py finds.

    Attributes:
        driving: The share that is charged of an hour's empty driving and lateness.
        freight: The share that is charged of what a loaded hour saves.
        hours, per_hour_away: The price falls by a factor of e for each so many hours until the
            date, and so many more for each hour from home.
    """

    driving: float = 0.51
    freight: float = 0.16
    hours: float = 41.0
    per_hour_away: float = 0.51


TUNED = Pull()


class Homeward:
    """Solves the view with a price on each end that is far from home, as the driver's date nears.

    With no homes it is the paper's policy.
    """

    name = "homeward"

    def __init__(self, options: SolverOptions | None = None, pull: Pull = TUNED) -> None:
        self._options, self._pull = options or SolverOptions(), pull
        self._paper = RollingMilp(1, 1, self._options)

    def act(self, observation: Observation, view: View) -> Ints:
        check_view(view)
        if view.homes is None or not view.due:
            return self._paper.best_action(view)
        costs, pull = view.costs, self._pull
        rate = pull.driving * (costs.empty + costs.lateness)
        rate += pull.freight * max(0.0, costs.subcontract + costs.dwell - costs.loaded)
        terms = view.travel_hours, *view.records(), view.homes.copy(), view.closing_hour
        prices = rate * _hours_charged(pull, *terms)
        return view.action(solve_window(view, end_prices=prices, **vars(self._options)).choices)


@kernel
def _hours_charged(
    pull: Pull, travel: Floats, trucks: Records, loads: Records, homes: Homes, closing_hour: float
) -> Floats:
    hours = np.empty((len(trucks), 1 + len(loads)))
    for index, truck in enumerate(trucks):
        home, left = homes.city[index], date_of(homes, index, 0) - max(truck.free, closing_hour)
        hours[index, 0] = _charged(pull, travel[truck.city, home], left)
        for slot, load in enumerate(loads):
            date = date_of(homes, index, next_visit(homes, index, load.pickup))
            left = date - max(delivery_hour(load), closing_hour)
            hours[index, 1 + slot] = _charged(pull, travel[load.destination, home], left)
    return hours


@inlined
def _charged(pull: Pull, hours_away: float, hours_left: float) -> float:
    """Nothing if the date has come, since the window itself then pays for the visit."""
    if hours_left <= 0:
        return 0.0
    return hours_away * math.exp(-hours_left / (pull.hours + pull.per_hour_away * hours_away))
