"""The US scenarios' own figures, and what moves their gap: `python -m benchmarks.realism`."""

from dataclasses import replace

import numpy as np

import lapgym
from lapgym.problem.geography import SOLO_DRIVER_MPH
from lapgym.problem.plan import Plan
from lapgym.reports.tables import markdown_table

US = lapgym.SCENARIOS["us-300"]
SEEDS = {40: 300, 100: 150, 300: 100, 1500: 10, 6000: 3}
NOTICE = 1, 2, 3, 5
HOMES = "us-40-home", "us-300-home"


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


def _subcontract_a_mile(scenario: lapgym.MarketScenario) -> float:
    hours = np.average(scenario.travel_hours, weights=scenario.lane_weights)
    return scenario.costs.subcontract * (hours + scenario.handling_hours) / SOLO_DRIVER_MPH / hours


def _empty_miles(scenario: lapgym.MarketScenario, plans: list[Plan]) -> float:
    """As a share of all miles. A plan's `empty_share` is of hours, and those include handling."""
    legs = [leg for plan in plans for leg in plan.legs if leg.truck]
    empty = sum(job.deadhead_hours for plan in plans for job in (*plan.legs, *plan.visits))
    return empty / (empty + sum(leg.loaded_hours - scenario.handling_hours for leg in legs))


def _plans(scenario: lapgym.MarketScenario, seeds: int) -> list[Plan]:
    return [lapgym.play("milp-1-1", scenario, seed=n).plan for n in lapgym.TEST_SEEDS[:seeds]]


def homes_table(seeds: int = 30) -> str:
    """The figures of the scenarios with homes under milp-1-1, which need no `static`."""
    columns = []
    for scenario in (lapgym.SCENARIOS[name] for name in HOMES):
        plans = _plans(scenario, seeds)
        legs = [leg for plan in plans for leg in plan.legs]
        visits = [visit for plan in plans for visit in plan.visits]
        hauled = [leg.loaded_hours - scenario.handling_hours for leg in legs if leg.truck]
        truck_weeks = seeds * scenario.trucks * scenario.horizon_days / 7
        to_home = SOLO_DRIVER_MPH * np.mean([visit.deadhead_hours for visit in visits])
        figures = {
            "cost": f"${np.mean([plan.cost.total for plan in plans]):,.0f}",
            "empty hours": f"{np.mean([plan.empty_share for plan in plans]):.1%}",
            "empty miles": f"{_empty_miles(scenario, plans):.1%}",
            "loads subcontracted": f"{1 - len(hauled) / len(legs):.1%}",
            "loaded miles a truck a week": f"{SOLO_DRIVER_MPH * sum(hauled) / truck_weeks:,.0f}",
            "empty miles to get home": f"{to_home:,.0f}",
            "hours late home": f"{np.mean([visit.late_hours for visit in visits]):.0f}",
            "a subcontracted mile": f"${_subcontract_a_mile(scenario):.2f}",
        }
        columns.append(figures.values())
    return markdown_table(["", *HOMES], list(zip(figures, *columns, strict=True)))


def main() -> None:
    print(f"{homes_table()}\n\nA subcontracted mile in us-300: ${_subcontract_a_mile(US):.2f}.")
    print(f"Empty miles in us-300: {_empty_miles(US, _plans(US, SEEDS[US.trucks])):.1%}.")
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
