"""Home visits in an episode. Each function takes `state.homes`, so that None is compiled away.

A visit is made, and paid, once no open load can come before it: when its truck is given a later
load, or when every load before its date is committed.
"""

from lapgym.compiled import inlined
from lapgym.problem.rules import leg_parts, step_hour, visit_comes_first, visit_hours
from lapgym.problem.visits import Homes, date_of, drop_visit, next_visit, visits_before
from lapgym.simulation.state import State


@inlined
def driver_of(state: State, row: int, truck: int) -> int:
    """A truck's entry in `state.homes`."""
    return row * state.trucks.shape[1] + truck


@inlined
def goes_home_first(state: State, homes: Homes, row: int, truck: int, pickup: float) -> bool:
    return visit_comes_first(date_of(homes, driver_of(state, row, truck), 0), pickup)


@inlined
def after_visits(
    state: State,
    homes: Homes | None,
    row: int,
    truck: int,
    city: int,
    free: float,
    last_pickup: float,
    pickup: float,
) -> tuple[float, int, float]:
    """What the visits between two pickups would be charged now, and then the city and the hour.

    `last_pickup` is minus infinity for a truck as it stands. This changes nothing.
    """
    if homes is None:
        return -0.0, city, free  # adding it changes no number, so the compiler leaves that out
    episode, driver = state.episodes[row], driver_of(state, row, truck)
    visit = next_visit(homes, driver, last_pickup)
    if not visit_comes_first(date_of(homes, driver, visit), pickup):
        return 0.0, city, free
    travel, unpaid_from = state.travel[episode.map], max(free, step_hour(episode.day))
    return visits_before(episode.rates, travel, homes, driver, visit, city, unpaid_from, pickup)


@inlined
def make_visits(state: State, homes: Homes | None, row: int, index: int, pickup: float) -> None:
    """Send a truck home for each of its dates that come before a pickup, and charge for it."""
    if homes is None:
        return
    episode, truck = state.episodes[row], state.trucks[row, index]
    driver = driver_of(state, row, index)
    while goes_home_first(state, homes, row, index, pickup):
        deadhead_hours = state.travel[episode.map, truck.city, homes.city[driver]]
        unpaid_from = max(truck.free, step_hour(episode.day))
        dwell, late, truck.free = visit_hours(
            deadhead_hours, unpaid_from, homes.dates[driver, 0], homes.hours[driver]
        )
        truck.city = homes.city[driver]
        for part, dollars in enumerate(leg_parts(episode.rates, deadhead_hours, dwell, late)):
            episode.owed[part] += dollars
        drop_visit(homes, driver)


@inlined
def make_settled_visits(state: State, homes: Homes | None, row: int) -> None:
    """At a day's close, make the visits that come before every load which is still open."""
    if homes is not None:
        episode = state.episodes[row]
        first_open_hour = 24.0 * (episode.day + episode.decision_window)
        for index in range(state.trucks.shape[1]):
            make_visits(state, homes, row, index, first_open_hour)
