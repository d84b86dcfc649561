"""A table past a limit is refused by name, before its contents are held in memory."""

import io
import tracemalloc
import zipfile

import openpyxl
import pytest

from lapgym import limits
from lapgym.errors import InputError
from lapgym.logs.log import read_log

HEADER, ROW = "from,to,pickup\n", "1.5 2.5,3.5 2.5,2026-03-02\n"
SHEET = "xl/worksheets/sheet1.xml"


def refusal(path, **options):
    """The message, once it is known to have cost under 20 MB."""
    tracemalloc.start()
    try:
        with pytest.raises(InputError) as error:
            read_log(path, **(options or {"fleet": 1}))
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()
    return str(error.value)


def workbook_with(part, *chunks):
    openpyxl.Workbook().save(blank := io.BytesIO())
    content = io.BytesIO()
    with (
        zipfile.ZipFile(blank) as source,
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in set(source.namelist()) - {part}:
            target.writestr(name, source.read(name))
        with target.open(part, "w") as file:
            file.writelines(chunks)
    return content.getvalue()


def sheet_of(*rows):
    namespace = b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    opening = b'<worksheet xmlns="%s"><sheetData>' % namespace
    return workbook_with(SHEET, opening, *rows, b"</sheetData></worksheet>")


@pytest.mark.slow
def test_too_many_loads(write):
    path = write(HEADER + ROW * (limits.MAX_LOADS + 1))
    assert "more rows of loads than the limit of 250,000" in refusal(path)


def test_trucks_up_to_the_limit_are_read_and_one_more_is_not(write):
    loads, trucks = write(HEADER + ROW), "lat,lon\n" + "1,2\n" * limits.MAX_TRUCKS
    assert len(read_log(loads, trucks=write(trucks)).instance.trucks) == limits.MAX_TRUCKS
    assert "rows of trucks" in refusal(loads, trucks=write(trucks + "1,2\n"))


def test_too_many_places(write):
    rows = (f"1.{n:04} 2.5,3.{n:04} 2.5,2026-03-02\n" for n in range(limits.MAX_PLACES // 2 + 1))
    assert "more places than the limit of 6,000" in refusal(write(HEADER + "".join(rows)))


def test_too_large_a_file(write):
    path = write(HEADER)
    with path.open("r+b") as file:
        file.truncate(limits.MAX_TABLE_BYTES + 1)
    assert "limit of 256 MiB" in refusal(path)


def test_too_long_a_line(write):
    assert "characters in row 2" in refusal(write(HEADER + "," * 30_000_000))


def test_a_workbook_that_unpacks_too_far(write):
    assert "unpacked, is over" in refusal(write(workbook_with(SHEET, *[b" " * 2**20] * 257)))


@pytest.mark.parametrize("part", ["xl/styles.xml", "xl/sharedStrings.xml", SHEET])
def test_a_workbook_with_one_swollen_part(write, part):
    assert "is over the limit" in refusal(write(workbook_with(part, *[b"<a/>" * 2**18] * 65)))


def test_a_sheet_with_too_many_rows(write):
    rows = b"<row><c><v>1</v></c></row>" * 300_000
    assert "more rows in a sheet" in refusal(write(sheet_of(rows)))


def test_a_sheet_with_a_row_far_below_its_end(read):
    with pytest.raises(InputError, match="more rows, with the empty ones"):
        read(sheet_of(b'<row r="999999999"><c><v>1</v></c></row>'))


def test_a_workbook_that_declares_entities(write):
    content = workbook_with(SHEET, b'<!DOCTYPE a [<!ENTITY b "c">]><a/>')
    assert "declares XML entities" in refusal(write(content))
