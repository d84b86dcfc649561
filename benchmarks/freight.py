"""US freight at any size."""

from dataclasses import replace

import lapgym


def freight(name: str, trucks: int, seed: int) -> lapgym.Instance:
    """A US scenario with that many trucks, and loads in proportion."""
    scenario = lapgym.SCENARIOS[name]
    loads_per_day = scenario.loads_per_day * trucks / scenario.trucks
    return replace(scenario, trucks=trucks, loads_per_day=loads_per_day)(seed)
