"""When loads are picked up, and how far ahead they are booked."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from lapgym.arrays import Floats, Ints
from lapgym.fitting.bookings import Bookings

_FOLDS = 5
_EVEN_SHARES = (1.0, 0.8, 0.6, 0.4, 0.2, 0.1, 0.05, 0.02, 0.0)
_BLUR_HOURS = (8.0, 4.0, 2.0, 1.0, 0.6, 0.4, 0.3, 1e-3)
_LONGEST_NOTICE_DAYS = 1000  # a scenario's longest horizon
_TINY = 1e-12


def weekday_means(bookings: Bookings) -> Floats:
    """The loads a day from Monday to Sunday, smoothed to best predict held-out loads.

    A weekday that the instances lack gets the mean of the others.
    """
    weekdays = bookings.weekdays
    days = np.bincount(weekdays, minlength=7)
    counts = _by_fold(bookings, weekdays[bookings.day], 7)
    exposure = np.tile(days, (_FOLDS, 1))
    if _by_weeks(bookings):
        exposure[:] = 0
        np.add.at(exposure, (np.arange(len(weekdays)) // 7 % _FOLDS, weekdays), 1)

    def means(loads: Ints, days: Ints, even: float) -> Floats:
        mean = (loads.sum() + _TINY) / days.sum()
        return even * mean + (1 - even) * np.where(days > 0, loads / np.maximum(days, 1), mean)

    def chances(even: float) -> list[Floats]:
        rest = zip(counts.sum(0) - counts, exposure.sum(0) - exposure, exposure, strict=True)
        return [means(loads, others, even) * held for loads, others, held in rest]

    best = max(_EVEN_SHARES, key=lambda even: _likelihood(counts, chances(even)))
    return means(counts.sum(0), days, best)


def hour_shares(bookings: Bookings) -> Floats:
    """The share of pickups in each hour, smoothed to best predict held-out loads."""
    counts = _by_fold(bookings, bookings.hour, 24)
    apart = (np.arange(24)[:, None] - np.arange(24) + 12) % 24 - 12
    blurs = [np.exp(-0.5 * (apart / hours) ** 2) for hours in _BLUR_HOURS]
    best = max(blurs, key=lambda blur: _likelihood(counts, list((counts.sum(0) - counts) @ blur)))
    weights = counts.sum(0) @ best
    return np.asarray(weights / weights.sum())


def notice_shares(bookings: Bookings) -> dict[int, float] | None:
    """The share of loads with each number of days of notice, or None if none has a limit."""
    days = Counter(np.minimum(bookings.loads["notice_days"], _LONGEST_NOTICE_DAYS).tolist())
    if days.keys() == {_LONGEST_NOTICE_DAYS}:
        return None
    return {notice: count / len(bookings.loads) for notice, count in days.items()}


def _by_weeks(bookings: Bookings) -> bool:
    """Whether there are enough weeks to hold out whole. If not, single loads are held out."""
    return len(bookings.weekdays) >= 14 and len(np.unique(bookings.day // 7 % _FOLDS)) > 1


def _by_fold(bookings: Bookings, values: Ints, size: int) -> Ints:
    turn = bookings.day // 7 if _by_weeks(bookings) else np.arange(len(values))
    return np.bincount(turn % _FOLDS * size + values, minlength=_FOLDS * size).reshape(-1, size)


def _likelihood(counts: Ints, weights: Sequence[Floats]) -> float:
    """That of each fold's counts, given their total, under its own weights."""
    return sum(
        float(held @ np.log(own / (own.sum() + _TINY) + _TINY))
        for held, own in zip(counts, weights, strict=True)
    )
