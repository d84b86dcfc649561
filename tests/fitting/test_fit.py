"""Fitting a scenario's own instances recovers it."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings

from lapgym import SCENARIOS, ChangeRates, City, InputError, Instance, Load, Truck, fit_scenario
from lapgym.fitting.fit import fit
from lapgym.fitting.match import describe_match
from lapgym.scenarios.scenario_file import scenario_from_dict, scenario_to_dict
from tests.strategies import instances

US = SCENARIOS["us-40"]


def shares(weights):
    return np.asarray(weights) / np.sum(weights)


def misplaced(weights, truth):
    """The share of the weight that would have to move: the total variation distance."""
    return np.abs(shares(weights) - shares(truth)).sum() / 2


def lanes_seen(instance):
    counts = np.zeros(instance.travel_hours.shape)
    for load in instance.loads:
        counts[instance.city_index[load.origin], instance.city_index[load.destination]] += 1
    return counts


def on_a_line(miles, lanes, **fields):
    """One load a day on each lane, between places that are so far along a road."""
    cities = [City(name, x=x, y=0) for name, x in miles.items()]
    points = np.array(list(miles.values()), dtype=float)
    return Instance(
        horizon_days=7,
        cities=cities,
        travel_hours=np.abs(points[:, None] - points),
        trucks=[Truck("T", cities[0].name)],
        loads=[Load(f"{a}{b}{day}", a, b, 24 * day + 9.5) for a, b in lanes for day in range(7)],
        **fields,
    )


def test_every_figure_of_a_scenario_is_recovered():
    truth = replace(
        US,
        notice_weights={1: 0.7, 4: 0.3},
        duration_factors=[0.8, 1.0, 1.2, 1.8],
        haul_price=(300, 90),
        price_factors=[0.75, 1.25],
        changes=ChangeRates(
            cancelled=0.1, postponed=0.2, long_stops=0.15, warning_hours=90, postponement_hours=100
        ),
    )
    found = fit_scenario([truth(seed) for seed in range(16)])
    assert (found.cities, found.trucks, found.horizon_days) == (truth.cities, 40, 21)
    assert np.array_equal(found.travel_hours, truth.travel_hours)
    assert found.loads_per_day == pytest.approx(20, rel=0.03)
    assert misplaced(found.lane_weights, truth.lane_weights) < 0.08
    assert misplaced(found.weekday_weights, truth.weekday_weights) < 0.02
    assert misplaced(found.hour_weights, truth.hour_weights) < 0.03
    assert found.notice_weights == pytest.approx(truth.notice_weights, abs=0.02)
    assert found.handling_hours == pytest.approx(4, abs=0.7)
    assert found.duration_factors[2::5] == pytest.approx(truth.duration_factors, rel=0.03)
    assert found.haul_price == pytest.approx(truth.haul_price, rel=0.1)
    assert found.price_factors[4::10] == pytest.approx(truth.price_factors, rel=0.02)
    assert vars(found.changes) == pytest.approx(vars(truth.changes), rel=0.08)


def test_what_is_exact_in_the_loads_is_exact_in_the_fit():
    found = fit_scenario(replace(US, haul_price=(300, 90))(0))
    assert (found.handling_hours, found.haul_price) == (4, (300, 90))
    assert found.duration_factors is found.price_factors is None
    assert found.changes is found.notice_weights is None
    assert not np.diagonal(found.lane_weights).any()


def test_prices_that_follow_the_duration_are_fitted_so():
    found = fit_scenario(replace(US, duration_factors=[0.5, 2], price_spread=0.2)(0))
    assert found.haul_price is None
    assert found.price_factors == pytest.approx(np.linspace(0.81, 1.19, 20), abs=0.03)


def test_three_weeks_are_smoothed_to_far_nearer_the_truth_than_their_counts():
    instance = US(0)
    weights, seen = fit_scenario(instance).lane_weights, lanes_seen(instance)
    assert misplaced(weights, US.lane_weights) < 0.55 * misplaced(seen, US.lane_weights)
    hauls = [(shares(each) * instance.travel_hours).sum() for each in (weights, seen)]
    assert hauls[0] == pytest.approx(hauls[1], rel=0.01)


def test_a_carriers_regular_lanes_are_not_smoothed_away():
    regular = np.roll(np.eye(48), 7, axis=1)
    found = fit_scenario(replace(US, lane_weights=regular)(0))
    assert (shares(found.lane_weights) * regular).sum() > 0.97


def test_weekdays_follow_the_date_and_hours_stay_sharp():
    week = on_a_line({"A": 0, "B": 5}, ["AB"], start=datetime(2026, 3, 5))  # a Thursday
    loads = [Load(f"L{day}-{n}", "A", "B", 24 * day + 9.5) for day in (1, 8, 15) for n in range(14)]
    found = fit_scenario(replace(week, horizon_days=21, loads=loads))
    assert (found.loads_per_day, found.weekday_weights) == (2, (0, 0, 0, 0, 7, 0, 0))
    assert np.flatnonzero(found.hour_weights).tolist() == [9]


def test_a_place_with_no_load_gets_no_freight():
    """A map may have it only because of loads that are held out."""
    weights = fit_scenario(on_a_line({"A": 0, "B": 5, "C": 6}, ["AB", "BA"])).lane_weights
    assert weights == pytest.approx(np.array([[0, 0.5, 0], [0.5, 0, 0], [0, 0, 0]]))


def test_nearby_places_are_grouped_at_their_middle():
    miles = {"a": 0, "B": 1, "c": 2, "x": 50, "Y": 51, "z": 52}
    fitted = fit([on_a_line(miles, ["ax", "BY", "cz"])], most_places=2)
    assert [city.name for city in fitted.scenario.cities] == ["B", "Y"]
    assert fitted.scenario.lane_weights[0, 1] > 0.95
    assert "grouped into 2, which moves a stop by 40.0 minutes" in describe_match(fitted)


def test_instances_with_different_maps_are_fitted_on_one():
    one, other = on_a_line({"A": 0, "B": 5}, ["AB"]), on_a_line({"B": 5, "A": 9}, ["BA"])
    found = fit_scenario([one, other])
    assert [city.name for city in found.cities] == ["A", "B", "A (2)"]
    assert found.travel_hours.tolist() == [[0, 5, 9], [5, 0, 4], [9, 4, 0]]
    assert found.lane_weights[0, 1] == pytest.approx(0.5, abs=0.1)
    assert found.lane_weights[1, 2] == pytest.approx(0.5, abs=0.1)
    with pytest.raises(InputError, match="coordinates do not give the time"):
        fit_scenario([replace(one, cities=[City("A"), City("B")]), other])


def test_the_match_is_of_the_log_and_of_drawn_instances():
    week = on_a_line({"A": 0, "B": 5}, ["AB"])
    rush = [Load(f"R{n}", "A", "B", 24 * 21 + 3 * n) for n in range(49)]
    text = describe_match(fit([replace(week, horizon_days=28, loads=[*week.loads, *rush])]))
    rows = {line.rsplit(None, 2)[0].strip(): line.split()[-2:] for line in text.splitlines()}
    assert rows["loads a day"] == ["2.0", "2.0"]
    assert rows["travel hours, mean"] == ["5.0", "5.0"]
    assert rows["standard deviation"][0] == "3.2"
    assert float(rows["standard deviation"][1]) == pytest.approx(2**0.5, abs=0.2)  # Poisson's
    assert "the last 7 days have 7.0 loads a day and the others 0.3" in text


@settings(max_examples=40)
@given(instances().filter(lambda instance: instance.loads))
def test_any_instance_gives_a_scenario_that_saves_and_draws(instance):
    found = fit_scenario(instance, most_places=3)
    assert (
        found.mean_loads == pytest.approx(len(instance.loads), rel=0.01) or found.horizon_days < 7
    )
    assert scenario_from_dict(scenario_to_dict(found))(0) == found(0)


@pytest.mark.parametrize(
    ("given", "message"),
    [([], "no load"), (on_a_line({"A": 0}, []), "no load"), (US, "to a MarketScenario")],
)
def test_what_cannot_be_fitted_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        fit_scenario(given)
