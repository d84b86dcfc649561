"""What a check of stored results found."""

from dataclasses import dataclass
from typing import Any, Literal

from lapgym.reports.scores.scores import Scores
from lapgym.reports.tables import text_table

Kind = Literal["missing", "infeasible", "wrongly priced", "damaged", "unexpected"]

_LIMITS = (
    "A replay shows that each plan obeys the rules and costs what its episode says.\n"
    "It cannot show which agent made the plans, that the agent saw only what was revealed,\n"
    "that it was not tuned on these seeds, that no worse run was left out, or how long it took.\n"
    "To test the agent itself, play it again on seeds of your own."
)


@dataclass(frozen=True)
class Fault:
    """An episode, or a line of a file, that is not as it should be."""

    kind: Kind
    where: str
    reason: str = ""

    def __str__(self) -> str:
        text = f"{self.kind.upper()}: {self.where}" + (f": {self.reason}" if self.reason else "")
        return printable(text)


def printable(text: str) -> str:
    """Names come from the files under test, and must not pass for lines of the verdict."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


@dataclass(frozen=True)
class Replayed:
    """The episodes of one agent in one run folder that were as claimed."""

    folder: str
    agent: str
    episodes: int
    mean_cost: float


@dataclass(frozen=True, repr=False)
class Verdict:
    """What `verify` found.

    Attributes:
        faults: Each episode that is missing, infeasible or wrongly priced, and each stray line.
        flags: Signs that an agent saw the future, though its plans are sound.
        notes: What was checked in another way, or not at all.
        scores: For an entry, its scores on the tasks that have no fault.
    """

    folder: str
    replayed: tuple[Replayed, ...]
    faults: tuple[Fault, ...] = ()
    flags: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    scores: Scores | None = None

    @property
    def passed(self) -> bool:
        """Whether there is no fault and no flag."""
        return not self.faults and not self.flags

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        rows = [
            [printable(x.folder), printable(x.agent), f"{x.episodes:,}", f"{x.mean_cost:,.0f}"]
            for x in self.replayed
        ]
        parts = [
            self.scores or text_table(["run", "agent", "sound episodes", "mean $"], rows),
            "\n".join([*map(printable, self.notes), _LIMITS]),
            "\n".join([*map(str, self.faults), *(f"FLAGGED: {printable(x)}" for x in self.flags)]),
            self._conclusion(),
        ]
        return "\n\n".join(str(part) for part in parts if part)

    def to_dict(self) -> dict[str, Any]:
        """As `lapgym verify --json` prints it."""
        return {
            "format": "lapgym-verdict",
            "version": 1,
            "passed": self.passed,
            "replayed": [vars(each) for each in self.replayed],
            "faults": [vars(each) for each in self.faults],
            "flags": list(self.flags),
            "notes": [*self.notes, _LIMITS],
            "scores": self.scores and self.scores.to_rows(),
        }

    def _conclusion(self) -> str:
        count = sum(each.episodes for each in self.replayed)
        sound = f"Episodes that replay at their stated costs: {count:,}."
        if self.faults:
            return f"{self.folder} FAILED. Faults: {len(self.faults):,}. {sound}"
        return f"{self.folder} {'is FLAGGED' if self.flags else 'PASSED'}. {sound}"
