"""Rows that share an id become one load where they are repeats or stops of one."""

from itertools import permutations

import pytest

from lapgym.errors import InputError

A, B, C = "1.0 2.5", "2.0 2.5", "2.0 3.5"
LEGS = "id,from,to,pickup,delivery"
STOP = "merged as a further stop"


def log(header, *rows):
    """A table in which "@8" stands for 08:00 on 2 March."""
    return "\n".join([header, *rows]).replace("@", "2026-03-02 ").replace("h,", ":00,")


def only_load(imported):
    (load,) = imported.instance.loads
    assert imported.rows_read == 1 + sum(imported.left_out.values())
    return (
        load.origin.replace(",", ""),
        load.destination.replace(",", ""),
        load.pickup,
        load.duration,
    )


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        (LEGS, [f"K,{A},{B},@08:00,@11:00", f"K,{B},{C},@12:00,@18:00"]),
        (LEGS, [f"K,{A},{B},@08:00,@11:00", f"K,{A},{C},@08:00,@18:00"]),
        (LEGS, [f"K,{A},{C},@08:00,@18:00", f"K,{B},{C},@11:00,@18:00"]),
        (f"{LEGS},Leg #", [f"K,{A},{B},@08:00,@18:00,1", f"K,{A},{C},@08:00,@18:00,2"]),
        (
            "Load #,Stop Seq,Location,Appointment",
            [f"K,1,{A},@08:00", f"K,2,{B},@11:00", f"K,10,{C},@18:00"],
        ),
        (
            "Load #,Stop,Location,Window Start,Window End",
            [f"K,1,{A},@06:00,@08:00", f"K,2,{C},@18:00,@20:00"],
        ),
        (
            "Order ID,Stop Type,Lat,Lon,Date,Time",
            ["K,Pickup,1.0,2.5,2026-03-02,0700-0800", "K,Drop,2.0,3.5,2026-03-02,1800"],
        ),
    ],
)
def test_the_stops_of_a_load_are_merged_in_whatever_order_they_stand(read, header, rows):
    for order in permutations(rows):
        imported = read(log(header, *order))
        assert only_load(imported) == (A, C, 8, 10)
        assert imported.left_out == {STOP: len(rows) - 1}


@pytest.mark.parametrize("last_column", ["Stop", "Pallets"])
def test_a_further_stop_may_leave_its_pickup_blank(read, last_column):
    rows = f"K,{A},{B},@08:00,@11:00,1", f"K,{B},{C},,@18:00,2"
    assert only_load(read(log(f"{LEGS},{last_column}", *rows))) == (A, C, 8, 10)


@pytest.mark.parametrize(("second", "wait"), [("@08:00", False), ("@15:00", True)])
def test_an_untimed_load_is_driven_by_way_of_its_stops(read, second, wait):
    imported = read(log("id,from,to,pickup", f"K,{A},{B},@08:00", f"K,{B},{A},{second}"))
    leg = 111.195 * 1.2 / 80
    assert only_load(imported) == (A, A, 8, pytest.approx((7 if wait else leg) + leg, abs=1e-4))


@pytest.mark.parametrize(
    ("first", "second", "total"),
    [("100,500", "60,300", (2, 800)), ("160,800", "160,800", (2, 800))],
)
def test_amounts_are_added_unless_each_row_has_the_whole_load_s(read, first, second, total):
    text = log(
        "id,from,to,pickup,km,Rate", f"K,{A},{B},@08:00,{first}", f"K,{B},{C},@08:00,{second}"
    )
    (load,) = read(text, columns={"distance": "km", "subcontract": "Rate"}).instance.loads
    assert (load.duration, load.subcontract) == total


def test_repeats_are_merged_however_they_are_typed_and_among_stops(read):
    rows = [f"K,{A},{B},@08:00,@11:00", f"K,{B},{C},@12:00,@18:00"]
    imported = read(log(LEGS, *rows, f"K,2.00 2.50,{C},2026/3/2 12:00 PM,@18:00:00"))
    assert only_load(imported) == (A, C, 8, 10)
    assert imported.left_out_rows == {STOP: (3,), "merged as a repeat": (4,)}


def test_like_rows_with_no_id_are_separate_loads(read):
    assert read(log("from,to,pickup", *[f"{A},{B},@08:00"] * 2)).rows_kept == 2


@pytest.mark.parametrize(
    "other",
    [f"K,{A},{C},@08:00,", f"K,{A},{B},@09:00,", f"K,{C},{A},@12:00,", f"K,{B},{C},2026-04-02,"],
)
def test_another_load_under_the_same_id_is_still_a_bad_row(read, other):
    with pytest.raises(InputError, match=r"repeated id: 1\n +row 3"):
        read(log(LEGS, f"K,{A},{B},@08:00,", other))


def test_a_load_is_kept_whole_or_not_at_all(read):
    good = f"G,{A},{B},2026-03-03,,1"
    legs = [f"K,{A},{B},@08:00,,1", f"K,{B},{C},2026-03-03 08:00,,2"]
    late = read(log(f"{LEGS},Stop", good, *legs), start="2026-03-03")
    assert late.left_out_rows == {"before --start": (3, 4)}
    broken = read(log(f"{LEGS},Stop", good, *legs, f"K,{C},,2026-03-04,,3"), skip_bad_rows=True)
    assert broken.left_out_rows == {"another stop is bad": (3, 4), "no destination": (5,)}


def test_a_load_with_one_stop_is_a_bad_row(read):
    with pytest.raises(InputError, match="only one stop"):
        read(log("Load #,Stop,Location,Date", f"K,1,{A},@08:00"))


def test_a_lane_may_list_stops_between_its_ends(read):
    timed = read(log("lane,pickup,delivery", f"{A} -> Nowhere -> {C},@08:00,@18:00"))
    assert only_load(timed) == (A, C, 8, 10)
    untimed = read(log("lane,pickup", f"{A} > {B} > {A},@08:00"))
    assert only_load(untimed) == (A, A, 8, pytest.approx(2 * 111.195 * 1.2 / 80, abs=1e-4))


def test_a_load_that_is_cancelled_in_only_one_of_its_rows_is_pointed_out(read):
    rows = [f"K,{A},{B},@08:00,{status}" for status in ("Booked", "Cancelled")]
    notes = read(log("id,from,to,pickup,status", *rows)).notes
    assert "1 load kept although another row of the same id is cancelled (row 2)" in notes
