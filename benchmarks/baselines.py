"""Every agent on every scenario's test seeds: `python -m benchmarks.baselines`."""

from dataclasses import replace
from statistics import mean

import lapgym
from lapgym.reports.comparison import Comparison
from lapgym.reports.summary import Summary
from lapgym.reports.tables import markdown_table
from lapgym_agents.registry import PAPER_POLICIES

AGENTS = ("random", "greedy", *PAPER_POLICIES, "sampling", "learned", "oracle")
LEARNED_ON = ("market", "market-notice")
SEEDS = {name: 5 if name == "market-large" else 1000 for name in lapgym.SCENARIOS}


def _own_policy(scenario: str) -> str:
    return "milp-{}-{}".format(*lapgym.SCENARIOS[scenario].windows)


def _compare(scenario: str) -> Comparison:
    agents = [agent for agent in AGENTS if agent != "learned" or scenario in LEARNED_ON]
    seeds = lapgym.TEST_SEEDS[: SEEDS[scenario]]
    comparison = lapgym.compare(
        agents, scenario, seeds=seeds, baseline=_own_policy(scenario), jobs=-1
    )
    if comparison.failures:
        raise RuntimeError(str(comparison))
    return comparison


def _gaps(comparisons: dict[str, Comparison]) -> str:
    def cell(comparison: Comparison, agent: str) -> str:
        if agent not in comparison.agents:
            return "-"
        gap = comparison[agent].gap
        return f"{100 * gap.value:z.2f} ± {50 * (gap.high - gap.low):.2f}"

    def subcontracted(name: str) -> str:
        results = comparisons[name].by_agent[_own_policy(name)]
        return f"{mean(r.subcontracted for r in results) / mean(r.loads for r in results):.0%}"

    rows = [[agent, *(cell(each, agent) for each in comparisons.values())] for agent in AGENTS]
    rows += [
        [
            "static, mean $",
            *(f"{each['static'].cost.total:,.0f}" for each in comparisons.values()),
        ],
        ["loads subcontracted", *map(subcontracted, comparisons)],
        ["seeds", *(f"{SEEDS[name]:,}" for name in comparisons)],
    ]
    return markdown_table(["% above static", *comparisons], rows)


def _saved(summary: Summary) -> str:
    more = summary.difference
    return f"{-more.value:,.0f} [{-more.high:,.0f}, {-more.low:,.0f}]"


def _learned(comparisons: dict[str, Comparison]) -> str:
    rows = []
    for name in LEARNED_ON:
        for agent in "learned", "sampling":
            summary = comparisons[name][agent]
            closed = summary.gap_closed
            rows.append(
                [
                    name,
                    f"{agent} against {_own_policy(name)}",
                    _saved(summary),
                    f"{closed.value:.1%} [{closed.low:.1%}, {closed.high:.1%}]",
                    f"{1e3 * summary.seconds_per_step:.2f}",
                ]
            )
        versus = replace(comparisons[name], baseline="sampling")["learned"]
        rows.append([name, "learned against sampling", _saved(versus), "", ""])
    return markdown_table(
        ["scenario", "pair", "$ saved an episode", "gap closed", "ms a step"], rows
    )


if __name__ == "__main__":
    found = {name: _compare(name) for name in lapgym.SCENARIOS}
    print(_gaps(found), _learned(found), sep="\n\n")
