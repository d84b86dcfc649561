"""From the costs of a window's ends to a plan, and from a plan to its ends.

An end is a way for a truck to finish a window: with no new load, or with some load as its last.
Its cost is all that the truck is expected to add to the bill from there on.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from lapgym.arrays import Floats, Ints, Records
from lapgym.compiled import kernel
from lapgym.problem.rules import Rates, rates_of
from lapgym.problem.window import Loads
from lapgym.problem.window_costs import end_costs
from lapgym.scenarios.changes import ChangeOdds
from lapgym.simulation.view import View
from lapgym.solvers.flow.solve import solve_flow
from lapgym.solvers.window import solve_window
from lapgym_agents.futures import ends_of
from lapgym_agents.leg_risks import risk_priced_choices
from lapgym_agents.lookahead.rescues import rescue_risks


class Subproblem(NamedTuple):
    """Trucks, and the loads to assign now: the first arguments of `solve_flow`."""

    rates: Rates
    travel: Floats
    trucks: Records
    loads: Records
    commit_days: float

    @classmethod
    def of(cls, view: View) -> "Subproblem":
        return cls(rates_of(view.costs), view.travel_hours, *view.records(), view.commit_days)

    @property
    def ends(self) -> Records:
        return ends_of(self.trucks, self.loads)

    def ends_taken(self, costs: Floats) -> Ints:
        """The end at which the cheapest plan leaves each truck, ignoring equipment and a rule."""
        return _last_ends(len(self.trucks), solve_flow(*self, costs)[0])


def balance(
    ends_taken: Callable[[Floats], Ints],
    costs: Floats,
    costs_at: Callable[[Floats], Floats],
    rounds: int,
) -> tuple[Floats, Floats]:
    """End costs that agree with the plans they lead to, and the share of a truck at each end.

    Fixed costs would send every spare truck to the best place. So each round solves the
    subproblem, and prices the ends anew for the mean of the plans so far.
    """
    plans, shares = np.zeros(len(costs)), np.zeros(len(costs))
    for number in range(1, rounds + 1):
        plans[ends_taken(costs)] += 1
        shares = plans / number
        costs = costs_at(shares)
    return costs, shares


def best_action(view: View, problem: Subproblem, costs: Floats, changes: ChangeOdds | None) -> Ints:
    """The action of the cheapest plan for a subproblem with the view's trucks and first loads."""
    if changes is None and view.trucks.carries.all() and not view.rule_costs.size:
        return view.action(solve_flow(*problem, costs)[0])
    window = _first_loads(view, len(problem.loads))
    if changes is not None:
        terms = problem.rates, problem.travel, problem.commit_days, changes
        risk = partial(rescue_risks, *terms, problem.loads, problem.ends, costs)
        return view.action(risk_priced_choices(window, risk, costs))
    closing = end_costs(problem.rates, problem.trucks, problem.loads, view.closing_hour)
    return view.action(solve_window(window, end_prices=costs - closing).choices)


def _first_loads(view: View, count: int) -> View:
    loads = Loads._make(column[:count] for column in view.loads)
    own_prices, rule_costs = view.own_prices[:count], view.rule_costs[:count]
    return replace(view, loads=loads, own_prices=own_prices, rule_costs=rule_costs)


@kernel
def _last_ends(fleet: int, choices: Ints) -> Ints:
    taken = np.empty(fleet, np.int64)
    for truck in range(fleet):
        taken[truck] = truck
    for load in range(len(choices)):
        if choices[load] > 0:
            taken[choices[load] - 1] = fleet + load
    return taken
