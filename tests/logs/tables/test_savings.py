"""Every ordinary saving of a file gives the clean file's instance, and so its cost."""

import io
import math
import zipfile
from datetime import date, datetime, time
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from lapgym.errors import InputError
from lapgym.logs.log import read_log
from lapgym.problem.pricing.price import price_plan

HEADER = "id,origin,origin_lat,origin_lon,destination,destination_lat,destination_lon,pickup"
ROWS = [
    "1,Besançon,10.5,20.25,Nîmes,11.5,20.25,2026-03-13 06:30:00",
    "2,Nîmes,11.5,20.25,Sète,13.5,20.25,2026-03-13 14:00:00",
    "3,Besançon,10.5,20.25,Sète,13.5,20.25,2026-03-14 00:00:00",
]
CLEAN = "\n".join([HEADER, *ROWS]) + "\n"
SEMICOLONS = CLEAN.replace(",", ";")
DATA = Path(__file__).parents[4] / "shared" / "data"


def test_the_clean_file_costs_what_a_hand_calculation_gives(read):
    instance = read(CLEAN).instance
    degree = 6371 * math.pi / 180 * 1.2 / 80  # hours for one degree along a meridian
    assert (instance.start, instance.horizon_days) == (datetime(2026, 3, 13), 2)
    assert [load.pickup for load in instance.loads] == [6.5, 14, 24]
    plan = price_plan(instance, {"1": "T1", "2": "T1", "3": None})
    assert plan.cost.total == pytest.approx(25 * (48 - 3 * degree) + 250 * 3 * degree)


