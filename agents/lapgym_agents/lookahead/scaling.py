"""A smaller setting to fit in, where the real one has a large fleet or a long horizon."""

import math

from lapgym.compiled import inlined
from lapgym_agents.lookahead.outlook import Setting

_MOST_DAYS = 28
_MOST_SIZE = 600


def size_of(setting: Setting) -> float:
    """Its trucks, and its loads a day."""
    return float(setting.trucks + setting.freight.by_weekday.mean())


def scaled_down(setting: Setting) -> tuple[Setting, float]:
    """The fleet is scaled with its freight, by the factor given, and the horizon cut by weeks."""
    freight, scale = setting.freight, min(1.0, _MOST_SIZE / max(size_of(setting), 1))
    weeks_cut = max(0, math.ceil((setting.horizon_days - _MOST_DAYS) / 7))
    smaller = setting._replace(
        freight=freight._replace(by_weekday=scale * freight.by_weekday),
        trucks=math.ceil(scale * setting.trucks),
        horizon_days=setting.horizon_days - 7 * weeks_cut,
    )
    return smaller, scale


@inlined
def fitted_day(day: int, days_cut: int) -> int:
    """The same weekday in the fit: as far from the end if it can be, or else in its second week."""
    return min(day, max(day - days_cut, 7 + day % 7))
