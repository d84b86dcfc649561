"""Small made-up logs, each after a form in real exports that is easily misread."""

import csv
from pathlib import Path

import pytest

from lapgym.errors import InputError
from lapgym.logs.log import read_log
from lapgym.problem.entities import Change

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
    ],
)
def test_the_pickups_are_at_the_right_hours(name, hours):
    assert [load.pickup for load in sample(name).instance.loads] == hours


def test_a_cancelled_load_is_kept_with_its_cancellation_on_request():
    loads = sample("cancel-time-header", changes=True).instance.loads
    assert [load.changes for load in loads] == [(), (Change(11, cancelled=True),), ()]


def test_the_lane_gives_both_places_and_the_shipper_neither():
    assert sample("shipper-beats-lane").instance == sample("shipment-date").instance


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
