"""Only the ratios of a market's weights count, however small they all are."""

from dataclasses import replace

import numpy as np
import pytest

from lapgym import SCENARIOS

MARKET = SCENARIOS["market"]
WEIGHTS = {
    "weekday_weights": lambda unit: unit * np.array([3, 1, 1, 2, 1, 0, 0]),
    "hour_weights": lambda unit: unit * (np.arange(24) % 12 == 7),
    "lane_weights": lambda unit: unit * np.eye(len(MARKET.cities), k=1),
    "notice_weights": lambda unit: {1: unit, 3: unit, 5: 0},
}


@pytest.mark.parametrize("unit", [5e-324, 2.0**-1060, 2.0**-1022])
@pytest.mark.parametrize("name", WEIGHTS)
def test_tiny_weights_draw_what_large_ones_do(name, unit):
    tiny, large = (replace(MARKET, **{name: WEIGHTS[name](each)}) for each in (unit, 1.0))
    assert tiny(0) == large(0)
