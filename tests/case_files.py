"""The small instances in `cases/`, and other people's data where it is at hand."""

import json
from pathlib import Path

import pytest

import lapgym

CASES = Path(__file__).parent / "cases"
EXPECTED_TOTALS = json.loads((CASES / "expected-totals.json").read_text())
HOME_TOTALS = json.loads((CASES / "expected-totals-homes.json").read_text())
_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def case(name):
    return lapgym.load_instance(CASES / f"{name}.json")


def outside_data(name):
    if not (_DATA / name).exists():
        pytest.skip(f"{name} is other people's data, and is not here")
    return _DATA / name
