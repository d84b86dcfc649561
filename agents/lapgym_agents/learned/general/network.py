"""The network, written once for NumPy, which plays, and for torch, which fits.

Each zone's features become a state, which three rounds mix with the states of its neighbours: the
zones near it, those within a day's reach, and those to which its loads go. An end's worth comes
from its zone's state and its own hour. So the weights serve any number of zones and trucks.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from lapgym_agents.learned.general.features import (
    DAYS_MISSED,
    END_FEATURES,
    HAS_LOADS_LEFT,
    ZONE_FEATURES,
)
from lapgym_agents.learned.general.map_features import NEIGHBOURS, SHARE, Vector

Weights = Mapping[str, Any]

WIDTH, LAYERS = 48, 3
ONE_MORE, ONE_FEWER = range(2)
"""The outputs: what one more truck at an end would save, and what the one that is there does."""

SHAPES = {
    "zone": (ZONE_FEATURES - 1, WIDTH),
    "zone_bias": (WIDTH,),
    **{f"own_{layer}": (WIDTH, WIDTH) for layer in range(LAYERS)},
    **{f"heard_{layer}": (NEIGHBOURS * WIDTH, WIDTH) for layer in range(LAYERS)},
    **{f"bias_{layer}": (WIDTH,) for layer in range(LAYERS)},
    "place": (WIDTH, WIDTH),
    "hour": (END_FEATURES, WIDTH),
    "end_bias": (WIDTH,),
    "hidden": (WIDTH, WIDTH),
    "hidden_bias": (WIDTH,),
    "worth": (WIDTH, 2),
    "day_worth": (WIDTH, 1),
}


def silu(x: Vector) -> Vector:
    half = 0.5 * x
    return half + half * np.tanh(half)


def worths(
    weights: Weights,
    zones: Any,
    neighbours: Any,
    zone_of: Any,
    ends: Any,
    ramp: Callable[[Any], Any] = silu,
) -> Any:
    """Both worths of each end, in loaded days, up to a constant. Leading axes are a batch.

    `zone_of` indexes the zones' states, to give each end's.
    """
    state = ramp(zones[..., SHARE + 1 :] @ weights["zone"] + weights["zone_bias"])
    for layer in range(LAYERS):
        heard = (neighbours @ state).reshape(*state.shape[:-1], -1) @ weights[f"heard_{layer}"]
        state = state + ramp(state @ weights[f"own_{layer}"] + heard + weights[f"bias_{layer}"])
    place = (state @ weights["place"] + weights["end_bias"])[zone_of]
    hidden = ramp(place + ends @ weights["hour"])
    hidden = hidden + ramp(hidden @ weights["hidden"] + weights["hidden_bias"])
    # Most of the difference between two ends is the days between them, at one rate for the fleet.
    a_day = 0.4 + 0.1 * (zones[..., None, :, SHARE] @ state @ weights["day_worth"])
    return (
        ends[..., HAS_LOADS_LEFT, None] * (hidden @ weights["worth"]) / 5
        - ends[..., DAYS_MISSED, None] * a_day
    )
