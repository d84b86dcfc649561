"""Instances are validated and immutable."""

import dataclasses
import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

from lapgym import City, Costs, InputError, Load, Truck
from tests import brute_force
from tests.case_files import case
from tests.strategies import busy_instances


def changed(**fields):
    return replace(case("look-ahead"), **fields)


def test_the_default_costs():
    assert dataclasses.asdict(Costs()) == {
        "empty": 50,
        "dwell": 25,
        "lateness": 25,
        "subcontract": 250,
        "max_lateness": 0,
        "max_dwell": None,
        "final_dwell": True,
        "rescue": 1.5,
        "loaded": 0,
    }


@given(busy_instances())
def test_service_order_is_by_pickup_then_delivery_then_position(instance):
    assert list(instance.service_order) == brute_force.in_service_order(instance)


def test_a_duration_is_the_travel_time_unless_given_and_may_be_zero():
    instance = changed(travel_hours=[[0, 6, 10], [7, 0, 8], [10, 8, 0]])
    loads = [Load("L", "A", "B", 0), Load("L", "B", "A", 0), Load("L", "A", "B", 0, duration=0)]
    assert [instance.duration(load) for load in loads] == [6, 7, 0]


@pytest.mark.parametrize(
    ("pickup", "day"), [(0, 0), (math.nextafter(24, 0), 0), (24, 1), (47.5, 1)]
)
def test_a_loads_day_is_the_floor_of_its_pickup(pickup, day):
    assert changed(loads=[Load("L", "A", "B", pickup)]).loads[0].day == day


@pytest.mark.parametrize(
    ("has", "needs", "fits"),
    [
        (None, "van", True),
        ([], None, True),
        ([], "van", False),
        (["van"], "van", True),
        (["vans"], "van", False),
    ],
)
def test_a_truck_fits_unless_both_name_equipment_and_it_lacks_the_loads(has, needs, fits):
    assert Truck("T", "A", equipment=has).fits(Load("L", "A", "B", 0, equipment=needs)) == fits


def test_an_instance_cannot_be_changed_even_through_what_it_was_built_from():
    hours, trucks = np.ones((3, 3)), [Truck("T1", "A")]
    instance = changed(travel_hours=hours, trucks=trucks)
    hours[0, 0] = 9
    trucks.clear()
    assert (instance.travel("A", "A"), len(instance.trucks)) == (1, 1)
    for each in (instance, pickle.loads(pickle.dumps(instance))):
        assert (each, hash(each)) == (instance, hash(instance))
        with pytest.raises(dataclasses.FrozenInstanceError):
            each.horizon_days = 3
        with pytest.raises(ValueError, match="read-only"):
            each.travel_hours[0, 0] = 9


def test_instances_that_differ_in_the_map_alone_are_not_equal():
    assert changed(travel_hours=np.ones((3, 3))) != changed()


@pytest.mark.parametrize(
    "bad", [-1, math.nan, math.inf, "3", True, 10**400], ids=lambda x: str(x)[:5]
)
@pytest.mark.parametrize(
    ("field", "build"),
    [
        ("pickup", lambda bad: Load("L", "A", "B", bad)),
        ("duration", lambda bad: Load("L", "A", "B", 0, duration=bad)),
        ("notice_days", lambda bad: Load("L", "A", "B", 0, notice_days=bad)),
        ("available_at", lambda bad: Truck("T", "A", available_at=bad)),
        ("costs.dwell", lambda bad: Costs(dwell=bad)),
        ("costs.max_dwell", lambda bad: Costs(max_dwell=bad)),
        ("horizon_days", lambda bad: changed(horizon_days=bad)),
        ("travel_hours", lambda bad: changed(travel_hours=[[bad] * 3] * 3)),
    ],
)
def test_a_negative_or_non_finite_number_is_refused_by_name(field, build, bad):
    with pytest.raises(InputError, match=rf"{field}.*\. Give"):
        build(bad)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: changed(trucks=[Truck("T1", "Z")]), "truck 'T1': city 'Z' is not in cities"),
        (lambda: changed(loads=[Load("L1", "Z", "A", 0)]), "origin 'Z'"),
        (lambda: changed(loads=[Load("L1", "A", "Z", 0)]), "destination 'Z'"),
        (lambda: changed(loads=[Load("L1", "A", "B", 48)]), "raise horizon_days to 3"),
        (lambda: changed(loads=[Load("L1", "A", "B", 0)] * 2), "'L1' is repeated"),
        (lambda: changed(trucks=[Truck("T1", "A")] * 2), "'T1' is repeated"),
        (lambda: changed(cities=[City("A")] * 3), "'A' is repeated"),
        (lambda: changed(cities=["A", "B", "C"]), "lapgym.City"),
        (lambda: changed(travel_hours=[[0, 1, 2], [1, 0], [0]]), "3 x 3"),
        (lambda: changed(costs={"dwell": 1}), "lapgym.Costs"),
        (lambda: Costs(final_dwell="no"), "final_dwell"),
        (lambda: City("A", x=1), "x and y, or lat and lon"),
        (lambda: City("A", lat=91, lon=0), "lat is 91"),
        (lambda: Truck("T1", "A", equipment="van"), "Give a list"),
        (lambda: Load(" ", "A", "B", 0), "load id"),
    ],
)
def test_a_bad_instance_is_refused_with_the_field_and_the_fix(build, message):
    with pytest.raises(InputError, match=message):
        build()
