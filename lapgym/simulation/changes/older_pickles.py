"""Opening the `ChangeState` of an environment that release 3d463c9 pickled."""

import numpy as np

from lapgym.arrays import Records
from lapgym.simulation.changes.state import DRIVER, LEDGER, TRACK, ChangeState

__path__: list[str] = []  # `moved.py` has this module stand in for the former package too
_FORMER_NAMES = {
    "news_hour": "next_change",
    "touched": "needs_repricing",
    "unseen": "cancelled_unseen",
}


class News:
    """The name that it had then. Its tracks did not have `last`."""

    def __new__(cls, *arrays: Records) -> ChangeState:  # type: ignore[misc]
        versions, tracks, drivers, ledgers, spare = arrays
        tracks = _as(TRACK, tracks)
        for row, own in zip(tracks, versions, strict=True):
            lasts = np.append(np.flatnonzero(own["until"] == np.inf), len(own))
            row["last"] = lasts[np.searchsorted(lasts, row["first"])]
        return ChangeState(versions, tracks, _as(DRIVER, drivers), _as(LEDGER, ledgers), spare)


def _as(kind: np.dtype[np.void], old: Records) -> Records:
    new = np.zeros(old.shape, kind)
    for name in old.dtype.names or ():
        new[_FORMER_NAMES.get(name, name)] = old[name]
    return new
