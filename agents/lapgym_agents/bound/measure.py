"""The bound on one seed, and where it applies."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lapgym.errors import InputError
from lapgym.evaluation.bounds import Assignment, Bound, BoundMeasure
from lapgym.evaluation.episode import Problem
from lapgym.problem.rules import rates_of
from lapgym.problem.window import choice_numbers, whole_window
from lapgym.scenarios.scenario import Scenario
from lapgym_agents.bound.charges import stand_charges
from lapgym_agents.bound.draws import DayDraws, can_draw
from lapgym_agents.bound.hindsight import least_charged_cost
from lapgym_agents.bound.stands import charges_on_plan, days_of
from lapgym_agents.lookahead.outlook import Outlook, Setting

REVISION = 1
"""Raise it whenever a seed's bound would change, as when `learned` is refitted."""
WINDOWS = (1, 1)


def why_no_bound(problem: Problem, windows: tuple[int, int] = WINDOWS) -> str | None:
    """Why the bound does not apply, and what to do about it. None if it applies."""
    if not isinstance(problem, Scenario):
        return (
            "The bound needs a scenario's distribution, and given instances have none. "
            "Fit a scenario to them with `lapgym fit`, and compare on that."
        )
    if not can_draw(problem):
        return (
            f"The bound must draw each day given the days before it, and {type(problem).__name__} "
            "has a generator of its own. Use a MarketScenario or a GridScenario."
        )
    if problem.has_changes:
        return (
            f"The bound does not cover loads that change, as those of {problem.name} do. "
            "Use a scenario without changes."
        )
    if problem.has_homes:
        return "The bound does not cover drivers' homes. Use a scenario without them."
    if tuple(windows) != WINDOWS:
        return (
            f"The bound covers the windows [1,1], and these are [{windows[0]},{windows[1]}]. Give "
            "--knowledge-window 1 --decision-window 1 (knowledge_window=1, decision_window=1)."
        )
    return None


def measure_bound(
    scenario: Scenario, seed: int, plans: Mapping[str, Assignment] | None = None
) -> Bound:
    """A seed's sample of the bound, with a floor for each of the plans that were made on it."""
    if reason := why_no_bound(scenario):
        raise InputError(reason)
    instance = scenario(seed)
    rates, travel = rates_of(scenario.costs), instance.travel_hours
    trucks, loads = whole_window(instance).records()
    days = list(days_of(rates, trucks, loads, scenario.horizon_days))
    freight = Outlook(scenario, "The bound").freight
    setting = Setting(freight, travel, scenario.costs, len(trucks), len(days), WINDOWS[1])
    charges, on_reference = stand_charges(setting, days, DayDraws(scenario, travel, seed))
    least = least_charged_cost(rates, travel, trucks, loads, days, charges)
    floors, numbers = {}, choice_numbers(instance)
    for name, plan in (plans or {}).items():
        choices = np.array([numbers[plan[load.id]] for load in instance.service_order], int)
        floors[name] = least - charges_on_plan(days, charges, choices)
    return Bound(scenario.name, seed, least - on_reference, floors)


@dataclass(frozen=True)
class PenalisedBound(BoundMeasure):
    """`measure_bound` as a run's task."""

    plans: Mapping[str, Assignment]
    revision = REVISION

    def measure(self, scenario: Scenario, seed: int) -> Bound:
        return measure_bound(scenario, seed, self.plans)
