"""What episodes with changes keep beside their `State`. Others pass None in its place."""

from typing import NamedTuple

import numpy as np

from lapgym.arrays import Records
from lapgym.problem.costs import COST_PARTS
from lapgym.problem.plan import CHANGE_COUNTS
from lapgym.problem.records import LOAD

NONE = -1
OPEN, FORESEEN, DONE, RESCUE = range(4)

CANCELLED, RESCUED, WASTED = (
    len(COST_PARTS) + list(CHANGE_COUNTS).index(name)
    for name in ("cancelled", "rescued", "wasted_hours")
)
_TALLY = "f8", (len(COST_PARTS) + len(CHANGE_COUNTS),)  # dollars by part, and then the counts

TRACK = np.dtype(
    [
        ("news_hour", "f8"),  # of the first change that the load's record does not show
        ("committed", "f8"),  # the hour
        ("first", "i4"),  # its first version
        ("next", "i4"),  # its truck's next load, in no order
        ("status", "u1"),  # with its truck
        ("cancelled", "?"),
    ],
    align=True,
)
DRIVER = np.dtype(
    [
        ("city", "i8"),
        ("free", "f8"),
        ("now", "f8"),  # all that it does before this hour is settled
        ("loads", "i8"),  # the first of those that it has yet to deal with
        ("hauling", "i8"),
        ("at_origin_of", "i8"),
        ("approach_hours", "f8"),  # driven to that origin
        ("postponed_to", "f8"),  # the latest new pickup among its loads
        ("tally", *_TALLY),  # what is settled
        ("billed", *_TALLY),  # what steps have reported
        ("used", "?"),
        ("touched", "?"),  # it may no longer do what its `TRUCK` record shows
    ],
    align=True,
)
LEDGER = np.dtype(
    [("owed", *_TALLY), ("unseen", "i8")],  # unseen: loads cancelled while they were not revealed
    align=True,
)


class News(NamedTuple):
    """A row for each episode. The last track and driver of each, and `spare`, are room to work."""

    versions: Records
    tracks: Records  # one beside each load, and moved with it
    drivers: Records
    ledgers: Records
    spare: Records


def news_for(versions: Records, loads: int, trucks: int) -> News:
    rows = len(versions)
    return News(
        versions=versions,
        tracks=np.zeros((rows, loads + 1), TRACK),
        drivers=np.zeros((rows, trucks + 1), DRIVER),
        ledgers=np.zeros(rows, LEDGER),
        spare=np.zeros(1, LOAD),
    )
