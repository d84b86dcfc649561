"""Objects for a release to pickle, and what each must still show when a later one opens it."""

import random
from dataclasses import replace

import gymnasium as gym
import numpy as np

import lapgym

SMALL = lapgym.GridScenario(cities=4, loads=12, horizon_days=5)


def in_mid_episode(env):
    env.reset(seed=0)
    env.action_space.seed(0)
    env.step(env.action_space.sample())
    return env


def environments():
    made = {
        "plain": gym.make("lapgym/LAP-v0", instance="instance.json"),
        "wrapped": lapgym.Prices(gym.make("lapgym/LAP-v0", scenario=SMALL)),
        "vector": gym.make_vec("lapgym/LAPPerLoad-v0", 2, scenario=SMALL),
    }
    if hasattr(lapgym, "Change"):
        made |= {
            "changes-cities": gym.make("lapgym/LAPCityPrices-v0", scenario="scenario.json"),
            "changes-given": lapgym.PerLoad(lapgym.LAPEnv(instance="instance-2.json")),
            "changes-vector": lapgym.VectorPrices(lapgym.LAPVectorEnv(2, scenario="scenario.json")),
        }
    return {name: in_mid_episode(env) for name, env in made.items()}


def played_on(env):
    """What scripted actions lead to, past the end of the episode and into unseeded ones."""
    draw, space, seen = random.Random(0).random, env.action_space, []
    single = isinstance(env, gym.Env)
    for _ in range(16):
        shares = np.reshape([draw() for _ in range(int(np.prod(space.shape)))], space.shape)
        if isinstance(space, gym.spaces.Box):
            action = (2 * shares - 1).astype(np.float32)
        else:
            action = (shares * (space.nvec if space.shape else space.n)).astype(np.int64)
        observation, reward, over, _, _ = env.step(action)
        shown = observation.values() if isinstance(observation, dict) else [observation]
        seen.append([np.ravel(reward).tolist(), sum(abs(x).sum(dtype=float) for x in shown)])
        if single and over:
            seen.append(env.unwrapped.plan().cost.total)
            env.reset()
    view = env.unwrapped.view() if single else env.unwrapped.view(1)
    return [*seen, _view(view)]


def public_objects():
    """Each under a name that begins with its kind in `FIGURES`."""
    instance = lapgym.load_instance("instance.json")
    view = in_mid_episode(lapgym.LAPEnv(instance=instance)).view()
    market = replace(lapgym.SCENARIOS["market"], trucks=2, loads_per_day=2, horizon_days=4)
    made = {
        "instance": instance,
        "scenario-grid": SMALL,
        "scenario-market": market,
        "view": view,
        "window_solution": lapgym.solve_window(view),
        "solution": lapgym.solve(instance),
        "episode": lapgym.play("milp-3-1", instance),
        "comparison": lapgym.compare(["milp-3-1", "greedy"], SMALL, seeds=range(3), progress=False),
        "split": lapgym.split_episodes(instance, 2, 0.5),
        "log": lapgym.read_log("loads.csv", fleet=2, places="places.csv"),
    }
    if hasattr(lapgym, "Change"):
        changing = lapgym.load_instance("instance-2.json")
        made |= {
            "instance-changes": changing,
            "scenario-changes": replace(market, changes=lapgym.ChangeRates(cancelled=0.3)),
            "scenario-fitted": lapgym.fit_scenario(instance),
            "view-changes": in_mid_episode(lapgym.LAPEnv(instance=changing)).view(),
            "episode-changes": lapgym.play("greedy", changing),
        }
    for name, thing in made.items():
        figures(name, thing)  # so that it is pickled with whatever it caches in use
    return made


def _plan(plan):
    legs = [(leg.load.id, leg.cost.total) for leg in plan.legs]
    return {"cost": plan.cost.to_dict(), "assignment": dict(plan.assignment), "legs": legs}


def _instance(instance):
    return {
        "trucks": [(each.id, each.city, each.available_at) for each in instance.trucks],
        "loads": [(each.id, each.origin, each.pickup) for each in instance.service_order],
        "greedy": lapgym.play("greedy", instance).cost.to_dict(),
    }


def _view(view):
    return {
        "free": view.trucks.free.tolist(),
        "pickup": view.loads.pickup.tolist(),
        "optimum": lapgym.solve_window(view).cost,
        "action": view.draft().action.tolist(),
    }


FIGURES = {
    "instance": _instance,
    "scenario": lambda scenario: _instance(lapgym.generate(scenario, 1)),
    "view": _view,
    "window_solution": lambda found: [found.choices.tolist(), found.cost, found.optimal],
    "solution": lambda solution: [_plan(solution.plan), solution.bound, solution.optimal],
    "episode": lambda episode: [episode.to_dict(), _plan(episode.plan)],
    "comparison": lambda comparison: comparison.to_dict(),
    "split": lambda split: [[_instance(each) for each in part] for part in (split.train, split.test)],
    "log": lambda log: [_instance(log.instance), dict(log.columns), log.rows_read, log.left_out],
}


def figures(name, thing):
    return FIGURES[name.partition("-")[0]](thing)
