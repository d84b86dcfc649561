"""`make demo`: what planning for drivers' homes saves, and how much is left to win."""

import lapgym
from lapgym.reports.scores.tables import score_table
from lapgym.reports.tables import text_table
from lapgym.suite.standings import standings

PROBLEM = """\
300 trucks haul US freight for four weeks, and each driver must get home every 14 days.
Each day, a policy gives tomorrow's loads to trucks, or pays another carrier to haul them.

  milp-1-1  is the paper's policy: the cheapest plan for tomorrow, with no thought of later days.
  homeward  adds one hand-tuned rule: keep each driver near home as the date comes close.
"""
PLAYED = "Both just played the same {seeds} episodes. This is their mean, and lower is better:"
STORED = """\
Learning wins more, and most of all with homes. These are the benchmark's stored scores: the %
of milp-1-1's cost that is saved, with 95% intervals. Only the first two tasks have homes."""
LEGEND = """\
  duals, sampling and learned estimate what each truck will be worth where it ends up.
  the bound  is what no policy can beat. Your room to win lies between it and the best of those.
  oracle     knows every load in advance, which no policy can.
  -          marks an agent that is not played on that task.

To write a policy of your own, start at docs/index.md."""


def played(seeds: int) -> str:
    agents = ["milp-1-1", "homeward"]
    comparison = lapgym.compare(agents, "us-300-home", seeds=f"test:{seeds}", progress=False)
    rows = []
    for agent in agents:
        cost, homes = comparison[agent].cost, comparison[agent].homes
        dollars = (f"{each:,.0f}" for each in (cost.total, cost.empty, cost.subcontract))
        rows.append([agent, *dollars, f"{homes['home_late_hours'] / homes['home_visits']:.0f}"])
    return text_table(["agent", "cost $", "empty $", "subcontract $", "hours late home"], rows)


def stored() -> str:
    header, rows = score_table(standings({}, ["us-300-home", "us-40-home", "us-300"]))
    return text_table(header[:-1], [row[:-1] for row in rows])  # without the mean of the tasks


def main(seeds: int = 3) -> None:
    print(PROBLEM, flush=True)
    print(PLAYED.format(seeds=seeds), played(seeds), STORED, stored(), LEGEND, sep="\n\n")


if __name__ == "__main__":
    main()
