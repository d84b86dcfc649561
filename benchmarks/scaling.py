"""Time and memory at 1, 10 and 100 times the paper's loads and trucks."""

import pickle
from dataclasses import replace

import gymnasium as gym
import numpy as np

import lapgym
from benchmarks.measure import in_fresh_process, medians, peak_megabytes
from benchmarks.stepping import single
from lapgym.problem.rules import rates_of
from lapgym.problem.window import whole_window
from lapgym.problem.window_costs import end_costs
from lapgym.reports.tables import markdown_table
from lapgym.solvers.flow.network import build_network
from lapgym.solvers.flow.solve import PLAIN_LOADS


def _row(factor: int) -> list[str]:
    paper = lapgym.SCENARIOS["paper-50"]
    lapgym.play("static", paper), lapgym.play("milp-3-1", paper)  # loads the kernels
    before = peak_megabytes()
    scenario = replace(paper, loads=50 * factor, trucks=3 * factor)
    env, instance, steps = gym.make("lapgym/LAP-v0", scenario=scenario), scenario(0), 2000 // factor
    stepping, rolling, static = medians(
        [
            single(env, steps),
            lambda: lapgym.play("milp-3-1", scenario),
            lambda: lapgym.solve(instance),
        ],
        5,
    )
    grown = peak_megabytes() - before
    observed = sum(field.nbytes for field in env.reset(seed=0)[0].values())
    window, rates = whole_window(instance), rates_of(instance.costs)
    ends = end_costs(rates, *window.records(), window.closing_hour)
    trucks, loads = window.records()
    problem = rates, window.travel_hours, trucks, loads, window.commit_days, ends
    merge, watch = len(loads) > PLAIN_LOADS, np.zeros(2, np.int64)
    arcs = build_network(*problem, trucks[:0], merge, watch).first[-1]
    return [
        f"{factor}: {50 * factor:,} and {3 * factor}",
        f"{observed / 1e3:,.1f}",
        f"{len(pickle.dumps(env.unwrapped)) / 1e3:,.0f}",
        f"{stepping / steps * 1e6:,.1f}",
        f"{rolling * 1e3:,.1f}",
        f"{arcs:,}",
        f"{static * 1e3:,.1f}",
        f"{grown:.0f}",
    ]


def run() -> list[str]:
    header = [
        "size: loads and trucks",
        "observation kB",
        "environment kB",
        "step µs",
        "milp-3-1 episode ms",
        "static's arcs",
        "static ms",
        "rise in peak MB",
    ]
    return [
        "`paper-50` with more loads and trucks, each size in a fresh process. The environment's "
        "size is its pickle's.",
        "",
        markdown_table(header, [in_fresh_process(_row, factor) for factor in (1, 10, 100)]),
    ]
