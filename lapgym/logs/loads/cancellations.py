"""Whether a row's load was cancelled."""

import re
from functools import lru_cache

from lapgym.logs.cells.dates import parse_moment
from lapgym.logs.cells.numbers import number
from lapgym.logs.cells.text import RowError, fold, quote, words
from lapgym.logs.tables.table import Row

_CANCELLED = re.compile(
    r"(?!.*\b(not|non|un) ?cancel).*(cancel|\b(canc|cncl|cxl)d?\b|\b(void|voided|tonu)\b)"
)
_YES = {"yes", "y", "true", "t", "x", "ja", "oui", "si", "wahr", "vrai"}
_NO = {"no", "n", "false", "f", "active", "nein", "non", "falsch", "faux"}
_NO |= {"notcancelled", "notcanceled"}


def is_cancelled(row: Row) -> bool:
    if (status := row.cells.get("status")) and _says_cancelled(status):
        return True
    if (text := row.cells.get("cancelled")) is None or fold(text) in _NO or number(text) == 0:
        return False
    if fold(text) in _YES or number(text) in (1, -1) or _says_cancelled(text):
        return True
    when = parse_moment(text, "dmy") or parse_moment(text, "mdy")
    if when is None:
        raise RowError("unreadable cancelled flag", f"{quote(text)} is neither yes, no nor a date")
    return when.is_real


@lru_cache
def _says_cancelled(text: str) -> bool:
    return _CANCELLED.match(" ".join(words(text))) is not None
