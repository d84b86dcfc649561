"""Every form charges what the rule says, and hauls nothing that it forbids."""

import copy
import itertools
import pickle

import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given, settings

import lapgym
from lapgym import InputError
from lapgym.problem.rules import rates_of
from lapgym.simulation.deferred import DeferredObservation
from lapgym.simulation.observation import BOUND, dollar_unit
from tests.case_files import case
from tests.rollouts import any_action, assert_same, dollars, finish, started
from tests.strategies import instances, seeds, windows
from tests.user_rule.rules import (
    RandomRule,
    Recorded,
    any_instances,
    rules,
    toll_for_the_first_truck,
)

FORMS = "", "PerLoad", "Prices", "CityPrices"
few = settings(max_examples=25)


def random_action(space, rng):
    is_prices = isinstance(space, gym.spaces.Box) and space.dtype.kind == "f"
    return rng.uniform(-1, 1, space.shape).astype("f4") if is_prices else any_action(space, rng)


def options_for(instance, windows, rule):
    named = {"knowledge_window": windows[0], "decision_window": windows[1]}
    return {"instance": instance, "rule": rule, **named}


@few
@pytest.mark.parametrize("form", FORMS)
@given(instance=any_instances, windows=windows, rule=rules, seed=seeds)
def test_the_return_is_minus_the_plans_cost(form, instance, windows, rule, seed):
    recorded, rng, steps = Recorded(rule), np.random.default_rng(seed), []
    options = options_for(instance, windows, recorded)
    env = gym.make(f"lapgym/LAP{form}-v0", disable_env_checker=True, **options)
    assert env.reset(seed=0)[1]["cost"]["rule"] == 0
    while not (steps and steps[-1][2]):
        steps.append(env.step(random_action(env.action_space, rng)))

    plan = env.unwrapped.plan()
    charges = recorded.charges(instance, windows, plan.assignment)
    without = lapgym.price_plan(instance, plan.assignment, decision_window=windows[1])
    assert np.isfinite(list(charges.values())).all()
    assert {leg.load.id: leg.cost.rule for leg in plan.legs if leg.truck} == charges
    assert plan.cost.total == dollars(without.cost.total + sum(charges.values()))
    assert -sum(step[1] for step in steps) == dollars(plan.cost.total)
    assert sum(step[4]["cost"]["rule"] for step in steps) == dollars(plan.cost.rule)
    assert recorded.days == sorted(set(recorded.days))
    assert form == "PerLoad" or recorded.days == list(range(instance.horizon_days))
    del options["instance"]
    assert lapgym.price_plan(instance, plan.assignment, **options) == plan


@settings(max_examples=8)
@pytest.mark.parametrize("mode", ["NextStep", "SameStep"])
@pytest.mark.parametrize("form", FORMS)
@given(instance=any_instances, windows=windows, rule=rules, seed=seeds)
def test_a_batch_gives_what_single_environments_do(form, mode, instance, windows, rule, seed):
    name, options = f"lapgym/LAP{form}-v0", options_for(instance, windows, rule)
    mode = {"autoreset_mode": gym.vector.AutoresetMode(mode)}
    native = gym.make_vec(name, 2, **mode, **options)
    singles = gym.make_vec(name, 2, "sync", mode, disable_env_checker=True, **options)
    assert_same(native.reset(seed=0), singles.reset(seed=0))
    rng, ended, steps_since = np.random.default_rng(seed), np.zeros(2, bool), 0
    while steps_since < 3:  # through each row's whole episode, and into the next
        actions = random_action(native.action_space, rng)
        mine, theirs = native.step(actions), singles.step(actions)
        assert_same(mine[:4], theirs[:4])
        assert_same(mine[4]["cost"], theirs[4]["cost"])
        ended |= mine[2]
        steps_since += ended.all()


@few
@given(instance=instances(loads=(2, 5), trucks=(1, 3), days=(1, 2)), rule=rules)
def test_masks_and_choice_costs_agree_with_every_draft(instance, rule):
    env, observation = started(instance, (2, 2), rule=rule)
    view, choices = env.view(), len(instance.trucks) + 1
    made = np.zeros((view.due, choices), bool)
    for action in itertools.product(range(choices), repeat=view.due):
        draft = view.draft()
        try:
            for load, choice in enumerate(action):
                draft.assign(load, choice)
        except InputError:
            continue
        made[np.arange(view.due), action] = True
    assert (observation["action_mask"].reshape(-1, choices)[: view.due] == made).all()

    plain = started(instance, (2, 2))[1]["choice_cost"].reshape(-1, choices)
    shown = observation["choice_cost"].reshape(-1, choices)
    for load in range(view.due):
        added = np.append(0, view.rule_costs[load]) / dollar_unit(rates_of(view.costs))
        expected = np.where(view.draft().costs(load) < np.inf, plain[load] + added, plain[load, 0])
        uneased = expected < BOUND / 2
        assert shown[load][uneased] == pytest.approx(expected[uneased], rel=1e-5)
    assert_same(dict(DeferredObservation(view, env.simulator.layout)), observation)


