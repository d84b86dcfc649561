"""One agent's figures in a comparison."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lapgym.arrays import Floats
from lapgym.evaluation.bounds import Bound
from lapgym.evaluation.results import Result
from lapgym.moved import restore_with_defaults
from lapgym.problem.costs import CostParts, cost_from, parts_among
from lapgym.reports.room import room_of
from lapgym.reports.statistics import Estimate, differences, mean_interval, ratio_interval

STATIC = "static"


def part_headers(costs: Iterable[CostParts]) -> list[str]:
    return [f"{part.removesuffix('ness')} $" for part in parts_among(costs)]


def count_headers(names: Iterable[str]) -> list[str]:
    return [name.replace("_", " ") for name in names]


def counts_among(counts: Iterable[Mapping[str, float]]) -> list[str]:
    """The names that any of them has, in order."""
    return list(dict.fromkeys(name for each in counts for name in each))


def _means(counts: Sequence[Mapping[str, float]]) -> dict[str, float]:
    return {x: float(np.mean([each.get(x, 0) for each in counts])) for x in counts_among(counts)}


def rule_note(rule: str, ignoring: Iterable[str]) -> str:
    """What a table says of the rule that its agents were scored under."""
    *others, last = dict.fromkeys([STATIC, *ignoring])
    who = f"{', '.join(others)} and {last} IGNORE" if others else f"{last} IGNORES"
    bound = "they remain lower bounds" if others else "it remains a lower bound"
    return (
        f"The agents play under the rule {rule}, but {who} it. So {bound}, and the gaps include "
        "what the rule costs."
    )


@dataclass(frozen=True, kw_only=True)
class Summary:
    """How an agent did. A paired figure uses the instances that all its agents finished.

    Attributes:
        windows: The (K, T) it played in, or None for `static`.
        episodes: How many it finished.
        failed: How many it did not.
        cost: Mean dollars an episode, by part.
        gap: Its mean cost over that of `static`, less 1.
        difference: Mean dollars above the baseline. Negative is better.
        gap_closed: The share of the baseline's mean excess over `static` that it saves.
        wins: Instances on which it costs less than the baseline. Likewise `ties` and `losses`.
        rejected: Its rejected choices, in all episodes together.
        seconds_per_step: The median over episodes, as the first may pay for loading code.
        not_optimal: Episodes with a solve that was not proven optimal.
        changes: Where loads change, the mean of each of `Result.changes`.
        homes: Where drivers go home, the mean of each of `Result.homes`.
        algorithm: What its episodes say that it ran, with a count of each where they differ.
        room: The most that any policy could still save, as a share of its cost. It is None unless
            the bound was asked for and the agent plays in the windows [1,1].
    """

    agent: str
    windows: tuple[int, int] | None
    episodes: int
    failed: int
    cost: CostParts
    gap: Estimate | None
    difference: Estimate | None
    gap_closed: Estimate | None
    wins: int
    ties: int
    losses: int
    rejected: int
    seconds_per_step: float
    not_optimal: int
    changes: Mapping[str, float] = field(default_factory=dict, hash=False)
    algorithm: str | None = None
    room: Estimate | None = None
    homes: Mapping[str, float] = field(default_factory=dict, hash=False)

    __setstate__ = restore_with_defaults

    def to_row(self) -> dict[str, Any]:
        """Flat, as in summary.csv. What is undefined or unbounded is None."""
        row: dict[str, Any] = {}
        for name, value in vars(self).items():
            if name == "windows":
                row["knowledge_window"], row["decision_window"] = value or (None, None)
            elif name == "cost":
                row |= value.to_dict()
            elif name in ("changes", "homes"):
                row |= value
            elif name in ("gap", "difference", "gap_closed"):
                row |= estimate_columns(name, value)
            elif name != "room":  # a comparison adds those columns, if it has the bound
                row[name] = value
        return row


def estimate_columns(name: str, estimate: Estimate | None) -> dict[str, float | None]:
    low, high = (estimate.low, estimate.high) if estimate and estimate.bounded else (None, None)
    return {name: estimate.value if estimate else None, f"{name}_low": low, f"{name}_high": high}


def summarise(
    agent: str,
    baseline: str,
    results: Mapping[str, Sequence[Result]],
    failed: int,
    bounds: Sequence[Bound] = (),
) -> Summary:
    """The summary of an agent that finished an episode, from every agent's results."""
    own = results[agent]
    mine, static = paired_costs(own, results[STATIC])
    gap = ratio_interval(differences(mine, static), static) if len(mine) else None
    above = differences(*paired_costs(own, results[baseline]))
    mine, theirs, static = paired_costs(own, results[baseline], results[STATIC])
    saved, available = differences(theirs, mine), differences(theirs, static)
    return Summary(
        agent=agent,
        windows=own[0].windows,
        episodes=len(own),
        failed=failed,
        cost=cost_from(_means([vars(each.cost) for each in own])),
        gap=gap,
        difference=mean_interval(above) if len(above) else None,
        gap_closed=ratio_interval(saved, available) if len(saved) else None,
        wins=int((above < 0).sum()),
        ties=int((above == 0).sum()),
        losses=int((above > 0).sum()),
        rejected=sum(each.rejected for each in own),
        seconds_per_step=float(np.median([each.seconds_per_step for each in own])),
        not_optimal=sum(each.optimal is False for each in own),
        changes=_means([each.changes for each in own]),
        homes=_means([each.homes for each in own]),
        algorithm=_algorithms(own),
        room=room_of(own, bounds),
    )


def _algorithms(results: Sequence[Result]) -> str | None:
    counts = Counter(each.algorithm for each in results)
    if len(counts) == 1:
        return results[0].algorithm
    named = ((name or "one that was not recorded", n) for name, n in counts.items())
    return " and ".join(f"{name} in {n:,} of {len(results):,} episodes" for name, n in named)


def paired_costs(*agents: Sequence[Result]) -> Floats:
    """A row of total costs for each agent, with a column for each instance that all finished."""
    totals = [{(each.scenario, each.seed): each.cost.total for each in own} for own in agents]
    shared = [case for case in totals[0] if all(case in own for own in totals)]
    return np.array([[own[case] for case in shared] for own in totals], dtype=float)
