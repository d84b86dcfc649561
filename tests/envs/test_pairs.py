"""`view.pairs()` and `view.committed`, against drafts and the instance's own objects."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lapgym import InputError
from lapgym.problem.history import commit_step, known_at
from tests.case_files import case
from tests.rollouts import any_action, dollars, started
from tests.strategies import nothing_at_all, seeds, windows
from tests.user_rule.rules import any_instances, rules


def views(env, seed):
    rng = np.random.default_rng(seed)
    for _ in range(env.instance.horizon_days):
        yield env.view()
        env.step(any_action(env.action_space, rng))


def empty_hours(view, truck, load):
    route = [view.trucks.city[truck], view.loads.origin[load]]
    if view.homes is not None:
        visits = sum(view.homes.dates[truck] <= view.loads.pickup[load])
        route[1:1] = [view.homes.city[truck]] * visits
    return view.travel_hours[route[:-1], route[1:]].sum()


@settings(max_examples=50)
@given(instance=any_instances, windows=windows, rule=st.none() | rules, seed=seeds)
def test_the_pairs_are_the_legs_that_a_draft_allows(instance, windows, rule, seed):
    for view in views(started(instance, windows, rule=rule)[0], seed):
        loads, draft = view.loads, view.draft()
        expected = [
            (load, truck, cost, hours, loads.destination[load], loads.delivery[load])
            for load in range(len(loads.day))
            for truck, cost in enumerate(draft.costs(load)[1:])
            for hours in [empty_hours(view, truck, load)]
            if cost < np.inf
        ]
        assert np.column_stack(view.pairs()) == dollars(np.reshape(expected, (-1, 6)))


def test_the_pairs_of_a_case_worked_by_hand():
    instance = case("look-ahead")
    instance = replace(instance, loads=instance.loads[:1], travel_hours=np.full((3, 3), 4.0))
    pairs = started(instance)[0].view().pairs()
    load = instance.loads[0]
    assert (pairs.load.tolist(), pairs.truck.tolist(), pairs.empty_hours.tolist()) == (
        [0],
        [0],
        [4],
    )
    assert pairs.cost.tolist() == [4 * 50 + (load.pickup - 4) * 25]
    assert pairs.free.tolist() == [instance.delivery(load)]


def test_an_empty_view_has_no_pairs_and_a_broken_one_is_refused():
    assert not any(map(len, started(nothing_at_all())[0].view().pairs()))
    view = started(case("look-ahead"))[0].view()
    with pytest.raises(InputError, match=r"trucks\.city"):
        replace(view, trucks=view.trucks._replace(city=np.array([9]))).pairs()


@settings(max_examples=50)
@given(instance=any_instances, windows=windows, seed=seeds)
def test_the_committed_loads_are_as_known_now_and_without_cancelled_ones(instance, windows, seed):
    env = started(instance, windows)[0]
    index = {None: -1} | {truck.id: number for number, truck in enumerate(instance.trucks)}
    for view in views(env, seed):
        known = [
            known_at(history, 24 * (view.day - 1))
            for history in map(instance.history, instance.loads)
            if commit_step(history, windows[1]) in range(view.day)
        ]
        expected = [
            (
                *(instance.city_index[city] for city in (load.origin, load.destination)),
                *(load.day, load.pickup, instance.delivery(load), index[env.assignment[load.id]]),
            )
            for load in (version.load for version in known if not version.cancelled)
        ]
        done = view.committed
        columns = done.origin, done.destination, done.day, done.pickup, done.delivery, done.truck
        assert sorted(zip(*columns, strict=True)) == sorted(expected)
