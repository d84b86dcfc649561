import pytest

from lapgym.errors import InputError


def log(header, *cells):
    """Loads on one lane of 3.3 hours."""
    lines = [f"1.5 2.5;3.5 2.5;2026-03-14 08:00;{cell}" for cell in cells]
    return "\n".join([f"from;to;pickup;{header}", *lines])


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Duration", "6"),
        ("Duration (hrs)", "6,000"),
        ("Duration (m)", "360"),
        ("Duration [minute]", "360"),
        ("DurationMinutes", "360"),
        ("Duration (s)", "21600"),
        ("Duration (ms)", "21600000"),
        ("Duration (day)", "0.25"),
        ("Duration (d)", "0.25"),
    ],
)
def test_a_duration_is_in_the_unit_that_its_header_names(read, header, cell):
    assert read(log(header, cell)).instance.loads[0].duration == pytest.approx(6)


def test_a_comma_that_may_group_thousands_of_minutes_is_not_guessed(read):
    with pytest.raises(InputError, match=r"ambiguous duration: 1\n +row 3"):
        read(log("Duration (min)", "310,5", "1,310"))


def test_a_count_of_transit_days_does_not_replace_the_delivery_time(read):
    imported = read(log("Delivery;Transit Days", "2026-03-14 15:00;0"))
    assert imported.instance.loads[0].duration == 7


def test_durations_far_from_the_travel_time_are_pointed_out(read):
    notes = read(log("Delivery", "2026-03-14 08:10", "2026-03-15 09:00", "2027-03-14 15:00")).notes
    assert [note for note in notes if "a duration" in note] == [
        "1 load with a duration under half the travel time (row 2)",
        "1 load with a duration over a week more than the travel time (row 4)",
    ]
