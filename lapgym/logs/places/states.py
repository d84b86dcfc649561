"""Names that stand for a whole state or province, as in a government's table of flows."""

from collections.abc import Collection

from lapgym.logs.places.gazetteer import BIG_CITY, Area, gazetteer
from lapgym.logs.places.names import Reading, town_key

_NORTH_AMERICA = ("US", "CA")


class States:
    """Judges a name by all those of its log: "Washington" beside "Oregon" is the state."""

    def __init__(self, names: Collection[str], country: str | None) -> None:
        groups = [(country,)] if country else [_NORTH_AMERICA, ("AU",), ("IN",)]
        counts = {group: sum(_is_only_a_state(name, group) for name in names) for group in groups}
        most = max(groups, key=counts.__getitem__)
        others = sum(not _states(name, most) for name in names)
        self.are_the_places = counts[most] > others
        self._countries = most if self.are_the_places else groups[0]

    def named(self, name: str) -> Area | None:
        """The state that a name stands for, or None if it is better taken for a town."""
        if self.are_the_places or (
            self._countries[0] in _NORTH_AMERICA and _is_only_a_state(name, self._countries)
        ):
            return next(iter(_states(name, self._countries)), None)
        return None


def _states(name: str, countries: Collection[str]) -> list[Area]:
    areas = gazetteer().areas(name.removeprefix("US-"))
    return sorted(area for area in areas if area[1] and area[0] in countries)


def _is_only_a_state(name: str, countries: Collection[str]) -> bool:
    """Whether it names a state, and no big city as New York, Ontario and Delhi do."""
    if not _states(name, countries):
        return False
    reading = Reading(town_key(name.partition(",")[0]), [])
    towns = (town for country in countries for town in gazetteer().towns(reading, country))
    return len(reading.key) <= 2 or all(town.population < BIG_CITY for town in towns)
