"""Columns that belong together are chosen together, and only what passes the check is suggested."""

import pytest

from lapgym.errors import InputError

LANE = "1.5 2.5 > 3.5 2.5"
OREGON = pytest.approx((42.27, -122.82), abs=0.05)


def suggested(read, text, **options):
    with pytest.raises(InputError) as error:
        read(text, **options)
    return error.value.columns


def first_origin(log):
    city = log.instance.cities[log.instance.city_index[log.instance.loads[0].origin]]
    return city.lat, city.lon


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Origin;State;Dest", "{0};{1};Reno, NV"),
        ("Pickup City;ST;Delivery City;ST", "{0};{1};Reno;NV"),
        ("Origin Depot Town;Origin Depot Province;Dest", "{0};{1};Reno, NV"),
        ("Origin;Dest;S1", "{0};Reno, NV;{1}"),
        ("Mill State;Mill Town;Dest", "{1};{0};Reno, NV"),
        ("grower_city;buyer_city;grower_st;buyer_st", "{0};Reno;{1};NV"),
        ("Von;Land;Nach;Land2", "{0};{1};Reno;NV"),
        ("Shipper Name;Load City;Load State;Unload City;Unload State", "Hershey;{0};{1};Reno;NV"),
        ("Shipper Name;Shipper City;Shipper State;To", "Hershey;{0};{1};Reno, NV"),
        ("City1;State1;City2;State2", "{0};{1};Reno;NV"),
        ("Farm State;Farm City;Store State;Store City", "{1};{0};NV;Reno"),
    ],
)
def test_a_town_is_never_read_without_its_state(read, header, cells):
    rows = [cells.format(*each) for each in (("Phoenix", "OR"), ("Memphis", "MO"))]
    text = "\n".join([f"pickup;{header}", *(f"2026-03-02;{row}" for row in rows)])
    try:
        log = read(text)
    except InputError as error:
        log = read(text, columns=error.columns)
    assert first_origin(log) == OREGON


@pytest.mark.parametrize("header", ["Origin State/Prov", "Pickup Point State", "Grower State"])
def test_one_state_for_all_the_towns_is_found_away_from_them(read, header):
    rows = [f"2026-03-02;{town};Reno, NV;OR" for town in ("Phoenix", "Dallas")]
    assert first_origin(read("\n".join([f"pickup;Origin City;Dest;{header}", *rows]))) == OREGON


@pytest.mark.parametrize("header", ["Source", "Ship From"])
def test_a_name_that_may_be_a_company_s_is_a_question_beside_a_lane(read, header):
    text = f"pickup;{header};Lane\n2026-03-02;Mobile;Phoenix, OR > Reno, NV"
    with pytest.raises(InputError, match=f"Either of '{header}' and 'Lane'"):
        read(text)
    assert first_origin(read(text, columns={"lane": "Lane"})) == OREGON


@pytest.mark.parametrize("ends", [("fromTerminal", "toTerminal"), ("Start Hub", "End Hub")])
def test_two_sites_are_suggested_at_once_and_their_haulier_is_not(read, ends):
    text = "shipDate;Trucking Company;{};{}\n2026-03-02;Hamilton;Q1;Q2".format(*ends)
    assert suggested(read, text) == dict(zip(("origin", "destination"), ends, strict=True))


def test_coordinates_do_not_give_way_to_whole_states(read):
    header = "pickup;Origin State;Origin Lat;Origin Lon;Dest State;Dest Lat;Dest Lon"
    assert not suggested(read, f"{header}\n2026-03-02;OK;36.15;95.99;TX;31.55;97.15")


@pytest.mark.parametrize(
    ("header", "cell"), [("Timestamp;Avail", "3/14"), ("Pickup Request Time;Ready", "2026-03-14")]
)
def test_when_a_load_was_posted_is_not_taken_for_its_pickup(read, header, cell):
    with pytest.raises(InputError, match=f"Choose with .* or --column pickup={header[-5:]}"):
        read(f"lane;{header}\n{LANE};2026-02-27 11:02;{cell}")


