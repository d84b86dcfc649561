"""An agent's costs as a table, with a row for each training run and a column for each instance."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from lapgym.arrays import Floats
from lapgym.evaluation.bounds import Bound
from lapgym.evaluation.results import Result
from lapgym.reports.statistics import differences
from lapgym.reports.training_runs import Ratio, crossed


@dataclass(frozen=True, eq=False)
class RunCosts:
    """The totals of one agent on one scenario.

    Attributes:
        seeds: What names each column's instance.
        floors: The bound's sample with each plan's own luck, or NaN where it was not measured.
        hindsight: Whether the agent is shown every load at the start.
    """

    seeds: tuple[Hashable, ...]
    costs: Floats
    floors: Floats
    seconds_per_step: float
    hindsight: bool = False

    @classmethod
    def of(
        cls,
        results: Sequence[Result],
        bounds: Iterable[Bound] = (),
        *,
        hindsight: bool = False,
        by_seed: bool = True,
    ) -> "RunCosts":
        """On the instances that every run finished. Without `by_seed`, their names count too."""
        floors = {(name, x.scenario, x.seed): f for x in bounds for name, f in x.floors.items()}
        runs: dict[str, dict[Hashable, Result]] = {}
        for each in results:
            runs.setdefault(each.agent, {})[each.seed if by_seed else each.key[1:]] = each
        seeds = shared(list(runs.values()))
        rows = [[run[seed] for seed in seeds] for run in runs.values()] or [[]]
        return cls(
            seeds,
            np.array([[each.cost.total for each in row] for row in rows]),
            np.array([[floors.get(each.key, np.nan) for each in row] for row in rows]),
            float(np.median([each.seconds_per_step for each in results] or 0)),
            hindsight,
        )

    def on(self, seeds: Sequence[Hashable]) -> "RunCosts":
        """Only those columns, in that order."""
        place = {seed: index for index, seed in enumerate(self.seeds)}
        kept = [place[seed] for seed in seeds]
        costs, floors = self.costs[:, kept], self.floors[:, kept]
        return RunCosts(tuple(seeds), costs, floors, self.seconds_per_step, self.hindsight)

    def with_floors(self) -> "RunCosts":
        """Only the instances on which the bound was measured."""
        measured = np.flatnonzero(np.isfinite(self.floors).all(axis=0))
        return self.on([self.seeds[index] for index in measured])


def shared(seeds: Sequence[Iterable[Hashable]]) -> tuple[Hashable, ...]:
    """Those that all have, in the order of the first."""
    sets = [set(each) for each in seeds[1:]]
    return tuple(seed for seed in (seeds[0] if seeds else ()) if all(seed in x for x in sets))


def paired(*agents: RunCosts) -> list[Floats]:
    """Each one's costs on the instances that all have. The same agent gives the same array."""
    seeds = shared([each.seeds for each in agents])
    tables = {each: each.on(seeds).costs for each in agents}
    return [tables[each] for each in agents]


def saving(own: RunCosts, rival: RunCosts) -> Ratio:
    """The share of the rival's cost that `own` saves."""
    mine, theirs = crossed(*paired(own, rival))
    return Ratio(differences(theirs, mine), theirs, shared([own.seeds, rival.seeds]))
