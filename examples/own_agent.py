"""A new agent, compared with the baselines: `python examples/own_agent.py`."""

import numpy as np

import lapgym


def nearest_truck(observation, view):
    """Give each due load to the nearest truck that can take it, or else subcontract it."""
    draft = view.draft()
    for load in range(view.due):
        able = np.isfinite(draft.costs(load)[1:])
        deadhead_hours = view.travel_hours[draft.city, view.loads.origin[load]]
        if able.any():
            draft.assign(load, 1 + int(np.where(able, deadhead_hours, np.inf).argmin()))
    return draft.action


if __name__ == "__main__":
    print(lapgym.compare(["milp-1-1", "greedy", nearest_truck], "us-40", seeds="0:5"))
