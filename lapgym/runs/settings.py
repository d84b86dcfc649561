"""What decides a run's results, and whether a stored run had the same."""

import json
import reprlib
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

from lapgym.evaluation.seeds import describe_seeds
from lapgym.evaluation.tasks import Task
from lapgym.problem.instance import Instance
from lapgym.runs.digests.canonical import FIRST_REVISION, Fingerprints
from lapgym.runs.digests.released import ReleasedFingerprints, stored_costs


@dataclass(frozen=True)
class Identity:
    """How a stored run knows an agent again.

    Attributes:
        digest: With another, it is another agent, and the run is refused.
        revision: With another, lapgym has changed how it plays, and its episodes are replayed.
        released: Gives the digests that release efa098f may have stored for it.
    """

    digest: str
    revision: str = FIRST_REVISION
    released: Callable[[], Collection[str | None]] = tuple

    def matches(self, stored: object) -> bool:
        return stored == self.digest or (isinstance(stored, str) and stored in self.released())


class RunSettings:
    """The tasks' problems, seeds and agents, and `more`, such as the windows."""

    def __init__(
        self, tasks: list[Task], more: dict[str, Any], identities: Mapping[str, Identity]
    ) -> None:
        entrants = {task.entrant.name: task.entrant for task in tasks}
        self.agents = {
            name: identities.get(name) or Identity(entrant.fingerprint)
            for name, entrant in entrants.items()
        }
        self._problems = {task.case.name: task.case.problem for task in tasks}
        fingerprint = Fingerprints()
        self._digests = {name: fingerprint(each) for name, each in self._problems.items()}
        seeds = {task.case.seed for task in tasks if not isinstance(task.case.problem, Instance)}
        self._plain = {"seeds": describe_seeds(sorted(seeds)) if seeds else None, **more}

    def to_dict(self) -> dict[str, Any]:
        """A problem's fingerprint covers all of it. The rest is there for the reader."""
        problems = {
            name: {
                "trucks": len(problem.trucks) if isinstance(problem, Instance) else problem.trucks,
                "horizon_days": problem.horizon_days,
                "costs": stored_costs(problem.costs),
                "fingerprint": self._digests[name],
            }
            for name, problem in self._problems.items()
        }
        agents = {name: each.digest for name, each in self.agents.items()}
        return {"problems": problems, **self._plain, "agents": agents}

    def change_from(self, before: dict[str, Any], played: set[str]) -> str | None:
        """The first difference from stored settings, in words."""
        for name, new in json.loads(json.dumps(self.to_dict())).items():
            old = before.get(name)
            if name in self._plain or not isinstance(old, dict):
                if old != new:
                    return f"it has {name} {reprlib.repr(old)}, not {reprlib.repr(new)}"
            elif old.keys() != new.keys():
                return f"its {name} are {reprlib.repr(list(old))}, not {reprlib.repr(list(new))}"
            elif (
                changed := (
                    self._changed_agent(old, played)
                    if name == "agents"
                    else self._changed_problem(old)
                )
            ) is not None:
                return f"{changed} has changed since"
        return None

    def _changed_agent(self, stored: dict[str, Any], played: set[str]) -> str | None:
        """An agent that never finished an episode may be mended."""
        fixed = sorted(played & self.agents.keys())
        return next((name for name in fixed if not self.agents[name].matches(stored[name])), None)

    def _changed_problem(self, stored: dict[str, Any]) -> str | None:
        released = ReleasedFingerprints()
        for name, problem in sorted(self._problems.items()):
            digest = stored[name].get("fingerprint") if isinstance(stored[name], dict) else None
            if digest != self._digests[name] and digest != released(problem):
                return name
        return None
