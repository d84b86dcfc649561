"""The state of a batch of episodes. The single environment is a batch of one."""

from typing import NamedTuple

import numpy as np

from lapgym.arrays import Bools, Floats, Records
from lapgym.problem.rules import Rates

EPISODE = np.dtype(
    [
        *((name, "f8") for name in Rates._fields),
        ("horizon_days", "i8"),
        ("knowledge_window", "i8"),
        ("decision_window", "i8"),
        ("load_count", "i8"),
        ("map", "i8"),  # its row of `travel` and `positions`
        ("day", "i8"),  # the step about to be taken; `horizon_days` once the episode is over
        ("next_load", "i8"),  # the loads before it are committed
        ("due_end", "i8"),  # the loads from `next_load` up to it are due
        ("owed_empty", "f8"),  # dollars incurred and not yet reported
        ("owed_dwell", "f8"),
        ("owed_lateness", "f8"),
        ("owed_subcontract", "f8"),
        ("rejected", "i8"),
        ("resting", "?"),  # it was reset in place of this step
    ],
    align=True,
)

COST_KEYS = ("total", "empty", "dwell", "lateness", "subcontract")
TOTAL, EMPTY, DWELL, LATENESS, SUBCONTRACT, REJECTED, TERMINATED = range(7)


class State(NamedTuple):
    """One row for each episode. `Packed` explains the arrays it has in common with this."""

    episodes: Records
    loads: Records
    trucks: Records
    carries: Bools  # (rows, trucks, equipment codes)
    travel: Floats
    positions: Floats
    report: Floats  # (7, rows): the last step's dollars by part, rejections, and whether it ended
