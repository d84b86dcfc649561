"""The loads that an episode has committed so far, as a view shows them."""

from typing import NamedTuple

import numpy as np

from lapgym.arrays import Floats, Ints, Records
from lapgym.compiled import kernel


class Committed(NamedTuple):
    """One entry for each committed load, in the order in which they were committed.

    The columns are those of `Loads`, as they are known now. A cancelled load is left out.

    Attributes:
        truck: The index of the truck that it was given to, from 0, or -1 if it was subcontracted.
    """

    origin: Ints
    destination: Ints
    day: Ints
    pickup: Floats
    duration: Floats
    equipment: Ints
    truck: Ints

    @property
    def delivery(self) -> Floats:
        """The hour of each delivery."""
        return self.pickup + self.duration


def none_committed() -> Committed:
    whole, real = np.empty(0, np.int64), np.empty(0)
    return Committed(whole, whole, whole, real, real, whole, whole)


def committed_loads(loads: Records, tracks: Records | None, row: int, count: int) -> Committed:
    """Those among a row's first `count` loads. `tracks` are those of a `ChangeState`."""
    return Committed(*_columns(loads, tracks, row, count))


@kernel
def _columns(
    loads: Records, tracks: Records | None, row: int, count: int
) -> tuple[Ints, Ints, Ints, Floats, Floats, Ints, Ints]:
    whole, real, kept = np.empty((5, count), np.int64), np.empty((2, count), np.float64), 0
    for index in range(count):
        if tracks is not None and tracks[row, index].cancelled:
            continue
        load = loads[row, index]
        whole[0, kept], whole[1, kept], whole[2, kept] = load.origin, load.destination, load.day
        whole[3, kept], whole[4, kept] = load.equipment, np.int64(load.choice) - 1
        real[0, kept], real[1, kept] = load.pickup, load.duration
        kept += 1
    origin, destination, day = whole[0, :kept], whole[1, :kept], whole[2, :kept]
    return (
        origin,
        destination,
        day,
        real[0, :kept],
        real[1, :kept],
        whole[3, :kept],
        whole[4, :kept],
    )
