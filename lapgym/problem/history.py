"""A load's history: what is known of it from hour to hour, and when that makes it due."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from lapgym.errors import InputError
from lapgym.problem.entities import Change, Load


class Version(NamedTuple):
    """A load as it is known from hour `since` up to hour `until`. That load has no changes."""

    since: float
    until: float
    load: Load
    cancelled: bool = False

    def steps(self, first: int) -> range:
        """The steps that see this version, from the one for day `first` on."""
        start = first if self.since == -math.inf else max(first, _first_step_from(self.since))
        return range(
            max(start, 0), 2**62 if self.until == math.inf else _first_step_from(self.until)
        )


_ROUNDING_HOURS = 1e-9  # a delivery is a sum, which a user's `at` may miss by its last bit

History = Sequence[Version]


def _first_step_from(hour: float) -> int:
    return 1 - int(-hour // 24)


def history_of(load: Load, duration: float, price: float, horizon_days: int) -> History:
    """The versions of a load that is booked for that duration and price. It checks the changes."""
    versions = [Version(-math.inf, math.inf, replace(load, changes=()) if load.changes else load)]
    for change in load.changes:
        last = versions[-1]
        if fault := next(_faults(change, last, duration, horizon_days), None):
            raise InputError(f"load {load.id!r}: the change at hour {_exact(change.at)} {fault}.")
        known = last.load
        if change.pickup is not None:
            known = replace(known, pickup=change.pickup)
        if change.duration is not None:
            duration = change.duration
            known = replace(known, duration=duration, subcontract=price)
        versions[-1] = last._replace(until=change.at)
        versions.append(Version(change.at, math.inf, known, change.cancelled))
    return tuple(versions)


def _faults(change: Change, last: Version, duration: float, horizon_days: int) -> Iterator[str]:
    pickup = last.load.pickup
    if last.cancelled:
        yield "follows a cancellation. Leave it out"
    if change.at < last.since:
        yield f"follows the one at hour {_exact(last.since)}. Put the changes in order of `at`"
    if change.duration is not None:
        delivery = pickup + min(duration, change.duration)
        if change.at > delivery + _ROUNDING_HOURS:
            which = "new" if change.duration < duration else "old"
            yield f"comes after the {which} delivery. Make its `at` {_exact(delivery)} or earlier"
    elif change.at > pickup:
        yield f"comes after the pickup. Make its `at` {_exact(pickup)} or earlier"
    if change.pickup is not None and change.pickup <= pickup:
        yield (
            f"moves the pickup to {_exact(change.pickup)}. "
            f"Postpone it to an hour after {_exact(pickup)}"
        )
    if change.pickup is not None and change.pickup >= 24 * horizon_days:
        yield (
            f"moves the pickup past the horizon, which ends at hour {24 * horizon_days}. "
            f"Cancel the load instead, or raise horizon_days to {int(change.pickup // 24) + 1}"
        )


def _exact(hour: float) -> str:
    """A rounded hour may lie on the wrong side of the limit that a message names."""
    return repr(hour).removesuffix(".0")


def known_at(history: History, hour: float) -> Version:
    return history[bisect_right(history, hour, hi=len(history) - 1, key=attrgetter("until"))]


def commit_step(history: History, decision_window: int) -> int | None:
    """The step at which a load is due, under any policy; or None if it is cancelled first."""
    for version in history:
        if not version.cancelled and (
            steps := version.steps(version.load.day - decision_window + 1)
        ):
            return steps.start
    return None


def open_steps(history: History, knowledge_window: int, decision_window: int) -> Iterator[range]:
    """The steps at which a load is revealed and not yet committed. It may leave, and come back."""
    due, notice = commit_step(history, decision_window), history[0].load.notice_days
    ahead = (
        knowledge_window if notice is None else max(decision_window, min(knowledge_window, notice))
    )
    for version in history:
        steps = version.steps(version.load.day - ahead + 1)
        if due is not None:
            steps = range(steps.start, min(steps.stop, due + 1))
        if steps and not version.cancelled:
            yield steps
