"""A column is chosen by what it holds too, and one that the user named always stands."""

import pytest

from lapgym.errors import InputError

LANE = "1.5 2.5 -> 3.5 2.5"
EARLY, RIGHT, LATE = "2026-02-25 06:00", "2026-03-02 08:00", "2026-03-04 14:00"


def table(*lines):
    return "\n".join(lines)


def first_pickup(log):
    return f"{log.instance.start:%Y-%m-%d} {log.instance.loads[0].pickup:02.0f}:00"


@pytest.mark.parametrize(
    "name",
    [
        *("Shipment Date", "Date Shipped", "SHIPPED_ON", "Shipping Date", "Picked Up At"),
        *("Dispatch Date", "Ready Date", "Est. Pickup Date", "Customer Pickup Date/Time (CST)"),
        *("Origin Appt Start", "Collected On", "Date of Shipment", "Trip Date"),
        *("Origin Appt", "Pickup ETA", "ETD"),
    ],
)
def test_a_specific_header_beats_a_generic_one(read, name):
    assert first_pickup(read(table(f"Date;lane;{name}", f"{EARLY};{LANE};{RIGHT}"))) == RIGHT


def test_a_generic_header_beside_an_unknown_column_of_dates_is_a_question(read):
    text = table("Date;lane;Gate Out;Rate", f"{EARLY};{LANE};{RIGHT};46000")
    with pytest.raises(InputError, match=r"--column pickup=Date or --column pickup='Gate Out'\.$"):
        read(text)
    assert first_pickup(read(text.replace("Gate Out", "Invoice Date"))) == EARLY


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Pickup;Delivery;Date", f"1.5 2.5;3.5 2.5;{RIGHT}"),
        ("lane;Date;Pickup Time", f"{LANE};2026-03-02;08:00"),
        ("lane;Pickup Day;Ship Date", f"{LANE};Monday;{RIGHT}"),
        ("lane;Pickup Date;Ship Date", f"{LANE};;{RIGHT}"),
        ("lane;pickup;Delivered;Booked", f"{LANE};{RIGHT};Yes;Web"),
        ("lane;Planned Pickup;Actual Pickup", f"{LANE};{RIGHT};on time"),
        ("lane;pickup;Pickup Late", f"{LANE};{RIGHT};N"),
        ("lane;pickup;Ship To;Cancel By Date", f"{LANE};{RIGHT};3.5 2.5;{LATE}"),
    ],
)
def test_a_column_that_holds_another_kind_of_thing_is_passed_over(read, header, cells):
    assert first_pickup(read(table(header, cells))) == RIGHT


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Shipper Name;Consignee Name;Route", "Acme Foods;Bix Inc;Tulsa, OK to Dallas, TX"),
        ("Shipper Name;Shipper State;Lane", "Acme Foods;NJ;Tulsa, OK > Dallas, TX"),
        ("Origin;Destination;Lane", "Acme Foods;Bix Inc;Tulsa, OK - Dallas, TX"),
        ("From;From Location;To;To Location", "Acme Foods;Tulsa, OK;Bix Inc;Dallas, TX"),
        ("Shipper Name;Shipper Zip;Consignee Name;Consignee Zip", "Acme;74103;Bix Inc;75201"),
        (
            "Ship From;Ship From Address;Ship To;Ship To Address",
            "Acme Foods;12 Elm St, Tulsa, OK;Bix Inc;9 Oak Ave Dallas TX",
        ),
    ],
)
def test_a_column_of_company_names_is_no_place(read, header, cells):
    cities = read(table(f"pickup;{header}", f"{RIGHT};{cells}")).instance.cities
    assert [city.lat for city in cities] == pytest.approx([32.78, 36.15], abs=0.05)


@pytest.mark.parametrize(
    ("header", "cells", "field"),
    [("Origin;To", "Tulsa, OK;Waco, TX", "origin"), ("Lane", "Tulsa, OK > Waco, TX", "lane")],
)
def test_a_shipper_s_town_that_is_not_the_origin_is_put_to_the_user(read, header, cells, field):
    header, name = f"pickup;Shipper City;{header}", field.title()
    assert read(table(header, f"{RIGHT};Tulsa;{cells}")).rows_kept == 1
    with pytest.raises(InputError, match=f"Either of .* --column {field}={name}"):
        read(text := table(header, f"{RIGHT};Dallas;{cells}"))
    assert read(text, columns={field: name}).instance.loads[0].origin == "Tulsa, OK"


def test_dates_that_cannot_be_read_do_not_give_way_to_other_dates(read):
    with pytest.raises(InputError, match="unreadable pickup date"):
        read(table("Date;lane;Pickup Date", f"{EARLY};{LANE};2 mars 2026"))


def test_company_names_are_places_once_they_are_listed(read):
    text = table("pickup;Shipper Name;lane", f"{RIGHT};Acme Foods;{LANE}")
    assert (
        read(text, places="name,lat,lon\nAcme Foods,9,9").instance.loads[0].origin == "Acme Foods"
    )


@pytest.mark.parametrize(
    ("cells", "choice"),
    [
        (f"2026-03-02;{LATE}", "--column pickup='Pickup Appt Time'"),
        (f"{RIGHT};14:00", "--column pickup_time='Pickup Appt Time'"),
    ],
)
def test_two_readings_that_differ_are_put_to_the_user(read, cells, choice):
    text = table("lane;Pickup Date;Pickup Appt Time", f"{LANE};{cells}")
    with pytest.raises(InputError, match=f"Row 2 .* --column pickup='Pickup Date' or {choice}"):
        read(text)
    assert first_pickup(read(text, columns={"pickup": "Pickup Date"}))[:10] == RIGHT[:10]
    field = choice.split()[1].partition("=")[0]
    assert first_pickup(read(text, columns={field: "Pickup Appt Time"})).endswith("14:00")


