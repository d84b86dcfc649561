"""Store small files of every kind, as the checked-out release writes them.

Run it once for each release, on that release's code, and never alter what it wrote. The folder
must already have the release's `program.py`, and the `loads.csv` and `places.csv` that it reads.

    python -m tests.release.write_fixtures tests/release/<commit>
"""

import json
import os
import pickle
import runpy
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

import lapgym
from tests.release import pickled
from tests.release.interface import interface

OWN_AGENT = """\
import lapgym

TERMS = lapgym.Costs(empty=60)


class Cautious:
    def __init__(self):
        self.scenario, self.terms = lapgym.SCENARIOS["market"], TERMS

    def act(self, observation, view):
        return view.action(lapgym.solve_window(view).choices)


def give_away(observation, view):
    return view.draft().action
"""
RUNS = {
    "run-finished": "--scenario paper-10 --seeds 0:2 --agent milp-3-1 --agent greedy",
    "run-finished-changes": "--scenario us-40-changes --seeds 0:1 --agent buffer "
    "--agent milp-3-2-every-2",
    "run-half": "--scenario scenario.json --seeds 0:2 --agent own_agent:Cautious --agent learned "
    "--agent own_agent:give_away --agent sampling --agent general.npz --agent milp-1-1",
    "run-half-files": "instance.json instance-2.json --agent milp-3-1 --agent greedy",
    "run-half-policy": "instance.json --agent ./policy-on-file --agent oracle",
}
SMALL = "--steps 64 --set envs=8 --set rollout_steps=4 --set width=4"
POLICIES = {
    "policy-cities": f"--scenario scenario.json --form city-prices --validation-episodes 2 {SMALL}",
    "policy-on-file": f"instance.json --form per-load {SMALL}",
}
PLAYED = {"policy-cities": "scenario.json", "value.npz": "market", "general.npz": "paper-10"}


def command(words):
    subprocess.run([sys.executable, "-m", "lapgym", *words.split()], check=True)


def write_instance():
    drawn = lapgym.generate(lapgym.GridScenario(cities=4, loads=12, horizon_days=5), 3)
    loads, trucks = list(drawn.loads), list(drawn.trucks)
    loads[1] = replace(loads[1], duration=5.5, notice_days=1)
    loads[2] = replace(loads[2], equipment="reefer")
    trucks[0] = replace(trucks[0], available_at=6, equipment=["van"])
    costs, start = lapgym.Costs(max_lateness=2, max_dwell=90), datetime(2026, 3, 2)
    first = replace(drawn, loads=loads, trucks=trucks, costs=costs, start=start)
    first.save("instance.json")

    loads[0] = replace(loads[0], subcontract=700)
    for index, change in {3: {"cancelled": True}, 4: {"duration": 30}}.items():
        loads[index] = replace(loads[index], changes=[lapgym.Change(loads[index].pickup, **change)])
    later = lapgym.Change(loads[5].pickup, pickup=loads[5].pickup + 3)
    loads[5] = replace(loads[5], changes=[later])
    replace(first, loads=loads, costs=lapgym.Costs(rescue=2)).save("instance-2.json")


def write_scenario():
    market, kept = lapgym.SCENARIOS["market"], slice(5)
    lapgym.MarketScenario(
        name="five-cities",
        cities=market.cities[kept],
        lane_weights=np.asarray(market.lane_weights)[kept, kept],
        trucks=3,
        loads_per_day=3,
        horizon_days=5,
        price_spread=0.2,
        changes=lapgym.ChangeRates(cancelled=0.2, postponed=0.2, long_stops=0.2),
    ).save("scenario.json")


def write_value_policy():
    """The shipped policy for `market`, cut down to four units so that it is small."""
    from lapgym_agents.learned.agent import shipped_policy
    from lapgym_agents.learned.policy_file import save_policy

    policy = shipped_policy(lapgym.SCENARIOS["market"])
    weights = policy.weights._make(array[..., :4] for array in policy.weights)
    save_policy(replace(policy, weights=weights._replace(hidden=weights.hidden[:4])), "value.npz")


def write_general_policy():
    """The shipped one with only its largest weights, so that it compresses well."""
    from lapgym_agents.learned.agent import WEIGHTS
    from lapgym_agents.learned.general.weights_file import load_weights, save_weights

    weights = load_weights(WEIGHTS / "general.npz")
    for array in weights.values():
        array[abs(array) < np.quantile(abs(array), 0.9)] = 0
        array[:] = np.round(16 * array) / 16
    save_weights(weights, "general.npz")


def write_json(name, document):
    """A line for each key."""
    lines = ",\n".join(f" {json.dumps(key)}: {json.dumps(document[key])}" for key in document)
    Path(name).write_text(f"{{\n{lines}\n}}\n")


def write_pickles():
    objects, envs = pickled.public_objects(), pickled.environments()
    for folder, things in {"pickles": objects, "environments": envs}.items():
        Path(folder).mkdir()
        for name, thing in things.items():
            Path(folder, f"{name}.pickle").write_bytes(pickle.dumps(thing))
    write_json("pickles.json", {name: pickled.figures(name, objects[name]) for name in objects})
    write_json("environments.json", {name: pickled.played_on(envs[name]) for name in envs})


def write_program_results():
    with tempfile.TemporaryDirectory() as scratch, chdir(shutil.copytree(".", f"{scratch}/copy")):
        found = runpy.run_path("program.py")["found"]
    write_json("program.json", found)
    write_json("interface.json", interface())


def cut_short(folder):
    """Leave a run as a kill would: with its first episodes, a torn line, and no summary."""
    lines = (folder / "episodes.jsonl").read_text().splitlines(keepends=True)
    shutil.copy(folder / "episodes.jsonl", f"{folder}.whole.jsonl")
    kept = len(lines) // 2 + 1
    (folder / "episodes.jsonl").write_text("".join(lines[:kept]) + lines[kept][:40])
    for path in (folder / "episodes.csv", *folder.glob("summary.*")):
        path.unlink()


def main(folder):
    os.chdir(folder)
    os.environ["MINARI_DATASETS_PATH"] = str(Path("minari").resolve())
    Path("own_agent.py").write_text(OWN_AGENT)
    write_instance()
    write_scenario()
    write_value_policy()
    write_general_policy()
    write_program_results()
    write_pickles()
    for name, words in POLICIES.items():
        command(f"train {words} --out {name}")
        Path(name, "curve.png").unlink()
    for name, words in RUNS.items():
        command(f"compare {words} --out {name}")
        if "half" in name:
            cut_short(Path(name))
    command("run instance.json --agent milp-3-1 --plan plan.csv")
    command("run instance-2.json --agent greedy --plan plan-2.csv")
    lapgym.export_minari("greedy", "scenario.json", "days-v0", seeds=[0])
    costs = {agent: lapgym.play(agent, on, seed=5).cost.total for agent, on in PLAYED.items()}
    documented = {"runs": RUNS, "policies": POLICIES, "played_on": PLAYED, "costs": costs}
    Path("commands.json").write_text(json.dumps(documented, indent=1) + "\n")
    for lock in Path().glob("*/.lock"):
        lock.unlink()


if __name__ == "__main__":
    main(sys.argv[1])
