"""The check of a log as a whole stops what cannot be right, however it was read."""

import pytest

from lapgym.errors import InputError

A, B, C = "1.0 2.5", "2.0 2.5", "2.0 3.5"
TEXAS = ["32.78 -96.8", "29.76 -95.37", "30.27 -97.74", "31.55 -97.15"]


def dated(*pickups):
    return "\n".join(["from;to;pickup", *(f"{A};{B};{each}" for each in pickups)])


def hours(log):
    return [load.pickup for load in log.instance.loads]


@pytest.mark.parametrize("stray", ["2062-03-15", "2016-03-15", "2023-03-15", "3/15/06"])
def test_a_pickup_years_from_the_rest_is_a_bad_row(read, stray):
    text = dated("2026-03-14", stray, "2026-03-16")
    with pytest.raises(InputError, match=r"years from the rest: 1\n +row 3"):
        read(text)
    assert hours(read(text, skip_bad_rows=True)) == [0, 48]
    assert "kept by --skip-check (row 3)" in str(read(text, skip_check=True))


@pytest.mark.parametrize(
    "pickups",
    [["44000", "44400", "44800"], ["38000", "41000", "45000"], ["2001-03-02", "2026-03-02"]],
)
def test_pickups_spread_too_thinly_stop_the_import_though_rows_may_be_skipped(read, pickups):
    with pytest.raises(InputError, match="the pickups in 'pickup' run from"):
        read(dated(*pickups), skip_bad_rows=True)
    assert read(dated(*pickups), skip_check=True).rows_kept == len(pickups)


def test_two_seasons_years_apart_are_believed(read):
    days = [f"{year}-03-{day}" for year in (2023, 2026) for day in (10, 11, 12)]
    assert read(dated(*days)).rows_kept == 6


@pytest.mark.parametrize(
    "cell", ["04/21 8:00", "21.04. 08:00", "Apr 21 8am", "21-Apr 08:00", "Tue, April 21st 8:00 AM"]
)
def test_a_date_with_no_year_asks_for_one(read, cell):
    with pytest.raises(InputError, match="has no year"):
        read(dated(cell))
    log = read(dated(cell), year=2026)
    assert (f"{log.instance.start:%Y-%m-%d}", hours(log)) == ("2026-04-21", [8])


def test_one_year_is_not_given_to_dates_that_cross_a_new_year(read):
    with pytest.raises(InputError, match="New Year"):
        read(dated("12/30", "12/31", "01/02"), year=2025)


@pytest.mark.parametrize(
    "cell", ["6 mai 2026", "6. März 2026", "6 de abril de 2026", "2026年4月6日"]
)
def test_months_in_other_languages_are_said_not_to_be_read(read, cell):
    with pytest.raises(InputError, match="only English names of months"):
        read(dated(cell))


@pytest.mark.parametrize(
    ("header", "cells", "columns"),
    [
        ("pickup;delivery", "2026-03-02 08:00-22:00;2026-03-02 20:00", {}),
        ("Earliest Pickup;Latest Pickup;Delivery", "2026-03-02 08:00;2026-03-06;2026-03-03", {}),
        (
            "pickup;Pickup Deadline;Delivery",
            "2026-03-02 08:00;2026-03-02 23:00;2026-03-02 20:00",
            {},
        ),
        ("pickup;X;delivery", "2026-03-02 08:00;2026-03-09;2026-03-03", {"pickup_latest": "X"}),
    ],
)
def test_no_window_puts_a_pickup_after_its_own_delivery(read, header, cells, columns):
    assert hours(read(f"from;to;{header}\n{A};{B};{cells}", columns=columns)) == [8]


@pytest.mark.parametrize("stray", ["32.78 96.8", "-32.78 -96.8", "48.85 2.35"])
def test_a_place_far_from_the_rest_is_a_bad_row(read, stray):
    text = "\n".join(["from;to;pickup", *(f"{TEXAS[0]};{to};2026-03-02" for to in [*TEXAS, stray])])
    assert read(text, skip_bad_rows=True).left_out_rows == {"place far from the rest": (6,)}
    assert read(text.replace(stray, "61.2 -149.9")).rows_kept == 5  # Alaska is far, and no mistake


@pytest.mark.parametrize(
    ("header", "cells", "is_right"),
    [
        ("Origin State", "OR;33.45;-112.07", False),
        ("Origin State", "Arizona;33.45;-112.07", True),
        ("Origin", "Dallas, TX;32.78;96.8", False),
        ("Origin", "Texarkana, TX;33.44;-94.03", True),
        ("Origin", "Chennai, TN;13.08;80.27", True),
        ("Origin", "Acme, Lebanon;40.34;-76.41", True),
        ("Origin;Origin State;Origin Country", "Kochi;KL;India;76.27;9.93", False),
        ("Origin;Origin State;Origin Country", "Salem;TN;IN;11.65;78.16", True),
        ("Origin Country", "AU;-25.34;131.04", True),
    ],
)
def test_coordinates_must_be_in_the_state_or_country_named_for_them(read, header, cells, is_right):
    text = f"pickup;to;{header};Origin Lat;Origin Lon\n2026-03-02;{A};{cells}"
    if is_right:
        assert read(text).rows_kept == 1
    else:
        with pytest.raises(InputError, match="is not in"):
            read(text, skip_bad_rows=True)


