"""Playing a stored episode again, to see whether a user's agent is still the same.

A digest cannot see everything that an agent depends on, such as weights that it loads from a file.
"""

import math
from collections.abc import Callable, Sequence
from pathlib import Path

from lapgym.errors import InputError
from lapgym.evaluation.results import Failure, Key, Outcome, Result


def replay_change(
    folder: Path, stored: Sequence[Result], play: Callable[[Key], Outcome], upgraded: bool
) -> str | None:
    """None if one agent's stored episodes may be reused, or else why they must be played again.

    An agent that has itself changed is refused. `upgraded` says that lapgym or a library has
    another version than when the folder was last used, which may be the cause instead.
    """
    old = max(stored, key=lambda each: each.loads)  # the one with the most decisions to differ in
    episode = f"{old.scenario}, seed {old.seed}"
    changed = old.agent if old.rule is None else f"{old.agent} or the rule {old.rule}"

    def played() -> Result:
        if isinstance(outcome := play(old.key), Failure):
            raise InputError(
                f"{folder} holds episodes of {old.agent}, which now fails on one of them "
                f"({episode}): {outcome.error}. Mend the agent, or choose another folder."
            )
        return outcome

    new = played()
    if _same(old, new):
        return None
    if not _same(new, played()):
        return "plays otherwise each time (seed it in reset(seed) to let it resume)"
    if upgraded:
        return "plays otherwise now, which may be due to the new version of lapgym or a library"
    raise InputError(
        f"{folder} holds a run with other settings: {changed} has changed since. On {episode}, "
        f"it now makes another plan, which costs ${new.cost.total:,.2f} where the stored one "
        f"costs ${old.cost.total:,.2f}. Choose another folder, or delete this one."
    )


def _same(one: Result, other: Result) -> bool:
    if not math.isclose(*(vars(each.cost).get("rule", 0.0) for each in (one, other))):
        return False
    return (one.windows, one.assignment) == (other.windows, other.assignment)
