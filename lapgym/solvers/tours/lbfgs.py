"""Minimising a smooth convex function by L-BFGS.

SciPy's adds up through BLAS, so its steps would differ from one processor to the next, and with
them the plan that a search ends at.
"""

import math
from collections.abc import Callable

import numpy as np

from lapgym.arrays import Floats
from lapgym.compiled import inlined, kernel

_MEMORY = 12
_LONGEST_STEP = 4.0  # in any one coordinate


def minimise(
    function: Callable[[Floats], tuple[float, Floats]], size: int, most_calls: int, tolerance: float
) -> Floats:
    """From 0, until the gradient's root mean square is within the tolerance.

    The function's last call is at the point returned.
    """
    point, step = np.zeros(size), np.empty(size)
    steps, changes = np.empty((2, _MEMORY, size))
    value, gradient = function(point)
    calls, count = 1, 0
    while calls < most_calls and dot(gradient, gradient) > tolerance**2 * size:
        slope = _direction(steps, changes, count, gradient, step)
        while True:
            new_value, new_gradient = function(point + step)
            calls += 1
            if new_value <= value + 1e-4 * slope:
                break
            if calls > most_calls + 4:  # rounding hides any further gain
                function(point)
                return point
            step, slope = step * 0.3, slope * 0.3
        change = new_gradient - gradient
        if dot(step, change) > 1e-12:
            steps[count % _MEMORY], changes[count % _MEMORY], count = step, change, count + 1
        point, value, gradient = point + step, new_value, new_gradient
    return point


@inlined
def dot(one: Floats, other: Floats) -> float:
    """In four running sums, which keep the processor busy and add up alike everywhere."""
    first = second = third = fourth = 0.0
    whole = len(one) - len(one) % 4
    for start in range(0, whole, 4):
        at = np.uint64(start)
        first += one[at] * other[at]
        second += one[at + np.uint64(1)] * other[at + np.uint64(1)]
        third += one[at + np.uint64(2)] * other[at + np.uint64(2)]
        fourth += one[at + np.uint64(3)] * other[at + np.uint64(3)]
    for index in range(whole, len(one)):
        first += one[index] * other[index]
    return (first + second) + (third + fourth)


@kernel
def _direction(steps: Floats, changes: Floats, count: int, gradient: Floats, step: Floats) -> float:
    """Write the next step, by the two-loop recursion, and return the slope along it."""
    kept, scale, longest = min(count, _MEMORY), 1.0, 0.0
    shares, curvatures = np.empty(kept), np.empty(kept)
    for index in range(len(step)):
        step[index] = -gradient[index]
    for age in range(kept):
        place = (count - 1 - age) % _MEMORY
        curvatures[age] = dot(steps[place], changes[place])
        shares[age] = dot(steps[place], step) / curvatures[age]
        _add(step, -shares[age], changes[place])
        if age == 0:
            scale = curvatures[age] / dot(changes[place], changes[place])
    for index in range(len(step)):
        step[index] *= scale
    for age in range(kept - 1, -1, -1):
        place = (count - 1 - age) % _MEMORY
        _add(step, shares[age] - dot(changes[place], step) / curvatures[age], steps[place])
    for index in range(len(step)):
        longest = max(longest, math.fabs(step[index]))
    for index in range(len(step)):
        step[index] *= min(1.0, _LONGEST_STEP / longest)
    return dot(gradient, step)


@inlined
def _add(total: Floats, times: float, values: Floats) -> None:
    for index in range(len(total)):
        total[index] += times * values[index]
