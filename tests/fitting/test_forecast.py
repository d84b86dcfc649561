from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from lapgym import ChangeRates, City, Costs, InputError, Instance, Load, MarketScenario, Truck
from lapgym.fitting.forecast import Forecast

DALLAS = City("Dallas", lat=32.78, lon=-96.80)
HOUSTON = City("Houston", lat=29.76, lon=-95.37)
PARIS = City("Paris", lat=33.66, lon=-95.56)
TEXAS = MarketScenario(
    cities=[DALLAS, HOUSTON, PARIS],
    lane_weights=[[0, 5, 2], [3, 0, 0], [0, 0, 0]],
    weekday_weights=[1, 2, 3, 4, 5, 6, 7],
    trucks=9,
    loads_per_day=10,
    haul_price=(100, 50),
    changes=ChangeRates(cancelled=0.1),
)


def among(*cities, **fields):
    return Instance(
        horizon_days=4,
        cities=cities,
        travel_hours=1 - np.eye(len(cities)),
        trucks=[Truck("T", cities[0].name)],
        **{"loads": []} | fields,
    )


def adapted(instance):
    return Forecast(TEXAS, (2, 1)).for_instance(instance)


def test_it_takes_the_instances_map_fleet_costs_and_weekday():
    thursday, costs = datetime(2026, 3, 5), Costs(empty=7)
    cities = City("Tulsa"), City("Paris"), City("Houston"), City("Dallas")
    instance = among(*cities, start=thursday, costs=costs)
    found = adapted(instance)
    assert found.lane_weights.tolist() == [[0] * 4, [0] * 4, [0, 0, 0, 3], [0, 2, 5, 0]]
    assert found.weekday_weights == (4, 5, 6, 7, 1, 2, 3)
    assert (found.trucks, found.horizon_days, found.costs, found.windows) == (1, 4, costs, (2, 1))
    assert (found.cities, found.loads_per_day, found.changes) == (cities, 10, TEXAS.changes)
    assert found(0).travel("Dallas", "Houston") == 1


def test_a_place_with_another_name_is_found_by_its_coordinates():
    irving, blossom = City("Irving", lat=32.81, lon=-96.95), City("Blossom", lat=33.66, lon=-95.39)
    weights = adapted(among(HOUSTON, blossom, irving)).lane_weights
    assert weights.tolist() == [[0, 0, 3], [0, 0, 0], [5, 2, 0]]


def test_a_namesake_far_away_is_no_match_and_its_freight_is_left_out_aloud():
    fort_worth = City("Fort Worth", lat=32.76, lon=-97.33)
    with pytest.warns(UserWarning, match="20% of the forecast's freight.*'Paris'"):
        found = adapted(among(fort_worth, HOUSTON, City("Paris", lat=48.86, lon=2.35)))
    assert found.lane_weights.tolist() == [[0, 5, 0], [3, 0, 0], [0, 0, 0]]
    assert found.loads_per_day == 8


@pytest.mark.parametrize("city", [City("A"), City("A", x=1, y=2), City("A", lat=0, lon=9)])
def test_a_forecast_of_other_freight_is_refused(city):
    with pytest.raises(InputError, match=r"100% of .*'Dallas', 'Houston', 'Paris'.*lapgym fit"):
        adapted(among(city))


def test_a_scenario_with_no_fixed_map_is_refused():
    with pytest.raises(InputError, match="paper-10 has no fixed map"):
        Forecast("paper-10", (1, 1))


def test_what_the_instances_rules_exclude_is_dropped():
    priced = among(*TEXAS.cities, loads=[Load("L", "Dallas", "Paris", 1, subcontract=9)])
    assert adapted(priced).haul_price == (100, 50)
    found = adapted(among(*TEXAS.cities, costs=Costs(max_dwell=30)))
    assert (found.has_own_prices, found.changes) == (False, None)


def test_instances_that_differ_only_in_their_loads_and_week_share_one_scenario():
    forecast, monday = Forecast(TEXAS, (1, 1)), among(*TEXAS.cities, start=datetime(2026, 3, 2))
    later = replace(monday, start=datetime(2026, 3, 9), loads=[Load("L", "Paris", "Dallas", 1)])
    assert forecast.for_instance(later) is forecast.for_instance(monday)
    tuesday = replace(monday, start=datetime(2026, 3, 3))
    assert forecast.for_instance(tuesday) is not forecast.for_instance(monday)
