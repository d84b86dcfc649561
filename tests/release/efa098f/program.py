"""A user's program for this release. It runs in this folder, and leaves its results in `found`.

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


def episode_cost(env, choose):
    observation, _ = env.reset(seed=3)
    cost, over = 0.0, False
    while not over:
        observation, reward, over, _, info = env.step(choose(observation))
        cost -= reward
    return [cost, info["cost"], info["rejected"]]


class LastOpenTruck:
    name, windows = "last", (2, 1)

    def reset(self, seed):
        self.steps = 0

    def act(self, observation, view):
        self.steps += 1
        return lapgym.decide_per_load(view, last_open, load_slots=20)

    def details(self):
        return {"steps": self.steps}


def last_open(observation):
    return int(np.flatnonzero(observation["action_mask"])[-1])


# Stating, pricing and solving a problem.
instance = lapgym.Instance(
    horizon_days=2,
    cities=[lapgym.City("A", x=0, y=0), lapgym.City("B", x=3, y=4)],
    travel_hours=[[0, 5], [5, 0]],
    trucks=[lapgym.Truck("T1", "A"), lapgym.Truck("T2", "B", available_at=4, equipment=["van"])],
    loads=[
        lapgym.Load("L1", "A", "B", 6),
        lapgym.Load("L2", "B", "A", 12, duration=7, equipment="van"),
        lapgym.Load("L3", "B", "A", 30, notice_days=1),
    ],
    costs=lapgym.Costs(empty=40, max_lateness=1),
)
plan = lapgym.price_plan(instance, {"L1": "T1", "L2": "T2", "L3": None}, decision_window=1)
found["plan"] = [plan.cost.to_dict(), [leg.load.id for leg in plan.legs]]
for method in "auto", "milp":
    solution = lapgym.solve(instance, method, fixed={"L1": None}, time_limit=60)
    found[f"solve {method}"] = [solution.cost.total, solution.bound, solution.optimal]
instance.save("mine.json")
assert lapgym.load_instance("mine.json") == instance
try:
    lapgym.generate("no such scenario", 0)
except lapgym.InputError as error:
    found["error"] = [isinstance(error, kind) for kind in (lapgym.LapgymError, ValueError)]

# Environments.
small = lapgym.GridScenario(cities=4, loads=12, horizon_days=5)
market = replace(lapgym.SCENARIOS["market"], trucks=3, loads_per_day=2, horizon_days=5)
env = gym.make("lapgym/LAP-v0", scenario=small, knowledge_window=2, decision_window=2)
found["days"] = episode_cost(env, lambda _: env.unwrapped.view().draft().action)
found["finished"] = [env.unwrapped.assignment, env.unwrapped.plan().cost.total]
found["loads"] = episode_cost(lapgym.PerLoad(gym.make("lapgym/LAP-v0", scenario=market)), last_open)
env = gym.make("lapgym/Paper10-v0", render_mode="ansi")
observation, _ = env.reset(seed=lapgym.TEST_SEEDS[0])
found["observation"] = {name: float(field.sum()) for name, field in observation.items()}
view = env.unwrapped.view()
found["window"] = [view.day, view.due, lapgym.solve_window(view).cost, bool(env.render())]
prices = lapgym.Prices(gym.make("lapgym/Paper10-v0"), scale=500)
prices.reset(seed=lapgym.TEST_SEEDS[0])
zeros = np.zeros(prices.action_space.shape, np.float32)
action = lapgym.action_from_prices(view, zeros, 500)
assert prices.step(zeros)[1] == env.step(action)[1]
batch = gym.make_vec("lapgym/MarketPerLoad-v0", 3)
batch.reset(seed=1)
found["batch"] = batch.step(np.zeros(3, np.int64))[1].tolist()
batch = lapgym.VectorPrices(lapgym.LAPVectorEnv(2, scenario=small))
found["batch of prices"] = [batch.action_space.shape, sorted(batch.reset(seed=1)[0])]

# Agents.
played = lapgym.play(LastOpenTruck(), market, seed=2).to_dict()
found["play"] = {key: played[key] for key in ("agent", "assignment", "cost", "windows", "steps")}
table = lapgym.compare(["greedy", LastOpenTruck()], small, seeds=range(3), progress=False)
found["compare"] = {name: table[name].cost.total for name in ("greedy", "last", "static")}

# Logs and commands.
log = lapgym.read_log("loads.csv", fleet=2, places="places.csv", speed_kmh=70)
found["log"] = [log.rows_kept, lapgym.solve(log.instance).cost.total]
split = lapgym.split_episodes(log.instance, 2, 0.5)
found["split"] = [len(split.train), len(split.test)]
command("import loads.csv --fleet 2 --places places.csv --road-factor 1.3 -o freight.json")
played = json.loads(command("run freight.json --agent greedy --empty-cost 60 --json"))
found["run"] = {key: played[key] for key in ("agent", "assignment", "cost", "loads")}
words = "compare freight.json --episode-days 2 --test-share 0.5 --agent greedy --json"
found["episodes"] = {
    each["agent"]: each["total"] for each in json.loads(command(words))["summaries"]
}
assert "paper-10" in command("list")
