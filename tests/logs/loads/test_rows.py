"""What a row becomes, and how one that is not kept is accounted for."""

from collections import Counter
from datetime import date, datetime

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from lapgym.errors import InputError

A, B = "1.5 2.5", "11.5 2.5"
HEADER = "id,from,to,pickup,delivery,status"
GOOD = f"first,{A},{B},2026-03-02 08:00,2026-03-02 18:30,Delivered"
BAD = {
    "delivery before pickup": f"x,{A},{B},2026-03-02 08:00,2026-03-02 07:00,",
    "implausible pickup date": f"x,{A},{B},1899-12-30 00:00,,",
    "implausible delivery date": f"x,{A},{B},2026-03-02,9999-12-31,",
    "unreadable pickup date": f"x,{A},{B},tomorrow,,",
    "no pickup date": f"x,{A},{B},NULL,,",
    "repeated id": GOOD.replace("08:00", "09:00"),
    "no id": f",{A},{B},2026-03-02,,",
    "no destination": f"x,{A},,2026-03-02,,",
    "impossible coordinates": f"x,{A},91.0 2.5,2026-03-02,,",
    "more cells than the header": f"x,{A},{B},2026-03-02,,late,again",
}
UNWANTED = {
    "cancelled": "x,,,1899-12-30,,Cancelled by shipper",
    "totals": "Total,,,,,",
    "repeated header": HEADER,
    "merged as a repeat": GOOD,
}


def lines(*rows):
    return "\n".join(rows)


@pytest.mark.parametrize("reason", BAD)
def test_a_bad_row_stops_the_import_with_its_number_and_reason(read, reason):
    with pytest.raises(InputError, match=rf"(?s){reason}: 1\n +row 5\b.*--skip-bad-rows"):
        read(lines("A title", HEADER, GOOD, "", BAD[reason]))


