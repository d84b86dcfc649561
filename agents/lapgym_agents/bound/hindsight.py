"""The least cost with charges for alike trucks, as one flow through all the days' networks."""

import numpy as np

from lapgym.arrays import Floats, Ints, Records
from lapgym.compiled import kernel
from lapgym.problem.rules import Rates
from lapgym.problem.window_costs import end_costs, subcontract_prices
from lapgym.solvers.flow.network import HUB, Network, build_network
from lapgym.solvers.flow.simplex import least_cost_tree
from lapgym.solvers.flow.timelines import NO_LOAD
from lapgym.solvers.flow.tree import Node, Tree, flow_on
from lapgym_agents.bound.stands import Day, charges_for_staying
from lapgym_agents.futures import ends_of


def day_network(rates: Rates, travel: Floats, stands: Records, loads: Records) -> Network:
    """The flow solver's network for one day, in which it costs nothing to stop."""
    ends, watch = np.zeros(len(stands) + len(loads)), np.zeros(2, np.int64)
    return build_network(rates, travel, stands, loads, 1.0, ends, stands[:0], True, watch)


def least_charged_cost(
    rates: Rates,
    travel: Floats,
    trucks: Records,
    loads: Records,
    days: list[Day],
    charges: list[Floats],
) -> float:
    network = _joined_network(rates, travel, trucks, loads, days, charges)
    reordered = network._replace(head=network.head.copy(), cost=network.cost.copy())
    tree = least_cost_tree(reordered, True, np.zeros(2, np.int64))
    return float(subcontract_prices(rates, loads).sum()) + _flow_cost(network, tree)


@kernel
def _flow_cost(network: Network, tree: Tree) -> float:
    dollars = 0.0
    for tail in range(len(network.load) - 1):
        for arc in range(network.first[tail], network.first[tail + 1]):
            dollars += network.cost[arc] * flow_on(tree, Node(tail), network.head[arc])
    return dollars


def _joined_network(
    rates: Rates,
    travel: Floats,
    trucks: Records,
    loads: Records,
    days: list[Day],
    charges: list[Floats],
) -> Network:
    """A shared stand is a hub. An end's own stands are its node, whose arcs carry their charges."""
    fleet, ends = len(trucks), ends_of(trucks, loads)
    arcs: list[tuple[Ints, Ints, Floats]] = []
    load_at, end_node = [np.full(fleet, NO_LOAD)], np.arange(len(ends))
    # For each of the day's stands: its node, and the dollars from that node to the stand.
    node, dollars, nodes = np.arange(fleet), np.zeros(fleet), fleet
    for day in days:
        network, count = day_network(rates, travel, day.stands, day.loads), len(day.stands)
        own_sink = len(network.load) - 1
        inner = network.load[count:own_sink]
        node = np.append(node, nodes + np.arange(len(inner)))
        dollars = np.append(dollars + charges[day.number], np.zeros(len(inner)))
        load_at.append(np.where(inner >= 0, inner + day.first_load, HUB))
        nodes += len(inner)
        tail = np.repeat(np.arange(own_sink), np.diff(network.first[: own_sink + 1]))
        head, cost = network.head[: len(tail)], network.cost[: len(tail)]
        goes_on = head != own_sink
        arcs.append((node[tail[goes_on]], node[head[goes_on]], (dollars[tail] + cost)[goes_on]))

        stopping = np.flatnonzero(network.load[:own_sink] != HUB)
        node, dollars = node[stopping], dollars[stopping]
        end_node[fleet + day.first_load :][: len(day.loads)] = node[count:]
        if day is not days[-1]:
            following = days[day.number + 1]
            idle = day.onward < following.shared
            waited = following.stands["free"][day.onward] - ends_of(day.stands, day.loads)["free"]
            to_hub = dollars + rates["dwell"] * waited
            arcs.append((node[idle], nodes + day.onward[idle], to_hub[idle]))
            node = np.append(nodes + np.arange(following.shared), node[~idle])
            dollars = np.append(np.zeros(following.shared), dollars[~idle])
            load_at.append(np.full(following.shared, HUB))
            nodes += following.shared

    # Every end stops by an arc of its own. The last hubs get a way out that is never cheaper.
    closing_hour, hubs = 24.0 * len(days), days[-1].stands[: days[-1].shared]
    stops = end_costs(rates, trucks, loads, closing_hour) + charges_for_staying(
        days, charges, fleet
    )
    hub_stops = dollars[: len(hubs)] + end_costs(rates, hubs, loads[:0], closing_hour)
    last = np.append(end_node, node[: len(hubs)])
    arcs.append((last, np.full(len(last), nodes), np.append(stops, hub_stops)))
    tail, head, cost = map(np.concatenate, zip(*arcs, strict=True))
    order = np.argsort(tail, kind="stable")
    first = np.searchsorted(tail[order], np.arange(nodes + 2))
    return Network(
        first, head[order].astype(np.uint32), cost[order], np.concatenate([*load_at, [HUB]])
    )
