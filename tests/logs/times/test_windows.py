"""A truck may come until a pickup window closes, however the window is written."""

from datetime import datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lapgym.errors import InputError
from lapgym.logs.cells.windows import parse_window


def log(header, *rows):
    """Loads on one lane of 3.3 hours."""
    return "\n".join([f"from;to;{header}", *(f"1.5 2.5;3.5 2.5;{row}" for row in rows)])


def pickups(imported):
    start = imported.instance.start.replace(tzinfo=None)
    hours = (start - datetime(2026, 3, 14)) / timedelta(hours=1)
    return [hours + load.pickup for load in imported.instance.loads]


HOURS = {
    **dict.fromkeys(["08:00-16:00", "8:00 - 16:00", "0800-1600", "8am-4pm", "8-4pm", "8-4"], 16),
    **dict.fromkeys(["8:00 AM to 4:00 PM", "08:00\u201316:00", "08:00:00-16:00:00", "8-16"], 16),
    **dict.fromkeys(["FCFS 0800-1600", "08:00-16:00 (FCFS)", "by 16:00", "08.00-16.00"], 16),
    **dict.fromkeys(["between 8am and 4pm", "08:00-16:00 CST", "8h00-16h00", "1-4 PM"], 16),
    **{"06:00-08:00": 8, "5:00-7:00": 7, "11:00-1:00": 13, "22:00-02:00": 26, "10pm-2am": 26},
    **{"08:00-24:00": 24, "0700 - 0900": 9, "11-1pm": 13, "8a-4p": 16, "Noon-4pm": 16},
}


@pytest.mark.parametrize("hours", HOURS)
def test_hours_after_a_date_or_in_a_column_of_their_own(read, hours):
    for text in (
        log("pickup", f"3/14/2026 {hours}"),
        log("pickup", f"Sat, Mar 14 2026 {hours}"),
        log("Pickup Date;Pickup Time", f"2026-03-14;{hours}"),
        log("Ship Date;Pickup Window", f"2026-03-14;{hours}"),
    ):
        assert pickups(read(text)) == [HOURS[hours]], text


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("pickup", "2026-03-13T20:00/2026-03-14T16:00"),
        ("pickup", "2026-03-14T08:00:00-06:00/2026-03-14T16:00:00-06:00"),
        ("pickup", "2026-03-14T08:00/16:00"),
        ("pickup", "2026-03-14T08:00-16:00"),
        ("pickup", "2026-03-14 06:00-16:00"),
        ("Pickup Window", "3/13/2026 8:00 AM - 3/14/2026 4:00 PM"),
        ("pickup;pickup time", "3/13/2026 - 3/14/2026;0800-1600"),
        ("Pickup Window Start;Pickup Window End", "2026-03-14 08:00;2026-03-14 16:00"),
        ("pickup_from;pickup_to", "2026-03-13 08:00;2026-03-14 16:00"),
        ("PU Appt Open;PU Appt Close", "2026-03-14 08:00;2026-03-14 16:00"),
        ("Target Ship (Early);Target Ship (Late)", "2026-03-14 08:00;2026-03-14 16:00"),
        ("Pickup (earliest);Pickup (latest)", "2026-03-14 08:00;2026-03-14 16:00"),
        ("Pickup Date;Pickup Deadline", "2026-03-13;2026-03-14 16:00"),
        ("Pickup Date;Ready Time;Close Time", "2026-03-14;0800;1600"),
        ("Pickup Date;Pickup Time From;Pickup Time To", "2026-03-14;8:00 AM;4:00 PM"),
        ("Pickup Date;Pickup Time;Pickup End Time", "2026-03-14;08:00;16:00"),
        ("Date;Window Start;Window End", "2026-03-14;08:00;16:00"),
        ("Window Start;Window End", "2026-03-14 08:00;2026-03-14 16:00"),
        ("Pickup Date;Pickup Appt", "2026-03-14;16:00"),
        ("Pickup Date;Pickup Hours", "2026-03-14 08:00;0800-1600 CST"),
        ("Ship Date;Appointment", "2026-03-14;8am-4pm"),
        ("Pickup Date;Pickup Window (hrs)", "2026-03-14 08:00;8"),
        ("pickup;pickup_window_minutes", "2026-03-14 14:00;120"),
        ("pickup_tw_start;pickup_tw_end", "2026-03-14 08:00;2026-03-14 16:00"),
        ("Load Window Open;Load Window Close", "2026-03-14 08:00;2026-03-14 16:00"),
        ("First Pickup;Last Pickup", "2026-03-14 08:00;2026-03-14 16:00"),
        ("Ready At;Must Pick Up By", "2026-03-14 08:00;2026-03-14 16:00"),
        ("Pickup Start;Pickup Finish", "2026-03-14 08:00;2026-03-14 16:00"),
        ("Ship Not Before;Ship Not Later", "2026-03-14 08:00;2026-03-14 16:00"),
        ("Pickup Date;Shipping Hours", "2026-03-14;0800-1600"),
        ("Pickup Date;Pickup Time Slot", "2026-03-14;0800-1600"),
        ("Pickup Date;Appointment Window", "2026-03-14;0800-1600"),
        ("Pickup Date;Open;Close", "2026-03-14;08:00;16:00"),
        ("Pickup By", "2026-03-14 16:00"),
        ("Latest Pickup Date;Latest Pickup Time", "2026-03-14;16:00"),
        (
            "Earliest Pickup Date;Earliest Pickup Time;Latest Pickup Date;Latest Pickup Time",
            "3/13/2026;08:00;3/14/2026;16:00",
        ),
    ],
)
def test_a_window_in_one_cell_or_over_several_columns(read, header, cells):
    assert pickups(read(log(header, cells))) == [16]


