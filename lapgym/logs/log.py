"""Reading a load log as an instance."""

from collections.abc import Mapping
from datetime import date

from lapgym import checks, limits
from lapgym.atomic import StrPath
from lapgym.errors import InputError, suggest
from lapgym.logs.assembly import assemble
from lapgym.logs.clock import named_clock
from lapgym.logs.columns import TableForm
from lapgym.logs.date_order import ORDERS
from lapgym.logs.fleet import placed_fleet, read_fleet
from lapgym.logs.freight import first_day_of, read_freight
from lapgym.logs.headers import LOADS, PLACES, TRAVEL, TRUCKS
from lapgym.logs.imported_log import ImportedLog
from lapgym.logs.ledger import Ledger
from lapgym.logs.places import Atlas, read_places
from lapgym.logs.table import read_table
from lapgym.logs.text_file import check_encoding
from lapgym.logs.travel import read_travel
from lapgym.problem.costs import Costs
from lapgym.problem.geography import ROAD_FACTOR, SPEED_KMH, road_hours


def read_log(
    path: StrPath,
    *,
    trucks: StrPath | None = None,
    fleet: int | None = None,
    costs: Costs | None = None,
    start: date | str | None = None,
    days: int | None = None,
    columns: Mapping[str, str] | None = None,
    skip_bad_rows: bool = False,
    date_order: str | None = None,
    timezone: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    places: StrPath | None = None,
    country: str | None = None,
    travel: StrPath | None = None,
    speed_kmh: float = SPEED_KMH,
    road_factor: float = ROAD_FACTOR,
) -> ImportedLog:
    """Read a CSV, TSV or xlsx table with one load a row, as `lapgym import` does.

    Args:
        trucks: A table of trucks and where they start. Give this or `fleet`.
        fleet: How many trucks to place at the origins of the first loads.
        costs: The instance's costs, by default `Costs()`.
        start: The first day to keep, by default that of the first pickup.
        days: How many days to keep, by default through the last pickup's.
        columns: The header of any field, such as `{"pickup": "Ship On", "trucks.id": "Unit"}`.
            An empty header leaves the field out.
        skip_bad_rows: Leave out and count the log's bad rows, rather than raise.
        date_order: "dmy", "mdy" or "ymd", for dates such as 03/04/26.
        timezone: The clock to count days by, and that times with no offset are on.
        encoding: The code page of text that is not Unicode.
        sheet: The workbook's sheet of loads.
        places: A table of names and coordinates, used before any other source.
        country: The only country in which to look up names.
        travel: A table of origin, destination and hours, used before distances.
        speed_kmh, road_factor: Hours are great-circle km times the factor, over the speed.

    Raises:
        InputError: With the cause and the fix, and for bad rows their numbers.
    """
    if (trucks is None) == (fleet is None):
        raise InputError("A load log needs one fleet. Give either --trucks FILE or --fleet N.")
    size = checks.whole(0 if fleet is None else fleet, "--fleet", high=limits.MAX_TRUCKS)
    days = None if days is None else checks.whole(days, "--days", 1, limits.MAX_HORIZON_DAYS)
    first_day = None if start is None else first_day_of(start)
    clock = None if timezone is None else named_clock(timezone)
    if date_order not in (None, *ORDERS):
        raise InputError(f"--date-order is {date_order!r}. {suggest(date_order, ORDERS)}")
    if encoding is not None:
        check_encoding(encoding)
    road_hours([], speed_kmh, road_factor)  # checks them before any file is read
    side_files = [(TRUCKS, trucks), (PLACES, places), (TRAVEL, travel)]
    given = [(form, file) for form, file in side_files if file is not None]
    chosen = _checked_columns(columns or {}, [LOADS, *(form for form, _ in given)])

    tables = {
        form.kind: read_table(file, form.choosing(chosen), encoding=encoding)
        for form, file in given
    }
    if "trucks" not in tables or "equipment" not in tables["trucks"].headers:
        if chosen.get("equipment"):
            raise InputError(
                "--column equipment has no use, since the trucks have no equipment. "
                "Give --trucks a table with such a column, or leave the option out."
            )
        chosen["equipment"] = ""
    table = read_table(path, LOADS.choosing(chosen), sheet=sheet, encoding=encoding)
    times = read_travel(tables["travel"]) if "travel" in tables else {}
    atlas = Atlas(
        read_places(tables["places"]) if "places" in tables else {},
        {end for pair in times for end in pair if isinstance(end, str)},
        country,
    )

    ledger = Ledger(table)
    freight = read_freight(
        table, atlas, ledger, first_day=first_day, days=days, date_order=date_order, clock=clock
    )
    if not skip_bad_rows:
        ledger.stop_if_bad("Mend them, or leave them out with --skip-bad-rows")
    if table.rows and not freight.shipments:
        ledger.stop_if_bad("No good row is left, so mend them")
        reasons = ", ".join(f"{len(n):,} {reason}" for reason, n in ledger.rows_by_reason().items())
        raise InputError(f"{table.name} has no load left ({reasons}). Choose other days or rows.")
    if "trucks" in tables:
        units = read_fleet(tables["trucks"], atlas, freight, date_order)
    else:
        units = placed_fleet(size, freight)
    instance, notes = assemble(
        freight,
        units,
        atlas,
        times,
        days=days,
        costs=Costs() if costs is None else costs,
        speed_kmh=speed_kmh,
        road_factor=road_factor,
    )
    every_table = [table, *tables.values()]
    return ImportedLog(
        instance=instance,
        source=table.name,
        columns={
            each.form.prefix + field: header
            for each in every_table
            for field, header in each.headers.items()
        },
        unused_columns=tuple(table.unused),
        rows_read=len(table.rows) + sum(map(len, table.non_records.values())),
        left_out_rows=ledger.rows_by_reason(),
        notes=(
            *(note for each in every_table for note in each.notes),
            *freight.notes(),
            *notes,
        ),
    )


def _checked_columns(columns: Mapping[str, str], forms: list[TableForm]) -> dict[str, str]:
    fields = [form.prefix + field for form in forms for field in form.names]
    for field, header in columns.items():
        if field not in fields:
            raise InputError(
                f"--column: {field!r} is not a field of these tables. "
                f"Use one of: {', '.join(fields)}."
            )
        if not isinstance(header, str):
            raise InputError(f'--column {field} is {header!r}. Give a header, or "" for none.')
    return dict(columns)
