from datetime import UTC, datetime, timedelta, timezone

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lapgym.errors import InputError
from lapgym.logs.cells.dates import parse_moment


def log(*rows, header="pickup"):
    lines = [f"1.5 2.5;3.5 2.5;{row}" for row in rows]
    return "\n".join([f"from;to;{header}", *lines])


def pickups(imported):
    instance = imported.instance
    return [instance.start + timedelta(hours=load.pickup) for load in instance.loads]


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-14T14:30",
        "2026-03-14 14:30:00.0000000",
        "2026/3/14 14:30",
        "14/03/2026 14:30",
        "14.03.2026, 14.30",
        "14. 3. 2026 14:30",
        "14-03-26 14h30",
        "3/14/2026 2:30 PM",
        "3/14/26 2:30pm",
        "3/14/26 2:30p",
        "03/14/2026 02:30:00 p.m.",
        "3/14/2026 2:30\u202fPM",
        "3/14/2026 1430",
        "Sat 3/14/2026 14:30",
        "14 Mar 2026 14:30",
        "14-MAR-26 02.30.00 PM",
        "14MAR2026:14:30:00",
        "March 14th, 2026 at 2:30 PM",
        "Saturday, March 14, 2026 2:30 PM",
        "Sat Mar 14 14:30:00 2026",
        "20260314T143000",
        "20260314 14:30",
        "202603141430",
        "46095.6041667",
        "46095,6041667",
    ],
)
def test_any_usual_spelling_is_the_same_moment(read, text):
    assert pickups(read(log(text))) == [datetime(2026, 3, 14, 14, 30)]


FORMATS = [
    ("%d/%m/%Y %H:%M", "dmy"),
    ("%m/%d/%y %I:%M %p", "mdy"),
    ("%d.%m.%y %H.%M.%S", "dmy"),
    ("%y-%m-%d %H:%M", "ymd"),
    ("%d-%b-%y %I:%M:%S%p", None),
    ("%A, %B %d, %Y %H:%M", None),
    ("%Y%m%d%H%M%S", None),
]


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.datetimes(datetime(1971, 1, 1), datetime(2068, 1, 1)), st.sampled_from(FORMATS))
def test_what_strftime_writes_is_read_back(moment, form):
    moment = moment.replace(second=0, microsecond=0)
    assert parse_moment(moment.strftime(form[0]), form[1]) == (moment, moment, True)


@pytest.mark.parametrize(
    "text",
    [
        "March 2026",
        "14 March",
        "Monday",
        "14:30",
        "2026-02-30",
        "31/04/2026",
        "3/14/2026 25:00",
        "3/14/2026 14:30 PM",
        "Mar 32 26",
        "32-Mar-26",
        "45MAR26 14:30",
        "March 00, 26",
        "Tue, Mar 99 26 2:30 PM",
        "3/14/2026 14:30 IST",
        "1e30",
        "soon",
    ],
)
def test_part_of_a_date_is_never_completed_by_a_guess(read, text):
    with pytest.raises(InputError, match=r"unreadable pickup date: 1\n +row 2"):
        read(log(text))


@pytest.mark.parametrize("text", ["1899-12-30", "0", "1/1/1900", "1970-01-01", "9999-12-31"])
def test_a_placeholder_is_not_a_date(read, text):
    with pytest.raises(InputError, match="implausible pickup date"):
        read(log(text))


@pytest.mark.parametrize(
    "text", ["14:30", "2:30 PM", "1430", "0.604166667", "14.30", "1899-12-30 14:30:00"]
)
def test_a_time_may_have_its_own_column(read, text):
    imported = read(log(f"2026-03-14;{text}", header="Pickup Date;Pickup Time"))
    assert pickups(imported) == [datetime(2026, 3, 14, 14, 30)]


def test_a_pickup_missing_from_the_time_column_is_not_put_at_midnight(read):
    day = "1.5 2.5 > 3.5 2.5;2026-03-02"
    with pytest.raises(InputError, match="no pickup time"):
        read(f"lane;Pickup Date;Pickup Time\n{day};\n{day};8:00")


