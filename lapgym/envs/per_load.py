"""The form with one load a step, a `Discrete` action and exact masks."""

from collections.abc import Callable
from typing import Any

import gymnasium as gym
import numpy as np

from lapgym.arrays import Bools, Ints
from lapgym.envs.env import LAPEnv
from lapgym.envs.settings import FixedSettings
from lapgym.errors import InputError
from lapgym.simulation.loading import pack_view, state_at
from lapgym.simulation.observation import Layout, Observation
from lapgym.simulation.stepping import step_state
from lapgym.simulation.view import View, check_view

_RECORDING_WRAPPERS = "OrderEnforcing", "PassiveEnvChecker", "RecordEpisodeStatistics", "Monitor"
"""The last is Stable-Baselines3's, which its `make_vec_env` applies first."""


class PerLoad(
    FixedSettings, gym.Wrapper[Observation, Any, Observation, Any], gym.utils.RecordConstructorArgs
):
    """Each step commits the first due load: 0 subcontracts it, and i gives it to the i-th truck.

    The observation is the environment's own, kept up to date after each choice, so the load in
    question is always in the first slot. Only `action_mask` is shorter: it covers that load alone,
    and is exact. Days with no due load pass by themselves, their cost joining a neighbouring
    step's, so the return is what the same choices would earn a day at a time. An episode with no
    loads is one step long.

    It changes the environment inside it, so apply it before any other wrapper. The batched form is
    `gym.make_vec(..., per_load=True)`.
    """

    def __init__(self, env: gym.Env[Observation, Any]) -> None:
        gym.utils.RecordConstructorArgs.__init__(self)
        inner = base_env(env, "PerLoad")
        super().__init__(env)
        self._base = inner
        inner.step_one_load_at_a_time()

    def action_masks(self) -> Bools:
        """Which choices are open to the first due load."""
        return self._base.action_masks()


def base_env(env: gym.Env[Observation, Any], wrapper: str) -> LAPEnv:
    """The environment whose form a wrapper changes. Only recording wrappers may be between."""
    while isinstance(env, gym.Wrapper) and type(env).__name__ in _RECORDING_WRAPPERS:
        env = env.env
    if not isinstance(env, LAPEnv):
        raise InputError(
            f"{wrapper} got a {type(env).__name__}. Apply it straight to "
            'gym.make("lapgym/LAP-v0"), and put other wrappers around it.'
        )
    return env


def decide_per_load(
    view: View,
    choose: Callable[[Observation], int],
    load_slots: int,
    equipment: bool = False,
    own_prices: bool = False,
    homes: bool = False,
) -> Ints:
    """Turn a policy for the `PerLoad` form into a day's action, for an agent to return.

    Args:
        choose: The policy. It gets the observation that `PerLoad` would give for each due load in
            turn, and returns that load's choice.
        load_slots: The number that it was trained with.
        equipment: Whether its observations have the field `fits`.
        own_prices: Whether they have `subcontract`.
        homes: Whether they have `homes`.

    Returns:
        An integer array of length `view.due_slots`.
    """
    check_view(view)
    if len(view.loads.day) > load_slots:
        raise InputError(f"{len(view.loads.day)} loads are revealed. Raise load_slots to that.")
    fleet = len(view.trucks.city)
    layout = Layout(
        fleet, view.due_slots, load_slots, equipment, own_prices, per_load=True, homes=homes
    )
    state = state_at(view, pack_view(view))
    choice = np.zeros((0, 1), dtype=np.int64)
    action = np.zeros(view.due_slots, dtype=np.int64)
    for load in range(view.due):
        _, observation = step_state(state, choice, layout, strict=False)
        chosen = choose(observation)
        try:
            action[load] = chosen
        except (TypeError, ValueError, OverflowError):
            action[load] = -1
        if not 0 <= action[load] <= fleet or int(action[load]) != chosen:
            raise InputError(f"The policy chose {chosen}. Choose a whole number, 0 to {fleet}.")
        choice = action[load : load + 1, None]
    return action
