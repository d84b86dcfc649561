"""A learned policy's file: an archive of plain arrays, so that reading it unpickles nothing."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from lapgym.arrays import Floats
from lapgym.atomic import StrPath, replacing
from lapgym.errors import InputError
from lapgym.problem.costs import Costs
from lapgym.runs.digests.released import stored_costs
from lapgym_agents.learned.archive import opened
from lapgym_agents.learned.value import KNOTS, Weights, token_kinds

FORMAT = "lapgym-value-policy"
VERSION = 1


@dataclass(frozen=True, eq=False)
class Policy:
    """A value network, and the setting it was fitted in, outside which it means nothing."""

    scenario: str
    knowledge_window: int
    trucks: int
    costs: Costs
    travel_hours: Floats
    weights: Weights

    def check_setting(self, travel_hours: Floats, trucks: int, days: int, costs: Costs) -> None:
        same = {
            "map": np.array_equal(travel_hours, self.travel_hours),
            "fleet size": trucks == self.trucks,
            "horizon": days == len(self.weights.output),
            "costs": costs == self.costs,
        }
        if not all(same.values()):
            raise InputError(
                f"This learned policy is for the scenario {self.scenario}, and the problem differs "
                f"in its {', '.join(name for name in same if not same[name])}. Play it on that "
                "scenario, or play `learned` with a --forecast from `lapgym fit`."
            )


def save_policy(policy: Policy, path: StrPath) -> None:
    header = {
        "format": FORMAT,
        "version": VERSION,
        "scenario": policy.scenario,
        "knowledge_window": policy.knowledge_window,
        "trucks": policy.trucks,
        "costs": stored_costs(policy.costs),
    }
    arrays: dict[str, Any] = policy.weights._asdict()
    arrays["tokens"] = policy.weights.tokens.astype(np.float16)
    with replacing(path) as scratch, scratch.open("wb") as file:
        np.savez_compressed(
            file, header=json.dumps(header), travel_hours=policy.travel_hours, **arrays
        )


def load_policy(path: StrPath) -> Policy:
    with opened(path, {FORMAT: VERSION}) as (header, archive):
        policy = Policy(
            header["scenario"],
            header["knowledge_window"],
            header["trucks"],
            Costs(**header["costs"]),
            archive["travel_hours"],
            Weights(*(np.ascontiguousarray(archive[n], np.float32) for n in Weights._fields)),
        )
        _check_shapes(policy)
    return policy


def _check_shapes(policy: Policy) -> None:
    """The kernels check no bounds, so a file's arrays must fit together."""
    (width, units), days = policy.weights.hidden.shape, len(policy.weights.output)
    tokens = token_kinds(policy.knowledge_window), len(policy.travel_hours), KNOTS, width
    expected = [tokens, (days, width), (width, units), (days, units), (days, units)]
    if [array.shape for array in policy.weights] != expected or width % 4:
        raise ValueError("its arrays do not fit together")
    if not all(np.isfinite(array).all() for array in policy.weights):
        raise ValueError("its weights are not all finite")
