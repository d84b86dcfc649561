"""What a kind of table holds."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace


@dataclass(frozen=True, kw_only=True)
class TableForm:
    """The fields of one kind of table.

    Attributes:
        kind: What its rows are, such as "loads".
        prefix: What `--column` puts before its fields.
        names: For each field, patterns of its folded header, the surest first. A field stands after
            any that it goes with, as a state after its town. Where two want one column, the first
            has it.
        needs: For each thing a row must have, the fields of which any one gives it.
        rows_are_stops: Whether a row is one stop of a load, with one place and one time.
        chosen: The user's header for a field, or "" to leave the field out. A field that is read
            only on request starts as left out.
    """

    kind: str
    prefix: str
    max_rows: int
    names: Mapping[str, Sequence[str]]
    needs: Sequence[Sequence[str]]
    rows_are_stops: bool = False
    chosen: Mapping[str, str] = field(default_factory=dict)

    def choosing(self, columns: Mapping[str, str], requested: Collection[str] = ()) -> "TableForm":
        """This form, with those of the user's choices that concern it."""
        unasked = {name: "" for name in self.chosen if name not in requested}
        named = {
            name: columns[key] for name in self.names if (key := self.prefix + name) in columns
        }
        return replace(self, chosen=unasked | named)

    def is_named(self, field: str) -> bool:
        """Whether the user named this field's column."""
        return bool(self.chosen.get(field, "").strip())

    def unmet_needs(self, found: Collection[str]) -> list[Sequence[str]]:
        return [fields for fields in self.needs if not any(field in found for field in fields)]
