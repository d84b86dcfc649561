"""The ways to read a written place: as a lane's stops, a town with its state, and a postcode."""

import re
import tomllib
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from lapgym.logs.cells.text import words

SPELLINGS = tomllib.loads(Path(__file__).with_name("spellings.toml").read_text("utf-8"))

_SHORT_FORMS = {"st": "saint", "ste": "sainte", "ft": "fort", "mt": "mount", "hts": "heights"}
_COMPASS = {"n": "north", "s": "south", "e": "east", "w": "west"}
_ABBREVIATIONS = {
    short: word for word, each in SPELLINGS["abbreviations"].items() for short in each.split("/")
}
_KIND_OF_TOWN = re.compile(
    r"^(city|town|township|village|borough|port) of "
    r"| (charter )?(township|borough|boro|village|city)$"
)
_NUMBERED = ("box", "dock", "plant", "site", "store", "suite", "unit", "warehouse", "whse", "yard")
_POSTCODE = re.compile(
    "".join(rf"(?<!\b(?i:{word}))" for word in _NUMBERED)  # "Store 10001" is not in New York
    + r"(?:^|[ ,]+|(?<=[ ,][A-Z]{2})(?=\d{5}))"
    + r"(\d{9}|\d{4,6}(?:[- ]\d{4})?|[A-Z]\d[A-Z] ?\d[A-Z]\d)(?=,|$)"
)
_POSTCODE_BEFORE_COUNTRY = re.compile(r"(?<=\d{4}) (?=(US|USA|United States)$)", re.IGNORECASE)
_ADDRESS_PARTS = re.compile(r"[,;|/_]| - |[\u2013\u2014]")
_STREET_END = re.compile(
    r".*(\d\w*|\b(st|street|ave?|avenue|rd|road|blvd|boulevard|dr|drive|ln|lane|way|hwy|highway"
    r"|pkwy|parkway|ct|court|pl|place|pike|cir|circle|fwy|freeway|loop|trl|inc|llc|co|corp|dc"
    r"|(suite|ste|unit|bldg|dock) \w)\.?( [NS]?[EW]| [NS])?)",
    re.IGNORECASE,
)
_STATE_FIRST = re.compile(r"([A-Z]{2}) ?[-,:/_] ?(.+)")  # "IL - Joliet"
_ARROW = r"[-=]*>+|[→⇒➔➜]"
_JOINTS = [_ARROW, r"(?i) to ", r" - |[\u2013\u2014|]", " / ", "-", "/"]
_LONGEST_NAME = 4  # words, of a town or a state


class Reading(NamedTuple):
    """A town's `key`, and the states or countries written after it, as they stand if `is_plain`."""

    key: str
    qualifiers: Sequence[str] = ()
    is_plain: bool = False


def town_key(name: str) -> str:
    """What stays the same however a town's name is typed."""
    parts = [_SHORT_FORMS.get(word, word) for word in words(name)]
    if len(parts) > 1:
        parts[0] = _COMPASS.get(parts[0], parts[0])
    return "".join(parts)


def split_postcode(name: str) -> tuple[str, str | None]:
    """A name without its postcode, and that postcode."""
    name = _POSTCODE_BEFORE_COUNTRY.sub(", ", name)
    codes = _POSTCODE.findall(name)
    return _POSTCODE.sub("", name), codes[-1] if codes else None


def postcode_as_country(name: str) -> Iterator[str]:
    """The name with a country in place of its postcode, for each that writes postcodes so."""
    for country, pattern in SPELLINGS["postcodes"].items():
        town, count = re.subn(rf"(?<![\w-])(?:{pattern})(?![\w-])", "", name)
        if count and (town := town.strip(", ")):
            yield f"{town}, {country}"


def readings(name: str, is_area: Callable[[str], bool]) -> Iterator[Reading]:
    """A name as it stands, then with abbreviations spelt out, as an address, and state first."""
    yield from (Reading(town_key(town), areas, True) for town, areas in _partings(name))
    yield from (Reading(key, areas) for town, areas in _partings(name) for key in _other_keys(town))
    parts, areas = peel_areas(name, is_area)
    towns = [(town, areas) for town in _towns_in(parts) if areas or re.search(r"\d", name)]
    if (first := _STATE_FIRST.fullmatch(name)) and is_area(first[1]):
        towns.append((first[2], [first[1]]))
    for town, areas in towns:
        yield from (Reading(key, areas) for key in (town_key(town), *_other_keys(town)))


def peel_areas(name: str, is_area: Callable[[str], bool]) -> tuple[list[str], list[str]]:
    """The parts of an address, and the state and the country that end it."""
    bare = split_postcode(re.sub(r" ?\([^)]*\)", "", name))[0]
    parts = [part.split() for part in _ADDRESS_PARTS.split(bare) if part.strip()]
    qualifiers: list[str] = []
    while parts and len(qualifiers) < 2:
        endings = (" ".join(parts[-1][-count:]) for count in range(_LONGEST_NAME, 0, -1))
        area = next(filter(is_area, endings), None)
        # In "New York, NY", what stands before the state is no second state.
        if area is None or (qualifiers and not is_area(f"{area}, {qualifiers[0]}")):
            break
        qualifiers.insert(0, area)
        parts[-1] = parts[-1][: -len(area.split())]
        parts = [part for part in parts if part]
    return [" ".join(part) for part in parts], qualifiers


def _partings(name: str) -> Iterator[tuple[str, list[str]]]:
    town, *rest = re.split(r"[,()]", name)
    qualifiers = [each for each in rest if each.strip()]
    parts = town.split()
    splits = [
        (" ".join(parts[:-count]), [" ".join(parts[-count:]), *qualifiers])
        for count in range(1, min(len(parts), _LONGEST_NAME))
    ]
    if splits and len(parts[-1]) == 2:  # "Salem MA" is not Salemma
        yield splits[0]
    yield town, qualifiers
    yield from splits


def _other_keys(town: str) -> list[str]:
    spelt = " ".join(_ABBREVIATIONS.get(word, word) for word in words(town))
    names = [spelt, re.sub("^point ", "port ", spelt) if "pt" in words(town) else spelt]
    names += [_KIND_OF_TOWN.sub("", spelt), f"{spelt} township", f"city of {spelt}"]
    if spelt.endswith(" city"):  # Lake City is not Lake
        names.remove(_KIND_OF_TOWN.sub("", spelt))
    return [key for key in dict.fromkeys(map(town_key, names)) if key and spelt]


def _towns_in(parts: Sequence[str]) -> Iterator[str]:
    """Where the town stands in an address: last, but for a county, and after any street."""
    parts = [part for part in parts if not re.search(r"(?i) (county|parish|district)$", part)]
    if not parts:
        return
    yield parts[-1]
    last = parts[-1].split()
    for start in range(max(1, len(last) - _LONGEST_NAME), len(last)):
        if _STREET_END.fullmatch(" ".join(last[:start])[-100:]):
            yield " ".join(last[start:])


@lru_cache(maxsize=2**12)
def lane_stops(lane: str) -> tuple[str, ...] | None:
    """Two places, or more between arrows, or None if the cell holds neither."""
    for joint in _JOINTS:
        stops = tuple(stop.strip() for stop in re.split(joint, lane))
        if len(stops) > 1:
            return stops if all(stops) and (len(stops) == 2 or joint == _ARROW) else None
    return None
