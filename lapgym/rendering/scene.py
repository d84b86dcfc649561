"""What a frame may show: an episode at one step, with the unrevealed loads taken out."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from lapgym.problem.costs import CostParts
from lapgym.problem.entities import Load
from lapgym.problem.instance import Instance
from lapgym.problem.pricing import Assignment, Leg, price_plan
from lapgym.problem.records import notice_of
from lapgym.problem.rules import is_revealed, step_hour

_MOST_DAYS_SHOWN = 35


@dataclass(frozen=True)
class Scene:
    """One step of an episode.

    Frames never print a load's id: ids are often numbered, so a gap would betray a hidden load.

    Attributes:
        instance: The instance, cut down to its committed and revealed loads.
        day: The step about to be taken, or the horizon once the episode is over.
        windows: K and T, or None for a plan that was committed at the start.
        legs: The committed loads, in service order.
        due: The loads to commit now, in the order of the action's entries.
        known: The other revealed loads.
        idle_until: For each truck, the hour up to which it has paid to stand after its last load.
        cost: The dollars incurred so far.
    """

    instance: Instance
    day: int
    windows: tuple[int, int] | None
    legs: tuple[Leg, ...]
    due: tuple[Load, ...]
    known: tuple[Load, ...]
    idle_until: Mapping[str, float]
    cost: CostParts

    @property
    def over(self) -> bool:
        return self.day >= self.instance.horizon_days

    @property
    def now(self) -> float:
        """The hour at which this step is held. A finished episode has all its driving done."""
        if not self.over:
            return step_hour(self.day)
        deliveries = (leg.delivery for leg in self.legs)
        return max([24.0 * self.instance.horizon_days, *deliveries])

    @property
    def window_hours(self) -> tuple[float, float, float] | None:
        """Where both windows begin, where the decision window ends, and where the other does."""
        if self.over or self.windows is None:
            return None
        knowledge, decision = self.windows
        horizon = self.instance.horizon_days
        return (
            24.0 * self.day,
            24.0 * min(horizon, self.day + decision),
            24.0 * min(horizon, self.day + knowledge),
        )

    @property
    def hours_shown(self) -> tuple[float, float]:
        """The timeline's ends. While a long episode runs, they move along with it."""
        horizon = self.instance.horizon_days
        if self.over:
            last_day = min(max(horizon + 1, math.ceil(self.now / 24)), 2 * horizon + 1)
            return (-24.0 if horizon <= _MOST_DAYS_SHOWN else 0.0), 24.0 * last_day
        first_day = max(-1, min(self.day - 14, horizon - _MOST_DAYS_SHOWN - 1))
        return 24.0 * first_day, 24.0 * min(horizon + 1, first_day + _MOST_DAYS_SHOWN + 2)

    def whereabouts(self) -> dict[str, tuple[str, float]]:
        """The city and the hour at which each truck is next free."""
        return _whereabouts(self.instance, self.legs)


def scene_at(
    instance: Instance, committed: Assignment, day: int, windows: tuple[int, int] | None
) -> Scene:
    """The scene at the step for `day`, given the loads that are committed by then."""
    decision = None if windows is None else windows[1]
    waiting = [
        load
        for load in instance.service_order
        if load.id not in committed
        and windows is not None
        and is_revealed(load.day, notice_of(load), day, *windows)
    ]
    due = tuple(load for load in waiting if load.day < day + (decision or 0))
    done = [load for load in instance.service_order if load.id in committed]
    legs = price_plan(replace(instance, loads=done), committed, decision_window=decision).legs

    costs, over = instance.costs, day >= instance.horizon_days
    closing_hour = 24.0 * instance.horizon_days if over else step_hour(day)
    used, idle_until, idle_hours = set(committed.values()), {}, 0.0
    for truck, (_, free) in _whereabouts(instance, legs).items():
        pays = costs.final_dwell or (over and truck not in used)
        idle_until[truck] = max(free, closing_hour) if pays else free
        idle_hours += idle_until[truck] - free
    return Scene(
        replace(instance, loads=[*done, *waiting]),
        day,
        windows,
        legs,
        due,
        tuple(waiting[len(due) :]),
        idle_until,
        sum((leg.cost for leg in legs), CostParts(dwell=costs.dwell * idle_hours)),
    )


def replay(
    instance: Instance, assignment: Assignment, day: int, windows: tuple[int, int] | None
) -> Scene:
    """The scene that a finished episode showed at the step for `day`."""
    committed = {
        load.id: assignment[load.id]
        for load in instance.loads
        if windows is None or (day > 0 and load.day < day - 1 + windows[1])
    }
    return scene_at(instance, committed, day, windows)


def _whereabouts(instance: Instance, legs: tuple[Leg, ...]) -> dict[str, tuple[str, float]]:
    places = {truck.id: (truck.city, truck.available_at) for truck in instance.trucks}
    for leg in legs:
        if leg.truck is not None:
            places[leg.truck] = leg.load.destination, leg.delivery
    return places
