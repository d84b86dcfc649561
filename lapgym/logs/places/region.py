"""The part of the world that a log is about, by which a doubtful name in it is judged."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from lapgym.logs.cells.coordinates import km_between
from lapgym.logs.places.gazetteer import BIG_CITY, Area, gazetteer
from lapgym.logs.places.names import Reading, town_key
from lapgym.logs.places.town_index import Town

_OVER_THE_BORDER_KM = 1_500  # Istanbul or Tangier, in a European log
NORTH_AMERICA = ("US", "CA")


@dataclass(frozen=True)
class ServiceArea:
    """The continent of most of a log's places.

    Attributes:
        towns: The likeliest town of each place on it.
        country: The country of every place that can only be in one, if they agree.
    """

    continent: str
    towns: Sequence[Town]
    country: str | None

    def holds(self, town: Town) -> bool:
        is_on_it = gazetteer().continent(town) == self.continent
        return is_on_it or _km_to(self.towns, town) < _OVER_THE_BORDER_KM

    def is_remote(self, town: Town, km: float) -> bool:
        """Whether the log's other places are all in other countries, and over this far away."""
        others = [each for each in self.towns if each != town]
        is_abroad = len(others) > 1 and all(each.country != town.country for each in others)
        return is_abroad and _km_to(others, town) > km


def _km_to(others: Sequence[Town], town: Town) -> float:
    return km_between(town.coordinates, [each.coordinates for each in others]).min()


def service_area_of(places: Sequence[Sequence[Town]]) -> ServiceArea | None:
    """From the towns that each place may be, the largest first. None if they are far-flung."""
    continent_of = gazetteer().continent
    votes: Counter[str] = Counter()
    for towns in places:  # the largest town of a name counts twice
        votes.update([continent_of(towns[0]), *dict.fromkeys(map(continent_of, towns))])
    if not votes:
        return None
    continent = votes.most_common(1)[0][0]
    options = ([town for town in towns if continent_of(town) == continent] for towns in places)
    on_it = list(filter(None, options))
    if len(on_it) < max(2, 0.6 * len(places)):
        return None
    countries = [{town.country for town in towns} for towns in on_it]
    sure = [each.pop() for each in countries if len(each) == 1]
    country = sure[0] if len(sure) > 1 and len(set(sure)) == 1 else None
    return ServiceArea(continent, [towns[0] for towns in on_it], country)


def countries_by_state(names: Collection[str], country: str | None) -> Sequence[str]:
    """The countries whose states most of a log's names are, as in a government's table of flows.

    A name is judged by all the others: "Washington" beside "Oregon" is the state.
    """
    groups = [(country,)] if country else [NORTH_AMERICA, ("AU",), ("IN",)]
    counts = {group: sum(is_only_a_state(name, group) for name in names) for group in groups}
    most = max(groups, key=counts.__getitem__)
    return most if counts[most] > sum(not states_named(name, most) for name in names) else ()


def states_named(name: str, countries: Collection[str]) -> list[Area]:
    areas = gazetteer().areas(name.removeprefix("US-"))
    return sorted(area for area in areas if area[1] and area[0] in countries)


def is_only_a_state(name: str, countries: Collection[str]) -> bool:
    """Whether it names a state, and no big city as New York, Ontario and Delhi do."""
    if not states_named(name, countries):
        return False
    reading = Reading(town_key(name.partition(",")[0]))
    towns = (town for country in countries for town in gazetteer().towns(reading, country))
    return len(reading.key) <= 2 or all(town.population < BIG_CITY for town in towns)