@pytest.mark.parametrize("day", ["2026-03-14", "14.03.2026", "14.03.26"])
def test_a_date_with_points_is_no_time_of_day(read, day):
    assert pickups(read(log(f"{day} 08:00-16:00"))) == [datetime(2026, 3, 14, 16)]
    imported = read(log(day, f"{day} 08:00"), pickup_hour=12)
    assert [load.pickup for load in imported.instance.loads] == [12, 8]


def test_one_late_row_settles_the_order_of_the_whole_column(read):
    assert pickups(read(log(*["03/04/2026"] * 200, "13/04/2026")))[0] == datetime(2026, 4, 3)
    assert pickups(read(log(*["03/04/2026"] * 200, "03/13/2026")))[0] == datetime(2026, 3, 4)


def test_another_column_can_settle_the_order(read):
    imported = read(log("03/04/2026;30/03/2026", header="pickup;booked"))
    assert imported.instance.loads[0].notice_days == 4


def test_an_order_left_open_names_the_option(read):
    text = log("03/03/2026", "03/04/2026")
    with pytest.raises(InputError, match=r"row 3 could be 03 Apr 2026 \(--date-order dmy\) or 04"):
        read(text)
    assert pickups(read(text, date_order="mdy"))[1] == datetime(2026, 3, 4)


def test_short_years_first_are_not_taken_for_days(read):
    text = log("26-03-14", "26-03-15")
    with pytest.raises(InputError, match="--date-order ymd"):
        read(text)
    assert pickups(read(text, date_order="ymd"))[0] == datetime(2026, 3, 14)


def test_a_column_in_both_orders_is_refused(read):
    text = log("13/04/2026", "04/14/2026")
    with pytest.raises(InputError, match=r"row 3 cannot be day first.* row 2 cannot be month"):
        read(text)
    assert read(text, date_order="dmy", skip_bad_rows=True).left_out_rows == {
        "unreadable pickup date": (3,)
    }


def test_offsets_are_put_on_the_clock_of_the_first_pickup(read):
    later = ["2026-03-15T05:00:00Z", "3/15/2026 1:00 AM EDT", "15 Mar 2026 10:30 +0530"]
    later += ["2026-03-14 22:00:00.000 -07", "3/15/2026 6:00 GMT+1", "1773550800"]
    instance = read(log(*later, "2026-03-14T22:00-06:00")).instance
    assert [load.pickup for load in instance.loads] == [23] * 6 + [22]
    assert instance.start == datetime(2026, 3, 14, tzinfo=timezone(timedelta(hours=-6)))


def test_times_with_and_without_offsets_need_a_time_zone(read):
    text = log("2026-03-14 08:00", "2026-03-14 08:00Z")
    with pytest.raises(InputError, match="--timezone"):
        read(text)
    assert pickups(read(text, timezone="America/Chicago")) == [
        datetime(2026, 3, 14, 13, tzinfo=UTC),
        datetime(2026, 3, 14, 8, tzinfo=UTC),
    ]


def test_the_hour_that_daylight_saving_skips_is_not_counted(read):
    text = log("2026-03-07 12:00;2026-03-08 12:00", header="pickup;delivery")
    assert read(text).instance.loads[0].duration == 24
    assert read(text, timezone="America/Chicago").instance.loads[0].duration == 23


def test_a_time_column_with_whole_dates_keeps_its_own_day(read):
    imported = read(log("2026-03-14;2026-03-15 00:30", header="Pickup Date;Pickup Time"))
    assert pickups(imported) == [datetime(2026, 3, 15, 0, 30)]


def test_a_long_gap_between_pickups_is_pointed_out(read):
    imported = read(log("2026-03-14", "2027-03-15", "2026-03-16"))
    assert "no pickup between 2026-03-16 (row 4) and 2027-03-15 (row 3)" in imported.notes