@few
@given(instance=any_instances, windows=windows, rule=rules)
def test_a_policy_for_one_load_at_a_time_sees_the_same_in_either_form(instance, windows, rule):
    days, loads = (lapgym.LAPEnv(**options_for(instance, windows, rule)) for _ in range(2))
    loads, layout = lapgym.PerLoad(loads), days.simulator.layout
    days.reset(seed=0)
    expected = [loads.reset(seed=0)[0]]

    def last_open_choice(observation):
        assert_same(observation, expected[-1])
        choice = np.flatnonzero(observation["action_mask"])[-1]
        shown, _, _, _, info = loads.step(choice)
        assert not info["rejected"]
        expected.append(shown)
        return choice

    fields = layout.load_slots, layout.equipment, layout.own_prices, layout.homes
    for _ in range(instance.horizon_days):
        days.step(lapgym.decide_per_load(days.view(), last_open_choice, *fields))
    assert len(expected) == 1 or days.plan() == loads.unwrapped.plan()


def test_a_rule_that_adds_nothing_changes_nothing_but_the_parts():
    plain = lapgym.LAPEnv("us-40-changes")
    ruled = lapgym.LAPEnv("us-40-changes", rule=lambda view: np.zeros((len(view.loads.day), 40)))
    assert_same(plain.reset(seed=1)[0], ruled.reset(seed=1)[0])
    steps = finish(ruled)
    assert all(step[4]["cost"].pop("rule") == 0 for step in steps)
    assert_same(finish(plain), steps)
    assert "rule" not in plain.plan().cost.to_dict()


def test_a_forbidden_choice_is_rejected_or_refused_and_cannot_be_priced():
    def never(view):
        return np.full((len(view.loads.day), 1), np.inf)

    instance = case("look-ahead")
    info = started(instance, rule=never)[0].step(np.array([1, 0]))[4]
    assert (info["rejected"], info["cost"]["rule"]) == (1, 0)
    with pytest.raises(InputError, match="the rule never forbids it"):
        started(instance, rule=never, strict=True)[0].step(np.array([1, 0]))
    assignment = lapgym.play("greedy", instance).plan.assignment
    with pytest.raises(InputError, match="the rule never forbids it on day 0"):
        lapgym.price_plan(instance, assignment, knowledge_window=3, decision_window=1, rule=never)
    with pytest.raises(InputError, match="Give the knowledge_window"):
        lapgym.price_plan(instance, assignment, decision_window=1, rule=never)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (np.zeros((1, 3)), r"shape \(1, 3\).* shape \(3, 1\)"),
        (0.0, r"shape \(\)"),
        (None, "returned None"),
        ([[0], [0, 0], [0]], "type object"),
        ([["0"]] * 3, "type <U1"),
        (np.ones((3, 1), bool), "true and false"),
        ([[0], [np.nan], [0]], "nan for load 1 and truck 0"),
        ([[0], [0], [-1]], "-1.0 for load 2"),
        ([[-np.inf]] * 3, "-inf"),
        ([[1e300]] * 3, "1e\\+300"),
    ],
)
def test_a_bad_answer_names_the_rule(answer, words):
    def my_rule(view):
        return answer

    with pytest.raises(InputError, match=f"The rule my_rule, on day 0, .*{words}"):
        started(case("look-ahead"), rule=my_rule)


def test_an_error_within_the_rule_names_it():
    with pytest.raises(ZeroDivisionError, match="by the rule <lambda>, on day 0"):
        started(case("look-ahead"), rule=lambda view: 1 / 0)


@pytest.mark.parametrize("rule", [3, np.zeros((3, 1)), lambda: 0, RandomRule, "math:pi", "no_rule"])
def test_what_is_no_rule_is_refused_at_once(rule):
    with pytest.raises(InputError, match="The rule"):
        lapgym.LAPEnv(rule=rule)


def test_copies_other_scenarios_and_frames_keep_the_rule():
    env = lapgym.LAPEnv(
        "paper-10", rule=lambda view: toll_for_the_first_truck(view), render_mode="ansi"
    )
    env.reset(seed=0)
    env.reset(seed=0, options={"scenario": "paper-10-late"})
    env.step(np.ones(env.due_slots, int))
    copies = copy.deepcopy(env), pickle.loads(pickle.dumps(env))
    steps = finish(env)
    assert all(assert_same(finish(each), steps) is None for each in copies)
    trucks = list(env.assignment.values())
    assert "T2" not in trucks
    assert env.plan().cost.rule == 100 * trucks.count("T1") > 0
    assert f"rule ${env.plan().cost.rule:,.0f}" in env.render()


@pytest.mark.parametrize("scenario", ["market-notice", "us-40-changes"])
def test_a_sampled_future_carries_on_the_history_and_the_rule(scenario):
    env = lapgym.PerLoad(lapgym.LAPEnv(scenario, rule=RandomRule(1)))
    observation, _ = env.reset(seed=0)
    for _ in range(30):
        observation = env.step(np.flatnonzero(observation["action_mask"])[-1])[0]
    view = env.unwrapped.view()
    future = lapgym.sample_future(view, scenario, seed=0)
    assert_same(future.view().rule_costs, view.rule_costs)
    assert_same(future.view().committed, view.committed)

    choices = lapgym.make_agent("greedy").act(None, future.view())
    charged = sum(view.rule_costs[load, x - 1] for load, x in enumerate(choices) if x)
    assert future.step(choices)[4]["cost"]["rule"] == dollars(charged)
    later = future.view()
    assert len(later.committed.truck) > len(view.committed.truck)
    assert_same(later.rule_costs, RandomRule(1)(later))
