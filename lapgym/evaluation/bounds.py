"""What one instance says of the least mean cost that any policy can have."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field

from lapgym.scenarios.scenario import Scenario

BOUND = "the bound"
"""What stands for an agent's name, where bounds are measured as episodes are played."""

Assignment = Mapping[str, str | None]


@dataclass(frozen=True)
class Bound:
    """One seed's sample of the bound. Only a mean over seeds bounds anything.

    Attributes:
        floor: Dollars whose mean over seeds no policy's mean cost can be below.
        floors: The same, with the luck of each named plan. They have the same mean if the plan's
            agent cannot look ahead, and follow its cost more closely. None is above that cost.
    """

    scenario: str
    seed: int
    floor: float
    floors: Mapping[str, float] = field(default_factory=dict, hash=False)

    @property
    def key(self) -> tuple[str, str, int]:
        return BOUND, self.scenario, self.seed


class BoundMeasure(ABC):
    """It takes an agent's place in a task, so that any worker can measure a bound."""

    @abstractmethod
    def measure(self, scenario: Scenario, seed: int) -> Bound: ...
