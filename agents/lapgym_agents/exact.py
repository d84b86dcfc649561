"""The baselines that call the exact solvers: the paper's policies, its benchmark and the oracle."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from lapgym import checks
from lapgym.arrays import Ints
from lapgym.errors import InputError
from lapgym.evaluation.agent import Clairvoyant, Planner
from lapgym.problem.instance import Instance
from lapgym.simulation.observation import Observation
from lapgym.simulation.view import View
from lapgym.solvers.errors import NotOptimalWarning
from lapgym.solvers.solve import Solution, solve
from lapgym.solvers.window import solve_window
from lapgym_agents.script import Script


@dataclass(frozen=True)
class SolverOptions:
    """As `lapgym.solve` takes them."""

    method: str = "auto"
    time_limit: float | None = None
    solver: Any | None = None


class RollingMilp:
    """The paper's policy: solve all revealed, uncommitted loads, and commit the due ones."""

    def __init__(self, knowledge_window: int, decision_window: int, options: SolverOptions) -> None:
        self.windows = checks.windows(knowledge_window, decision_window)
        self.name = f"milp-{knowledge_window}-{decision_window}"
        self._options = vars(options)
        self.reset(0)

    def reset(self, seed: int) -> None:
        self._method, self._optimal = "milp" if self._options["method"] == "milp" else "flow", True

    def act(self, observation: Observation, view: View) -> Ints:
        self._check_windows(view)
        return self.best_action(view)

    def _check_windows(self, view: View) -> None:
        """In other windows it would be another of the paper's policies, under this one's name."""
        (knowledge, decision), theirs = self.windows, (view.knowledge_window, view.decision_window)
        if theirs != self.windows:
            raise InputError(
                f"{self.name} is shown a view with K = {theirs[0]}, T = {theirs[1]}. Make the "
                f"environment with knowledge_window={knowledge}, decision_window={decision}, or "
                f"use milp-{theirs[0]}-{theirs[1]}."
            )

    def best_action(self, view: View) -> Ints:
        """That of the paper's policy in the view's own windows."""
        if not view.due:
            return np.zeros(view.due_slots, dtype=np.int64)
        solution = solve_window(view, **self._options)
        if solution.method != "flow":
            self._method = solution.method
        if self._optimal and not solution.optimal:
            self._optimal = False
            warnings.warn(NotOptimalWarning(solution.cost, solution.bound), stacklevel=2)
        return view.action(solution.choices)

    def details(self) -> dict[str, Any]:
        """The solver that any window needed, and whether every one was proven optimal."""
        return {"solver": self._method, "optimal": self._optimal}


class Static(Planner):
    """The paper's benchmark: every load known and committed at the start."""

    name = "static"

    def __init__(self, options: SolverOptions) -> None:
        self._options = vars(options)

    def solve(self, instance: Instance) -> Solution:
        return solve(instance, **self._options)


class Oracle(Clairvoyant):
    """It knows every load, but obeys the decision window: the best play, unless loads change."""

    name = "oracle"
    _script: Script | None = None

    def __init__(self, options: SolverOptions) -> None:
        self._options = vars(options)

    def foresee(self, instance: Instance, decision_window: int) -> Solution:
        self._solution = solve(instance, decision_window=decision_window, **self._options)
        self._script = Script(instance, self._solution.assignment)
        return self._solution

    def act(self, observation: Observation, view: View) -> Ints:
        if self._script is None:
            raise InputError(
                "The oracle has not seen the instance. After each reset, call "
                "foresee(env.unwrapped.instance, env.unwrapped.decision_window)."
            )
        return view.action(self._script.choices(view))

    def details(self) -> dict[str, Any]:
        return self._solution.proof()