@pytest.mark.parametrize(
    ("header", "cell"), [("Time", "08:00:00"), ("Pickup", "0630"), ("Pickup Time", "0.354166")]
)
def test_times_with_no_date_are_called_so(read, header, cell):
    with pytest.raises(InputError, match=r"times? with no date"):
        read(f"lane;{header}\n{LANE};{cell}")


def test_a_second_date_on_the_same_days_is_no_rival(read):
    text = f"lane;Date;Ticket Date\n{LANE};2026-03-14 08:00;3/14/2026"
    assert read(text).instance.loads[0].pickup == 8


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Gate", "2026-03-02 13:00"),
        ("Assigned On", "2026-02-27"),
        ("Claim Filed", "2026-03-09"),
        ("Check Call", "2026-03-03 07:00"),
    ],
)
def test_a_bare_date_stands_beside_dates_of_other_things(read, header, cell):
    log = read(f"lane;Date;Delivered;{header}\n{LANE};2026-03-02 08:00;2026-03-04 08:00;{cell}")
    assert log.instance.loads[0].duration == 48


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Date;Ready", "2026-03-02 08:00;2026-03-02 13:00"),
        ("Date;Origin Scan", "2026-03-02;2026-03-04"),
        ("Date;Left Yard", "2026-03-02;2026-02-27"),
        ("Timestamp;Abholung", "2026-03-02 08:00;2026-03-02 13:00"),
        ("Date;Abholung", "03/30/2026;04/02/2026"),
        ("Date;Abholung", "03/12/2026;04/02/2026"),
        ("Date;Abholung;Delivered", "2026-03-02;2026-03-04;2026-03-04"),
    ],
)
def test_dates_that_may_be_the_pickup_s_are_a_question(read, header, cells):
    with pytest.raises(InputError, match="could be the pickup column"):
        read(f"lane;{header}\n{LANE};{cells}")


@pytest.mark.parametrize("lane", ["Lane;L-12", "Route;R7"])
def test_towns_are_suggested_in_place_of_a_lane_s_code(read, lane):
    header, code = lane.split(";")
    text = f"pickup;{header};Load City;Load State;Unload City;Unload State\n"
    text += f"2026-03-02;{code};Phoenix;OR;Reno;NV"
    assert first_origin(read(text, columns=suggested(read, text))) == OREGON


def test_a_named_town_takes_its_own_state_and_not_another_s(read):
    text = "pickup;Shipper State;Farm City;Farm State;to\n2026-03-02;AZ;Phoenix;OR;Reno, NV"
    assert first_origin(read(text, columns={"origin": "Farm City"})) == OREGON


@pytest.mark.parametrize("header", ["Shipper Name", "Origin Name", "Pickup Facility"])
@pytest.mark.parametrize(
    ("other", "cells"),
    [
        ("Lane", "Phoenix, OR > Reno, NV"),
        ("Pickup Address;To", "1 Main St, Phoenix, OR;Reno, NV"),
    ],
)
def test_a_company_named_like_a_town_gives_way(read, header, other, cells):
    assert first_origin(read(f"pickup;{header};{other}\n2026-03-02;Hershey;{cells}")) == OREGON


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("lane;Weight", f"{LANE};46083"),
        ("lane;Pickup;Invoice Date", f"{LANE};tbd;2026-03-02"),
        ("lane;Pickup Appt;Arrived", f"{LANE};06:30;2026-03-02"),
        ("lane;Pickup Date;Gate", f"{LANE};2 mars 2026;2026-03-02"),
        ("pickup;Origin;Carrier", "2026-03-02;Tulsa, OK;Lincoln, NE"),
        ("pickup;Origin;Dispatcher", "2026-03-02;Tulsa, OK;Austin"),
        ("pickup;Origin;Lbs", "2026-03-02;Tulsa, OK;43501"),
        ("pickup;Origin;Origin Terminal", "2026-03-02;Tulsa, OK;Lincoln, NE"),
    ],
)
def test_a_column_of_something_else_is_not_suggested(read, header, cells):
    assert not suggested(read, f"{header}\n{cells}")


