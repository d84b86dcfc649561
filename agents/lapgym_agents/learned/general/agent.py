"""The agent that plays the general policy."""

from lapgym.arrays import Ints
from lapgym.errors import InputError
from lapgym.scenarios.scenario import Scenario
from lapgym.simulation.observation import Observation
from lapgym.simulation.view import View
from lapgym_agents.drivers.valuation import Valuation
from lapgym_agents.learned.general.map_features import describe_map
from lapgym_agents.learned.general.network import Weights
from lapgym_agents.learned.general.pricing import EndPrices, balanced_costs
from lapgym_agents.learned.general.weights_file import sees_homes
from lapgym_agents.learned.homes.agent import action_with_homes
from lapgym_agents.lookahead.outlook import Outlook
from lapgym_agents.lookahead.plans import Subproblem, best_action

_LARGE_FLEET = 80
_ROUNDS, _LARGE_FLEETS_ROUNDS = 3, 6  # many trucks herd more, and take longer to spread out


class General:
    """Solves the known loads, with the network's cost for each way to end them."""

    name = "learned"
    revision = 2

    def __init__(self, weights: Weights, scenario: Scenario | None) -> None:
        self._weights, self._outlook = weights, Outlook(scenario, self.name)
        self._valuation = Valuation(self._outlook)
        self._check_homes(self._outlook.scenario.has_homes)

    def details(self) -> dict[str, str]:
        return {"algorithm": "the general network"}

    def act(self, observation: Observation, view: View) -> Ints:
        outlook = self._outlook
        self._check_homes(view.homes is not None)
        if view.homes is not None:
            return action_with_homes(self._weights, outlook, self._valuation, view)
        map_features, problem = outlook.prepared(view, describe_map), Subproblem.of(view)
        day = outlook.first_open_day(view)
        prices = EndPrices(self._weights, map_features, problem.rates, problem.ends, day)
        rounds = _ROUNDS if len(problem.trucks) < _LARGE_FLEET else _LARGE_FLEETS_ROUNDS
        costs, _ = balanced_costs(prices, problem, rounds)
        return best_action(view, problem, costs, outlook.freight.changes)

    def _check_homes(self, has_homes: bool) -> None:
        if has_homes and not sees_homes(self._weights):
            raise InputError(
                "This general policy is of version 1, which would ignore drivers' homes. Play "
                "`learned`, or fit a policy with `python -m lapgym_agents.learned --homes`."
            )