@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    st.integers(0, 24 * 60 - 1),
    st.integers(1, 11 * 60),
    st.sampled_from(["%H:%M", "%H%M", "%I:%M %p", "%I:%M%p"]),
    st.sampled_from(["-", " - ", " to ", "/"]),
)
def test_any_window_that_strftime_writes_is_read_back(start, minutes, form, joint):
    opens = datetime(2026, 3, 14) + timedelta(minutes=start)
    closes = opens + timedelta(minutes=minutes)
    text = f"{opens:%Y-%m-%d} {opens:{form}}{joint}{closes:{form}}"
    assert parse_window(text, None, dash_is_window=True) == (opens, closes, True)


def test_a_window_with_one_end_missing_or_past_midnight(read):
    rows = ["2026-03-14 08:00;", ";2026-03-14 16:00", "2026-03-14 09:00;9999-12-31"]
    assert pickups(read(log("Earliest Pickup;Latest Pickup", *rows))) == [8, 16, 9]
    text = log("Pickup Date;Pickup Open;Pickup Close", "2026-03-14;22:00;02:00")
    assert pickups(read(text)) == [26]
    assert pickups(read(log("Pickup Date;Open;Close", "2026-03-14;22:00;02:00"))) == [26]
    assert pickups(read(log("Pickup Date;Pickup Hours", "2026-03-14;24/7"))) == [24]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Pickup Late (min)", "15"),
        ("Pickup Late", "1"),
        ("Late Pickup", "00:15"),
        ("Shipping Hours", "0700-1500"),
        ("Ship By Date", "2026-03-21"),
        ("Close Time", "17:00"),
        ("Close Time", "2026-03-20 08:00"),
        ("Ship By Date", "2026-03-12"),
        ("Pickup Appt", "11:00"),
        ("Delivery Deadline", "2026-03-14 20:00"),
    ],
)
def test_a_column_that_only_sounds_like_a_window_changes_nothing(read, header, cell):
    times = "2026-03-14 08:00;2026-03-14 10:00"
    plain = read(log("Pickup Date;Delivery Date", times))
    assert (
        read(log(f"Pickup Date;Delivery Date;{header}", f"{times};{cell}")).instance
        == plain.instance
    )


def test_a_window_that_closes_before_it_opens_is_a_bad_row(read):
    with pytest.raises(InputError, match="pickup window closed before it opens: 1"):
        read(log("Earliest Pickup;Latest Pickup", "2026-03-14 08:00;2026-03-13 16:00"))


