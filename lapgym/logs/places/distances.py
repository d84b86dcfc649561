"""A column of road distances, in the unit that its header, its cells or the user names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from lapgym.errors import InputError
from lapgym.logs.cells.amounts import (
    KM_IN,
    amount,
    distance_unit,
    has_decimal_commas,
    typical_amount,
)
from lapgym.logs.cells.text import RowError, quote
from lapgym.logs.tables.table import LogTable

_MOST_KM = 20_000  # half way round the world


@dataclass(frozen=True)
class DistanceReader:
    header: str
    unit: str
    decimal_comma: bool

    @classmethod
    def of(cls, table: LogTable, unit: str | None) -> "DistanceReader | None":
        """The reader of a table's distances, if it has any. `unit` is for those that name none."""
        if (header := table.headers.get("distance")) is None:
            return None
        cells = table.column("distance")
        decimal_comma = has_decimal_commas(cells) or _points_group_digits(cells)
        named = distance_unit(header) or next(filter(None, map(distance_unit, cells[:100])), None)
        typical = typical_amount(cells, decimal_comma=decimal_comma)
        if named == "metres" and typical < 1_000 and "met" not in header.lower():
            named = None  # "m" stands for miles too
        if (unit := named or unit or ("metres" if typical > _MOST_KM else None)) is None:
            raise InputError(
                f"{table.name}: {quote(header)} does not say what unit its distances are in. "
                f"Give --distance-unit {' or '.join(KM_IN)}."
            )
        return cls(header, unit, decimal_comma)

    def km(self, text: str) -> float:
        unit = distance_unit(text) or self.unit
        size = KM_IN[self.unit if unit == "metres" else unit]
        km = size * amount(text, "distance", decimal_comma=self.decimal_comma)
        if km > _MOST_KM:
            raise RowError("absurd distance", f"{quote(text)} in {self.unit} is {km:,.0f} km")
        return km

    def note(self) -> str:
        return f"{quote(self.header)} is read as distances in {self.unit}"


def _points_group_digits(cells: Sequence[str]) -> bool:
    """Whether a column is like 800, 1.600, 950: only figures under 10 would have decimals."""
    pointed = [cell for cell in cells if "." in cell or "," in cell]
    are_thousands = all(re.match(r"[1-9]\.\d{3}(?![\d.,])", cell) for cell in pointed)
    return bool(pointed) and are_thousands and any(re.match(r"\d\d", cell) for cell in cells)
