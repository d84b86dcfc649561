"""Keeping an environment's spec in JSON's own types, so that datasets can store it."""

import os
from dataclasses import replace
from typing import Any

import numpy as np
from gymnasium.envs.registration import EnvSpec

from lapgym.problem.costs import Costs
from lapgym.scenarios.catalogue import SCENARIOS
from lapgym.scenarios.changes import ChangeRates
from lapgym.scenarios.grid import GridScenario
from lapgym.scenarios.market import MarketScenario
from lapgym.scenarios.scenario_file import scenario_to_dict


class PlainSpec:
    """`gym.make` sets `spec` to the very objects that it was given. This restates them."""

    _spec: EnvSpec | None = None

    @property
    def spec(self) -> EnvSpec | None:
        return self._spec

    @spec.setter
    def spec(self, spec: EnvSpec | None) -> None:
        self._spec = None if spec is None else plain_spec(spec)


def plain_spec(spec: EnvSpec) -> EnvSpec:
    """A spec that makes the same environment. Instances and code are left as they are."""
    return replace(spec, kwargs={name: _plain(value) for name, value in spec.kwargs.items()})


def _plain(value: Any) -> Any:
    if type(value) in (GridScenario, MarketScenario):
        name = value.name
        return name if SCENARIOS.get(name) is value else scenario_to_dict(value)
    if isinstance(value, Costs | ChangeRates):
        return dict(vars(value))
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return os.fspath(value) if isinstance(value, os.PathLike) else value
