"""Making an agent of a policy: for a named environment, or for the problem that it is to play."""

import os
import warnings
from collections.abc import Iterable, Sequence
from itertools import combinations_with_replacement
from pathlib import Path
from typing import Any

import gymnasium as gym
from gymnasium.vector import VectorActionWrapper, VectorObservationWrapper, VectorWrapper

from lapgym.envs.env import LAPEnv
from lapgym.envs.prices import Prices, VectorPrices
from lapgym.envs.vector import LAPVectorEnv
from lapgym.errors import InputError
from lapgym.problem.instance import Instance
from lapgym.scenarios.catalogue import SCENARIOS
from lapgym.scenarios.scenario import DEFAULT_WINDOWS, Scenario
from lapgym.simulation.slots import size_layout
from lapgym.simulation.sources import Given, choose_windows
from lapgym_agents.outside.agent import OutsidePolicy
from lapgym_agents.outside.forms import Form, implied_layouts, matching_form
from lapgym_agents.outside.models import (
    Model,
    Statistics,
    copy_model,
    is_model,
    load_model,
    own_statistics,
    statistics_of,
)

_Windows = tuple[int, int]
_LONGEST_WINDOW_TRIED = 14
_LONGEST_FOR_FILES = 5  # each pair of windows takes a pass over every load
_ALTERING = gym.ObservationWrapper, gym.ActionWrapper, VectorObservationWrapper, VectorActionWrapper
_APPLIED = (
    Prices,
    VectorPrices,
    gym.wrappers.FlattenObservation,
    gym.wrappers.vector.FlattenObservation,
)
_OWN_WRAPPERS = "give lapgym.from_policy the id, and a function that does what the wrapper did"


def for_environment(
    policy: Any, env: Any, normalize: Any, options: dict[str, Any]
) -> OutsidePolicy:
    """`from_policy` explains the arguments."""
    if isinstance(policy, str | os.PathLike):
        policy, statistics = load_model(Path(policy), normalize)
    elif is_model(policy):
        policy, statistics = copy_model(policy, normalize)
    elif callable(policy):
        statistics = None if normalize is None else statistics_of(normalize)
    else:
        raise InputError(
            f"A {type(policy).__name__} is not a policy. Give a Stable-Baselines3 model, its .zip "
            "file, or a function from an observation to an action."
        )
    scale = options.get("scale")
    if isinstance(env, str):
        env = _made(env, options)
    elif options.keys() - {"scale"}:
        raise InputError(f"{', '.join(options)} is for an id. Give the id, or leave that out.")
    base = getattr(env, "unwrapped", None)
    if not isinstance(base, LAPEnv | LAPVectorEnv):
        raise InputError(
            f'env is {env!r}. Give an id such as "lapgym/Us40-v0", or its environment.'
        )
    _check_wrappers(env)
    if isinstance(policy, Model):
        spaces = policy.observation_space, policy.action_space
    elif isinstance(base, LAPVectorEnv):
        spaces = env.single_observation_space, env.single_action_space
    else:
        spaces = env.observation_space, env.action_space
    layout = base.simulator.layout
    if (form := matching_form(*spaces, [layout])) is None:
        raise InputError(
            f"The policy's spaces, {_described(*spaces)}, are those of no form of this "
            "environment. Give the id that it was trained on, and any options that gym.make had."
        )
    if isinstance(policy, Model):
        _check_statistics(policy, statistics, "This model", "Give them as normalize=")
    agent = OutsidePolicy(
        policy, form, statistics, base.simulator.price_scale if scale is None else scale
    )
    agent.windows = base.simulator.windows
    chosen = base.spec is not None and base.spec.kwargs.get("knowledge_window") is not None
    default = choose_windows(base.simulator.source, None, None)[0]
    agent.on_default_windows = not chosen and base.knowledge_window == default
    return agent


