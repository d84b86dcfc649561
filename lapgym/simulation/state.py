"""The state of a batch of episodes. The single environment is a batch of one."""

from typing import NamedTuple

import numpy as np

from lapgym.arrays import Bools, Floats, Records
from lapgym.problem.costs import COST_PARTS
from lapgym.problem.rules import RATES
from lapgym.problem.visits import Homes
from lapgym.simulation.user_rule.state import RuleState

EPISODE = np.dtype(
    [
        ("rates", RATES),
        ("horizon_days", "i8"),
        ("knowledge_window", "i8"),
        ("decision_window", "i8"),
        ("load_count", "i8"),
        ("map", "i8"),  # its row of `travel` and `positions`
        ("day", "i8"),  # the step about to be taken; `horizon_days` once the episode is over
        ("next_load", "i8"),  # the loads before it are committed
        ("due_end", "i8"),  # the loads from `next_load` up to it are due
        ("owed", "f8", (len(COST_PARTS),)),  # dollars incurred and not yet reported
        ("rejected", "i8"),
        ("resting", "?"),  # autoreset has just reset it, so this step ignores its action
        ("loaded_hours", "f8"),  # committed to trucks, and not yet reported
    ],
    align=True,
)

DWELL, SUBCONTRACT = COST_PARTS.index("dwell"), COST_PARTS.index("subcontract")

COST_KEYS = ("total", *COST_PARTS)
"""The first rows of a report."""
TOTAL, REJECTED, TERMINATED, LOADED, REPORT_ROWS = 0, *range(len(COST_KEYS), len(COST_KEYS) + 4)


class State(NamedTuple):
    """One row for each episode. `Packed` explains the arrays it has in common with this."""

    episodes: Records
    loads: Records
    trucks: Records
    carries: Bools  # (rows, trucks, equipment codes)
    travel: Floats
    positions: Floats
    # (REPORT_ROWS, rows): the last step's dollars, its rejections, whether it ended, and its
    # dollars for loaded hours. Where loads change, their `CHANGE_COUNTS` follow. Under a rule, its
    # dollars come last.
    report: Floats
    rule: RuleState | None = None
    homes: Homes | None = None  # with the visits not yet made
