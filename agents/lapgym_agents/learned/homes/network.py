"""The network for a driver's end, written once for NumPy, which plays, and torch, which fits."""

from collections.abc import Callable
from typing import Any

from lapgym_agents.learned.general.features import HAS_LOADS_LEFT
from lapgym_agents.learned.general.network import Weights, silu
from lapgym_agents.learned.homes.features import CROWD_FEATURES, OWN_FEATURES

WIDTH = 64
DRIVER_SHAPES = {
    "driver_own": (OWN_FEATURES, WIDTH),
    "driver_crowd": (CROWD_FEATURES, WIDTH),
    "driver_bias": (WIDTH,),
    "driver_hidden": (WIDTH, WIDTH),
    "driver_hidden_bias": (WIDTH,),
    "driver_worth": (WIDTH,),
}


def corrections(weights: Weights, own: Any, crowd: Any, ramp: Callable[[Any], Any] = silu) -> Any:
    """What each end costs beyond the table, in loaded days. Only a driver's differences count."""
    hidden = ramp(
        own @ weights["driver_own"] + crowd @ weights["driver_crowd"] + weights["driver_bias"]
    )
    hidden = hidden + ramp(hidden @ weights["driver_hidden"] + weights["driver_hidden_bias"])
    return own[..., HAS_LOADS_LEFT] * (hidden @ weights["driver_worth"]) / 10
