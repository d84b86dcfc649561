"""The native vector environment as a Stable-Baselines3 `VecEnv`."""

import time
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import gymnasium as gym
import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv

from lapgym.errors import InputError, require
from lapgym.simulation.simulator import Simulator

if TYPE_CHECKING:
    from stable_baselines3.common.vec_env import VecEnv
else:
    VecEnv = require("stable_baselines3.common.vec_env", extra="train", purpose="SB3VecEnv").VecEnv

_OF_EACH_ROW = {
    "instance": Simulator.instance,
    "instance_seed": Simulator.instance_seed,
    "assignment": Simulator.assignment,
}
_Indices = int | Iterable[int] | None


class SB3VecEnv(VecEnv):
    """Wrap `gym.make_vec("lapgym/LAP-v0", n, autoreset_mode="SameStep")` for Stable-Baselines3.

    An ending step's info has `terminal_observation`, and `episode` as `Monitor` would give it.
    MaskablePPO finds the masks by itself.
    """

    def __init__(self, envs: VectorEnv[Any, Any, Any]) -> None:
        if envs.metadata.get("autoreset_mode") != AutoresetMode.SAME_STEP:
            raise InputError(
                "Stable-Baselines3 resets in the same step. Make the environments with "
                'gym.make_vec("lapgym/LAP-v0", num_envs, autoreset_mode="SameStep").'
            )
        self.envs = envs
        super().__init__(envs.num_envs, envs.single_observation_space, envs.single_action_space)
        self._returns = np.zeros(self.num_envs)
        self._lengths = np.zeros(self.num_envs, dtype=int)
        self._began = time.time()

    def reset(self) -> Any:
        seeds: Any = self._seeds
        options = {key: value for each in self._options for key, value in each.items()}
        if any(
            each["scenario"] != options["scenario"] for each in self._options if "scenario" in each
        ):
            raise InputError("The rows play one scenario. Give every row the same as its option.")
        if "instance" in options:
            options["instance"] = [each.get("instance") for each in self._options]
        observations, _ = self.envs.reset(seed=seeds, options=options or None)
        self._reset_seeds()
        self._reset_options()
        rows = np.asarray(options.get("reset_mask", True))
        self._returns[rows], self._lengths[rows] = 0, 0
        return observations

    def step_async(self, actions: Any) -> None:
        self._actions = actions

    def step_wait(self) -> Any:
        observations, rewards, terminated, truncated, batched = self.envs.step(self._actions)
        done = terminated | truncated
        self._returns += rewards
        self._lengths += 1
        infos = _unbatched(batched)
        if done.any():
            finals = _unbatched(batched["final_info"])
            seconds = round(time.time() - self._began, 6)
            for row in np.flatnonzero(done):
                episode = {
                    "r": float(self._returns[row]),
                    "l": int(self._lengths[row]),
                    "t": seconds,
                }
                infos[row] = finals[row] | {
                    "terminal_observation": batched["final_obs"][row],
                    "TimeLimit.truncated": bool(truncated[row] and not terminated[row]),
                    "episode": episode,
                }
            self._returns[done], self._lengths[done] = 0, 0
        return observations, rewards.astype(np.float32), done, infos

    def close(self) -> None:
        self.envs.close()

    def get_attr(self, attr_name: str, indices: _Indices = None) -> list[Any]:
        base: Any = self.envs.unwrapped
        if attr_name in _OF_EACH_ROW:
            read = _OF_EACH_ROW[attr_name]
            return [read(base.simulator, row) for row in self._get_indices(indices)]
        if attr_name in ("observation_space", "action_space"):  # a row's, and not the batch's
            base = self
        return [getattr(base, attr_name) for _ in self._get_indices(indices)]

    def get_images(self) -> list[Any]:
        return list(self.envs.render() or ())

    def set_attr(self, attr_name: str, value: Any, indices: _Indices = None) -> None:
        if len(list(self._get_indices(indices))) != self.num_envs:
            raise InputError("The rows are one object. Set the attribute on all of them.")
        setattr(self.envs.unwrapped, attr_name, value)

    def env_method(
        self, method_name: str, *args: Any, indices: _Indices = None, **kwargs: Any
    ) -> list[Any]:
        """Call `action_masks`, `view`, `plan` or `render` for each row."""
        base: Any = self.envs.unwrapped
        if method_name in ("view", "plan"):
            return [getattr(base.simulator, method_name)(row) for row in self._get_indices(indices)]
        if method_name not in ("action_masks", "render"):
            raise InputError(f"Rows have no method {method_name!r}. Call it on `.envs` instead.")
        by_row = getattr(base, method_name)()
        return [by_row[row] for row in self._get_indices(indices)]

    def env_is_wrapped(
        self, wrapper_class: type[gym.Wrapper[Any, Any, Any, Any]], indices: _Indices = None
    ) -> list[bool]:
        """True for `Monitor` alone, whose episode statistics this gives."""
        return [wrapper_class.__name__ == "Monitor" for _ in self._get_indices(indices)]


def _unbatched(infos: dict[str, Any]) -> list[dict[str, Any]]:
    return [row | {"TimeLimit.truncated": False} for row in _rows(infos)]


def _rows(batched: dict[str, Any]) -> list[dict[str, Any]]:
    columns = {
        key: _rows(values) if isinstance(values, dict) else values.tolist()
        for key, values in batched.items()
        if not key.startswith(("_", "final_"))
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
