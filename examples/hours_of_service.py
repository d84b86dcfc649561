"""A limit of 70 working hours in any 8 days, as a rule, and the baselines under it.

    python examples/hours_of_service.py
    lapgym compare --scenario us-40 --rule examples.hours_of_service:seventy_in_eight

A driver is under way while hauling a load, and while driving empty just before its pickup. Where
the view leaves the hours in doubt, the rule counts the most that they could be.
"""

import numpy as np

import lapgym

LIMIT_HOURS, PERIOD_HOURS = 70, 8 * 24
WORKING_SHARE = 11 / 24  # of the hours under way: the US scenarios' travel times include rest


def seventy_in_eight(view):
    """Forbid a load if its driver would work over the limit in the 8 days up to its delivery."""
    done, pairs = view.committed, view.pairs()
    costs = np.full((len(view.loads.day), len(view.trucks.city)), np.inf)
    for truck in np.unique(pairs.truck):
        # The truck's earlier jobs, each from setting out empty to the delivery. The history does
        # not say where it began, so its first job counts from the earliest hour it could set out.
        own = np.flatnonzero(done.truck == truck)
        began = np.maximum(0, 24.0 * (done.day[own] - view.decision_window))
        empty_hours = view.travel_hours[done.destination[own[:-1]], done.origin[own[1:]]]
        began[1:] = done.pickup[own[1:]] - empty_hours

        # The jobs that are open to it. One that could follow another counts from that one's start.
        open_to = pairs.truck == truck
        loads, end = pairs.load[open_to], pairs.free[open_to, None]
        pickup = view.loads.pickup[loads]
        start = pickup - pairs.empty_hours[open_to]
        start = np.where(pickup[:, None] >= end.T, start, start[:, None]).min(axis=1)

        earlier = (done.delivery[own] - np.maximum(began, end - PERIOD_HOURS)).clip(0).sum(axis=1)
        hours = WORKING_SHARE * (earlier + end[:, 0] - start)
        costs[loads[hours <= LIMIT_HOURS], truck] = 0.0
    return costs


def main(seeds="test:10"):
    agents = ["milp-1-1", "greedy", "duals", "learned"]
    print(lapgym.compare(agents, "us-40", seeds=seeds, rule=seventy_in_eight))


if __name__ == "__main__":
    main()
