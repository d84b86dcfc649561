"""Times of cancellation, and actual times beside planned ones, become a load's changes."""

from datetime import datetime, timedelta

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from lapgym.errors import InputError
from lapgym.problem.entities import Change

TIMES = "Planned Pickup;Planned Delivery;Actual Pickup;Actual Delivery"
PLANNED = "02 08:00;02 18:00"


def log(header, *rows):
    """Loads on one lane, in which a cell such as "02 08:00" is in March 2026."""
    dated = [[f"2026-03-{c}" if c[:1] == "0" else c for c in row.split(";")] for row in rows]
    return "\n".join([f"from;to;{header}", *(";".join(["1.5 2.5;3.5 2.5", *row]) for row in dated)])


@pytest.mark.parametrize(
    ("actual", "changes"),
    [
        ("02 08:00;02 18:00", []),
        (";1900-01-01", []),
        ("02 07:00;02 18:00", []),
        ("02 11:00;02 21:00", [Change(8, pickup=11)]),
        ("02 08:00;02 22:00", [Change(18, duration=14)]),
        (";02 15:00", [Change(15, duration=7)]),
        ("04 08:00;04 20:00", [Change(8, pickup=56), Change(66, duration=12)]),
        ("02;02", []),
        ("03;04", [Change(8, pickup=32), Change(42, duration=34)]),
        ("01 08:00;01 18:00", []),
    ],
)
def test_actual_times_are_changes_to_the_planned_ones(read, actual, changes):
    (load,) = read(log(TIMES, f"{PLANNED};{actual}"), changes=True).instance.loads
    assert (load.pickup, load.duration, list(load.changes)) == (8, 10, changes)


@settings(
    derandomize=True,
    max_examples=20,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(st.lists(st.integers(1, 2000), min_size=4, max_size=4))
def test_a_late_load_turns_out_as_the_log_says_it_went(read, minutes):
    pickup, planned, late, taken = minutes
    times = [pickup, pickup + planned, pickup + late, pickup + late + taken]
    cells = [str(datetime(2026, 3, 2) + timedelta(minutes=each)) for each in times]
    text = log(TIMES, ";".join(cells))
    (load,) = read(text, changes=True, start="2026-03-02").instance.loads
    duration = load.changes[-1].duration or load.duration
    assert (load.changes[0].pickup, duration) == pytest.approx((times[2] / 60, taken / 60))


def test_a_pickup_within_its_window_is_no_change(read):
    header = "Earliest Pickup;Latest Pickup;Actual Pickup Date;Actual Pickup Time"
    rows = [f"02 08:00;02 16:00;02;{time}" for time in ("11:00", "17:00")]
    loads = read(log(header, *rows), changes=True).instance.loads
    assert [list(load.changes) for load in loads] == [[], [Change(16, pickup=17)]]


def test_a_postponement_lengthens_the_horizon_unless_that_is_fixed(read):
    text = log(TIMES, f"{PLANNED};05 08:00;")
    assert read(text, changes=True).instance.horizon_days == 4
    assert read(text, changes=True, days=2).instance.loads[0].changes[0].cancelled


@pytest.mark.parametrize(
    ("header", "cells", "columns", "at"),
    [
        ("Cancelled", "02 05:00", {}, 5),
        ("Cancelled;Cancel Date;Cancel Time", "Y;02;5:30", {}, 5.5),
        ("Status;Cancelled At", "TONU;02 09:00", {}, 8),
        ("Cancelled On", "01", {}, 0),
        ("Storno", "02 05:00", {"cancelled": "Storno"}, 5),
    ],
)
def test_a_cancellation_is_known_between_hour_0_and_the_pickup(read, header, cells, columns, at):
    text = log(f"pickup;{header}", f"02 08:00;{cells}")
    (load,) = read(text, changes=True, columns=columns).instance.loads
    assert list(load.changes) == [Change(at, cancelled=True)]


def test_a_load_cancelled_at_no_known_time_or_booked_again_is_left_out(read):
    rows = "A;02;Cancelled;", "B;02;Cancelled;01", "B;03;Delivered;"
    imported = read(log("id;pickup;Status;Cancel Date", *rows), changes=True)
    assert imported.left_out_rows == {"cancelled": (2, 3)}


def test_changes_are_pointed_out_and_read_only_on_request(read):
    text = log("Pickup Date;Actual Pickup", "02 08:00;02 11:00")
    assert "--changes reads how loads changed from 'Actual Pickup'" in read(text).notes
    assert not read(text).instance.loads[0].changes
    assert read(text, columns={"pickup_actual": "Actual Pickup"}).instance.loads[0].changes


def test_changes_need_a_column(read):
    with pytest.raises(InputError, match="--changes has no use"):
        read(log("Actual Pickup", "02 08:00"), changes=True)


def test_a_time_in_the_past_tense_beside_a_planned_one_is_the_actual_one(read):
    text = log(
        "Pickup Date;Delivery Date;Picked Up At;Delivered At", f"{PLANNED};02 11:00;02 23:00"
    )
    (load,) = read(text, changes=True).instance.loads
    assert list(load.changes) == [Change(8, pickup=11), Change(21, duration=12)]
