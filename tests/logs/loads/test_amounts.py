"""Prices and distances, which a log gives on request."""

import pytest

from lapgym.errors import InputError
from lapgym.scenarios.catalogue import generate

MILE = 1.609344


def log(header, *cells):
    lines = [f"1.5 2.5;3.5 2.5;2026-03-14 08:00;{cell}" for cell in cells]
    return "\n".join([f"from;to;pickup;{header}", *lines])


@pytest.mark.parametrize(
    ("cells", "prices"),
    [
        (["1090", "$1,090.50", "1,090", "USD 980", "980 USD"], [1090, 1090.5, 1090, 980, 980]),
        (["1.090,50 €", "1.090", "980,5", "1 090,00"], [1090.5, 1090, 980.5, 1090]),
        (["1,09,000.25", "1'090", "", "$0.00", " $ - "], [109000.25, 1090, None, None, None]),
    ],
)
def test_a_named_column_gives_each_load_its_price(read, cells, prices):
    loads = read(log("Rate", *cells), columns={"subcontract": "Rate"}).instance.loads
    assert [load.subcontract for load in loads] == prices


@pytest.mark.parametrize("cell", ["-900", "($900)", "$-900", "9k", "2.10/mi", "1.090", "call"])
def test_a_doubtful_price_is_a_bad_row(read, cell):
    with pytest.raises(InputError, match=r"subcontract: 1\n +row 2"):
        read(log("Rate", cell), columns={"subcontract": "Rate"})


def test_a_rate_by_the_mile_is_no_price(read):
    with pytest.raises(InputError, match="not the price of a whole load"):
        read(log("Rate per Mile", "2.1"), columns={"subcontract": "Rate per Mile"})


def test_columns_that_could_be_used_are_pointed_out_and_left_alone(read):
    header = "Rate Per Mile;Empty Miles;Linehaul Rate;Loaded Miles;Rate Type"
    imported = read(log(header, "2.1;20;900;400;flat"))
    assert imported.instance == read(log("x", "")).instance
    assert [note.split("' ")[0] for note in imported.notes if "--column" in note] == [
        "--column subcontract='Linehaul Rate",
        "--column distance='Loaded Miles",
    ]


@pytest.mark.parametrize(
    ("header", "cell", "unit", "km"),
    [
        ("Miles", "1,200", None, 1200 * MILE),
        ("DistanceMi", "100.5", None, 100.5 * MILE),
        ("TRANSPORTATION_DISTANCE_IN_KM", "240,5", "miles", 240.5),
        ("Mileage (km)", "240", None, 240),
        ("distance_m", "240000", None, 240),
        ("Distance (meters)", "900", None, 0.9),
        ("distance_m", "2.4E+05", None, 240),
        ("Distance", "240km", None, 240),
        ("Distance", "240,000", None, 240),
        ("Distance", "100", "miles", 100 * MILE),
    ],
)
@pytest.mark.parametrize("field", ["distance", "duration"])
def test_a_distance_gives_the_duration(read, field, header, cell, unit, km):
    text = log(f"{header};delivery", f"{cell};2026-03-20 08:00")
    (load,) = read(text, columns={field: header}, distance_unit=unit).instance.loads
    assert load.duration == pytest.approx(km / 80)


@pytest.mark.parametrize("header", ["Distance", "Distance (m)"])
def test_a_distance_that_may_be_miles_or_not_is_put_to_the_user(read, header):
    with pytest.raises(InputError, match="--distance-unit"):
        read(log(header, "240"), columns={"distance": header})


def test_absurd_hours_and_distances_are_refused(read):
    with pytest.raises(InputError, match="absurd duration"):
        read(log("Duration", "21600"))
    with pytest.raises(InputError, match="absurd distance"):
        read(log("Miles", "412000"), columns={"distance": "Miles"})
    with pytest.raises(InputError, match="absurd hours"):
        read("lane,pickup\nA > B,2026-03-02", travel="from,to,time\nA,B,21600")


def test_travel_times_far_over_what_the_map_suggests_are_pointed_out(read):
    text, travel = log("x", ""), "from,to,time\n1.5 2.5,3.5 2.5,{}"
    assert "are mostly 60 times" in str(read(text, travel=travel.format(200)))
    assert "are mostly" not in str(read(text, travel=travel.format(9)))


def test_a_travel_table_may_give_distances_but_its_hours_win(read):
    text = "lane,pickup\nA > B,2026-03-02"
    assert read(text, travel="from,to,miles\nA,B,100").instance.travel("A", "B") == 100 * MILE / 80
    assert read(text, travel="from,to,miles,hours\nA,B,100,3").instance.travel("A", "B") == 3


def test_a_single_driver_goes_at_the_pace_of_the_us_scenarios(read):
    us = generate("us-40", 0)
    load = us.loads[0]
    ends = (us.cities[us.city_index[name]] for name in (load.origin, load.destination))
    lane = " -> ".join(f"{city.lat} {city.lon}" for city in ends)
    text = f"lane;pickup;Miles\n{lane};2026-03-02;\n{lane};2026-03-02;460"
    loads = read(text, single_driver=True, columns={"distance": "Miles"}).instance.loads
    expected = [us.duration(load), 460 / 23 + 4]
    assert [each.duration for each in loads] == pytest.approx(expected, abs=0.1)  # it rounds miles
    with pytest.raises(InputError, match="either that or --speed"):
        read(text, single_driver=True, speed_kmh=60)


@pytest.mark.parametrize(("cells", "km"), [(["1.600", "800"], 1600), (["1.600", "80.125"], 1.6)])
def test_the_column_tells_whether_a_distance_s_point_groups_digits(read, cells, km):
    loads = read(log("km", *cells), columns={"distance": "km"}).instance.loads
    assert loads[0].duration == pytest.approx(km / 80)


def test_a_rate_as_small_as_one_by_the_mile_is_not_offered_and_is_doubted(read):
    text = log("Rate;Linehaul", "2.15;900")
    assert "subcontract=Linehaul" in str(read(text))
    assert "as small as a rate by the mile" in str(read(text, columns={"subcontract": "Rate"}))