def test_a_dash_that_may_be_a_window_or_an_offset_is_put_to_the_user(read):
    text = log("pickup", "2026-03-14 06:00-08:00", "2026-03-15 05:00-08:00")
    with pytest.raises(InputError, match=r"--dash window.*--dash offset"):
        read(text)
    assert pickups(read(text, dash="window")) == [8, 32]
    assert pickups(read(text, dash="offset")) == [6, 29]


@pytest.mark.parametrize(
    ("other", "hours"),
    [("13:00-15:00", [8, 15]), ("14:00-08:00", [6, 14]), ("07:00:00-08:00", [6, 7])],
)
def test_the_rest_of_the_column_settles_a_dash(read, other, hours):
    assert pickups(read(log("pickup", "2026-03-14 06:00-08:00", f"2026-03-14 {other}"))) == hours


@pytest.mark.parametrize(
    ("delivery", "hours"),
    [("23:00", 7), ("14:00", 3.336), ("10:00", 2), ("17:00 - 23:00", 3.336), ("21:00 - 23:00", 5)],
)
def test_a_load_with_windows_is_delivered_as_soon_as_they_allow(read, delivery, hours):
    text = log("pickup;delivery", f"2026-03-14 08:00-16:00;2026-03-14 {delivery}")
    assert read(text).instance.loads[0].duration == pytest.approx(hours, abs=0.001)


def test_a_date_with_no_time_is_midnight_unless_an_hour_is_given(read):
    text = log("pickup", "2026-03-14", "2026-03-14 00:00", "2026-03-15 08:00")
    assert pickups(read(text)) == [0, 0, 32]
    assert "1 load with a pickup date but no time, so picked up at midnight" in str(read(text))
    assert pickups(read(text, pickup_hour=12.5)) == [12.5, 0, 32]
    with pytest.raises(InputError, match="--pickup-hour"):
        read(text, pickup_hour=24)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("pickup", "2026-03-14 00:00:00"),
        ("Pickup Date;Pickup Time", "2026-03-14;"),
        ("Earliest Pickup;Latest Pickup", "2026-03-13;2026-03-14"),
        ("pickup;delivery", "2026-03-14;2026-03-14 10:00"),
    ],
)
def test_the_hour_goes_to_every_kind_of_pickup_that_has_none(read, header, cells):
    assert pickups(read(log(header, cells), pickup_hour=12)) == [12]


@pytest.mark.parametrize(
    ("header", "cells", "hour"),
    [
        ("pickup", "2026-03-14 06:12-08:00", 6.2),
        ("pickup", "2026-03-14 00:00-06:00", 0),
        ("pickup;delivery", "2026-03-14 06:00-08:00;2026-03-14 16:00-08:00", 6),
        ("pickup;delivery", "2026-03-14 06:00-08:00;2026-03-14 16:00-18:00", 8),
    ],
)
def test_odd_minutes_midnights_and_other_columns_settle_a_dash(read, header, cells, hour):
    assert pickups(read(log(header, cells))) == pytest.approx([hour])


def test_a_time_that_names_no_event_belongs_to_the_date_before_it(read):
    imported = read(log("Pickup Date;Time;Delivery Date;Time", "2026-03-14;8:00;2026-03-14;18:00"))
    assert (pickups(imported), imported.instance.loads[0].duration) == ([8], 10)
    text = log("Pickup Date;Delivery Date;Appt Time", "2026-03-14;2026-03-15;18:00")
    assert pickups(read(text)) == [0]


def test_times_of_day_that_were_not_taken_are_pointed_out(read):
    text = log("Pickup Date;Rate;Gate", "2026-03-14;900;08:00")
    assert [note for note in read(text).notes if "times of day" in note] == [
        "--column pickup_time=Gate uses these times of day, if they are the pickups'"
    ]
    assert pickups(read(text, columns={"pickup_time": "Gate"})) == [8]


@pytest.mark.parametrize(("cell", "hour"), [("", 0), ("8.0", 8), ("830.0", 8.5)])
def test_a_column_of_times_that_is_empty_or_saved_as_floats(read, cell, hour):
    assert pickups(read(log("Pickup Date;Pickup Time", f"2026-03-14;{cell}"))) == [hour]
