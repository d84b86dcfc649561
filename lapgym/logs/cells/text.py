"""A cell as text, and the error of a row whose cell cannot be used."""

import re
import reprlib
import unicodedata
from collections.abc import Sequence

_NOTHING = {"null", "(null)", "none", "nan", "nat", "na", "n/a", "#n/a", "<na>", "\\n", "-", "--"}
_NOTHING |= {"0000-00-00", "0000-00-00 00:00:00", "00/00/0000"}
_QUOTE = reprlib.Repr()
_QUOTE.maxstring = 60


class RowError(Exception):
    """Why one row cannot be used.

    Attributes:
        reason: What rows are counted by.
        detail: What is wrong with this one.
        places: The names that a table of places would have to list.
    """

    def __init__(self, reason: str, detail: str = "", places: Sequence[str] = ()) -> None:
        super().__init__(reason, detail)
        self.reason, self.detail, self.places = reason, detail, places


def quote(text: str) -> str:
    """A cell as a message shows it."""
    return _QUOTE.repr(text)


def tidy(text: str) -> str:
    """A cell in one Unicode form with single spaces, or "" if it says that it has no value."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFKC", text).replace("\u2212", "-")
        text = "".join(each for each in text if each.isprintable() or each.isspace())
    text = " ".join(text.split())
    return "" if text.lower() in _NOTHING else text


def words(text: str) -> list[str]:
    """The words of a name, with no case, accents or punctuation."""
    if not text.isascii():
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    return re.findall(r"[^\W_]+", text.casefold())


def fold(text: str) -> str:
    """What stays the same when a name is typed another way."""
    return "".join(words(text)) or text
