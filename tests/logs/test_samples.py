"""Small made-up logs, each after a form in real exports that is easily misread."""

import csv
from pathlib import Path

import pytest

from lapgym.errors import InputError
from lapgym.logs.log import read_log
from lapgym.problem.costs import Costs
from lapgym.problem.entities import Change
from lapgym.problem.pricing.price import price_plan

SAMPLES = Path(__file__).parent / "samples"


def sample(name, **options):
    return read_log(SAMPLES / f"{name}.csv", fleet=1, **options)


def points(log):
    return {city.name: (city.lat, city.lon) for city in log.instance.cities}


@pytest.mark.parametrize(
    ("name", "hours"),
    [
        ("appointment-replaces-pickup", [8, 33, 106]),
        ("generic-date-wins", [8, 33, 58]),
        ("shipment-date", [8, 33, 58]),
        ("cancel-time-header", [8, 58]),
        ("zip-only", [8, 33, 58]),
        ("zip-would-settle", [8, 81, 106, 130, 154]),
        ("window-columns", [16, 22, 66]),
        ("window-iso-cell", [8, 31, 54]),
        ("same-load-twice", [8, 33]),
        ("ship-by-after-delivery", [8, 33, 57, 81]),
        ("bid-column-is-id", [8, 33, 79]),
        ("window-start-end", [16, 41, 66]),
        ("small-towns-unknown", [0, 24, 48, 72]),
    ],
)
def test_the_pickups_are_at_the_right_hours(name, hours):
    assert [load.pickup for load in sample(name).instance.loads] == hours


def test_a_cancelled_load_is_kept_with_its_cancellation_on_request():
    loads = sample("cancel-time-header", changes=True).instance.loads
    assert [load.changes for load in loads] == [(), (Change(11, cancelled=True),), ()]


@pytest.mark.parametrize("name", ["shipper-beats-lane", "shipper-is-a-town"])
def test_the_lane_gives_both_places_and_the_shipper_neither(name):
    assert sample(name).instance == sample("shipment-date").instance


def test_state_codes_are_states():
    log = sample("state-codes")
    middles = {"AR": (35, -92.5), "VA": (37.8, -78), "IL": (41, -88.5), "WA": (47.4, -121.5)}
    assert points(log) == {code: pytest.approx(point, abs=1) for code, point in middles.items()}
    assert "as whole states" in str(log)


@pytest.mark.parametrize("country", ["US", None])
def test_a_far_larger_city_is_taken_with_a_note(country):
    notes = str(sample("big-city-no-state", country=country))
    for city in ("Houston, TX", "Miami, FL", "Boston, MA"):
        assert f"is taken for {city}, US" in notes


def test_a_zip_code_gives_a_place_or_settles_one():
    found = points(sample("zip-only")) | points(sample("zip-would-settle"))
    assert found["02110"] == pytest.approx((42.36, -71.05), abs=0.05)
    assert found["Burbank, CA 91502"] == pytest.approx((34.18, -118.31), abs=0.05)
    assert found["Vernon, CA 90058"] == pytest.approx((34.00, -118.23), abs=0.05)


def test_every_unknown_place_is_in_a_table_that_can_be_filled_in(write):
    with pytest.raises(InputError) as error:
        sample("two-unknown-places")
    header, *rows = csv.reader(str(error.value).split("--places:\n")[1].splitlines())
    assert [row[0] for row in rows] == ["Yard A", "Depot X", "Depot Y", "Depot Z"]
    filled = [",".join(header), *(f"{row[0]},{n},5" for n, row in enumerate(rows))]
    assert sample("two-unknown-places", places=write("\n".join(filled))).rows_kept == 3


def test_rows_of_one_load_are_merged_and_counted():
    assert sample("same-load-twice").left_out_rows == {"merged as a repeat": (3,)}
    log = sample("multi-stop-rows")
    load = log.instance.loads[0]
    assert (load.origin, load.destination, load.duration) == ("Tulsa, OK", "Memphis, TN", 10)
    assert log.left_out_rows == {"merged as a further stop": (3,)}


@pytest.mark.parametrize("columns", [{"travel.hours": "Distance"}, {}])
def test_metres_are_not_hours(columns):
    log = sample(
        "travel-in-metres", travel=SAMPLES / "travel-in-metres.travel.csv", columns=columns
    )
    assert log.instance.travel("Yard A", "Yard B") == 412 / 80
    assert "distances in metres" in str(log)


def test_a_missing_header_is_named():
    with pytest.raises(InputError, match="The header row is missing"):
        sample("no-header")


def stop(name, cause, **options):
    """The columns that are suggested as the import stops."""
    with pytest.raises(InputError, match=cause) as error:
        sample(name, **options)
    return error.value.columns


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("weight-offered-as-date", "'04/21' has no year.* --year"),
        ("posted-at-timestamp", "--column pickup=Timestamp or --column pickup='Available Date'"),
        ("codes-become-foreign-towns", "unknown place: 3"),
        ("foreign-month-names", "only English names of months are read"),
        ("no-date-only-times", "'06:30' is a time with no date"),
    ],
)
def test_the_cause_is_named_and_no_command_is_suggested(name, cause):
    assert not stop(name, cause)


