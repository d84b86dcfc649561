"""The compiled form of loads."""

from dataclasses import replace

import numpy as np
import pytest

import lapgym
from lapgym.problem.records import LOAD, sort_loads
from tests.case_files import case


@pytest.mark.parametrize("count", [0, 1, 63, 64, 65, 129, 1000])
def test_sorting_is_pythons_stable_sort(count):
    rng, loads = np.random.default_rng(count), np.zeros(count, LOAD)
    loads["pickup"], loads["duration"] = rng.integers(5, size=(2, count))
    loads["equipment"], loads["own_price"] = np.arange(count), rng.random(count)
    expected = sorted(loads.copy(), key=lambda load: (load["pickup"], load["duration"]))
    sort_loads(loads, loads.copy())
    assert loads.tolist() == [load.item() for load in expected]


def test_a_crowded_day_is_drawn_in_service_order():
    scenario = lapgym.GridScenario(loads=100_000, horizon_days=1)
    packed = scenario.blank(1)
    scenario.draw(packed, np.array([0]), np.array([1]))
    loads = packed.loads[0]
    assert np.array_equal(np.lexsort((loads["duration"], loads["pickup"])), np.arange(100_000))


def test_a_views_prices_follow_its_costs_unless_a_load_has_its_own():
    env = lapgym.LAPEnv(instance=case("own-price"))
    env.reset(seed=0)
    cheap = replace(env.view(), costs=lapgym.Costs(subcontract=1))
    assert env.view().subcontract_prices.tolist() == [2500, 4000]
    assert cheap.subcontract_prices.tolist() == [10, 4000]
    with pytest.raises(lapgym.InputError, match="own_prices"):
        lapgym.solve_window(replace(cheap, own_prices=np.array([1.0])))
