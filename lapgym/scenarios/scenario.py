"""A scenario: a family of instances, each named by a seed."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from lapgym import checks, limits
from lapgym.arrays import Ints
from lapgym.errors import InputError
from lapgym.problem.costs import Costs
from lapgym.problem.entities import City, Truck
from lapgym.problem.instance import Instance
from lapgym.problem.packed import Packed
from lapgym.problem.records import loads_from

DEFAULT_WINDOWS = (3, 1)


@dataclass(frozen=True, kw_only=True, eq=False)
class Scenario(ABC):
    """What every compiled generator has. Derive a variant with `dataclasses.replace`.

    Attributes:
        trucks: The size of the fleet.
        windows: The knowledge and decision windows that an environment uses unless told others.
    """

    name: str = "custom"
    trucks: int
    horizon_days: int
    costs: Costs = field(default_factory=Costs)
    windows: tuple[int, int] = DEFAULT_WINDOWS

    def __post_init__(self) -> None:
        if not isinstance(self.costs, Costs):
            raise InputError(f"costs is {self.costs!r}. Give a lapgym.Costs.")
        if not isinstance(self.windows, Sequence) or len(self.windows) != 2:
            raise InputError(f"windows is {self.windows!r}. Give K and T, such as (3, 1).")
        checks.set_fields(
            self,
            name=checks.text(self.name, "name"),
            trucks=checks.whole(self.trucks, "trucks", 0, limits.MAX_TRUCKS),
            horizon_days=checks.whole(self.horizon_days, "horizon_days", 1, 1000),
            windows=checks.windows(*self.windows),
        )

    @property
    @abstractmethod
    def capacity(self) -> Ints:
        """The most loads that any run of 0, 1, ... H days holds."""

    @property
    @abstractmethod
    def mean_loads(self) -> float:
        """The mean number of loads in an instance."""

    @property
    def has_own_prices(self) -> bool:
        """Whether its loads have subcontract prices of their own."""
        return False

    @abstractmethod
    def blank(self, rows: int) -> Packed:
        """Arrays for `draw` to fill."""

    @abstractmethod
    def draw(self, packed: Packed, rows: Ints, seeds: Ints) -> None:
        """Fill those rows with the instances that those seeds name."""

    @abstractmethod
    def _cities(self, seed: int) -> Sequence[City]: ...

    def __call__(self, seed: int) -> Instance:
        """The instance that a seed names."""
        seed = checks.seed(seed)
        packed = self.blank(1)
        self.draw(packed, np.zeros(1, dtype=np.int64), np.array([seed], dtype=np.int64))
        cities = self._cities(seed)
        names = [city.name for city in cities]
        starts = packed.trucks[0]["city"].tolist()
        return Instance(
            horizon_days=self.horizon_days,
            cities=cities,
            travel_hours=packed.travel[0],
            trucks=[Truck(f"T{number}", names[city]) for number, city in enumerate(starts, 1)],
            loads=loads_from(packed.loads[0, : packed.counts[0]], names, packed.travel[0]),
            costs=self.costs,
        )
