"""A pickle names a class by the module that held it when it was written."""

import pickle

import pytest

import lapgym


@pytest.mark.parametrize(
    ("module", "name"),
    [("problem.market", "MarketScenario"), ("problem.grid", "GridScenario"), ("envs.view", "View")],
)
def test_a_class_is_found_where_the_release_kept_it(module, name):
    assert pickle.loads(f"clapgym.{module}\n{name}\n.".encode()) is getattr(lapgym, name)