@pytest.mark.parametrize(
    ("header", "cells"),
    [("Note", "x;-71.06;42.36;-73.76;42.65"), ("Country", "DE;10;53.5;13.4;52.5")],
)
def test_swapped_coordinates_show_with_no_state_named_for_either_end(read, header, cells):
    text = f"pickup;{header};From Lat;From Lon;To Lat;To Lon\n2026-03-02;{cells}"
    with pytest.raises(InputError, match="were swapped") as error:
        read(text)
    assert all(city.lat > 40 for city in read(text, columns=error.value.columns).instance.cities)


def test_the_state_codes_of_another_land_are_not_held_to_the_us(read):
    header = "pickup;From State;From Lat;From Lon;To State;To Lat;To Lon"
    assert read(f"{header}\n2026-03-02;TN;13.08;80.27;KA;12.97;77.59").rows_kept == 1


def test_a_delivery_in_the_wrong_year_is_a_bad_row(read):
    rows = [f"{A};{B};2026-03-02;{year}-03-03" for year in (2026, 2062, 2026)]
    log = read("\n".join(["from;to;pickup;delivery", *rows]), skip_bad_rows=True)
    assert log.left_out_rows == {"delivery years after pickup": (3,)}


def test_a_load_may_leave_the_country_of_its_log(read):
    assert read("pickup;Country;from;to\n2026-03-02;DE;53.5 10;40.4 -3.7").rows_kept == 1


def test_a_year_is_no_fault_where_the_dates_have_their_own(read):
    assert read(dated("2025-01-10", "2025-12-10"), year=2025).rows_kept == 2


@pytest.mark.parametrize("header", ["Load", "Reference"])
def test_a_word_in_place_of_an_id_merges_no_legs_unasked(read, header):
    assert read(chain(header)).rows_kept == 1
    with pytest.raises(InputError, match="legs of one load"):
        read(chain(header).replace("\n7;", "\nSteel;"))


def test_a_last_leg_that_ends_before_it_starts_spoils_its_trip(read):
    rows = [
        "id;from;to;pickup;delivery",
        f"G;{A};{B};2026-03-02 06:00;2026-03-02 12:00",
        f"T;{A};{B};2026-03-02 06:00;2026-03-02 12:00",
        f"T;{B};{C};2026-03-02 18:00;2026-03-02 10:00",
    ]
    assert [load.id for load in read("\n".join(rows), skip_bad_rows=True).instance.loads] == ["G"]


def chain(header):
    return f"{header};from;to;pickup\n7;{A};{B};2026-03-02\n7;{B};{C};2026-03-03"


@pytest.mark.parametrize("header", ["Contract ID", "batch_id", "OURBID"])
def test_an_id_that_may_not_be_a_load_s_merges_no_legs_unasked(read, header):
    with pytest.raises(InputError, match=r"legs of one load.* or --column id=\.$"):
        read(chain(header), skip_bad_rows=True)
    assert read(chain(header), columns={"id": header}).rows_kept == 1
    assert read(chain(header), columns={"id": ""}).rows_kept == 2


@pytest.mark.parametrize("header", ["Low Bid", "winningBid", "Amount Paid", "Skid"])
def test_a_word_that_ends_in_id_is_no_id(read, header):
    assert read(chain(header)).rows_kept == 2


def test_an_id_does_not_make_one_load_of_a_truck_s_month(read):
    rows = [f"7;{(A, B)[day % 2]};{(B, A)[day % 2]};2026-03-{day}" for day in range(10, 30)]
    with pytest.raises(InputError, match="one trip of over 19 days"):
        read("\n".join(["Trip ID;from;to;pickup", *rows]))


@pytest.mark.parametrize(
    ("leg", "options"),
    [
        (f"T;{B};;2026-03-03 08:00", {}),
        (f"T;{B};{C};soon", {}),
        (f"T;{B};{C};2026-03-08 08:00", {}),
        (f"T;{B};{C};2026-03-03 08:00;extra", {}),
        (f"T;{C};{A};2026-03-03 08:00", {}),
        (f"T;{B};;2026-03-03 08:00", {"days": 1}),
        (f"T;{C};{B};2026-03-01 08:00", {"start": "2026-03-02"}),
    ],
)
def test_a_trip_is_not_kept_without_one_of_its_legs(read, leg, options):
    rows = ["id;from;to;pickup", f"G;{A};{B};2026-03-02", f"T;{A};{B};2026-03-02 08:00", leg]
    log = read("\n".join(rows), skip_bad_rows=True, **options)
    assert [load.id for load in log.instance.loads] == ["G"]
