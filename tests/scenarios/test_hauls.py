from collections import Counter
from dataclasses import replace

import pytest

from lapgym import SCENARIOS, City, InputError, MarketScenario

TEN_HOURS = MarketScenario(
    cities=[City("A"), City("B")],
    lane_weights=[[0, 1], [0, 0]],
    travel_hours=[[0, 10], [3, 0]],
    handling_hours=2,
    trucks=1,
    loads_per_day=30,
)


@pytest.mark.parametrize(
    ("fields", "durations_and_prices"),
    [
        ({"duration_factors": [0.5, 2]}, {(6, None), (24, None)}),
        ({"haul_price": (100, 30), "duration_factors": [1, 2]}, {(12, 400), (24, 400)}),
        ({"price_factors": [1, 0.1]}, {(12, 3000), (12, 300)}),
        (
            {"haul_price": (0, 1), "price_factors": [1, 3], "duration_factors": [1, 2]},
            {(12, 10), (12, 30), (24, 10), (24, 30)},
        ),
    ],
)
def test_each_duration_and_price_is_equally_likely(fields, durations_and_prices):
    loads = replace(TEN_HOURS, **fields)(0).loads
    seen = Counter((load.duration, load.subcontract) for load in loads)
    assert seen.keys() == durations_and_prices
    assert min(seen.values()) > 0.8 * len(loads) / len(seen)


def test_bookings_stay_as_they_were_and_in_service_order():
    plain = SCENARIOS["market-notice"]
    varied = replace(plain, duration_factors=[0.2, 1, 5], price_factors=[1, 2])(4)
    before, after = (
        sorted((x.pickup, x.origin, x.destination, x.notice_days) for x in each.loads)
        for each in (plain(4), varied)
    )
    assert before == after
    assert varied.trucks == plain(4).trucks
    assert varied.loads == varied.service_order


@pytest.mark.parametrize(
    "fields", [{"haul_price": [1]}, {"duration_factors": []}, {"price_factors": [-1]}]
)
def test_bad_numbers_are_refused(fields):
    with pytest.raises(InputError, match=next(iter(fields))):
        replace(TEN_HOURS, **fields)
