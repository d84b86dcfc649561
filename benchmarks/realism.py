"""The US scenarios' own figures, and what moves their gap: `python -m benchmarks.realism`."""

from dataclasses import replace

import numpy as np

import lapgym
from lapgym.problem.geography import SOLO_DRIVER_MPH
from lapgym.reports.tables import markdown_table

US = lapgym.SCENARIOS["us-300"]
SEEDS = {40: 300, 100: 150, 300: 100, 1500: 10, 6000: 3}
NOTICE = 1, 2, 3, 5


def _sized(trucks: int) -> lapgym.MarketScenario:
    other = replace(US, trucks=trucks, loads_per_day=US.loads_per_day * trucks / US.trucks)
    return lapgym.SCENARIOS.get(f"us-{trucks}", other)


def _rows(label: str, scenario: lapgym.MarketScenario, notice: tuple[int, ...]) -> list[list[str]]:
    agents, seeds = [f"milp-{days}-1" for days in notice], SEEDS[scenario.trucks]
    comparison = lapgym.compare(agents, scenario, seeds=f"test:{seeds}")
    if comparison.failures:
        raise RuntimeError(str(comparison))
    rows = []
    for days, agent in zip(notice, agents, strict=True):
        results, gap = comparison.by_agent[agent], comparison[agent].gap
        given_away = sum(each.subcontracted for each in results) / sum(
            each.loads for each in results
        )
        rows.append(
            [
                label,
                f"{scenario.trucks:,}",
                f"{scenario.costs.subcontract:g}",
                str(days),
                f"{100 * gap.value:.1f} ± {50 * (gap.high - gap.low):.1f}",
                f"{np.mean([each.empty_share for each in results]):.1%}",
                f"{given_away:.1%}",
                str(seeds),
            ]
        )
    return rows


def main() -> None:
    miles = SOLO_DRIVER_MPH * np.average(US.travel_hours, weights=US.lane_weights)
    print(f"Mean haul: {miles:.0f} miles. Empty: ${US.costs.empty / SOLO_DRIVER_MPH:.2f} a mile.\n")
    rows = [row for trucks in SEEDS for row in _rows("fleet", _sized(trucks), (1,))]
    for rate in 60, 100, 150, 400:
        rows += _rows("rate", replace(US, costs=replace(US.costs, subcontract=rate)), (1,))
    for trucks in 40, 300:
        rows += _rows("notice", _sized(trucks), NOTICE[1:])
    header = "varied", "trucks", "subcontract $/h", "K", "% above static", "empty", "subcontracted"
    print(markdown_table([*header, "seeds"], rows))


if __name__ == "__main__":
    main()
