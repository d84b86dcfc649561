import csv

import pytest

from lapgym.reports.spreadsheet import write_csv


def written(tmp_path, *cells):
    write_csv(tmp_path / "t.csv", ["header"], [cells])
    with (tmp_path / "t.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))[1]


@pytest.mark.parametrize("text", ["=1+1", "+1", "-A1", "@SUM(A1)", " =1", "\tx", "\uff1d1"])
def test_text_that_would_run_as_a_formula_is_marked_as_text(tmp_path, text):
    assert written(tmp_path, text) == [f"'{text}"]


def test_numbers_and_other_text_are_unchanged(tmp_path):
    assert written(tmp_path, -1.5, None, 'a,"b"\nc', "Köln") == ["-1.5", "", 'a,"b"\nc', "Köln"]


@pytest.mark.parametrize(("text", "marked"), [("Koln", False), ("Köln", True)])
def test_only_text_beyond_ascii_brings_a_byte_order_mark(tmp_path, text, marked):
    written(tmp_path, text)
    assert (tmp_path / "t.csv").read_bytes().startswith(b"\xef\xbb\xbf") == marked