@settings(
    derandomize=True,
    max_examples=30,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(st.lists(st.sampled_from([*BAD, *UNWANTED, "kept"]), max_size=25))
def test_rows_read_equal_rows_kept_plus_rows_accounted_for(read, kinds):
    rows = [(BAD | UNWANTED).get(kind, f"{n}{GOOD}") for n, kind in enumerate(kinds)]
    log = read(lines(HEADER, GOOD, *rows), skip_bad_rows=True)
    assert log.rows_read == 1 + len(kinds) == log.rows_kept + sum(log.left_out.values())
    assert log.left_out == Counter(kind for kind in kinds if kind != "kept")
    for reason, numbers in log.left_out_rows.items():
        assert {kinds[number - 3] for number in numbers} == {reason}


@pytest.mark.parametrize("reason", UNWANTED)
def test_a_row_that_is_no_load_is_counted_and_stops_nothing(read, reason):
    assert read(lines(HEADER, GOOD, UNWANTED[reason])).left_out == {reason: 1}


def test_a_cancelled_or_bad_row_does_not_use_up_its_id(read):
    rows = GOOD.replace("Delivered", "VOID"), GOOD.replace("18:30", "01:00"), GOOD
    assert read(lines(HEADER, *rows), skip_bad_rows=True).rows_kept == 1


def test_a_cancelled_column_holds_flags_or_dates(read):
    yes, no = ["Y", "TRUE", "1", "cancelled", "2026-03-01"], ["N", "false", "0.0", "", "1900-01-01"]
    rows = [f"{A},{B},2026-03-02,{flag}" for flag in [*yes, *no, "perhaps"]]
    log = read(lines("from,to,pickup,cancelled", *rows), skip_bad_rows=True)
    assert log.left_out_rows == {"cancelled": (2, 3, 4, 5, 6), "unreadable cancelled flag": (12,)}


def test_a_log_with_nothing_left_is_refused(read):
    with pytest.raises(InputError, match="No good row is left"):
        read(lines(HEADER, BAD["no id"]), skip_bad_rows=True)
    with pytest.raises(InputError, match=r"no load left \(1 before --start\)"):
        read(lines(HEADER, GOOD), start="2027-01-01")


def test_no_loads_or_no_trucks_is_a_valid_instance(read):
    assert read(HEADER, trucks=f"location\n{A}").instance.loads == ()
    assert read(lines(HEADER, GOOD), trucks="id,city").instance.trucks == ()
    assert read(lines(HEADER, GOOD), fleet=0).instance.trucks == ()


def test_start_and_days_keep_a_window_and_excuse_the_faults_outside_it(read):
    days = ["01 23:59", "03 00:00", "04 23:59", "05 00:00"]
    rows = [f"{n},{A},{B},2026-03-{day},," for n, day in enumerate(days)]
    text = lines(HEADER, *rows, f"x,{A},,2026-03-09,,")
    log = read(text, start=date(2026, 3, 2), days=3)
    assert log.left_out_rows == {"before --start": (2,), "after --days": (5, 6)}
    assert (log.instance.start, log.instance.horizon_days) == (datetime(2026, 3, 2), 3)
    assert log.instance.loads[0].pickup == 24
    assert [load.id for load in read(text, days=3).instance.loads] == ["0", "1"]


def test_a_delivery_time_gives_the_duration(read):
    log = read(lines(HEADER, GOOD, f"x,{A},{B},2026-03-02,NULL,"))
    assert [load.duration for load in log.instance.loads] == [10.5, None]
    assert "1 load with no delivery time" in str(log)


def test_a_delivery_day_with_no_time_ends_no_sooner_than_the_drive(read):
    rows = [f"{day},{A},{B},2026-03-02 08:00,2026-03-{day}," for day in ("02", "05")]
    instance = read(lines(HEADER, *rows)).instance
    assert [load.duration for load in instance.loads] == [instance.travel_hours[0, 1], 64]


def test_a_booking_gives_calendar_days_of_notice(read):
    bookings = ["2026-03-02 23:00", "2026-03-05 07:00", "2026-03-06", ""]
    rows = [f"{A},{B},2026-03-05 08:00,{booked}" for booked in bookings]
    log = read(lines("from,to,pickup,book_date", *rows))
    assert [load.notice_days for load in log.instance.loads] == [3, 0, 0, None]
    assert "1 load with a booking after the day of pickup" in str(log)


def test_a_log_booked_mostly_on_the_day_says_that_notice_will_show_little(read):
    header, late, early = "from,to,pickup,booked", "2026-03-05", "2026-03-01"
    rows = [f"{A},{B},2026-03-05,{booked}" for booked in (late, late, early)]
    assert "2 loads with no notice" in str(read(lines(header, *rows)))
    assert "no notice" not in str(read(lines(header, *rows[1:])))


def test_duration_and_notice_can_be_given_outright(read):
    text = lines("from,to,pickup,Duration (min),notice_days", f"{A},{B},2026-03-05,90,2")
    (load,) = read(text).instance.loads
    assert (load.duration, load.notice_days) == (1.5, 2)


EQUIPPED = lines(
    "from,to,pickup,equipment",
    *(f"{A},{B},2026-03-02,{kind}" for kind in ["REEFER", "24/26 ft", "", "Tank"]),
)


def test_equipment_counts_when_the_trucks_have_it(read):
    log = read(EQUIPPED, trucks=lines("location,equipment", f"{A},Van/Reefer", f"{A},24/26 ft"))
    fits = [[truck.fits(load) for load in log.instance.loads] for truck in log.instance.trucks]
    assert fits == [[True, False, True, False], [False, True, True, False]]
    assert "1 load with equipment that no truck has (Tank)" in str(log)


def test_equipment_is_unused_when_the_trucks_have_none(read):
    log = read(EQUIPPED)
    assert {load.equipment for load in log.instance.loads} == {None}
    assert log.unused_columns == ("equipment",)


def test_a_fleet_starts_at_the_origins_of_the_first_loads(read):
    text = lines("from,to,pickup", f"{A},{B},2026-03-03", f"{B},{A},2026-03-02")
    cities = [truck.city for truck in read(text, fleet=3).instance.trucks]
    assert cities == ["11.5, 2.5", "1.5, 2.5", "11.5, 2.5"]


def test_a_truck_is_available_from_an_hour_or_a_date(read):
    times = ["6.5", "2026-03-03 06:00", "2026-01-01", "", "46084.5"]
    trucks = lines("location,available_at", *(f"{A},{time}" for time in times))
    instance = read(lines(HEADER, GOOD), trucks=trucks).instance
    assert [truck.available_at for truck in instance.trucks] == [6.5, 30, 0, 0, 36]


def test_a_bad_truck_is_never_skipped(read):
    trucks = lines("truck,lat,lon", "T,1,2", "T,1,2", "U,0,0")
    with pytest.raises(InputError, match=r"(?s)repeated id.*row 3.*impossible coordinates.*row 4"):
        read(lines(HEADER, GOOD), trucks=trucks, skip_bad_rows=True)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"fleet": None}, "--trucks FILE or --fleet N"),
        ({"fleet": 1, "trucks": "city"}, "--trucks FILE or --fleet N"),
        ({"fleet": -1}, "--fleet is -1"),
        ({"days": 0}, "--days is 0"),
        ({"start": "03/04/2026"}, "--start is"),
        ({"start": datetime(2026, 3, 2, 8)}, "no time"),
        ({"date_order": "dym"}, "--date-order"),
        ({"timezone": "Mars/Olympus"}, "--timezone"),
        ({"encoding": "zip"}, "--encoding"),
        ({"sheet": "Loads"}, "has no sheets"),
        ({"speed_kmh": 0}, "speed_kmh"),
    ],
)
def test_a_bad_option_is_named(read, options, cause):
    with pytest.raises(InputError, match=cause):
        read(lines(HEADER, GOOD), **options)


def with_statuses(*statuses):
    rows = [f"1.5 2.5;3.5 2.5;2026-03-14;{status}" for status in statuses]
    return "\n".join(["from;to;pickup;status", *rows])


def test_a_cancellation_is_known_when_it_is_shortened_or_has_a_remark(read):
    gone = "CANC", "Cncld", "Void - duplicate", "TONU (paid)", "Notice: cancelled", "LoadCancelled"
    kept = "Not cancelled", "Uncancelled", "Non-cancellable", "Avoid tolls", "At Cancun"
    imported = read(with_statuses(*gone, *kept))
    assert imported.left_out_rows == {"cancelled": tuple(range(2, 2 + len(gone)))}


def test_the_statuses_of_kept_loads_are_shown_when_they_differ(read):
    imported = read(with_statuses("Delivered", "Quote", "Delivered", "Cancelled"))
    assert "loads are kept with the statuses 'Delivered' (2), 'Quote' (1)" in imported.notes
