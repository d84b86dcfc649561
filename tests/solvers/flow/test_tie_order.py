"""Which of several equally cheap plans the flow solver returns, as release 3d463c9 fixed it.

Episodes under released ids follow from that choice, so never alter a digest here.
"""

import hashlib
import json
from dataclasses import replace
from functools import partial

import gymnasium as gym
import numpy as np
import pytest

import lapgym


def solved(scenario, loads=None, decision_window=None, **costs):
    instance = lapgym.generate(scenario, 0)
    instance = replace(instance, loads=instance.loads[:loads], costs=lapgym.Costs(**costs))
    return dict(lapgym.solve(instance, decision_window=decision_window).assignment)


def priced(name):
    """The first days under a price id."""
    env = gym.make(f"lapgym/{name}-v0", knowledge_window=3)
    env.reset(seed=0)
    for day in range(3):
        assert len(env.unwrapped.view().loads.day) > 400
        quarters = (np.arange(env.action_space.shape[0]) + day) % 3 - 1
        env.step((quarters / 4).astype(np.float32))
    return env.unwrapped.assignment


PLANS = {
    "400 loads": (partial(solved, "market-large", 400), "0c3f33b2488a3f8c"),
    "401 loads": (partial(solved, "market-large", 401), "963cc9af8383b9cb"),
    "market-large": (partial(solved, "market-large"), "ad30042f2c69af11"),
    "us-300": (partial(solved, "us-300", decision_window=1), "993a205f622a7a01"),
    "lateness": (partial(solved, "market-large", 600, max_lateness=4), "d803fa38743c6c3a"),
    "dwell limit": (partial(solved, "market-large", 600, max_dwell=30), "41737b7ed3b85a3a"),
    "prices": (partial(priced, "MarketLargePrices"), "cd4b2c3896f92586"),
    "city prices": (partial(priced, "Us300CityPrices"), "48d12030e14e3754"),
}


def digest(assignment):
    return hashlib.sha256(json.dumps(assignment, sort_keys=True).encode()).hexdigest()[:16]


@pytest.mark.parametrize("name", PLANS)
def test_ties_fall_as_they_did(name):
    plan, released = PLANS[name]
    assert digest(plan()) == released
