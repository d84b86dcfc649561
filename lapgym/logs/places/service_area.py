"""The part of the world that a log is about, by which a doubtful name in it is judged."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from lapgym.logs.cells.coordinates import Coordinates, km_between
from lapgym.logs.places.gazetteer import Town, gazetteer

_OVER_THE_BORDER_KM = 1_500  # Istanbul or Tangier, in a European log


@dataclass(frozen=True)
class ServiceArea:
    """The continent of most of a log's places.

    Attributes:
        points: Those of the places on it.
        country: The country of every place that can only be in one, if they agree.
    """

    continent: str
    points: Sequence[Coordinates]
    country: str | None

    def holds(self, town: Town) -> bool:
        return gazetteer().continent(town) == self.continent or any(
            km_between(town.coordinates, point) < _OVER_THE_BORDER_KM for point in self.points
        )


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
    at_home = list(filter(None, options))
    if len(at_home) < max(2, 0.6 * len(places)):
        return None
    countries = [{town.country for town in towns} for towns in at_home]
    sure = [each.pop() for each in countries if len(each) == 1]
    country = sure[0] if len(sure) > 1 and len(set(sure)) == 1 else None
    return ServiceArea(continent, [towns[0].coordinates for towns in at_home], country)
