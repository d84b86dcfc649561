from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from lapgym.errors import InputError
from lapgym.problem.entities import City, Load, Truck
from lapgym.problem.instance import Instance
from lapgym.scenarios.episodes import split_episodes

START = datetime(2026, 3, 2)
TRUCKS = (Truck("T1", "A"), Truck("T2", "A"))


def log(horizon_days, loads, trucks=TRUCKS):
    return Instance(
        horizon_days=horizon_days,
        cities=[City(name) for name in "ABCD"],
        travel_hours=1 - np.eye(4),
        trucks=trucks,
        loads=loads,
        start=START,
    )


def loads_at(*pickups):
    return [Load(f"L{n}", "ABCD"[n % 4], "A", pickup) for n, pickup in enumerate(pickups)]


def test_windows_follow_the_calendar_and_the_latest_are_for_test():
    episodes = split_episodes(log(11, loads_at(0, 47.5, 48, 150, 200, 250)), days=2)
    assert [[load.pickup for load in each.loads] for each in episodes.train] == [
        [0, 47.5],
        [0],
        [6],
    ]
    assert [(each.start, each.horizon_days) for each in episodes.test] == [
        (datetime(2026, 3, 10), 2)
    ]
    assert (episodes.loads_left_out, episodes.empty_windows) == (1, 1)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.integers(0, 30 * 24 - 1), max_size=30), st.integers(1, 9), st.floats(0.01, 0.99))
def test_every_load_is_in_one_window_at_its_own_time_or_is_counted(pickups, days, share):
    assume(len({hour // 24 // days for hour in pickups} - {30 // days}) >= 2)
    parent = log(30, loads_at(*pickups))
    episodes = split_episodes(parent, days, share)
    hours = [
        (load.id, (window.start - START).days * 24 + load.pickup)
        for window in episodes.train + episodes.test
        for load in window.loads
    ]
    expected = [(load.id, load.pickup) for load in parent.loads if load.day < 30 - 30 % days]
    assert sorted(hours) == sorted(expected)
    assert episodes.loads_left_out == len(pickups) - len(expected)
    latest_train = max(window.start for window in episodes.train)
    assert (min(window.start for window in episodes.test) - latest_train).days >= days


def test_every_window_shares_the_whole_map():
    parent = log(2, loads_at(0, 30))
    for window in split_episodes(parent, 1, test_share=0).train:
        assert window.cities == parent.cities
        assert window.travel_hours is parent.travel_hours


def test_trucks_start_where_the_latest_earlier_freight_did():
    first, second = split_episodes(log(2, loads_at(0, 1, 2, 24)), 1, test_share=0).train
    assert first.trucks == TRUCKS
    assert [truck.city for truck in second.trucks] == ["C", "B"]


def test_a_window_s_own_loads_do_not_move_its_trucks():
    loads = loads_at(0, 1, 2, 24)
    (window,) = split_episodes(log(2, loads), 1).test
    for origin in "ABCD":
        (other,) = split_episodes(log(2, [*loads[:3], replace(loads[3], origin=origin)]), 1).test
        assert other.trucks == window.trucks


def test_a_truck_starts_at_freight_it_fits_and_not_before_it_is_available():
    loads = [Load("1", "B", "A", 0, equipment="van"), Load("2", "C", "A", 1, equipment="tank")]
    trucks = [
        Truck("van", "A", equipment=["van"], available_at=5),
        Truck("flat", "A", equipment=["flat"]),
        Truck("new", "D", available_at=30),
    ]
    (window,) = split_episodes(log(2, [*loads, Load("3", "A", "B", 24)], trucks), 1).test
    starts = [(truck.city, truck.available_at) for truck in window.trucks]
    assert starts == [("B", 0), ("A", 0), ("D", 6)]


@pytest.mark.parametrize(
    ("days", "share", "cause"),
    [(0, 0.25, "days is 0"), (1, 2, "test_share is 2"), (3, 0.25, "fewer days"), (9, 0, "fewer")],
)
def test_a_split_that_cannot_be_made_is_refused(days, share, cause):
    with pytest.raises(InputError, match=cause):
        split_episodes(log(4, loads_at(0, 80)), days, share)