@pytest.mark.parametrize(
    ("name", "options", "hours"),
    [
        ("weight-offered-as-date", {"year": 2026}, [0, 24, 72]),
        ("posted-at-timestamp", {"columns": {"pickup": "Available Date"}}, [8, 33, 58]),
    ],
)
def test_the_answer_to_a_question_gives_the_right_hours(name, options, hours):
    assert [load.pickup for load in sample(name, **options).instance.loads] == hours


def test_a_weight_that_is_named_as_the_pickup_is_stopped():
    stop("weight-offered-as-date", "counts of days", columns={"pickup": "Lbs"})


def test_a_town_is_suggested_together_with_its_state():
    columns = stop("state-column-passed-over", "no origin")
    assert columns == {"origin": "Farm City", "origin_state": "Farm State"}
    found = points(sample("state-column-passed-over", columns=columns))
    assert found["Phoenix, Oregon"] == pytest.approx((42.27, -122.82), abs=0.05)
    assert found["Dallas, Oregon"] == pytest.approx((44.92, -123.32), abs=0.05)
    assert found["Memphis, Missouri"] == pytest.approx((40.46, -92.17), abs=0.05)


def test_both_depots_are_suggested_at_once_and_then_asked_for():
    columns = stop("carrier-offered-as-destination", "no origin.* destination")
    assert columns == {"origin": "originDepot", "destination": "destinationDepot"}
    assert not stop(
        "carrier-offered-as-destination", "--places:\nname,lat,lon\nQX1", columns=columns
    )


def test_an_arrival_is_offered_as_the_delivery():
    header = "Date of Arrival at Destination"
    assert f"--column delivery='{header}'" in str(sample("arrival-column-unused"))
    loads = sample("arrival-column-unused", columns={"delivery": header}).instance.loads
    assert [load.duration for load in loads] == [48, 30, 36]


def test_a_trip_with_a_bad_leg_is_left_out_whole():
    log = sample("trip-cut-short", skip_bad_rows=True)
    assert [load.id for load in log.instance.loads] == ["T2"]


def test_swapped_coordinates_are_stopped_and_mended():
    columns = stop("coordinates-contradict-country", "latitude and longitude were swapped")
    assert (53.55, 9.99) in points(
        sample("coordinates-contradict-country", columns=columns)
    ).values()


@pytest.mark.parametrize(
    ("name", "place", "point"),
    [
        ("alias-in-another-country", "安顺", (26.25, 105.93)),
        ("small-towns-unknown", "Wallula, WA", (46.08, -118.91)),
        ("small-towns-unknown", "Tar Heel, NC", (34.73, -78.79)),
        ("town-with-uk-postcode", "Leeds LS1 4AP", (53.80, -1.55)),
        ("town-with-uk-postcode", "Bristol BS1 5TR", (51.45, -2.59)),
        ("town-with-uk-postcode", "Derby DE1 2FS", (52.92, -1.48)),
    ],
)
def test_a_place_is_where_it_should_be(name, place, point):
    assert points(sample(name))[place] == pytest.approx(point, abs=0.05)


def test_what_was_understood_is_shown():
    assert sample("window-start-end").preview[:3] + sample("window-start-end").preview[-3:] == (
        "row 2: K1 | Tulsa, OK | Memphis, TN | 2026-03-02 | 08:00 | 16:00",
        "  K1 from Tulsa, OK (36.15, -95.99) to Memphis, TN (35.15, -90.05)",
        "  picked up Mon 02 Mar 2026 16:00, and takes 8.2 hours",
        "pickups run from Mon 02 Mar 2026 16:00 to Wed 04 Mar 2026 18:00",
        "the median haul takes 8.2 hours, and the median drive 8.2",
        "the furthest place is Memphis, TN (35.15, -90.05), 540 km from the middle of them all",
    )


def test_a_cost_for_loaded_hours_stops_a_truck_hauling_for_nothing():
    columns = {"subcontract": "Rate"}
    free = sample("own-truck-hauls-free", columns=columns)
    paid = sample("own-truck-hauls-free", columns=columns, costs=Costs(loaded=60))
    assert "--loaded-cost" in str(free)
    assert "--loaded-cost" not in str(paid)
    # Standing costs 25 an hour, so a haul of 32 hours at 60 loses far more than the $40 it saves.
    own, hired = dict.fromkeys(["L1", "L2", "L3"], "T1"), dict.fromkeys(["L1", "L2", "L3"])
    for log, is_own_cheaper in ((free, True), (paid, False)):
        totals = [price_plan(log.instance, plan).cost.total for plan in (own, hired)]
        assert (totals[0] < totals[1]) == is_own_cheaper
