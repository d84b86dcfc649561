"""Lane weights from few loads: the lanes that were seen, shrunk toward a gravity model.

The model gives each place a weight out and a weight in, and lets freight fade with travel time.
How far to shrink, and how far to even out the places, is chosen by held-out likelihood.
"""

from typing import NamedTuple

import numpy as np

from lapgym.arrays import Floats, Ints

_FOLDS = 5
_MODEL_SHARES = (1.0, 0.85, 0.7, 0.5, 0.35, 0.2, 0.1, 0.05, 0.02, 0.0)
_LOADS_ADDED_A_PLACE = (0.1, 0.5, 2.0, 8.0)
_MOST_BANDS, _LOADS_A_BAND = 12, 60
_ROUNDS = 25
_TINY = 1e-12


class Lanes(NamedTuple):
    shares: Floats  # of all loads, from each place (row) to each place (column)
    model_share: float


def fit_lanes(hours: Floats, origins: Ints, destinations: Ints) -> Lanes:
    """Loads come in order of time. Runs of them are held out, since a day's loads are alike."""
    size, lanes = len(hours), origins * len(hours) + destinations
    bands = _bands(hours, hours.ravel()[lanes[origins != destinations]])

    def shares_of(loads: Ints) -> Floats:
        return np.bincount(loads, minlength=size * size).reshape(size, size) / len(loads)

    def models(loads: Ints, added: tuple[float, ...]) -> list[Floats]:
        seen = shares_of(loads)
        even = _gravity(seen, hours, bands, by_place=False)
        tables = (len(loads) * seen + each * size * even for each in added)
        return [_gravity(table, hours, bands, by_place=True) for table in tables]

    shares = np.array(_MODEL_SHARES)[:, None]
    scores = np.zeros((len(_LOADS_ADDED_A_PLACE), len(shares)))
    for fold in np.array_split(np.arange(len(lanes)), _FOLDS):
        held, rest = lanes[fold], np.delete(lanes, fold)
        if len(held) and len(rest):
            seen = shares_of(rest).ravel()[held]
            for score, model in zip(scores, models(rest, _LOADS_ADDED_A_PLACE), strict=True):
                chances = shares * model.ravel()[held] + (1 - shares) * seen
                score += np.log(chances + _TINY).sum(axis=1)
    row, column = np.unravel_index(scores.argmax(), scores.shape)
    [model], share = models(lanes, (_LOADS_ADDED_A_PLACE[row],)), _MODEL_SHARES[column]
    return Lanes(share * model + (1 - share) * shares_of(lanes), share)


def _bands(hours: Floats, hauls: Floats) -> Ints:
    """Each lane's band of travel time. Band 0 is within a place.

    The others hold as many hauls each, but for an empty one below the shortest haul.
    """
    count = min(len(hauls) // _LOADS_A_BAND, _MOST_BANDS)
    edges = np.quantile(hauls, np.arange(count) / count) if count > 1 else np.empty(0)
    bands = 1 + np.searchsorted(edges, hours, side="right")
    np.fill_diagonal(bands, 0)
    return bands


def _gravity(table: Floats, hours: Floats, bands: Ints, *, by_place: bool) -> Floats:
    """The most even shares with the table's mean haul and its share in each band.

    With `by_place`, they have its shares out of and into each place too. Scaling to each of these
    in turn (Deming and Stephan, 1940) finds the Poisson model's greatest likelihood.
    """
    table = table / table.sum()
    excess = hours - (table * hours).sum()
    by_band = np.bincount(bands.ravel(), table.ravel())
    model = np.ones_like(table)
    for _ in range(_ROUNDS):
        model *= (by_band / (np.bincount(bands.ravel(), model.ravel()) + _TINY))[bands]
        newton_step = (model * excess).sum() / ((model * excess**2).sum() + _TINY)
        model *= np.exp(np.clip(-newton_step * excess, -1, 1))
        for axis in (0, 1) if by_place else ():
            model *= table.sum(axis, keepdims=True) / (model.sum(axis, keepdims=True) + _TINY)
    return model / model.sum()