def test_an_appointment_that_differs_far_down_the_file_moves_no_delivery(read):
    rows = [f"{LANE};{EARLY};{RIGHT};{RIGHT}"] * 300 + [f"{LANE};{EARLY};{RIGHT};{LATE}"]
    log = read(table("lane;pickup;Delivery Date;Delivery Appointment Time", *rows))
    assert {load.duration for load in log.instance.loads} == {122}


@pytest.mark.parametrize(
    ("header", "cells", "columns"),
    [
        ("Pickup Date;Pickup Appt Time", f"{RIGHT};{LATE}", {"pickup": "Pickup Date"}),
        ("Pickup Date;Pickup Time", f"{RIGHT};11:00", {"pickup": "Pickup Date"}),
        ("Earliest Pickup;Latest Pickup", f"{RIGHT};{LATE}", {"pickup": "Earliest Pickup"}),
        ("A;B", "2026-03-02;2026-03-09 08:00", {"pickup": "A", "pickup_time": "B"}),
    ],
)
def test_a_named_pickup_is_never_moved(read, header, cells, columns):
    assert first_pickup(read(table(f"lane;{header}", f"{LANE};{cells}"), columns=columns)) == RIGHT


def test_no_other_named_column_is_overridden(read):
    text = table(
        "Origin;Trip;pickup;Done;Duration;Asked;notice_days",
        f"9.5 9.5;{LANE};{RIGHT};{LATE};1;{EARLY};0",
    )
    log = read(text, columns={"lane": "Trip", "delivery": "Done", "booked": "Asked"})
    (load,) = log.instance.loads
    assert (load.origin, load.duration, load.notice_days) == ("1.5, 2.5", 54, 5)


@pytest.mark.parametrize(
    "name",
    [
        *("Load Cancellation Date Time", "Date of Cancellation", "order_cancelled_at", "CXL_DT"),
        *("Cancellation Timestamp (UTC)", "Voided On", "Tender Cancel Date"),
    ],
)
def test_a_time_of_cancellation_is_known_by_any_usual_name(read, name):
    text = table(f"lane;pickup;{name}", f"{LANE};{RIGHT};", f"{LANE};{RIGHT};{EARLY}")
    assert read(text).left_out_rows == {"cancelled": (3,)}


@pytest.mark.parametrize(
    ("header", "row", "mend"),
    [
        ("Shipper Name;To;pickup;Corridor", f"Acme;Bix Inc;{RIGHT};{LANE}", "lane=Corridor"),
        ("From;To;pickup;A;B", f"Acme;Bix Inc;{RIGHT};Tulsa OK;Waco TX", "origin=A .*=B"),
        ("lane;Start;End", f"{LANE};{LATE};{RIGHT}", "pickup=End --column delivery=Start"),
        ("lane;pickup;Delivery Time", f"{LANE};{RIGHT};5.5", "delivery=$"),
        ("o_lat;o_lon;to;pickup", f"-96.1;32.1;1.5 2.5;{RIGHT}", "origin_lat=o_lon"),
        ("Tenant ID;lane;pickup", f"7;{LANE};2026-03-{{:02}}", "id=$"),
        ("pickup;A;B;C;D", f"{RIGHT};Paris;TX;Salem;OR", "origin=A .*n=C .*state=B .*state=D"),
        ("From;To;pickup;A;B;C;D", f"Acme;Bix Inc;{RIGHT};Paris;TX;Salem;OR", "origin=A .*n=C"),
        ("lane;arrive_early;arrive_late", f"{LANE};{EARLY};{RIGHT}", "pickup_latest=arrive_late"),
        ("Von;Nach;Tag", f"Tulsa OK;Waco TX;{RIGHT}", "pickup=Tag .*origin=Von .*=Nach"),
    ],
)
def test_when_nearly_every_row_fails_the_columns_that_mend_it_are_named(read, header, row, mend):
    with pytest.raises(InputError, match=f"--column {mend}") as error:
        read(text := table(header, *(row.format(day) for day in range(1, 7))))
    assert read(text, columns=error.value.columns).rows_kept == 6


def test_skipping_nearly_every_row_is_pointed_out(read):
    rows = [f"7;{LANE};2026-03-0{day}" for day in range(1, 7)]
    log = read(table("Tenant ID;lane;pickup", *rows), skip_bad_rows=True)
    assert "nearly every row fails, and most are good with --column id=" in log.notes


@pytest.mark.parametrize(
    "text",
    [
        f"K1;{LANE};3/14/2026;Cancelled\nK2;{LANE};3/15/2026;Delivered",
        f"March loads\n\nK1\tTulsa\tWaco\t{RIGHT}",
        "1,36.1,-95.9,32.7,-96.8,46095",
    ],
)
def test_a_missing_header_is_told_from_an_unknown_one(read, text):
    with pytest.raises(InputError, match="header row is missing"):
        read(text)
    with pytest.raises(InputError, match="no pickup column among 'Nr', 'Weg'"):
        read(f"Nr;Weg;Tag;Lage\nK1;{LANE};3/14/2026;Cancelled")
