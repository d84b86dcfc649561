"""The rates at which loads change, from the changes that some instances hold."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from lapgym.problem.instance import Instance
from lapgym.scenarios.changes import ChangeRates

_LONGEST_HOURS = 24.0 * 28


@dataclass
class SeenChanges:
    """Counts of loads, and the hours of each change.

    Attributes:
        postponements: For each postponed load, from its first pickup to its last.
        warnings: From each cancellation or postponement to the pickup that it undid.
        longest_warnings: What each of those could have been, given hour 0 and earlier changes.
        hours_left: For every load, from its booked pickup to the end of the horizon.
    """

    cancelled: int = 0
    overran: int = 0
    ran_short: int = 0
    postponements: list[float] = field(default_factory=list)
    overruns: list[float] = field(default_factory=list)
    warnings: list[float] = field(default_factory=list)
    longest_warnings: list[float] = field(default_factory=list)
    hours_left: list[float] = field(default_factory=list)


def seen_changes(instances: Sequence[Instance]) -> SeenChanges:
    seen = SeenChanges()
    for instance in instances:
        seen.hours_left += [24 * instance.horizon_days - load.pickup for load in instance.loads]
        for load in (load for load in instance.loads if load.changes):
            history = instance.history(load)
            longer = []
            for old, new in pairwise(history):
                if new.cancelled or new.load.pickup > old.load.pickup:
                    seen.warnings.append(old.load.pickup - new.since)
                    seen.longest_warnings.append(old.load.pickup - max(0.0, old.since))
                longer.append(instance.duration(new.load) - instance.duration(old.load))
            if history[-1].load.pickup > load.pickup:
                seen.postponements.append(history[-1].load.pickup - load.pickup)
            seen.overruns += [hours for hours in longer if hours > 0]
            seen.cancelled += history[-1].cancelled
            seen.overran += sum(longer) > 0
            seen.ran_short += sum(longer) < 0
    return seen


def change_rates(seen: SeenChanges) -> ChangeRates | None:
    """The rates whose means are those seen, allowing for what an instance's two ends cut off."""
    loads, fields = len(seen.hours_left), {}
    if seen.cancelled:
        fields["cancelled"] = seen.cancelled / loads
    if seen.postponements:
        room = np.ceil(seen.hours_left) - 1  # the longest postponement that stays in the horizon
        longest = np.arange(1.0, _LONGEST_HOURS + 1)
        rooms, counts = np.unique(np.minimum(room, _LONGEST_HOURS), return_counts=True)
        fitting = np.minimum(longest[:, None], rooms)
        chances = np.maximum(fitting @ counts, 1)
        means = (fitting * (fitting + 1) / 2) @ counts / chances
        best = np.abs(means - np.mean(seen.postponements)).argmin()
        fields["postponement_hours"] = longest[best]
        fields["postponed"] = min(1.0, len(seen.postponements) * longest[best] / chances[best])
    if seen.warnings:
        limits, mean = np.array(seen.longest_warnings), np.mean(seen.warnings)

        def mean_warning(longest: float) -> float:
            cut = np.minimum(limits, longest)
            return float(np.mean(cut - cut**2 / (2 * longest))) if longest else 0.0

        hours = np.arange(_LONGEST_HOURS + 1).tolist()
        fields["warning_hours"] = min(hours, key=lambda each: abs(mean_warning(each) - mean))
    if seen.overruns:
        fields["long_stops"] = min(1.0, len(seen.overruns) / max(2 * (loads - seen.cancelled), 1))
        fields["overrun_hours"] = float(np.mean(seen.overruns))
    return ChangeRates(**fields) if fields else None
