"""Coordinates that contradict the state or country named for them, or the rest of their log."""

from collections.abc import Collection, Sequence
from contextlib import suppress

import numpy as np

from lapgym.errors import MissingExtraError
from lapgym.logs.cells.coordinates import Coordinates, km_between, middle_of
from lapgym.logs.cells.text import RowError, quote
from lapgym.logs.columns.column import most_pass
from lapgym.logs.places.atlas import Atlas
from lapgym.logs.places.gazetteer import Area, gazetteer
from lapgym.logs.places.mentions import Mention
from lapgym.logs.places.names import Reading, town_key

_SWAPPED = ", as if latitude and longitude were swapped"
_BORDER_KM, _WILDERNESS_KM = 100, 300
_ANTARCTICA = -60  # degrees north. The eastern US lands there if its coordinates are swapped
_FAR_KM, _FAR_FACTOR, _FEWEST_PLACES = 4_000, 3, 4


def misplaced(
    mentions: Collection[Mention], atlas: Atlas, countries: Collection[str]
) -> dict[Mention, RowError]:
    """The faults of the places whose coordinates were given. Looked-up ones are judged as found.

    `countries` are those of the whole log. A load may leave them, so they only show a swap.
    """
    located = zip(mentions, atlas.locate(*mentions), strict=True)
    points = {mention: place for mention, place in located if not isinstance(place, str)}
    distinct, errors = list(set(points.values())), {}
    if not distinct:
        return {}
    middle = middle_of(distinct)
    far = max(_FAR_KM, _FAR_FACTOR * np.median(km_between(middle, distinct)))
    states = sorted({state for each in points if (state := each.area[0])})
    for mention, point in points.items():
        if not (mention.coordinates or atlas.is_listed(mention.name or "")):
            continue
        label, km = f"{mention.name or 'the place'} at {point}", km_between(middle, point)
        is_far = km > far and len(distinct) >= _FEWEST_PLACES
        if middle[0] < _ANTARCTICA:
            errors[mention] = RowError("place in Antarctica", f"{label} is in Antarctica{_SWAPPED}")
        with suppress(MissingExtraError):
            areas = _named_areas(mention, states) if mention.coordinates else {}
            for name, each in (areas or _as_one(countries)).items():
                if not _is_in(point, name, each):
                    is_swapped = abs(point[1]) <= 90 and _is_in(point[::-1], name, each)
                    detail = f"{label} is not in {quote(name)}{_SWAPPED * is_swapped}"
                    if areas or is_swapped:
                        errors[mention] = RowError("place outside its state or country", detail)
            if is_far:
                one, other = (gazetteer().town_near(each).country for each in (point, middle))
                is_far = not areas and one != other
        if is_far:
            detail = f"{label} is {km:,.0f} km from the middle of the log's places"
            errors[mention] = RowError("place far from the rest", detail)
    return errors


def _as_one(countries: Collection[str]) -> dict[str, set[Area]]:
    areas = {area for name in countries for area in gazetteer().areas(name)}
    return {" or ".join(countries): areas} if areas else {}


def _named_areas(mention: Mention, states: Sequence[str]) -> dict[str, set[Area]]:
    """What the state and the country named for a place may stand for, where that is known.

    A state's code may be another land's, as TN is in India. It counts if it is of the country
    named, or else if it fits the town, or with neither, if most of the log's `states` are known.
    """
    state, country = mention.area
    town, _, rest = (mention.name or "").partition(", ")
    state = state or (rest.rpartition(", ")[2] if not country else None)
    areas = {name: gazetteer().areas(name) for name in (state, country) if name}
    if state and len(state) <= 3:
        if country:
            areas[state] = gazetteer().areas(f"{state}, {country}")
        elif not (
            gazetteer().towns(Reading(town_key(town), [state]), None)
            if town
            else most_pass(gazetteer().areas, states, 0.75)
        ):
            del areas[state]
    return {name: each for name, each in areas.items() if each}


def _is_in(point: Coordinates, name: str, areas: Collection[Area]) -> bool:
    """Whether an area's towns are about as near as any, or the name is a nearby town's."""
    km = min(gazetteer().km_to(area, point) for area in areas)
    if km <= _BORDER_KM:
        return True
    namesakes = gazetteer().towns(Reading(town_key(name)), None) if len(name) > 3 else []
    nearest = km_between(point, gazetteer().town_near(point).coordinates)
    return km <= _BORDER_KM + 3 * min(nearest, _WILDERNESS_KM) or any(
        km_between(point, town.coordinates) <= _BORDER_KM for town in namesakes
    )
