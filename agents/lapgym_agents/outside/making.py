"""Making an agent of a policy: for a named environment, or for the problem that it is to play."""

import os
from collections.abc import Sequence
from itertools import chain, combinations_with_replacement
from pathlib import Path
from typing import Any

import gymnasium as gym

from lapgym.envs.env import LAPEnv
from lapgym.envs.vector import LAPVectorEnv
from lapgym.errors import InputError
from lapgym.problem.instance import Instance
from lapgym.scenarios.catalogue import SCENARIOS
from lapgym.scenarios.scenario import DEFAULT_WINDOWS, Scenario
from lapgym.simulation.slots import size_layout
from lapgym.simulation.sources import Given
from lapgym_agents.outside.agent import OutsidePolicy
from lapgym_agents.outside.forms import implied_layouts, matching_form
from lapgym_agents.outside.models import (
    Model,
    copy_model,
    is_model,
    load_model,
    statistics_of,
)

_LONGEST_WINDOW_TRIED = 14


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
    agent = OutsidePolicy(
        policy, form, statistics, base.simulator.price_scale if scale is None else scale
    )
    agent.windows = base.simulator.windows
    return agent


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
    spaces = model.observation_space, model.action_space
    source: Any = Given(tuple(instances)) if instances else scenario
    if source is None:
        raise InputError(f"Say what {path} is to play, or give it to lapgym.from_policy.")
    days = range(1, _LONGEST_WINDOW_TRIED + 1)
    pairs = [
        (knowledge, decision) for decision, knowledge in combinations_with_replacement(days, 2)
    ]
    if scenario is not None and not instances:
        forms = {
            windows: form
            for windows in dict.fromkeys([scenario.windows, *pairs])
            if (form := matching_form(*spaces, [size_layout(scenario, windows, None, None)]))
        }
        if forms:
            form = next(iter(forms.values()))
            made_for = [windows for windows in forms if forms[windows] == form and form.layout]
            return OutsidePolicy(model, form, statistics, made_for=made_for)
    own = size_layout(source, scenario.windows if scenario else DEFAULT_WINDOWS, None, None)
    named = (size_layout(each, each.windows, None, None) for each in SCENARIOS.values())
    layouts = chain([own], named, implied_layouts(spaces[0], own.trucks))
    found = matching_form(*spaces, (layout for layout in layouts if layout.trucks == own.trucks))
    if found is None:
        raise InputError(
            f"{path} has the spaces {_described(*spaces)}, which are those of no form of this "
            f"problem, with its {own.trucks} trucks. Give the scenario that it was trained on, or "
            "give lapgym.from_policy its id and options."
        )
    return OutsidePolicy(model, found, statistics)


def _described(observations: gym.Space[Any], actions: gym.Space[Any]) -> str:
    size = gym.spaces.flatdim(observations)
    shape = getattr(actions, "n", actions.shape)
    return f"{size:,} numbers in and {type(actions).__name__} {shape} out"
