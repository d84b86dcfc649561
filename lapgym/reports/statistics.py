"""Intervals and tests for costs measured on the same instances."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import fdtrc, stdtr, stdtrit

from lapgym.arrays import Bools, Floats

ALPHA = 0.05


@dataclass(frozen=True)
class Estimate:
    """A figure with its 95% interval.

    Attributes:
        value: The figure.
        low, high: The ends of the interval. They are infinite where the data do not bound it.
    """

    value: float
    low: float = -math.inf
    high: float = math.inf

    @property
    def bounded(self) -> bool:
        return math.isfinite(self.low) and math.isfinite(self.high)

    def __format__(self, spec: str) -> str:
        """`f"{estimate:.1%}"` gives "5.0% [4.1%, 6.2%]", or the value alone if it is unbounded."""
        interval = f" [{self.low:{spec}}, {self.high:{spec}}]" if self.bounded else ""
        return f"{self.value:{spec}}{interval}"


def mean_interval(values: ArrayLike) -> Estimate:
    """The mean, with Student's t interval. Give it differences for a paired interval."""
    sample = np.asarray(values, dtype=float)
    mean = float(sample.mean())
    if len(sample) < 2:
        return Estimate(mean)
    margin = critical_t(len(sample) - 1) * math.sqrt(sample.var(ddof=1) / len(sample))
    return Estimate(mean, mean - margin, mean + margin)


def ratio_interval(numerators: ArrayLike, denominators: ArrayLike) -> Estimate | None:
    """The ratio of two paired means, with Fieller's interval. None if the denominator is 0.

    The interval holds each r for which a t test accepts that numerator - r * denominator has mean
    0. It is unbounded when the denominator's own interval includes 0.
    """
    top, bottom = np.asarray(numerators, dtype=float), np.asarray(denominators, dtype=float)
    if bottom.mean() == 0:
        return None
    ratio = float(top.mean() / bottom.mean())
    if len(top) < 2:
        return Estimate(ratio)
    # Solving for the shift from the ratio, not for r itself, avoids cancellation.
    spread = np.cov(top - ratio * bottom, bottom) * critical_t(len(top) - 1) ** 2 / len(top)
    (residual, shared), (_, own) = spread.tolist()
    curvature = float(bottom.mean()) ** 2 - own
    if curvature <= 0:
        return Estimate(ratio)
    root = math.sqrt(shared**2 + curvature * residual)
    return Estimate(ratio, ratio - (shared + root) / curvature, ratio + (root - shared) / curvature)


def paired_p(differences: ArrayLike) -> float:
    """The two-sided p-value of a t test that two or more differences have mean 0."""
    sample = np.asarray(differences, dtype=float)
    return _two_sided_p(float(sample.mean()), sample.var(ddof=1) / len(sample), len(sample) - 1)


def tied(first: ArrayLike, second: ArrayLike) -> Bools:
    """Where two costs differ by no more than rounding."""
    return np.isclose(first, second, rtol=1e-10, atol=1e-6)


def differences(first: Floats, second: Floats) -> Floats:
    """`first - second`, and exactly 0 for a tie, so that rounding is never significant."""
    return np.where(tied(first, second), 0.0, first - second)


@dataclass(frozen=True)
class Anova:
    """An analysis of variance of equally many costs for each treatment.

    Attributes:
        df: The degrees of freedom of the treatments and of the error.
        error_variance: The mean square error.
    """

    f: float
    df: tuple[int, int]
    p: float
    means: tuple[float, ...]
    replicates: int
    error_variance: float

    def fisher_p(self, first: int, second: int) -> float:
        """The p-value of Fisher's least significant difference test between two treatments."""
        if tied(self.means[first], self.means[second]):
            return 1.0
        variance = 2 * self.error_variance / self.replicates
        return _two_sided_p(self.means[first] - self.means[second], variance, self.df[1])


def anova(costs: ArrayLike, *, blocked: bool) -> Anova:
    """Test a table with a row for each instance and a column for each treatment, 2 x 2 or more.

    A blocked test takes each instance's own level out of the error. A one-way test leaves it in.
    """
    table = np.asarray(costs, dtype=float)
    rows, columns = table.shape
    means = table.mean(axis=0)
    residuals = table - means
    if blocked:
        residuals -= residuals.mean(axis=1, keepdims=True)
    df = columns - 1, (rows - 1) * (columns - 1 if blocked else columns)
    error = float((residuals**2).sum()) / df[1]
    if tied(means, means[0]).all():
        f = 0.0
    else:
        f = rows * float(means.var(ddof=1)) / error if error else math.inf
    return Anova(f, df, float(fdtrc(*df, f)), tuple(means.tolist()), rows, error)


def critical_t(df: int) -> float:
    return float(stdtrit(df, 1 - ALPHA / 2))


def _two_sided_p(difference: float, variance: float, df: int) -> float:
    if variance == 0:
        return float(difference == 0)
    return float(2 * stdtr(df, -abs(difference) / math.sqrt(variance)))
