"""An honest look-ahead, which tries plans on sampled futures: `python examples/rollout.py`."""

import copy

import numpy as np

import lapgym

SCENARIO, FUTURES, CANDIDATES = "market", 4, 4


def cost_to_the_end(env, action):
    """Take the action, and then follow the paper's policy."""
    _, reward, over, _, _ = env.step(env.view().action(action))
    while not over:
        view = env.view()
        _, more, over, _, _ = env.step(view.action(lapgym.solve_window(view).choices))
        reward += more
    return -reward


def rollout(observation, view):
    rng = np.random.default_rng(view.day)
    prices = rng.normal(0, 0.2, (CANDIDATES, len(view.trucks.city) + len(view.loads.day)))
    prices[0] = 0  # the paper's own plan, beside plans under random prices
    plans = [lapgym.action_from_prices(view, each) for each in prices]
    futures = [
        lapgym.sample_future(view, SCENARIO, seed) for seed in rng.integers(2**32, size=FUTURES)
    ]
    return min(
        plans, key=lambda plan: sum(cost_to_the_end(copy.deepcopy(f), plan) for f in futures)
    )


if __name__ == "__main__":
    print(lapgym.compare(["milp-1-1", rollout], SCENARIO, seeds="test:10"))
