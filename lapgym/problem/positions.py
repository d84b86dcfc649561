"""Places on a plane where distance is about travel time, for observations and pictures."""

from collections.abc import Sequence

import numpy as np

from lapgym.arrays import Floats
from lapgym.problem.entities import City

_LANDMARKS = 64


def map_positions(cities: Sequence[City], travel_hours: Floats) -> Floats:
    """Each city's (x, y) in hours from the middle of the map. It depends on no load.

    Cities with no coordinates are placed by multidimensional scaling of the travel times.
    """
    if not cities:
        return np.zeros((0, 2))
    landmarks = np.unique(np.linspace(0, len(cities) - 1, _LANDMARKS).astype(int))
    hours = (travel_hours[:, landmarks] + travel_hours[landmarks].T) / 2
    if all(city.x is not None for city in cities):
        points = np.array([(city.x, city.y) for city in cities], dtype=float)
    elif all(city.lat is not None for city in cities):
        points = np.array([(city.lon, city.lat) for city in cities], dtype=float)
        if np.ptp(points[:, 0] % 360) < np.ptp(points[:, 0]) - 1:  # it spans the date line
            points[:, 0] %= 360
        points[:, 0] *= np.cos(np.radians(points[:, 1].mean()))
    else:
        points = _embed(hours)
    distance = np.linalg.norm(points[:, None] - points[landmarks], axis=2).sum()
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    return (points - middle) * (hours.sum() / distance if distance else 0.0)


def _embed(hours: Floats) -> Floats:
    squared = hours**2
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1, keepdims=True) + squared.mean()
    axes, weights, _ = np.linalg.svd(centred, full_matrices=False)
    points = np.zeros((len(hours), 2))
    points[:, : len(weights[:2])] = axes[:, :2] * np.sqrt(weights[:2])
    # An axis has no sign of its own. Fix one, so that every machine gives the same places.
    return points * np.where(points[np.abs(points).argmax(axis=0), [0, 1]] < 0, -1, 1)
