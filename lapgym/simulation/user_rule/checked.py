"""A rule as the user gives it, with a name for messages and a check of each answer."""

import pickle
from dataclasses import dataclass
from functools import partial
from typing import Any

import cloudpickle
import numpy as np

from lapgym import checks
from lapgym.arrays import Floats
from lapgym.errors import InputError, RuleError
from lapgym.importing import import_named
from lapgym.simulation.view import Rule, View

RuleLike = Rule | str
"""A rule, or its name as `module:attribute`."""

RAISED_BY = "Raised by the rule"
_MOST_DOLLARS = 1e18


@dataclass(frozen=True)
class CheckedRule:
    """Calls a rule, and refuses an answer that is not dollars for each load and truck."""

    name: str
    function: Rule

    def __call__(self, view: View) -> Floats:
        shape, day = (len(view.loads.day), len(view.trucks.city)), view.day
        try:
            answer = self.function(view)
        except Exception as error:
            error.add_note(f"{RAISED_BY} {self.name}, on day {day}.")
            raise
        try:
            costs = np.asarray(answer)
        except ValueError:  # rows of unequal length
            costs = np.array(None)
        where = f"The rule {self.name}, on day {day},"
        if costs.size == 0 and 0 in shape:
            return np.zeros(shape)
        if costs.dtype.kind == "b":
            raise RuleError(
                f"{where} returned true and false. Return dollars, with inf to forbid a pair, as "
                "in np.where(allowed, 0.0, np.inf)."
            )
        if costs.shape != shape or costs.dtype.kind not in "iuf":
            given = f"the shape {costs.shape} and the type {costs.dtype}"
            raise RuleError(
                f"{where} returned {'None' if answer is None else given}. Return numbers in the "
                f"shape {shape}: a row for each revealed load, and a column for each truck."
            )
        costs = costs.astype(np.float64, copy=False)
        valid = (costs >= 0) & ((costs <= _MOST_DOLLARS) | (costs == np.inf))
        if not valid.all():
            load, truck = np.argwhere(~valid)[0].tolist()
            raise RuleError(
                f"{where} returned {costs[load, truck]} for load {load} and truck {truck}. Return "
                "dollars from 0 to 1e18, never NaN or a negative number, and inf to forbid a pair."
            )
        return costs

    def __reduce__(self) -> tuple[Any, ...]:
        """So that environments and views can be pickled even if the rule is a lambda."""
        return _unpickled, (self.name, cloudpickle.dumps(self.function))

    def __deepcopy__(self, memo: object) -> "CheckedRule":
        return self


def _unpickled(name: str, function: bytes) -> CheckedRule:
    return CheckedRule(name, pickle.loads(function))


def as_rule(rule: RuleLike) -> CheckedRule:
    if isinstance(rule, CheckedRule):
        return rule
    function = import_named(rule, "rule") if isinstance(rule, str) else rule
    if isinstance(function, type) or not checks.takes_one_argument(function):
        raise InputError(
            f"The rule {rule!r} cannot be called with just a view. Give a function from a view to "
            "an array of dollars, with a row for each revealed load and a column for each truck."
        )
    return CheckedRule(_name_of(function), function)


def optional_rule(rule: RuleLike | None) -> CheckedRule | None:
    return None if rule is None else as_rule(rule)


def _name_of(function: Any) -> str:
    while isinstance(function, partial):
        function = function.func
    return str(getattr(function, "__name__", type(function).__name__))
