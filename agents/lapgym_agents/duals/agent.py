"""The agent that gives the solver a fitted worth for each way to end a day."""

from lapgym.arrays import Ints
from lapgym.scenarios.scenario import Scenario
from lapgym.simulation.observation import Observation
from lapgym.simulation.view import View
from lapgym.solvers.window import solve_window
from lapgym_agents.drivers.valuation import Valuation
from lapgym_agents.duals.fit import fit_worth
from lapgym_agents.duals.worth import balanced_costs
from lapgym_agents.lookahead.outlook import Outlook
from lapgym_agents.lookahead.plans import Subproblem, best_action

ROUNDS = 6


class Duals:
    """Solves the known loads, less the worth of the trucks where and when the plan leaves them.

    The worths are fitted to the scenario at the first step, once in a process. With homes, each
    driver has worths of their own.
    """

    name = "duals"
    revision = 2

    def __init__(self, scenario: Scenario | None) -> None:
        self._outlook = Outlook(scenario, self.name)
        self._valuation = Valuation(self._outlook)

    def act(self, observation: Observation, view: View) -> Ints:
        if view.homes is not None:
            prices = self._valuation.of(view).end_prices
            return view.action(solve_window(view, end_prices=prices).choices)
        outlook = self._outlook
        worth, problem = outlook.prepared(view, fit_worth), Subproblem.of(view)
        costs, _ = balanced_costs(worth, problem, outlook.first_open_day(view), ROUNDS)
        return best_action(view, problem, costs, outlook.freight.changes)
