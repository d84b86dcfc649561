"""Store small files of every kind, as the checked-out release writes them.

Run it once for each release, from that release's commit, and never alter what it wrote:

    python tests/release/write_fixtures.py tests/release/<commit>
"""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import lapgym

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
MARKET = "--scenario market --seeds 0:2"
RUNS = {
    "run-finished": "--scenario paper-10 --seeds 0:2 --agent milp-3-1 --agent greedy",
    "run-half": f"{MARKET} --agent milp-1-1 --agent learned --agent sampling --agent value.npz "
    "--agent own_agent:Cautious --agent own_agent:give_away",
    "run-half-files": "instance.json --agent milp-3-1 --agent ./policy-on-file --agent oracle",
}
SMALL = "--steps 64 --set envs=8 --set rollout_steps=4 --set width=4"
POLICIES = {
    "policy-prices": f"--scenario paper-10 --form prices --validation-episodes 2 {SMALL}",
    "policy-per-load": f"--scenario paper-10 --form per-load --validation-episodes 2 {SMALL}",
    "policy-on-file": f"instance.json --form prices {SMALL}",
}
PLAYED = {"policy-prices": "paper-10", "policy-per-load": "paper-10", "value.npz": "market"}


def command(words):
    subprocess.run([sys.executable, "-m", "lapgym", *words.split()], check=True)


def write_instance():
    drawn = lapgym.generate(lapgym.GridScenario(cities=4, loads=12, horizon_days=5), 3)
    loads, trucks = list(drawn.loads), list(drawn.trucks)
    loads[1] = replace(loads[1], duration=5.5, notice_days=1)
    loads[2] = replace(loads[2], equipment="reefer")
    trucks[0] = replace(trucks[0], available_at=6, equipment=["van"])
    costs, start = lapgym.Costs(max_lateness=2, max_dwell=90), datetime(2026, 3, 2)
    replace(drawn, loads=loads, trucks=trucks, costs=costs, start=start).save("instance.json")


def write_value_policy():
    """The shipped policy for `market`, cut down to four units so that it is small."""
    from lapgym_agents.learned.agent import shipped_policy
    from lapgym_agents.learned.policy_file import save_policy

    policy = shipped_policy(lapgym.SCENARIOS["market"])
    weights = policy.weights._make(array[..., :4] for array in policy.weights)
    save_policy(replace(policy, weights=weights._replace(hidden=weights.hidden[:4])), "value.npz")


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
    write_value_policy()
    for name, words in POLICIES.items():
        command(f"train {words} --out {name}")
        Path(name, "curve.png").unlink()
    for name, words in RUNS.items():
        command(f"compare {words} --out {name}")
        if "half" in name:
            cut_short(Path(name))
    command("run instance.json --agent milp-3-1 --plan plan.csv")
    lapgym.export_minari("milp-3-1", "paper-10", "days-v0", seeds=[0])
    lapgym.export_minari("greedy", "paper-10", "loads-v0", seeds=[0], per_load=True)
    costs = {agent: lapgym.play(agent, on, seed=5).cost.total for agent, on in PLAYED.items()}
    documented = {"runs": RUNS, "policies": POLICIES, "played_on": PLAYED, "costs": costs}
    Path("commands.json").write_text(json.dumps(documented, indent=1) + "\n")
    for lock in Path().glob("*/.lock"):
        lock.unlink()


if __name__ == "__main__":
    main(sys.argv[1])
