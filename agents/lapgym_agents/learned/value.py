"""The value network's forward pass, compiled, so that playing needs no torch.

It estimates the dollars still to come, up to a constant, from where the trucks are after today's
decision and from the loads already known for later days. Each truck, pickup and delivery is a
token: a city and an hour, looked up in a table. The tokens are summed, so their order and number do
not matter, and two dense layers let a truck's worth depend on where the others are. A load that is
due at the next step has one more token, scaled by how well the best-placed truck can reach it.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lapgym.compiled import inlined
from lapgym.problem.rules import Rates, leg_hours, step_hour

Vector = NDArray[np.float32]

TRUCK, PICKUP, DELIVERY, REACH = range(4)
KNOT_HOURS, KNOTS = 3.0, 41
"""A token's hour counts from the next step's, and is interpolated between this many knots."""


class Weights(NamedTuple):
    tokens: Vector  # (kinds, cities, KNOTS, width)
    day_bias: Vector  # (days, width)
    hidden: Vector  # (width, units)
    hidden_bias: Vector  # (days, units)
    output: Vector  # (days, units), in dollars


def token_kinds(knowledge_window: int) -> int:
    return TRUCK + 1 if knowledge_window == 1 else REACH + 1


@inlined
def reach(rates: Rates, deadhead_hours: float, free: float, pickup: float, day: int) -> float:
    """1 for a truck in the load's city, less for one further off, and 0 if it cannot take it."""
    allowed = leg_hours(rates, deadhead_hours, free, pickup, step_hour(day + 1))[0]
    return 1 / (1 + deadhead_hours / 10) if allowed else 0.0


@inlined
def knot_of(hour: float, day: int) -> tuple[int, float]:
    """The knot below an hour, after the step for `day`, and the weight of the knot above."""
    place = min(max((hour - 24.0 * day) / KNOT_HOURS, 0.0), KNOTS - 1.0)
    knot = min(int(place), KNOTS - 2)
    return knot, place - knot


@inlined
def add_token(weights: Weights, pool: Vector, kind: int, city: int, hour: float, day: int) -> None:
    knot, share = knot_of(hour, day)
    below, above = weights.tokens[kind, city, knot], weights.tokens[kind, city, knot + 1]
    for i in range(len(pool)):
        pool[i] += below[i] + np.float32(share) * (above[i] - below[i])


@inlined
def _squareplus(x: np.float32) -> np.float32:
    """A smooth ramp that needs no exponential."""
    return np.float32(0.5) * (x + np.float32(math.sqrt(x * x + np.float32(1))))


@inlined
def value(weights: Weights, pool: Vector, day: int, scratch: Vector) -> float:
    """Dollars for a sum of tokens and the day's bias. `scratch` has room for both layers."""
    first, second = scratch[: len(pool)], scratch[len(pool) :]
    for i in range(len(pool)):
        first[i] = _squareplus(pool[i])
    for j in range(len(second)):
        second[j] = weights.hidden_bias[day, j]
    for i in range(0, len(pool), 4):  # four rows at a time, to store the sums less often
        a, b, c, d = (
            weights.hidden[i],
            weights.hidden[i + 1],
            weights.hidden[i + 2],
            weights.hidden[i + 3],
        )
        w, x, y, z = first[i], first[i + 1], first[i + 2], first[i + 3]
        for j in range(len(second)):
            second[j] += (w * a[j] + x * b[j]) + (y * c[j] + z * d[j])
    dollars = 0.0
    for j in range(len(second)):
        dollars += weights.output[day, j] * _squareplus(second[j])
    return dollars
