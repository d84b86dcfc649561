"""A user's program for what this release added. It runs in this folder, and fills `found`.

No result here depends on which of several equally cheap plans a solver returns.
"""

import contextlib
import io
import json
import runpy
import sys
from dataclasses import replace
from unittest.mock import patch

import gymnasium as gym
import numpy as np

import lapgym

found = {}


def command(words):
    with patch.object(sys, "argv", ["lapgym", *words.split()]):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            try:
                runpy.run_module("lapgym", run_name="__main__")
            except SystemExit as end:
                assert not end.code, words
    return printed.getvalue()


def last_open(observation):
    return int(np.flatnonzero(observation["action_mask"])[-1])


# Loads that change, and have their own prices.
instance = lapgym.Instance(
    horizon_days=3,
    cities=[lapgym.City("A", x=0, y=0), lapgym.City("B", x=3, y=4)],
    travel_hours=[[0, 5], [5, 0]],
    trucks=[lapgym.Truck("T1", "A")],
    loads=[
        lapgym.Load("L1", "A", "B", 6, changes=[lapgym.Change(8, duration=9)]),
        lapgym.Load("L2", "B", "A", 12, subcontract=900),
        lapgym.Load("L3", "A", "B", 30, changes=[lapgym.Change(28, cancelled=True)]),
        lapgym.Load("L4", "B", "A", 50, changes=[lapgym.Change(49, pickup=55)]),
    ],
    costs=lapgym.Costs(rescue=2),
)
plan = lapgym.price_plan(instance, dict.fromkeys(["L1", "L2", "L3", "L4"], "T1"), decision_window=1)
found["plan"] = plan.cost.to_dict()
found["hindsight"] = [instance.has_changes, lapgym.solve(instance.as_it_turns_out()).cost.total]
env = lapgym.LAPEnv(instance=[instance, replace(instance, loads=instance.loads[:3])])
env.reset(options={"instance": 1})
found["steps"] = [env.step(np.ones(env.due_slots, np.int64))[1:] for _ in range(3)]

# Varied scenarios, their files, and the new ids.
rates = lapgym.ChangeRates(cancelled=0.2, postponed=0.2, long_stops=0.2)
small = replace(lapgym.SCENARIOS["market"], trucks=3, loads_per_day=2, horizon_days=5)
replace(small, changes=rates).save("mine.json")
found["file"] = lapgym.play("greedy", "mine.json", seed=4).cost.to_dict()
env = gym.make("lapgym/Us40Changes-v0", trucks=5, loads_per_day=3, costs={"empty": 60})
observation, info = env.reset(seed=1)
found["varied"] = [info, env.unwrapped.instance_seed, float(observation["loads"].sum())]
env = gym.make("lapgym/LAP-v0", scenario=small)
env.reset(seed=1, options={"scenario": replace(small, loads_per_day=1)})
found["switched"] = len(env.unwrapped.instance.loads)
future = lapgym.sample_future(env.unwrapped.view(), small, 0)
found["future"] = [future.view().due, len(future.instance.loads)]
cities = lapgym.CityPrices(gym.make("lapgym/Us40-v0"), scale=1000)
table = cities.reset(seed=2)[0]["cities"].reshape(-1, len(lapgym.CITY_FEATURES))
found["cities"] = [cities.action_space.shape, table.sum(axis=0).tolist()]
batch = lapgym.VectorCityPrices(gym.make_vec("lapgym/LAP-v0", 2, scenario=small, flat_info=True))
batch.reset(seed=5)
info = batch.step(np.zeros(batch.action_space.shape, np.float32))[4]
found["batch"] = ["cost_total" in info, batch.unwrapped.instance_seeds.tolist()]

# Agents.
agent = lapgym.make_agent("greedy", small)
found["make_agent"] = lapgym.play(agent, small, seed=1).cost.total
agent = lapgym.from_policy(last_open, lapgym.PerLoad(gym.make("lapgym/LAP-v0", scenario=small)))
found["from_policy"] = lapgym.play(agent, small, seed=1).cost.total

# Forecasts and commands.
freight = lapgym.generate(small, 0)
fitted = lapgym.fit_scenario([freight, lapgym.generate(small, 1)], name="mine")
found["fit"] = [fitted.name, fitted.trucks, fitted.horizon_days]
played = lapgym.play("learned", freight, forecast=fitted)
assert played.cost.total >= lapgym.solve(freight).cost.total - 1e-6
command("fit loads.csv --fleet 2 --places places.csv --single-driver --name mine -o fitted.json")
words = "run --scenario scenario.json --seed 2 --loads-per-day 2 --rescue 3 --agent greedy --json"
played = json.loads(command(words))
found["run"] = {key: played[key] for key in ("assignment", "cost", "cancelled", "rescued")}
words = "compare --scenario us-40 --trucks 3 --loads 9 --seeds test:2 --agent greedy --json"
found["compare"] = {
    each["agent"]: each["total"] for each in json.loads(command(words))["summaries"]
}
assert "us-300" in command("list scenarios")
