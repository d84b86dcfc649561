"""How long loads take and what they cost: a line in the travel time, and the spread about it."""

from typing import Any

import numpy as np

from lapgym.arrays import Floats
from lapgym.fitting.bookings import Bookings

_FACTORS = 20
_SAME = 0.011  # hours or dollars, which are often rounded to hundredths
_LEAST_SLOPE = 1e-3
_TINY = 1e-12


def duration_fields(bookings: Bookings) -> dict[str, Any]:
    """A `MarketScenario`'s fields for durations like these."""
    travel, durations = bookings.haul_hours, bookings.loads["duration"]
    beyond = durations - travel
    if np.ptp(beyond) < _SAME and beyond.min() > -_SAME:
        return {"handling_hours": max(0.0, beyond.mean())}
    fixed, slope = _line(travel, durations)
    handling = fixed / slope if slope else fixed
    return {"handling_hours": handling, "duration_factors": _factors(durations, travel + handling)}


def price_fields(bookings: Bookings, rate: float) -> dict[str, Any]:
    """Likewise for prices, which follow the travel time or the duration, whichever fits better."""
    if not bookings.has_own_prices:
        return {}
    travel, prices = bookings.haul_hours, bookings.price
    fixed, slope = _line(travel, prices)
    by_haul, usual = fixed + slope * travel, rate * bookings.loads["duration"]
    if np.abs(prices - by_haul).max() < _SAME:
        return {"haul_price": (fixed, slope)}
    if usual.any() and _likelihood(prices, usual) > _likelihood(prices, by_haul):
        return {"price_factors": _factors(prices, usual)}
    return {"haul_price": (fixed, slope), "price_factors": _factors(prices, by_haul)}


def _line(hours: Floats, amounts: Floats) -> tuple[float, float]:
    """An intercept and a slope, neither below 0, that keep the mean.

    It is a Poisson regression, which trusts small amounts more than least squares does.
    """
    from scipy.optimize import brentq

    if not hours.any():
        return float(amounts.mean()), 0.0
    longer = hours / hours.mean() - 1

    def gradient(share: float) -> float:  # of the mean amount, the share that the slope explains
        return float(amounts @ (longer / (1 + share * longer + _TINY)))

    if gradient(_LEAST_SLOPE) <= 0:
        share = _LEAST_SLOPE
    else:
        share = 1.0 if gradient(1.0) >= 0 else brentq(gradient, _LEAST_SLOPE, 1.0)
    return float((1 - share) * amounts.mean()), float(share * amounts.mean() / hours.mean())


def _likelihood(amounts: Floats, usual: Floats) -> float:
    return float(amounts @ np.log(usual / (usual.sum() + _TINY) + _TINY))


def _factors(amounts: Floats, usual: Floats) -> list[float]:
    """The mean ratio of amount to usual in each of some slices, from the lowest ratios up.

    The slices hold equal totals of `usual`. So the mean is kept, and the wild ratios of very short
    hauls are not lent to long ones.
    """
    if not usual.any():
        return [1.0]
    order = np.argsort(amounts / (usual + _TINY), kind="stable")
    usual_so_far, so_far = (np.append(0.0, each[order].cumsum()) for each in (usual, amounts))
    cuts = np.linspace(0, usual_so_far[-1], _FACTORS + 1)
    factors = np.diff(np.interp(cuts, usual_so_far, so_far)) / np.diff(cuts)
    return [factors.mean()] if np.ptp(factors) <= 0.01 * factors.mean() else list(factors)
