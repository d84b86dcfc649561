"""Whole episodes of the largest scenario."""

import time

import lapgym
from benchmarks.measure import in_fresh_process, peak_megabytes
from lapgym.reports.tables import markdown_table

AGENTS = "static", "milp-1-1", "duals", "learned"


def _play(agent: str) -> tuple[float, float, float]:
    lapgym.play(agent, "us-40")  # loads the kernels
    began = time.process_time()
    episode = lapgym.play(agent, "us-6000", seed=lapgym.TEST_SEEDS[0])
    return episode.cost.total, time.process_time() - began, peak_megabytes()


def run() -> list[str]:
    found = {agent: in_fresh_process(_play, agent) for agent in AGENTS}
    rows = [
        [
            agent,
            f"{cost:,.0f}",
            f"{seconds:.1f}",
            f"{seconds / found['static'][1]:.2f}",
            f"{peak:,.0f}",
        ]
        for agent, (cost, seconds, peak) in found.items()
    ]
    return [
        "`lapgym.play` on the first test seed of `us-6000`, each in a fresh process, with drawing "
        "the instance, any fitting, and pricing the plan.",
        "",
        markdown_table(["agent", "cost $", "processor seconds", "over static's", "peak MB"], rows),
    ]
