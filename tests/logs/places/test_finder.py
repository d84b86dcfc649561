"""Finding a place by its ZIP code, in an address, and by the rest of its log."""

import pytest

from lapgym.errors import InputError

TULSA = (36.15, -95.99)
US = ["Tulsa, OK", "Memphis, TN", "Dallas, TX"]


def log(*origins, header="origin", to="Tulsa, OK"):
    return "\n".join([f"pickup\tto\t{header}", *(f"2026-03-02\t{to}\t{each}" for each in origins)])


def origin(imported):
    instance = imported.instance
    city = instance.cities[instance.city_index[instance.loads[0].origin]]
    return pytest.approx((city.lat, city.lon), abs=0.15)


@pytest.mark.parametrize(
    ("name", "point"),
    [
        ("74103", TULSA),
        ("74103-1234", TULSA),
        ("741031234", TULSA),
        ("OK 74103", TULSA),
        ("74103, USA", TULSA),
        ("12 Elm St, Tulsa, OK", TULSA),
        ("Acme Foods, 12 Elm St, Suite 4, Tulsa, Oklahoma 74103, United States", TULSA),
        ("1200 N Elm Ave Tulsa OK 74103 USA", TULSA),
        ("Acme DC - Tulsa, OK", TULSA),
        ("Tulsa, OK (Plant 2)", TULSA),
        ("Tulsa, Tulsa County, OK", TULSA),
        ("Tulas, OK 74103", TULSA),
        *((name, TULSA) for name in ("Tulsa/OK", "TULSA_OK", "OK - Tulsa", "Tulsa OK74103")),
        ("Store 10001, Tulsa, OK", TULSA),
        ("Port of Long Beach, CA", (33.77, -118.19)),
        ("Tulsa, Okla.", TULSA),
        ("350 5th Ave, New York, NY", (40.71, -74.0)),
        ("1 Main St, Kansas City, Kansas", (39.11, -94.63)),
        ("9 Dock Rd, Port Washington, NY", (40.83, -73.7)),
        ("55 King St W, Toronto, ON M5K 1A1, Canada", (43.7, -79.4)),
        ("Hafenstr. 5, 20095 Hamburg, Germany", (53.55, 10.0)),
        ("Springfield 65802", (37.21, -93.3)),
        ("Dallas, TX 10001", (32.78, -96.8)),
        ("Colorado Spgs, CO", (38.83, -104.82)),
        ("Elk Grove Vlg, IL", (42.0, -87.97)),
        ("Grand Jct, CO", (39.06, -108.55)),
        ("Salt Lake Cty, UT", (40.76, -111.89)),
        ("So San Francisco, CA", (37.65, -122.41)),
        ("Pt Arthur, TX", (29.89, -93.94)),
        ("Edison Twp., NJ", (40.52, -74.41)),
        ("Township of Edison, NJ", (40.52, -74.41)),
        ("Cranberry, PA 16066", (40.69, -80.11)),
        ("Canton Charter Township, MI", (42.31, -83.48)),
    ],
)
def test_a_place_is_found_however_it_is_written(read, name, point):
    assert origin(read(log(name))) == point


@pytest.mark.parametrize(
    ("header", "cells", "point"),
    [
        ("Origin Postal Code", "74103.0", TULSA),
        ("O_ZIP3", "741", TULSA),
        ("Pickup Zip", "2110\n2026-03-02\tTulsa, OK\t75201", (42.36, -71.05)),
        ("Origin City\tOrigin State\tOrigin Zip", "Shamrock\tTX\t79079", (35.21, -100.25)),
        ("Origin City\tOrigin State\tOrigin Zip", "\tOK\t74103", TULSA),
        ("Origin Address\tOrigin State\tOrigin Zip", "12 Elm St\tOK\t74103", TULSA),
    ],
)
def test_a_zip_code_may_have_its_own_column(read, header, cells, point):
    assert origin(read(log(cells, header=header))) == point


def test_two_zip_columns_need_a_choice_only_where_they_give_the_place(read):
    header = "Shipper Zip\tOrigin Zip"
    with pytest.raises(InputError, match="Either of 'Shipper Zip' and 'Origin Zip'"):
        read(log("10001\t74103", header=header))
    assert origin(read(log("10001\t74103\tTulsa, OK", header=f"{header}\tOrigin"))) == TULSA


