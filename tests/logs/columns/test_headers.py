import pytest

from lapgym.errors import InputError
from lapgym.logs.columns.choosing import choose_columns
from lapgym.logs.columns.column import Column
from lapgym.logs.columns.headers import LOADS
from lapgym.logs.places.atlas import Atlas


def match_columns(header, form):
    """Each field's position, going by the headers alone."""
    columns = [Column(n, name) for n, name in enumerate(header)]
    taken = choose_columns(columns, form, Atlas({}, (), None)).taken
    return {field: column.position for field, column in taken.items()}


NAMES = {
    "id": ["Load #", "LOAD_ID", "BookingID", "Order Number", "ticket_id", "MoveID", "PRO"],
    "pickup": ["Pickup Date", "pickup_date_time", "PickUpTime", "PU Appt", "Ship Date (local)"],
    "delivery": ["Delivery Date", "delivered_at", "trip_end_date", "Drop-off Time", "DEL_DT"],
    "booked": ["book_date", "Booked On", "BookingID_Date", "Tender Date", "Order Date"],
    "origin": ["Origin", "From", "Pickup City", "origin_location", "ShipperCity"],
    "destination_coordinates": ["Des_lat_lon", "Destination Coordinates", "to (lat, lng)"],
    "cancelled": ["Cancelled", "is_canceled", "Cancelled?", "Cancel Date", "load_cancelled"],
    "equipment": ["Equipment", "Trailer Type", "equipment_type", "vehicleType"],
    "duration": ["Duration", "duration_hours", "Transit Time (min)"],
}


@pytest.mark.parametrize(("field", "name"), [(f, name) for f in NAMES for name in NAMES[f]])
def test_a_column_is_found_by_any_usual_name(field, name):
    header = [name, *(needed for needed in ("pickup", "lane") if needed != field)]
    assert match_columns(header, LOADS)[field] == 0


@pytest.mark.parametrize(
    "pair", [("origin_latitude", "origin_longitude"), ("PU Lat", "PU Lng"), ("LatFrom", "LonFrom")]
)
def test_coordinates_are_found_by_any_usual_name(pair):
    found = match_columns([*pair, "pickup", "to"], LOADS)
    assert (found["origin_lat"], found["origin_lon"]) == (0, 1)


@pytest.mark.parametrize(
    "name", ["customer_id", "Truck ID", "Paid", "valid", "Cancellation Fee", "Payment Status"]
)
def test_a_column_about_something_else_is_left_alone(name):
    assert match_columns(["pickup", "lane", name], LOADS) == {"pickup": 0, "lane": 1}


LANE = "1.5 2.5 -> 3.5 2.5"
TWO_PICKUPS = f"lane,Planned Pickup,Actual Pickup\n{LANE},2026-03-02 08:00,2026-03-02 09:00"


def test_two_equal_claims_are_settled_by_the_user(read):
    with pytest.raises(InputError, match="--column pickup='Planned Pickup'"):
        read(TWO_PICKUPS)
    log = read(TWO_PICKUPS, columns={"pickup": "actual_pickup"})
    assert log.instance.loads[0].pickup == 9
    assert log.columns == {"pickup": "Actual Pickup", "lane": "lane"}
    assert log.unused_columns == ("Planned Pickup",)


def test_a_header_in_any_language_can_be_named(read):
    text = f"Bericht\nStrecke;Abholung\n{LANE};2026-03-02 08:00"
    log = read(
        text,
        columns={"pickup": "Abholung", "lane": "Strecke", "trucks.city": "Ort"},
        trucks="Ort\n3.5 2.5",
    )
    assert log.instance.trucks[0].city == log.instance.loads[0].destination


def test_a_field_can_be_left_out(read):
    text = f"lane,pickup,Delivery Date,Delivery Time\n{LANE},2026-03-02,2026-03-01,08:00"
    log = read(text, columns={"delivery": ""})
    assert log.instance.loads[0].duration is None
    assert log.unused_columns == ("Delivery Date", "Delivery Time")


@pytest.mark.parametrize(
    ("header", "columns", "cause"),
    [
        ("lane,when", {}, "no pickup column among 'lane', 'when'.*--column pickup="),
        ("pickup,origin", {}, "no destination or .*--column destination="),
        ("pickup,lane,origin_lat", {}, "no origin_lon column"),
        ("pickup,lane,Pickup", {}, "Either of 'pickup' and 'Pickup'"),
        ("pickup,lane,pickup", {}, "'pickup' .* is repeated"),
        ("when,lane", {"pickup": "wen"}, "no column 'wen'. Did you mean 'when'"),
        ("pickup,lane", {"pikup": "pickup"}, "'pikup' is not a field"),
        ("pickup,lane,town", {"city": "town"}, "city has no use, .* a row for each load"),
        ("pickup,lane,kind", {"equipment": "kind"}, "the trucks have no equipment"),
    ],
)
def test_a_column_that_cannot_be_settled_is_named(read, header, columns, cause):
    with pytest.raises(InputError, match=cause):
        read(header, columns=columns)


@pytest.mark.parametrize(
    ("header", "position"),
    [
        (["Pickup Date", "Departure Time", "Actual Pickup Time"], None),
        (["Pickup Date", "Actual Pickup Time", "Pickup Time"], 2),
        (["Ship Date", "ship_time"], 1),
        (["Date", "Time"], 1),
    ],
)
def test_a_time_column_joins_only_the_date_column_it_is_named_like(header, position):
    assert match_columns([*header, "lane"], LOADS).get("pickup_time") == position


def test_an_unused_column_that_says_cancelled_is_pointed_out(read):
    text = f"lane,pickup,Stage\n{LANE},2026-03-02,done\n{LANE},2026-03-02,CANCELED"
    assert "--column status='Stage'" in str(read(text))
    assert read(text, columns={"status": "Stage"}).left_out == {"cancelled": 1}
