"""The result of reading a load log."""

from collections.abc import Mapping
from dataclasses import dataclass

from lapgym.logs.tables.ledger import counted, row_list
from lapgym.problem.instance import Instance


@dataclass(frozen=True, kw_only=True, repr=False)
class ImportedLog:
    """An instance, with the account of the rows it came from. `print` it for a report.

    `rows_read` always equals `rows_kept` plus the counts in `left_out`. A row that became part
    of another row's load is counted there too, under a reason that starts with "merged".

    Attributes:
        source: The file, and the sheet if it is a workbook.
        columns: The header taken for each field, by the names that `columns=` accepts.
        unused_columns: The log's other headers.
        rows_read: The rows under the header, but for empty ones.
        left_out_rows: The row numbers that were not kept, by reason.
        notes: What was assumed or filled in.
        preview: The first loads beside their rows, and figures by which to judge them all.
    """

    instance: Instance
    source: str
    columns: Mapping[str, str]
    unused_columns: tuple[str, ...]
    rows_read: int
    left_out_rows: Mapping[str, tuple[int, ...]]
    notes: tuple[str, ...]
    preview: tuple[str, ...] = ()

    @property
    def rows_kept(self) -> int:
        """How many rows became loads."""
        return len(self.instance.loads)

    @property
    def left_out(self) -> dict[str, int]:
        """How many rows were not kept, by reason."""
        return {reason: len(rows) for reason, rows in self.left_out_rows.items()}

    def __repr__(self) -> str:
        return f"ImportedLog({self.instance!r}, {self.rows_kept} of {self.rows_read} rows kept)"

    def __str__(self) -> str:
        width = max(map(len, self.columns))
        lines = [f"Columns of {self.source}"]
        lines += [f"  {field:{width}}  {header}" for field, header in self.columns.items()]
        if self.unused_columns:
            lines.append(f"  not used: {', '.join(self.unused_columns)}")
        width = len(f"{self.rows_read:,}")
        lines += ["Rows", f"  {self.rows_read:,} read", f"  {self.rows_kept:{width},} kept"]
        lines += [
            f"  {len(rows):{width},} {reason} ({row_list(rows, shown=5)})"
            for reason, rows in self.left_out_rows.items()
        ]
        lines += ["Notes", *(f"  {note}" for note in self.notes)]
        lines += ["Loads as read"] * bool(self.preview) + [f"  {line}" for line in self.preview]
        instance = self.instance
        since = f" from {instance.start.isoformat(' ', 'minutes')}" if instance.start else ""
        lines.append(
            f"{counted(len(instance.loads), 'load')}, {counted(len(instance.trucks), 'truck')}, "
            f"{counted(len(instance.cities), 'place')}, "
            f"{counted(instance.horizon_days, 'day')}{since}"
        )
        return "\n".join(lines)
