"""What an agent is."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, Protocol, runtime_checkable

from numpy.typing import ArrayLike

from lapgym.errors import InputError
from lapgym.problem.instance import Instance
from lapgym.problem.plan import Plan
from lapgym.scenarios.scenario import Scenario
from lapgym.simulation.observation import Observation
from lapgym.simulation.user_rule.checked import CheckedRule
from lapgym.simulation.view import View
from lapgym.solvers.solve import Solution

_MOST_CAVEATS = 3


@runtime_checkable
class Agent(Protocol):
    """Anything with `act`. A plain function of the same two arguments will do as well.

    An agent may also have these members:

    - `name`: What results call it.
    - `windows`: The (K, T) that it must be played in.
    - `slots`: The (due_slots, load_slots) that its observations must have.
    - `reset(seed)`: Called before each episode. The seed is for the agent's own randomness, and
      is not the instance's.
    - `details()`: Called after each episode, for more keys in its result. Tables name the key
      `algorithm`.
    - `caveats(problem)`: Sentences to print beside its results on a scenario or instance.
    """

    def act(self, observation: Observation, view: View) -> ArrayLike:
        """The action for this step."""
        ...


class Clairvoyant(ABC):
    """An agent that is shown the whole instance first. Only a subclass of this ever is."""

    @abstractmethod
    def foresee(self, instance: Instance, decision_window: int) -> Solution:
        """Its plan. Where loads change, that is its result, since it cannot always be played."""

    @abstractmethod
    def act(self, observation: Observation, view: View) -> ArrayLike: ...


class InOwnEnvironment(ABC):
    """An agent that is scored in an environment that it brings, such as one with wrappers."""

    @abstractmethod
    def play(self, instance: Instance, seed: int, rule: CheckedRule | None) -> tuple[Plan, int]:
        """Its plan for the instance, and how many of its choices were rejected."""


class Planner(ABC):
    """A benchmark that commits every load at the start, and so plays in no environment."""

    @abstractmethod
    def solve(self, instance: Instance) -> Solution: ...


Player = Agent | Planner


class _Function:
    def __init__(self, function: Callable[[Observation, View], ArrayLike]) -> None:
        self.act = function
        self.name = getattr(function, "__name__", type(function).__name__)
        for attribute in ("name", "windows", "slots", "reset", "details", "caveats"):
            if hasattr(function, attribute):
                setattr(self, attribute, getattr(function, attribute))


def as_player(thing: Any) -> Player:
    """An agent from an agent, a class that takes no arguments, or a plain function."""
    if isinstance(thing, type):
        try:
            thing = thing()
        except TypeError as error:
            raise InputError(
                f"Cannot make the agent {thing.__name__}(): {error}. Name an instance of it."
            ) from error
    if isinstance(thing, Agent | Planner):
        return thing
    if callable(thing):
        return _Function(thing)
    raise InputError(
        f"A {type(thing).__name__} is not an agent. Give a function of (observation, view) "
        "that returns an action, or an object with such a method `act`."
        + " For a trained model, give lapgym.from_policy(model, id)."
        * hasattr(thing, "predict")
    )


def caveats_of(
    player: Player, problems: Iterable[Scenario | Instance], rule: CheckedRule | None = None
) -> list[str]:
    """Each distinct one, for the first few problems that have any."""
    found: dict[str, None] = {}
    if callable(caveats := getattr(player, "caveats", None)):
        for problem in {id(each): each for each in problems}.values():
            found |= dict.fromkeys(caveats(problem))
            if len(found) >= _MOST_CAVEATS:
                break
    if callable(rule_caveats := getattr(player, "rule_caveats", None)):
        found |= dict.fromkeys(rule_caveats(rule))
    return list(found)


def name_of(player: Player) -> str:
    return str(getattr(player, "name", type(player).__name__))
