"""Problems that keep a solver busy."""

from dataclasses import replace

import numpy as np

import lapgym
from lapgym.problem.window import Loads, Trucks, Window


def hard_instance(loads=24, trucks=4, days=4):
    """Overlapping equipment, so that neither a flow nor a solver's first plan is optimal."""
    instance = lapgym.generate(
        lapgym.GridScenario(loads=loads, trucks=trucks, horizon_days=days), 8
    )
    kinds = "abcd"
    return replace(
        instance,
        trucks=[
            replace(truck, equipment=[*kinds.replace(kinds[n % 4], "")])
            for n, truck in enumerate(instance.trucks)
        ],
        loads=[replace(load, equipment=kinds[n % 4]) for n, load in enumerate(instance.loads)],
    )


def drivers():
    """Four weeks of 40 drivers with homes, whose optimum no search proves."""
    return lapgym.generate("us-40-home", 0)


def big_window(loads, trucks, cities=20, days=20):
    """Made as arrays, in milliseconds. The flow needs about a minute for 150,000 loads."""
    rng = np.random.default_rng(0)
    travel, pickup = rng.uniform(5, 40, (cities, cities)), np.sort(rng.uniform(0, 24 * days, loads))
    origin, destination = rng.integers(cities, size=(2, loads))
    day, no_need = (pickup // 24).astype(np.int64), np.zeros(loads, np.int64)
    return Window(
        travel,
        lapgym.Costs(),
        Trucks(
            rng.integers(cities, size=trucks),
            np.zeros(trucks),
            np.zeros(trucks, bool),
            np.ones((trucks, 1), bool),
        ),
        Loads(origin, destination, day, pickup, travel[origin, destination], no_need),
        None,
        24.0 * days,
    )
