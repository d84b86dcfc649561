"""The peer of `benchmarks.oracle`: OR-Tools' min-cost flow on the plain timeline network.

It runs in a virtual environment of its own, since OR-Tools and highspy bring clashing builds of
HiGHS, and PuLP 4 imports both. It shares no code with lapgym, so it also checks the optimum.
"""

import json
import sys
import time

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from benchmarks.measure import peak_megabytes

UNITS = 6000  # in a dollar: a minute costs a sixtieth of a whole number of cents


def plain_network(freight) -> list[np.ndarray]:
    """Each arc's tail, head, capacity and dollars, for freight with no lateness or dwell limit.

    Each truck is a node, each load is three (wait, pickup and delivery), and the last is the sink.
    """
    origin, pickup, dwell = freight["origin"], freight["pickup"], freight["dwell"]
    fleet, count = len(freight["truck_city"]), len(origin)
    wait = fleet + 3 * np.arange(count)
    start = np.concatenate([np.arange(fleet), wait + 2])
    city = np.concatenate([freight["truck_city"], freight["destination"]])
    free = np.concatenate([freight["truck_free"], pickup + freight["duration"]])
    arcs = [
        (wait, wait + 1, fleet, 0.0),
        (wait + 1, wait + 2, 1, -freight["price"]),
        (start, fleet + 3 * count, fleet, dwell * np.maximum(0, freight["closing_hour"] - free)),
    ]
    for place in np.unique(origin):
        line, deadhead = np.flatnonzero(origin == place), freight["travel"][city, place]
        arcs.append((wait[line[:-1]], wait[line[1:]], fleet, dwell * np.diff(pickup[line])))
        first = np.searchsorted(pickup[line], free + deadhead - 1e-9)
        some = first < len(line)
        load, deadhead = line[first[some]], deadhead[some]
        dollars = freight["empty"] * deadhead + dwell * (pickup[load] - free[some] - deadhead)
        arcs.append((start[some], wait[load], fleet, dollars))
    groups = [np.broadcast_arrays(*group) for group in arcs]
    columns = [np.concatenate(column) for column in zip(*groups, strict=True)]
    order = np.argsort(columns[0], kind="stable")
    return [column[order] for column in columns]


def main(path: str) -> None:
    freight = dict(np.load(path))
    tail, head, capacity, dollars = plain_network(freight)
    whole = np.rint(UNITS * dollars).astype(np.int64)
    if not np.allclose(whole, UNITS * dollars, rtol=0, atol=1e-5):
        raise SystemExit("OR-Tools needs whole numbers, and these costs cannot be made so.")
    unit, fleet = int(np.gcd.reduce(whole)), len(freight["truck_city"])  # the fewest scaling steps
    flow = SimpleMinCostFlow()
    flow.add_arcs_with_capacity_and_unit_cost(tail, head, capacity, whole // unit)
    flow.set_nodes_supplies(np.append(np.arange(fleet), head.max()), [1] * fleet + [-fleet])
    del tail, head, capacity, dollars, whole
    began = time.process_time()
    if (status := flow.solve()) != flow.OPTIMAL:
        raise SystemExit(f"OR-Tools ended with {status}.")
    seconds = time.process_time() - began
    cost = flow.optimal_cost() * unit / UNITS + freight["price"].sum()
    print(json.dumps([cost, seconds, peak_megabytes(), flow.num_arcs()]))


if __name__ == "__main__":
    main(sys.argv[1])