def test_a_zip_column_does_not_split_or_move_a_known_town(read):
    with_codes = read(log("Dallas, TX\t75201", "Dallas, TX\t75287", header="origin\torigin zip"))
    assert with_codes.instance == read(log("Dallas, TX", "Dallas, TX")).instance


@pytest.mark.parametrize(
    "name",
    [
        "West Tulsaville, OK",
        "Little Dallas, TX",
        "Nowhere, New York",
        "Nowhere, OK 10001",
        "Warehouse 10001",
    ],
)
def test_part_of_a_name_is_not_taken_for_the_town(read, name):
    with pytest.raises(InputError, match="unknown place"):
        read(log(name))


@pytest.mark.parametrize(
    ("codes", "options"),
    [
        (["10115", "80331", "50667", "04109", "01067", "70173", "90402"], {}),
        (["2110", "3060"], {}),
        (["75201"], {"country": "FR"}),
    ],
)
def test_the_postcodes_of_other_countries_are_not_zip_codes(read, codes, options):
    with pytest.raises(InputError, match=f"unknown place: {len(codes)}"):
        read(log(*codes, header="Origin Postcode", to="1.5 2.5"), **options)


def test_a_town_abroad_stays_there_though_its_postcode_is_a_zip_code_too(read):
    assert origin(read(log("Bielefeld 33602", to="Leipzig"))) == (52.03, 8.53)


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("origin", ["WA", "OR"]),
        ("origin", ["Washington", "Georgia", "New York"]),
        ("origin", ["US-WA", "ON"]),
        ("Origin State", ["wa", "tx"]),
        ("origin\torigin country", ["WA\tUSA", "CA\tUSA"]),
    ],
)
def test_a_log_of_states_has_their_own_points(read, header, names):
    imported = read(log(*names, header=header, to="Texas"))
    assert origin(imported) == (47.35, -121.6)


@pytest.mark.parametrize("name", ["AR", "Texas", "LA", "Florida"])
def test_a_state_among_towns_is_refused_as_one(read, name):
    with pytest.raises(InputError, match=f"'{name}' is a state"):
        read(log(name, *US))


def test_a_country_is_no_town_unless_it_is_one(read):
    with pytest.raises(InputError, match="'Canada' is a country"):
        read(log("Canada", *US))
    assert origin(read(log("Singapore", to="Kuala Lumpur"))) == (1.29, 103.85)


def test_a_city_named_like_its_state_is_a_city_among_towns(read):
    assert origin(read(log("New York", *US))) == (40.71, -74.0)


@pytest.mark.parametrize("name", ["Nairobi", "Leipzig", "Leipzig, DE"])
def test_one_town_on_another_continent_is_refused(read, name):
    with pytest.raises(InputError, match=r"unknown place: 1\n.*another continent"):
        read(log(name, *US))


def test_a_town_abroad_is_kept_if_its_country_is_named_or_it_is_just_over_the_border(read):
    imported = read(log("Leipzig, Germany", *US))
    assert "'Leipzig, Germany' is taken for Leipzig, DE" in str(imported)
    assert origin(read(log("Ankara", "Sofia, Bulgaria", to="Leipzig"))) == (39.92, 32.85)


@pytest.mark.parametrize(
    ("names", "point"),
    [
        (["Toledo", *US], (41.66, -83.56)),
        (["Hyderabad", "Pune", "Chennai"], (17.38, 78.46)),
        (["Salem, IN", "Pune", "Chennai"], (11.65, 78.16)),
        (["Birmingham", "Leipzig", "Sheffield, UK"], (52.48, -1.9)),
    ],
)
def test_the_other_places_settle_a_name(read, names, point):
    imported = read(log(*names, to=names[-1]))
    assert origin(imported) == point
    assert f"'{names[0]}' is taken for" in str(imported)


@pytest.mark.parametrize("name", ["Paris", "Portland", "Columbus", "Athens"])
def test_a_name_with_no_far_larger_town_at_home_stays_ambiguous(read, name):
    with pytest.raises(InputError, match="ambiguous place"):
        read(log(name, *US))


