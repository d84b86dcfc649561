"""Finding the sheet or the separator that gives a table, and the row that is its header."""

from collections.abc import Sequence

from lapgym.errors import InputError, suggest
from lapgym.logs.cells.numbers import number
from lapgym.logs.cells.text import fold, quote, tidy
from lapgym.logs.cells.windows import is_written_date
from lapgym.logs.columns.column import header_rank
from lapgym.logs.columns.date_evidence import event_of
from lapgym.logs.columns.date_headers import DATE_PARTS
from lapgym.logs.columns.headers import TableForm
from lapgym.logs.tables.table import Grid, NumberedRow

MAX_COLUMNS = 2_000

_Score = tuple[bool, int, int]


def find_header(
    grids: Sequence[Grid], layouts: Sequence[TableForm], sheet: str | None
) -> tuple[Grid, NumberedRow, TableForm]:
    """The grid that holds the table, its header, and the first layout that the header fits."""
    form = layouts[0]
    if sheet is not None:
        if not (sheets := [grid.sheet for grid in grids if grid.sheet is not None]):
            raise InputError("This is a text file, which has no sheets. Leave out --sheet.")
        grids = [grid for grid in grids if (grid.sheet or "").lower() == str(sheet).lower()]
        if not grids:
            raise InputError(f"There is no visible sheet {sheet!r}. {suggest(sheet, sheets)}")
    grids = [grid for grid in grids if grid.top]
    if not grids:
        raise InputError(f"It is empty. Give a table with a header and rows of {form.kind}.")
    for layout in layouts:
        (is_complete, *_), grid, header = _best(grids, layout)
        if is_complete:
            return grid, header, layout
    _, grid, _ = _best(grids, form)
    if grid.sheet is None:  # a line that is not split can match one long pattern too
        grid = max([grid, *grids], key=lambda each: sum(len(cells) > 1 for _, cells in each.top))
    return grid, _incomplete_header(grid, form), form


def _best(grids: Sequence[Grid], form: TableForm) -> tuple[_Score, Grid, NumberedRow]:
    """The first of the top rows that names the most fields."""
    bests = [
        max(((_score(row[1], form), grid, row) for row in grid.top), key=lambda each: each[0])
        for grid in grids
    ]
    fitting = {best[1].sheet: best for best in bests if best[0][0] and best[1].sheet is not None}
    if len(fitting) > 1:
        for name, best in fitting.items():
            if fold(name) == form.kind:
                return best
        fix = f"Name one {form.kind!r}" if form.prefix else "Choose one with --sheet"
        raise InputError(f"The sheets {', '.join(fitting)} could each be the {form.kind}. {fix}.")
    return max(bests, key=lambda each: each[0])


def _score(cells: Sequence[str], form: TableForm) -> _Score:
    found = _fields_named(cells[:MAX_COLUMNS], form)
    return not form.unmet_needs(found), len(found), 0 if found else sum(map(bool, cells))


def _fields_named(cells: Sequence[str], form: TableForm) -> set[str]:
    """The fields that a row would have if it were the header, each with a cell of its own."""
    free, found = [cell for cell in cells if cell], set()
    names = {fold(tidy(cell[:200])) for cell in free}
    for field, patterns in form.names.items():
        if form.is_named(field) and fold(tidy(form.chosen[field])) in names:
            found.add(field)
        ranks = {
            header_rank(cell[:200], *patterns): cell for cell in free if field not in form.chosen
        }
        if known := [rank for rank in ranks if rank is not None]:
            found.add(field)
            free.remove(ranks[min(known)])
    if all(any(event_of(name, part) is not None for name in names) for part in DATE_PARTS):
        found.add("pickup_year")
    return found


def _incomplete_header(grid: Grid, form: TableForm) -> NumberedRow:
    """The likeliest header, where none names every needed field: a wide row above the data."""
    widest = max(sum(map(bool, cells)) for _, cells in grid.top)
    above: list[NumberedRow] = []
    for row_number, cells in grid.top:
        filled = [cell for cell in map(tidy, cells[:MAX_COLUMNS]) if cell]
        if 2 * len(filled) <= widest:  # a title
            continue
        is_data = any(is_written_date(cell) or number(cell) is not None for cell in filled)
        if is_data and len(_fields_named(filled, form)) < 2:
            if above:
                break
            raise InputError(
                f"The header row is missing: row {row_number} already holds data "
                f"({', '.join(map(quote, filled[:4]))}). Add a row above it that names the "
                f"columns, with {', '.join(fields[0] for fields in form.needs)} among them."
            )
        above.append((row_number, cells))
    return max(above or grid.top, key=lambda row: _score(row[1], form))
