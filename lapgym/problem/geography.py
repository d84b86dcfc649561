"""Travel times from latitude and longitude."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lapgym.errors import InputError
from lapgym.problem.entities import City

EARTH_RADIUS_KM = 6371.0
SPEED_KMH = 80.0
ROAD_FACTOR = 1.2
KM_A_MILE = 1.609344

SOLO_DRIVER_MPH = 23.0
"""Around the clock: 11 hours at 50 mph in each day, with the rest averaged in."""
HANDLING_HOURS = 4.0
"""Two to load and two to unload."""


def road_hours(
    cities: Sequence[City], speed_kmh: float = SPEED_KMH, road_factor: float = ROAD_FACTOR
) -> NDArray[np.float64]:
    """Read-only hours between cities: great-circle km, times the road factor, over the speed."""
    for name, value in (("speed_kmh", speed_kmh), ("road_factor", road_factor)):
        if not 0 < value < np.inf:
            raise InputError(f"{name} is {value!r}. Give a number above 0.")
    for city in cities:
        if city.lat is None:
            raise InputError(f"city {city.name!r} has no lat and lon. Add them, or travel_hours.")
    lat = np.radians(np.array([city.lat for city in cities], dtype=float))
    lon = np.radians(np.array([city.lon for city in cities], dtype=float))
    cos_lat = np.cos(lat)
    hours = np.empty((len(cities), len(cities)))
    for row in range(len(cities)):  # a row at a time, to keep to one matrix of memory
        haversine = (
            np.sin((lat - lat[row]) / 2) ** 2
            + cos_lat[row] * cos_lat * np.sin((lon - lon[row]) / 2) ** 2
        )
        km = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))
        hours[row] = km * road_factor / speed_kmh
    hours.flags.writeable = False
    return hours