def test_unknown_places_are_all_listed_with_those_of_the_trucks(read):
    names = [f"Yard {n}, TX" for n in range(30)]
    with pytest.raises(InputError) as error:
        read(log(*names), trucks="city\nHome Yard")
    assert str(error.value).endswith("\n".join([*(f'"{name}",,' for name in names), "Home Yard,,"]))


def test_unknown_places_are_listed_when_their_rows_are_skipped(read):
    assert "name,lat,lon\nYard 1,," in str(read(log("Yard 1", *US), skip_bad_rows=True))


@pytest.mark.parametrize(
    ("header", "abroad", "at_home"),
    [
        ("Country", "FR", "USA"),
        ("Price", "900 \u20ac", "$900"),
        ("Currency", "EUR", "USD"),
        ("Km", "465", "1100"),
        ("Pickup Time", "08:00+01:00", "08:00:00-06:00"),
    ],
)
def test_the_rest_of_a_file_tells_other_five_digit_codes_from_zip_codes(
    read, header, abroad, at_home
):
    text = f"From Zip;To Zip;Pickup Date;{header}\n75001;69001;2026-03-02;"
    with pytest.raises(InputError, match="not read as a US ZIP code; if it is one give --country"):
        read(text + abroad)
    assert origin(read(text + at_home)) == (32.96, -96.84)
    assert origin(read(text + abroad, country="US")) == (32.96, -96.84)


@pytest.mark.parametrize(
    ("names", "point"),
    [
        (["Fulda, DE", "Kassel, DE", "Bebra, DE"], (50.55, 9.68)),
        (["Albany, WA", "Sydney, NSW", "Geelong, VIC"], (-35.03, 117.88)),
    ],
)
def test_a_code_that_a_us_state_shares_is_another_land_s_in_a_log_of_that_land(read, names, point):
    assert origin(read(log(*names, to=names[-1]))) == point
    with pytest.raises(InputError, match="unknown place: 1"):
        read(log(names[0], *US))


@pytest.mark.parametrize(
    ("header", "cells", "point"),
    [
        ("origin", "LEBEC CA", (34.86, -118.86)),
        ("origin", "Mt Crawford, Virginia", (38.35, -78.9)),
        ("origin", "9 Depot Rd, Breinigsville, PA", (40.55, -75.65)),
        ("origin\torigin state", "Mira Loma\tCA", (33.99, -117.52)),
        ("origin", "Boston, PE21 6QR", (52.98, -0.03)),
        ("origin", "12 High St, Reading rg1 2ab", (51.46, -0.97)),
        ("origin\torigin postcode", "Perth\tPH1 5EJ", (56.4, -3.43)),
        ("origin", "London N6A 1A1", (42.98, -81.23)),
        ("origin", "1012 AB Amsterdam", (52.37, 4.89)),
        ("origin", "00-950 Warszawa", (52.23, 21.01)),
        ("origin", "114 55 Stockholm", (59.33, 18.07)),
        ("origin", "D-20095 Hamburg", (53.55, 10.0)),
        ("origin", "Lyon 69001", (45.75, 4.85)),
    ],
)
def test_a_post_office_s_town_or_a_town_with_a_foreign_postcode(read, header, cells, point):
    assert origin(read(log(cells, header=header, to="Leipzig, Germany"))) == point


@pytest.mark.parametrize("names", [["ORD", "LAX"], ["hou", "chi"], ["DAL", "Tulsa, OK", "Miami"]])
def test_a_code_is_no_town_that_it_happens_to_spell(read, names):
    with pytest.raises(InputError, match=f"'{names[0]}' is no known town"):
        read(log(*names, to=names[-1]))


def test_a_short_name_is_a_town_among_towns(read):
    assert origin(read(log("ULM", "BERLIN", to="LEIPZIG"))) == (48.4, 9.99)


@pytest.mark.parametrize(
    "names", [["Bidor", "Pune", "Chennai", "Kolkata"], ["Mosi", "Leeds, UK", "Derby, UK"]]
)
def test_a_small_town_far_from_the_log_s_one_country_is_refused(read, names):
    with pytest.raises(InputError, match="far from the log's other places"):
        read(log(*names, to=names[-1]))