SAVINGS = {
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.encode("cp1252"),
    "one cp1252 byte in utf-8": CLEAN.encode().replace("è".encode(), b"\xe8", 1),
    "accents as separate characters": CLEAN.replace("è", "e\u0300", 1),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "bars": CLEAN.replace(",", "|"),
    "semicolons": SEMICOLONS,
    "decimal commas": SEMICOLONS.replace(".", ","),
    "a sep line": "sep=;\n" + SEMICOLONS,
    "spaces around cells": CLEAN.replace(",", " , "),
    "all quoted": "\n".join('"' + row.replace(",", '","') + '"' for row in [HEADER, *ROWS]),
    "a title": "Loads, by pickup, origin, destination\n\nExported:,2026-04-01\n" + CLEAN,
    "a title with commas above semicolons": "a,b,c,d,e,f,g,h,i,j,k\n" + SEMICOLONS,
    "a line break in a header": CLEAN.replace("origin_lat", '"origin\nlat"'),
    "empty rows": CLEAN.replace("\n", "\n\n,,,,,,,\n  \n"),
    "a separator ending each row": CLEAN.replace("\n", ",\n"),
    "unused columns, repeated": f"{HEADER},x,x\n" + "".join(f"{row},a,b\n" for row in ROWS),
    "NULL": f"{HEADER},delivery,booked\n" + "".join(f"{row},NULL,#N/A\n" for row in ROWS),
    "an end-of-file mark": CLEAN + "\x1a",
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_a_saving_of_the_text_changes_nothing(read, saving):
    log = read(SAVINGS[saving])
    assert log.instance == read(CLEAN).instance
    assert log.rows_read == 3


def test_a_code_page_that_is_assumed_is_reported(read):
    assert "cp1252" in str(read(CLEAN.encode("cp1252")))
    assert "cp1252" not in str(read(CLEAN))


@pytest.mark.parametrize(("name", "code_page"), [("Самара", "cp1251"), ("上海市", "gbk")])
def test_another_script_asks_for_its_code_page(read, name, code_page):
    text = "\n".join([HEADER, ROWS[0].replace("Besançon", name).replace("î", "i")])
    with pytest.raises(InputError, match=r"Row 2 .* --encoding"):
        read(text.encode(code_page))
    log = read(text.encode(code_page), encoding=code_page, trucks=f"city\n{name}")
    assert log.instance.trucks[0].city == log.instance.loads[0].origin == name


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (CLEAN.replace("2,Nîmes", '2,"Nîmes'), "Row 3 has a stray or unclosed quote"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "old xls"),
        (b"PK\x03\x04 and no more", "not an xlsx workbook"),
        (bytes(range(1, 256)), "not a text file"),
        (CLEAN.encode("utf-16")[:-1], "not utf-16 text"),
    ],
)
def test_a_file_that_is_no_table_is_named_as_such(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def typed_rows(*pickups):
    cells = [[float(c) if c[0].isdigit() else c for c in row.split(",")[:-1]] for row in ROWS]
    return [[*row, *pickup] for row, pickup in zip(cells, pickups, strict=True)]


DATED = [
    HEADER.split(","),
    *typed_rows([datetime(2026, 3, 13, 6, 30)], [datetime(2026, 3, 13, 14)], [date(2026, 3, 14)]),
]
SHEETS = {
    "dates": DATED,
    "text": [row.split(",") for row in [HEADER, *ROWS]],
    "a title": [["March loads"], [], *DATED, []],
    "serial numbers": [DATED[0], *typed_rows([46094.2708333], [46094.5833333], [46095])],
    "dates and times apart": [
        [*DATED[0], "Pickup Time"],
        *typed_rows(
            [date(2026, 3, 13), time(6, 30)],
            [date(2026, 3, 13), time(14)],
            [date(2026, 3, 14), time()],
        ),
    ],
}


@pytest.mark.parametrize("sheet", SHEETS)
def test_a_workbook_gives_the_same_instance(read, sheet):
    content = workbook(Cover=[["Prepared for the board"]], Data=SHEETS[sheet])
    assert read(content).instance == read(CLEAN).instance


@pytest.mark.parametrize("sheet", ["dates", "serial numbers"])
def test_a_workbook_that_counts_from_1904_gives_the_same_dates(read, sheet):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    for *cells, when in SHEETS[sheet]:
        book.active.append([*cells, when - 1462 if isinstance(when, int | float) else when])
    book.save(content := io.BytesIO())
    assert read(content.getvalue()).instance == read(CLEAN).instance


def test_two_sheets_of_loads_need_a_choice(read):
    content = workbook(March=DATED, April=DATED[:2])
    with pytest.raises(InputError, match=r"March, April .* --sheet"):
        read(content)
    assert read(content, sheet="april").rows_kept == 1
    with pytest.raises(InputError, match="no visible sheet 'May'"):
        read(content, sheet="May")


def test_one_workbook_can_hold_both_loads_and_trucks(write):
    path = write(workbook(A=DATED, B=[["Unit", "City"], [7, "Sète"]]))
    (truck,) = read_log(path, trucks=path).instance.trucks
    assert (truck.id, truck.city) == ("7", "Sète")


def test_a_sheet_that_understates_its_size_loses_no_row(read):
    with (
        zipfile.ZipFile(io.BytesIO(workbook(Loads=DATED))) as honest,
        zipfile.ZipFile(content := io.BytesIO(), "w") as understated,
    ):
        assert b'"A1:H4"' in honest.read("xl/worksheets/sheet1.xml")
        for name in honest.namelist():
            understated.writestr(name, honest.read(name).replace(b'"A1:H4"', b'"A1:B2"'))
    assert read(content.getvalue()).rows_kept == 3


@pytest.mark.skipif(not DATA.is_dir(), reason="needs the India data")
def test_every_row_of_the_india_log_is_accounted_for():
    log = read_log(DATA / "india-trips.csv", fleet=60, skip_bad_rows=True)
    assert (log.rows_read, log.rows_kept) == (6880, 6805)
    assert log.left_out == {
        "delivery before pickup": 68,
        "merged as a repeat": 5,
        "implausible pickup date": 2,
    }
