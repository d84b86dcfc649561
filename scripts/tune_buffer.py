"""Tune `CAUTION` in `lapgym_agents/buffer.py`, and show what a fixed slack would do instead.

    python scripts/tune_buffer.py [SCENARIO [SEEDS [K T]]]

It plays validation seeds, by default 300 of us-40-changes, in the scenario's own windows.
Too much caution does harm where changes are common, so it picks the least that is as good as any.
"""

import sys
from dataclasses import replace

import numpy as np

from lapgym import View, solve_window
from lapgym.arrays import Floats, Ints
from lapgym.evaluation.agent import Agent
from lapgym.evaluation.episode import simulator_for, steps
from lapgym.problem.rules import step_hour
from lapgym.scenarios.catalogue import find_scenario
from lapgym.scenarios.scenario import Scenario
from lapgym.simulation.observation import Observation
from lapgym.simulation.state import TOTAL
from lapgym_agents.buffer import Buffer

FIRST_VALIDATION_SEED = 2_000_000_000
CAUTIONS = (0.25, 0.5, 1, 1.5, 2, 3, 5)
FIXED_HOURS = (0.25, 1, 2)


class FixedSlack:
    """The paper's policy, with all unfinished work taken to end some hours late."""

    def __init__(self, hours: float) -> None:
        self._hours = hours

    def act(self, observation: Observation, view: View) -> Ints:
        trucks, loads, working = view.trucks, view.loads, view.trucks.free > step_hour(view.day)
        padded = replace(
            view,
            trucks=trucks._replace(free=trucks.free + self._hours * working),
            loads=loads._replace(duration=loads.duration + self._hours),
            own_prices=view.subcontract_prices,
        )
        return view.action(solve_window(padded).choices)


def costs(agent: Agent, scenario: Scenario, seeds: int) -> Floats:
    simulator, totals = simulator_for(agent, scenario), np.zeros(seeds)
    for index in range(seeds):
        for _ in steps(agent, simulator, FIRST_VALIDATION_SEED + index):
            totals[index] += simulator.state.report[TOTAL, 0]
    return totals


def main(name: str = "us-40-changes", count: str = "300", *windows: str) -> None:
    scenario, seeds = find_scenario(name), int(count)
    scenario = replace(scenario, windows=tuple(map(int, windows)) or scenario.windows)
    agents: dict[str, Agent] = {f"caution {c}": Buffer(scenario, caution=c) for c in CAUTIONS}
    agents |= {f"fixed slack of {hours} h": FixedSlack(hours) for hours in FIXED_HOURS}
    paper, means, errors = costs(Buffer(scenario, caution=0), scenario, seeds), {}, {}
    print(f"Cost against the paper's policy on {name}, with the paired standard error")
    for label, agent in agents.items():
        percent = 100 * (costs(agent, scenario, seeds) - paper) / paper.mean()
        means[label], errors[label] = percent.mean(), percent.std(ddof=1) / seeds**0.5
        print(f"  {label:<24}{means[label]:+6.2f}%  {errors[label]:.2f}", flush=True)
    best = min(means, key=means.__getitem__)
    chosen = next(label for label in agents if means[label] <= means[best] + errors[best])
    print(f"best: {best}; first within a standard error of it: {chosen}")


if __name__ == "__main__":
    main(*sys.argv[1:])
