"""One episode to play, in a form that any process can take up."""

import traceback
from collections.abc import Callable
from dataclasses import dataclass

from lapgym.evaluation.agent import Player
from lapgym.evaluation.bounds import Bound, BoundMeasure
from lapgym.evaluation.episode import Problem, WindowDays, json_line, play
from lapgym.evaluation.results import Failure, Key, Outcome, Result
from lapgym.scenarios.scenario import Scenario
from lapgym.simulation.user_rule.checked import RAISED_BY, CheckedRule


@dataclass(frozen=True)
class Case:
    """An instance that every agent plays: a scenario's seed, or a given instance with seed 0."""

    name: str
    seed: int
    problem: Problem


@dataclass(frozen=True, eq=False)
class Entrant:
    """An agent in a run.

    Attributes:
        make: Gives an agent that has played no episode.
        windows: Those that it plays in. `static` has none.
        on_default_windows: Whether its knowledge window is a default that no one chose.
        clairvoyant: Whether it is shown every load at the start.
        caveats: What a reader of its scores must know.
        rule: The researcher's rule that it is scored under, if any.
    """

    name: str
    make: Callable[[], Player | BoundMeasure]
    windows: WindowDays = (None, None)
    on_default_windows: bool = False
    clairvoyant: bool = False
    caveats: tuple[str, ...] = ()
    rule: CheckedRule | None = None


@dataclass(frozen=True)
class Task:
    entrant: Entrant
    case: Case

    @property
    def key(self) -> Key:
        return self.entrant.name, self.case.name, self.case.seed


def attempt(key: Key, entrant: Entrant, problem: Problem) -> Outcome | Bound:
    """Play the episode, or measure its bound. Whatever the agent raises comes back as a failure."""
    agent, scenario, seed = key
    try:
        if isinstance(player := entrant.make(), BoundMeasure):
            assert isinstance(problem, Scenario)
            return player.measure(problem, seed)
        episode = play(player, problem, seed, entrant.windows, entrant.rule)
        line = episode.to_dict() | {"agent": agent, "scenario": scenario, "seed": seed}
        return Result.from_line(json_line(line))
    except (Exception, SystemExit) as error:
        return failure(key, error)


def failure(key: Key, error: BaseException) -> Failure:
    summary = f"{type(error).__name__}: {error}".removesuffix(": ")
    for note in getattr(error, "__notes__", ()):
        if note.startswith(RAISED_BY):  # or the agent would get the blame
            summary += f" ({note})"
    return Failure(*key, summary, "".join(traceback.format_exception(error)))