def test_a_short_year_before_a_month_s_name_is_read_on_request(read):
    assert pickups(read(log("26-Mar-14"), date_order="ymd")) == [datetime(2026, 3, 14)]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Year;Month;Day;Time", "2026;3;14;14:30"),
        ("DAY_OF_MONTH;MONTH;YEAR;HOUR;MINUTE", "14;March;2026;14;30"),
        ("Pickup Year;Pickup Month;Pickup Day;Pickup Time", "2026.0;3.0;14.0;2:30 PM"),
        ("ship_yr;ship_mo;ship_dd;ship_time;Date", "26;03;14;1430;2026-02-01"),
        ("Year;Month;Day;Pickup Date", "2025;1;1;2026-03-14 14:30"),
        ("Order Year;Order Month;Order Day;Ship Date", "2026;3;1;2026-03-14 14:30"),
        ("Pickup Date;Pickup Hour;Pickup Minute", "2026-03-14;14;30"),
    ],
)
def test_a_date_may_be_split_over_columns(read, header, cells):
    assert pickups(read(log(cells, header=header))) == [datetime(2026, 3, 14, 14, 30)]


def test_each_split_date_goes_to_its_own_field(read):
    header = ";".join(
        f"{e} {part}" for e in ("Book", "PU", "Del") for part in ("Year", "Month", "Day")
    )
    (load,) = read(log("2026;3;10;2026;3;14;2026;3;16", header=header)).instance.loads
    assert (load.notice_days, load.duration) == (4, 48)


def test_the_parts_of_a_date_can_be_named_and_must_all_be_there(read):
    names = {"pickup_year": "Jahr", "pickup_month": "Monat", "pickup_day": "Tag"}
    text = log("2026;3;14", "2026;2;30", "2026;;3", header="Jahr;Monat;Tag")
    imported = read(text, columns=names, skip_bad_rows=True)
    assert pickups(imported) == [datetime(2026, 3, 14)]
    assert imported.left_out_rows == {"unreadable pickup date": (3, 4)}
    with pytest.raises(InputError, match="no pickup_day column"):
        read(text, columns=names | {"pickup_day": ""})


@pytest.mark.parametrize("text", ["2026-03-14 22:00-06:00", "3/14/2026 22:00 -06:00"])
def test_an_offset_after_a_time_with_no_seconds_is_read(read, text):
    assert pickups(read(log(text))) == [datetime(2026, 3, 15, 4, tzinfo=UTC)]


def test_an_appointment_time_goes_with_its_date(read):
    imported = read(log("2026-03-14;14:30", header="Pickup Date;Pickup Appt Time"))
    assert pickups(imported) == [datetime(2026, 3, 14, 14, 30)]


@pytest.mark.parametrize("midnight", [" 00:00:00", "T00:00:00.000", " 12:00 AM"])
def test_deliveries_that_are_all_at_midnight_are_days(read, midnight):
    rows = ["2026-03-14 08:00;2026-03-14", "2026-03-14 23:00;2026-03-15"]
    days = read(log(*rows, header="pickup;delivery"))
    stamps = read(log(*(row + midnight for row in rows), header="pickup;delivery"))
    assert stamps.instance == days.instance


def test_one_impossible_day_does_not_turn_a_column_s_days_into_years(read):
    rows = [f"1.5 2.5;3.5 2.5;{day}" for day in ("02/03/26", "13/03/26", "31/04/26")]
    imported = read("\n".join(["from;to;pickup", *rows]), skip_bad_rows=True)
    assert f"{imported.instance.start:%Y-%m-%d}" == "2026-03-02"
    assert imported.left_out_rows == {"unreadable pickup date": (4,)}


def test_a_database_s_zero_date_is_an_empty_cell(read):
    cells = "1.5 2.5;3.5 2.5;2026-03-02;0000-00-00 00:00:00;0000-00-00"
    assert read(f"from;to;pickup;delivery;Cancelled\n{cells}").rows_kept == 1


def test_numbers_that_were_not_meant_as_serial_dates_are_pointed_out(read):
    def is_doubted(*dates):
        return any("count of days" in note for note in read(log(*dates)).notes)

    assert is_doubted("30226", "30326")  # March 2 and 3, 2026
    assert not is_doubted("46083", "46084")