def _check_wrappers(env: Any) -> None:
    while isinstance(env, gym.Wrapper | VectorWrapper):
        if isinstance(env, _ALTERING) and not isinstance(env, _APPLIED):
            raise InputError(
                f"The agent would play without {type(env).__name__}, which alters observations or "
                f"actions. Instead, {_OWN_WRAPPERS}."
            )
        env = env.env


def _check_statistics(model: Model, statistics: Statistics | None, name: str, fix: str) -> None:
    if model.needs_statistics is None and statistics is None:
        warnings.warn(
            f"{name} was trained under VecNormalize. If that normalised its observations, it will "
            f"play badly without the statistics. {fix}.",
            stacklevel=4,
        )
    if model.needs_statistics and not (statistics and statistics.moments):
        raise InputError(
            f"{name} was trained on normalised observations, and would play badly without "
            f"VecNormalize's statistics. {fix}. If another wrapper altered them, {_OWN_WRAPPERS}."
        )


def _made(name: str, options: dict[str, Any]) -> gym.Env[Any, Any]:
    if "Prices" not in name:  # a model may have been trained through the wrapper
        options = {key: value for key, value in options.items() if key != "scale"}
    try:
        return gym.make(name, **options)
    except gym.error.Error as error:
        raise InputError(f"{error} `lapgym list ids` shows them all.") from None


def for_problem(
    path: Path, scenario: Scenario | None, instances: Sequence[Instance]
) -> OutsidePolicy:
    """A saved model, whose form and slots are read from its spaces."""
    model, statistics = load_model(path)
    form, made_for = _form_for(model, path, scenario, instances)
    fix = f"Save them as {own_statistics(path)}, with VecNormalize.save"
    _check_statistics(model, statistics, str(path), fix)
    return OutsidePolicy(model, form, statistics, made_for=made_for if form.layout else ())


def _form_for(
    model: Model, path: Path, scenario: Scenario | None, instances: Sequence[Instance]
) -> tuple[Form, list[_Windows]]:
    """Its form, and the windows that its slots are for, where those can be told."""
    spaces = model.observation_space, model.action_space
    source: Any = Given(tuple(instances)) if instances else scenario
    if source is None:
        raise InputError(f"Say what {path} is to play, or give it to lapgym.from_policy.")
    own = size_layout(source, scenario.windows if scenario else DEFAULT_WINDOWS, None, None)
    named = [(each, each.windows) for each in SCENARIOS.values() if each.trucks == own.trucks]

    def first_of(settings: Iterable[tuple[Any, _Windows]]) -> tuple[Form, list[_Windows]] | None:
        fitting = [
            (form, windows)
            for each, windows in settings
            if (form := matching_form(*spaces, [size_layout(each, windows, None, None)]))
        ]
        return (fitting[0][0], [w for x, w in fitting if x == fitting[0][0]]) if fitting else None

    if instances and (form := matching_form(*spaces, [own])):
        return form, []
    tried = [] if instances else [source.windows, *_windows_up_to(_LONGEST_WINDOW_TRIED)]
    if found := first_of([*((source, windows) for windows in tried), *named]):
        return found
    if form := matching_form(*spaces, implied_layouts(spaces[0], own.trucks)):
        return form, []
    if instances and (found := first_of((source, x) for x in _windows_up_to(_LONGEST_FOR_FILES))):
        return found
    raise InputError(
        f"{path} has the spaces {_described(*spaces)}, which are those of no form of this "
        f"problem, with its {own.trucks} trucks. Give the scenario that it was trained on, or "
        "give lapgym.from_policy its id and options."
    )


def _windows_up_to(days: int) -> list[_Windows]:
    return [(k, t) for t, k in combinations_with_replacement(range(1, days + 1), 2)]


def _described(observations: gym.Space[Any], actions: gym.Space[Any]) -> str:
    size = gym.spaces.flatdim(observations)
    shape = getattr(actions, "n", actions.shape)
    if isinstance(actions, gym.spaces.Box):
        shape = f"{shape} from {actions.low.min():g} to {actions.high.max():g}"
    return f"{size:,} numbers in and {type(actions).__name__} {shape} out"