def test_a_column_is_not_suggested_if_its_result_fails_far_down_the_file(read):
    rows = [f"{LANE};2026-03-02;2026-03-02"] * 200 + [f"{LANE};soon;2026-03-03"] * 300
    assert suggested(read, "\n".join(["lane;A;B", *rows])) == {"pickup": "B"}


def test_a_suggestion_may_lead_to_a_further_question(read):
    assert suggested(read, f"lane;When\n{LANE};03/04/2026") == {"pickup": "When"}


@pytest.mark.parametrize("other", ["Ready On Dock", "Truck Needed", "Abholung"])
@pytest.mark.parametrize("generic", ["Timestamp", "Date"])
def test_a_date_of_nothing_in_particular_is_a_question_beside_another(read, generic, other):
    with pytest.raises(InputError, match=f"Either of '{generic}' and '{other}'"):
        read(f"lane;{generic};{other}\n{LANE};2026-02-27;2026-03-02")


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Ship Date;From Time;To Time", "2026-03-02;8am;4pm"),
        ("Ship Date;Open;Close;Ship By Date", "2026-03-02;08:00;16:00;2026-03-05"),
        ("Earliest Pickup;Latest Pickup;Ship By", "2026-03-02 08:00;2026-03-02 16:00;2026-03-05"),
        ("Pickup Date;Start Time;End Time;Start", "2026-03-02;08:00;16:00;Y"),
        ("Pickup Date;Slot Start;Slot End", "2026-03-02;08:00;16:00"),
        ("Pickup Date;Dock Open;Dock Close", "2026-03-02;08:00;16:00"),
        ("Pickup Date;Start Hour;End Hour", "2026-03-02;8;16"),
        ("Pickup Date;Start Time;Stop Time", "2026-03-02;08:00;16:00"),
        ("Loading Date;Loading From;Loading Until", "2026-03-02;08:00;16:00"),
        ("Pickup Date;Start;End;Delivery Date", "2026-03-02;08:00;16:00;2026-03-03"),
        ("Begin Time;Finish Time;Collection Date", "0800;1600;2026-03-02"),
        ("Available From;Available Until", "2026-03-02 08:00;2026-03-02 16:00"),
        ("When;Start Time;End Time", "2026-03-02;08:00;16:00"),
    ],
)
def test_a_window_keeps_both_ends(read, header, cells):
    text = f"lane;{header}\n{LANE};{cells}"
    try:
        log = read(text)
    except InputError as error:
        log = read(text, columns=error.columns)
    assert log.instance.loads[0].pickup == 16


def test_a_start_and_an_end_that_may_be_the_trip_s_are_a_question(read):
    text = f"lane;Trip Date;Start Time;End Time\n{LANE};2026-03-02;08:00;16:00"
    with pytest.raises(InputError, match="'End Time' may or may not be"):
        read(text)
    assert read(text, columns={"pickup_latest": ""}).instance.loads[0].pickup == 8


@pytest.mark.parametrize(
    ("header", "cell", "is_offered"),
    [
        ("Unloaded At Consignee", "2026-03-03 08:00", True),
        ("Ankunft", "2026-03-03 08:00", True),
        ("Ankunft", "2026-03-01 08:00", False),
        ("Invoice Date", "2026-03-03 08:00", False),
        ("Arrival at Origin", "2026-03-02 08:10", False),
    ],
)
def test_a_delivery_is_offered_only_if_it_passes(read, header, cell, is_offered):
    log = read(f"lane;pickup;{header}\n{LANE};2026-03-02 08:00;{cell}")
    assert any("--column delivery=" in note for note in log.notes) == is_offered
