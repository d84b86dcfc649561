"""How fast a log's trucks get on, where it does not say."""

from dataclasses import dataclass

from lapgym.errors import InputError
from lapgym.problem.geography import (
    HANDLING_HOURS,
    KM_A_MILE,
    SOLO_DRIVER_MPH,
    SPEED_KMH,
    road_hours,
)


@dataclass(frozen=True)
class Pace:
    """Road km an hour, road km for each great-circle km, and hours to load and unload."""

    speed_kmh: float
    road_factor: float
    handling_hours: float = 0.0

    def __post_init__(self) -> None:
        road_hours([], self.speed_kmh, self.road_factor)  # checks them


def pace_of(speed_kmh: float, road_factor: float, *, single_driver: bool) -> Pace:
    if not single_driver:
        return Pace(speed_kmh, road_factor)
    if speed_kmh != SPEED_KMH:
        raise InputError("--single-driver sets the speed. Give either that or --speed.")
    return Pace(SOLO_DRIVER_MPH * KM_A_MILE, road_factor, HANDLING_HOURS)
