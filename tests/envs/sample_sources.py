"""Sources of instances other than scenarios. They live in a module so that they can be pickled."""

from tests.strategies import random_instance, with_changes, with_homes


def varied(seed):
    """Two trucks, and a new map, costs, horizon, equipment and number of loads for each seed."""
    return random_instance(seed, loads=(0, 9), trucks=(2, 2), days=(1, 5))


def changing(seed):
    return with_changes(varied(seed), seed)


def housed(seed):
    return with_homes(varied(seed), seed)


SOURCES = {
    "one instance": {"instance": random_instance(5, loads=(12, 12), trucks=(3, 3), days=(4, 4))},
    "instances": {"instance": [varied(seed) for seed in range(7)], "decision_window": 2},
    "no trucks": {"instance": random_instance(1, loads=(4, 4), trucks=(0, 0))},
    "no loads": {"instance": random_instance(1, loads=(0, 0), trucks=(2, 2))},
    "generator": {"generator": varied, "due_slots": 9, "load_slots": 9},
    "changing instances": {"instance": [varied(0), *map(changing, range(1, 7))]},
    "changing generator": {"generator": changing, "due_slots": 9, "load_slots": 9},
    "instances with homes": {"instance": [varied(0), *map(housed, range(1, 7))]},
    "paper-10": {"scenario": "paper-10"},
    "market-notice": {"scenario": "market-notice"},
}
