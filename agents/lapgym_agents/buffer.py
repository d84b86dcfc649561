"""The paper's policy with slack before each pickup, for loads that change."""

import numpy as np

from lapgym import checks
from lapgym.arrays import Floats, Ints
from lapgym.errors import TooLargeError
from lapgym.memory import memory_limit
from lapgym.problem.rules import rates_of, step_hour
from lapgym.problem.window_costs import end_costs, leg_costs
from lapgym.scenarios.scenario import Scenario
from lapgym.simulation.observation import Observation
from lapgym.simulation.view import Draft, View, check_view
from lapgym.solvers.own_process import call_in_own_process
from lapgym.solvers.progress import showing_progress
from lapgym_agents.delays import Delays, SeenDelays, StatedDelays
from lapgym_agents.exact import RollingMilp, SolverOptions

CAUTION = 1.0
"""The lowest value that scripts/tune_buffer.py finds within a standard error of the best."""

OWN_PROCESS_LINKS = 20_000_000
"""SciPy's assignment cannot be interrupted, and with more links than this it may take seconds."""


class Buffer:
    """Solves the view with a price on tight legs, so it keeps slack wherever that is cheap.

    A leg that follows unfinished work, committed or planned in this window, pays the expected
    cost of a rescue times `caution` / sqrt(T), as longer decision windows are best with less. A
    truck that stands idle cannot be delayed, and needs no slack. A fixed slack on every leg does
    worse, since it gives loads away to avoid a small risk.

    The chance of a delay comes from the scenario's `changes`. With none stated it comes from the
    delays seen so far in the episode. While no delay is possible, this is the paper's policy, and
    `options` apply to that alone.
    """

    name = "buffer"

    def __init__(
        self,
        scenario: Scenario | None,
        options: SolverOptions | None = None,
        caution: float = CAUTION,
    ) -> None:
        self._rates = None if scenario is None else scenario.changes
        self._caution = checks.number(caution, "caution")
        self._paper = RollingMilp(1, 1, options or SolverOptions())
        self.reset(0)

    def reset(self, seed: int) -> None:
        self._seen = SeenDelays()
        self._expected: Draft | None = None
        self._last_pickup = np.empty(0)

    def act(self, observation: Observation, view: View) -> Ints:
        check_view(view)
        if view.homes is not None:  # then no load can change
            return self._paper.best_action(view)
        self._look_back(view)
        delays = self._seen if self._rates is None else StatedDelays(self._rates)
        if view.due and delays.possible and self._caution:
            caution = self._caution / view.decision_window**0.5
            choices = _solve(view, self._last_pickup, delays, caution)
        else:
            choices = self._paper.best_action(view)
        self._expected = draft = view.draft()
        for load, choice in enumerate(choices[: view.due].tolist()):
            if choice:
                draft.assign(load, choice)
                self._last_pickup[choice - 1] = view.loads.pickup[load]
        return draft.action.copy()

    def _look_back(self, view: View) -> None:
        expected, trucks = self._expected, view.trucks
        if view.day == 0 or expected is None or len(expected.city) != len(trucks.city):
            self.reset(0)
            self._last_pickup = np.full(len(trucks.city), -np.inf)
        else:  # a truck that ends elsewhere lost a load, which says nothing of its delay
            later_by = (trucks.free - expected.free)[trucks.city == expected.city]
            self._seen.add(later_by, int(np.count_nonzero(expected.action)))


def _solve(view: View, last_pickup: Floats, delays: Delays, caution: float) -> Ints:
    loads = len(view.loads.day)
    links = loads * (len(view.trucks.city) + loads)
    if 8 * links > memory_limit():
        raise TooLargeError(
            f"There is not enough memory for buffer to solve {loads:,} loads at once, which takes "
            f"{8 * links / 1e9:,.1f} GB. Use a shorter knowledge window, or another agent."
        )
    if links <= OWN_PROCESS_LINKS:
        return _cheapest_chains(view, last_pickup, delays, caution)
    with showing_progress(lambda: f"solving {loads:,} loads with slack"):
        return call_in_own_process(_cheapest_chains, view, last_pickup, delays, caution)


def _link_costs(view: View, last_pickup: Floats, delays: Delays, caution: float) -> Floats:
    """Dollars for each load (row) to follow each truck, then each load (columns).

    A load that follows itself is subcontracted. Whatever is followed saves its closing dwell.
    """
    trucks, loads, fleet = view.trucks, view.loads, len(view.trucks.city)
    rates, records, prices = rates_of(view.costs), view.records(), view.subcontract_prices
    city, free = np.append(trucks.city, loads.destination), np.append(trucks.free, loads.delivery)
    now = step_hour(view.day)
    to_pickup, working = np.append(last_pickup, loads.pickup) - now, free > now
    # A load leads on to another only if every truck that could haul it fits that one too.
    leads_to = ~(trucks.carries.T @ ~trucks.carries)
    fits = np.vstack([trucks.carries, leads_to[loads.equipment]])

    costs = np.empty((len(prices), len(city)))
    for load, row in enumerate(costs):
        row[:] = leg_costs(rates, view.travel_hours, city, free, records[1], load, view.commit_days)
        row[~fits[:, loads.equipment[load]]] = row[fleet + load :] = np.inf
        exposed = np.flatnonzero(working & (row < np.inf))
        arrival = free[exposed] + view.travel_hours[city[exposed], loads.origin[load]]
        slack = np.maximum(0, loads.pickup[load] + view.costs.max_lateness - arrival)
        rescue = view.costs.rescue * prices[load]
        row[exposed] += caution * rescue * delays.chance(slack, to_pickup[exposed])
        row[fleet + load] = prices[load]
    costs -= end_costs(rates, *records, view.closing_hour)
    return costs


def _cheapest_chains(view: View, last_pickup: Floats, delays: Delays, caution: float) -> Ints:
    from scipy.optimize import linear_sum_assignment  # slow to import, and most runs never need it

    costs = _link_costs(view, last_pickup, delays, caution)
    loads, fleet = len(view.loads.day), len(view.trucks.city)
    choice = np.append(np.arange(1, fleet + 1), np.zeros(loads, dtype=np.int64))
    for load, follows in zip(*linear_sum_assignment(costs), strict=True):
        choice[fleet + load] = choice[follows]
    return choice[fleet:]
