"""The US scenarios against the flows that they were fitted to, and what they ask of a market."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import lapgym
from tests.case_files import outside_data

US = lapgym.SCENARIOS["us-40"]
INDEX = {state.name: number for number, state in enumerate(US.cities)}
MILES = US.travel_hours * 23


def test_the_lanes_are_like_the_federal_flows():
    flows = np.zeros((48, 48))
    with outside_data("faf5_state_truck_2024.csv").open() as file:
        for row in csv.DictReader(file):
            if {row["origin"], row["destination"]} <= INDEX.keys():
                weight = min(float(row["thousand_tons"]), float(row["million_usd"]))
                flows[INDEX[row["origin"]], INDEX[row["destination"]]] = weight
    flows *= MILES > 199.5
    flows, lanes = flows / flows.sum(), US.lane_weights / US.lane_weights.sum()
    assert np.minimum(flows, lanes).sum() == pytest.approx(0.79, abs=0.005)
    assert (lanes * MILES).sum() == pytest.approx((flows * MILES).sum(), rel=0.01)
    for axis in 0, 1:
        assert lanes.sum(axis) == pytest.approx(flows.sum(axis), rel=0.01)


def test_a_load_is_a_long_haul_by_day_at_one_drivers_pace():
    instance = US(3)
    assert instance.travel("Texas", "Texas") == 2.18
    assert instance.travel("Illinois", "Georgia") == pytest.approx(1.2 * 614 / 23, rel=0.02)
    assert {load.pickup % 24 for load in instance.loads} == set(range(6, 19))
    for load in instance.loads:
        hours = instance.travel(load.origin, load.destination)
        assert hours * 23 > 199.5 and load.duration == hours + 4


def test_no_detour_is_a_short_cut():
    hours = US.travel_hours
    assert (hours[:, None] <= hours[:, :, None] + hours + 1e-9).all()


def test_a_spread_of_prices_changes_nothing_else():
    plain, priced = US(5), replace(US, price_spread=0.3)(5)
    assert replace(priced, loads=[replace(x, subcontract=None) for x in priced.loads]) == plain
    factors = [load.subcontract / (250 * load.duration) for load in priced.loads]
    assert stats.kstest(factors, stats.uniform(0.7, 0.6).cdf).pvalue > 0.01


@pytest.mark.parametrize("change", [{"price_spread": 1.5}, {"handling_hours": -1}])
def test_a_bad_setting_is_named(change):
    with pytest.raises(lapgym.InputError, match=next(iter(change))):
        replace(US, **change)
