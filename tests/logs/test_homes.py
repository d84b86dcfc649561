"""Homes and their dates, from a table of trucks."""

import pytest

from lapgym.errors import InputError

A, B = "1.5 2.5", "11.5 2.5"
LOG = f"from,to,pickup\n{A},{B},2026-03-02 08:00\n{B},{A},2026-03-20 08:00\n"


def homes(log):
    return [(x.city, x.home, x.home_dates, x.home_hours) for x in log.instance.trucks]


def test_a_table_gives_each_driver_a_home_and_dates(read):
    trucks = (
        "Unit,Location,Home,Home Dates,Home Hours\n"
        f"T1,{A},{B},2026-03-16; 2026-03-04 06:00; 2026-04-01; 2026-02-20,34\n"
        f"T2,{A},,120,48:30\n"
        f"T3,{A},{B},,48\n"
    )
    log = read(LOG, trucks=trucks)
    assert homes(log) == [
        ("1.5, 2.5", "11.5, 2.5", (54, 336), 34),
        ("1.5, 2.5", "1.5, 2.5", (120,), 48.5),
        ("1.5, 2.5", None, (), 0),
    ]
    assert "2 home dates outside the log's days, so left out" in log.notes


def test_a_lone_home_column_is_where_the_truck_starts(read):
    assert homes(read(LOG, trucks=f"Home\n{B}\n")) == [("11.5, 2.5", None, (), 0)]
    dated = read(LOG, trucks=f"Home,Due Home,Hours at Home\n{B},24,10\n")
    assert homes(dated) == [("11.5, 2.5", "11.5, 2.5", (24,), 10)]


def test_a_home_may_be_a_town_with_its_state_and_its_dates_follow_the_given_order(read):
    places = "name,lat,lon\nAkron OH,41.1,-81.5\n"
    trucks = f"Location,Home City,Home State,Home Dates,Home Hours\n{A},Akron,OH,04/03/2026,34\n"
    log = read(LOG, trucks=trucks, places=places, date_order="dmy")
    assert homes(log) == [("1.5, 2.5", "Akron, OH", (48,), 34)]


@pytest.mark.parametrize(
    ("cells", "message"),
    [("soon,34", "unreadable home date"), ("04/03/2026,34", "--date-order"), ("24,", "home_hours")],
)
def test_a_bad_date_or_stay_stops_the_import(read, cells, message):
    with pytest.raises(InputError, match=message):
        read(LOG, trucks=f"Location,Home Dates,Home Hours\n{A},{cells}\n")
