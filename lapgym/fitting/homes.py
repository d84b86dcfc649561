"""How often a fleet's drivers go home, and for how long."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from lapgym.problem.instance import Instance
from lapgym.scenarios.homes import HomeTime


def home_time(instances: Sequence[Instance]) -> HomeTime | None:
    """The usual days between dates, the usual stay and the earliest date, if most have a home.

    A scenario sends every driver home, to where the truck starts, so who lives where is lost.
    With no two dates for one driver, the days between follow from how many drivers have a date.
    """
    fleet = [(truck, each.horizon_days) for each in instances for truck in each.trucks]
    housed = [(truck, days) for truck, days in fleet if truck.home is not None]
    dated = [truck for truck, _ in housed if truck.home_dates]
    if not dated or 2 * len(housed) < len(fleet):
        return None
    earliest_day = int(min(truck.home_dates[0] for truck in dated) // 24)
    gaps = [(late - early) / 24 for truck in dated for early, late in pairwise(truck.home_dates)]
    open_days = sum(max(days - earliest_day, 0) for _, days in housed)
    return HomeTime(
        every_days=max(1, round(median(gaps) if gaps else open_days / len(dated))),
        hours=round(median(truck.home_hours for truck in dated), 2),
        earliest_day=earliest_day,
    )
