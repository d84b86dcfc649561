"""Drawing the dates on which a scenario's drivers must be home."""

import math
from dataclasses import dataclass

from lapgym import checks
from lapgym.arrays import Ints, Records
from lapgym.compiled import kernel
from lapgym.problem.visits import Homes
from lapgym.scenarios.streams import FOR_HOMES, below, side_stream


@dataclass(frozen=True, kw_only=True)
class HomeTime:
    """How often a scenario's drivers go home, and for how long. Home is where a truck starts.

    Attributes:
        every_days: The days from one date to the next. Each date is a midnight.
        hours: How long a stay lasts.
        earliest_day: A driver's first date starts one of the `every_days` days from this one on,
            each as likely as the others.
    """

    every_days: int = 14
    hours: float = 48.0
    earliest_day: int = 5

    def __post_init__(self) -> None:
        checks.set_fields(
            self,
            every_days=checks.whole(self.every_days, "homes.every_days", low=1),
            hours=checks.number(self.hours, "homes.hours"),
            earliest_day=checks.whole(self.earliest_day, "homes.earliest_day"),
        )

    def most_visits(self, horizon_days: int) -> int:
        """The most dates that a driver can have."""
        return len(range(self.earliest_day, horizon_days, self.every_days))

    def draw(
        self, homes: Homes, trucks: Records, rows: Ints, seeds: Ints, horizon_days: int
    ) -> None:
        """Give homes to those rows of `trucks`. `homes` has the rows' trucks one after another."""
        _draw(
            homes, trucks, rows, seeds, self.earliest_day, self.every_days, self.hours, horizon_days
        )


@kernel
def _draw(
    homes: Homes,
    trucks: Records,
    rows: Ints,
    seeds: Ints,
    earliest_day: int,
    every_days: int,
    hours: float,
    horizon_days: int,
) -> None:
    fleet = trucks.shape[1]
    for index in range(len(rows)):
        row, stream = rows[index], side_stream(seeds[index], FOR_HOMES)
        for truck in range(fleet):
            driver = row * fleet + truck
            homes.city[driver], homes.hours[driver] = trucks[row, truck].city, hours
            stream, offset = below(stream, every_days)
            for visit in range(homes.dates.shape[1]):
                day = earliest_day + offset + visit * every_days
                homes.dates[driver, visit] = 24.0 * day if day < horizon_days else math.inf
