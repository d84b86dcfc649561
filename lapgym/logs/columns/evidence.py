"""The evidence that a column holds a field, and the choice of columns that it is weighed in."""

import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import NamedTuple

from lapgym.errors import InputError
from lapgym.logs.columns.column import Column, header_rank
from lapgym.logs.columns.headers import TableForm
from lapgym.logs.places.atlas import Atlas

Headers = Mapping[str, str]
"""A header for each of some fields, as `--column` gives them. An empty one leaves a field out."""

LAST = 1_000
"""A rank after that of any pattern of headers."""


class Grade(IntEnum):
    SOUND = 0
    """The header and the contents agree."""
    MISFIT = 1
    """Only the header fits. It is taken if nothing is sound, so that its faults show."""
    GUESS = 2
    """Too little to go on. It may be suggested, and is never taken unasked."""


class Evidence(NamedTuple):
    """The lower the grade, and then the rank, the surer. `rivals` are choices that are as good."""

    grade: Grade
    rank: float
    rivals: Sequence[Headers] = ()


Weighing = Callable[[str, Column, "Choice"], Evidence | None]
"""The evidence that a column holds a field, beside the columns taken, or None."""


class ColumnError(InputError):
    """A fault that other columns may mend. Each of `choices` would, in its own way."""

    def __init__(self, cause: str, choices: Sequence[Headers] = ()) -> None:
        super().__init__(cause)
        self.choices = choices
        self.columns = choices[0] if len(choices) == 1 else {}

    def __str__(self) -> str:
        flags = " or ".join(map(column_flags, self.choices))
        if self.columns:
            return f"{self.args[0]}\nGoing by what the columns hold, try {flags}"
        return f"{self.args[0]} Choose with {flags}." if flags else self.args[0]


def column_flags(columns: Headers) -> str:
    """Choices of columns as they are typed in a shell."""
    return " ".join(f"--column {f}={name and shlex.quote(name)}" for f, name in columns.items())


@dataclass
class Choice:
    """The columns of a table, and those taken so far.

    Attributes:
        weighing: How each field is weighed.
        guessing: Whether guesses are wanted, which may be slow to make.
    """

    form: TableForm
    columns: Sequence[Column]
    places: Atlas
    weighing: Callable[[str], Weighing]
    taken: dict[str, Column] = field(default_factory=dict)
    guessing: bool = False

    @property
    def free(self) -> list[Column]:
        return [each for each in self.columns if each.header and each not in self.taken.values()]

    def candidates(self, field: str, worst: Grade = Grade.SOUND) -> list[tuple[Evidence, Column]]:
        """The free columns that may hold a field, the surest first."""
        choice = replace(self, guessing=worst is Grade.GUESS)
        weighed = [(self.weighing(field)(field, column, choice), column) for column in self.free]
        found = [(each, column) for each, column in weighed if each and each.grade <= worst]
        return sorted(found, key=lambda each: each[0][:2])

    def likeliest(self, field: str) -> Column | None:
        """The column that a field has taken, or would take."""
        if field in self.taken or field not in self.form.names:
            return self.taken.get(field)
        return next((column for _, column in self.candidates(field)), None)

    def rank(self, field: str, column: Column) -> int | None:
        """How sure a column's header is for a field, from 0, or None if it does not name it."""
        return header_rank(column.header, *self.form.names.get(field, ()))

    def headed(self, *fields: str) -> list[Column]:
        """The columns whose headers name any of these fields."""
        patterns = [each for field in fields for each in self.form.names.get(field, ())]
        return [column for column in self.columns if column.matches(*patterns)]

    def is_unknown(self, column: Column) -> bool:
        """Whether a column's header names no field."""
        return not any(column.matches(*patterns) for patterns in self.form.names.values())


def by_header(field: str, column: Column, choice: Choice) -> Evidence | None:
    """The evidence for a field whose cells could be anything."""
    rank = choice.rank(field, column)
    return None if rank is None else Evidence(Grade.SOUND, rank)


def first_of_equals(field: str, column: Column, choice: Choice) -> Evidence | None:
    """The same, for a field that only helps others, so that a tie is not worth a question."""
    return None if (rank := choice.rank(field, column)) is None else leftmost(rank, column)


def leftmost(rank: float, column: Column) -> Evidence:
    """Sound evidence that beats its equals further to the right."""
    return Evidence(Grade.SOUND, rank + column.position / LAST**2)
