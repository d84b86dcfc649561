"""The other forms with one `Box` for an observation, for suites that take only an id.

The observation is what Gymnasium's `FlattenObservation` makes of `LAPEnv`'s: the fields end to end
in alphabetical order, so the mask comes first. These are environments and not wrappers, so that
`env.unwrapped` has the same spaces and the native vector form can be made from the id.
"""

from typing import Any

import numpy as np
from gymnasium.spaces import flatten_space
from gymnasium.vector.utils import batch_space

from lapgym.envs.city_prices import CityRows, switch_to_city_prices
from lapgym.envs.env import LAPEnv
from lapgym.envs.prices import Prices, VectorPrices
from lapgym.envs.vector import LAPVectorEnv
from lapgym.errors import InputError
from lapgym.simulation.observation import Features, Observation


def flattened(observation: Observation) -> Features:
    """The simulator gives the fields in the order of the space."""
    return np.concatenate(tuple(observation.values()), axis=-1, dtype=np.float32)


class _FlatEnv(LAPEnv):
    observation_space: Any

    def _set_spaces(self) -> None:
        super()._set_spaces()
        self.observation_space = flatten_space(self.observation_space)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        observation, info = super().reset(seed=seed, options=options)
        return flattened(observation), info

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        observation, reward, terminated, truncated, info = super().step(action)
        return flattened(observation), reward, terminated, truncated, info


class PerLoadEnv(_FlatEnv):
    """`PerLoad` with a flat observation. It takes the options of `LAPEnv`."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.step_one_load_at_a_time()


class PricesEnv(_FlatEnv):
    """`Prices` with a flat observation. It takes that `scale`, and the options of `LAPEnv`."""

    def __init__(self, *, scale: float | None = None, **options: Any) -> None:
        super().__init__(**options)
        self._prices = Prices(self, scale)
        self.action_space = self._prices.action_space

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        return super().step(self._prices.action(action))

    def step_one_load_at_a_time(self) -> None:
        raise InputError("Prices decide a whole day at once. Use a PerLoad id, or a plain one.")


class CityPricesEnv(_FlatEnv):
    """`CityPrices` with a flat observation. It takes that `scale`, and the options of `LAPEnv`."""

    def __init__(self, *, scale: float | None = None, **options: Any) -> None:
        self._scale = scale
        super().__init__(**options)

    def _set_spaces(self) -> None:
        switch_to_city_prices(self, self._scale)
        self.observation_space = flatten_space(self.observation_space)


class _FlatVectorEnv(LAPVectorEnv):
    def __init__(self, num_envs: int, **options: Any) -> None:
        super().__init__(num_envs, **options)
        self.single_observation_space = flatten_space(self.single_observation_space)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)

    def reset(self, *, seed: Any = None, options: Any = None) -> tuple[Any, dict[str, Any]]:
        observations, infos = super().reset(seed=seed, options=options)
        return flattened(observations), infos

    def step(self, actions: Any) -> tuple[Any, Any, Any, Any, dict[str, Any]]:
        observations, rewards, terminated, truncated, infos = super().step(actions)
        if "final_obs" in infos:
            for row in np.flatnonzero(terminated | truncated):
                infos["final_obs"][row] = flattened(infos["final_obs"][row])
        return flattened(observations), rewards, terminated, truncated, infos


class PerLoadVectorEnv(_FlatVectorEnv):
    """Many `PerLoadEnv`s at once."""

    def __init__(self, num_envs: int = 1, **options: Any) -> None:
        super().__init__(num_envs, per_load=True, **options)


class PricesVectorEnv(_FlatVectorEnv):
    """Many `PricesEnv`s at once."""

    def __init__(self, num_envs: int = 1, *, scale: float | None = None, **options: Any) -> None:
        super().__init__(num_envs, **options)
        self._prices = VectorPrices(self, scale)
        self.single_action_space = self._prices.single_action_space
        self.action_space = self._prices.action_space

    def step(self, actions: Any) -> tuple[Any, Any, Any, Any, dict[str, Any]]:
        return super().step(self._prices.actions(actions))


class CityPricesVectorEnv(_FlatVectorEnv, CityRows):
    """Many `CityPricesEnv`s at once."""
