"""Weighing what a column holds against what its header claims."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

from lapgym.logs.cells.lanes import lane_ends
from lapgym.logs.cells.text import fold
from lapgym.logs.columns.claims import Claims, claims, is_generic, ranked, untaken
from lapgym.logs.columns.contents import Contents
from lapgym.logs.columns.date_headers import (
    ANY_APPOINTMENT,
    DATES,
    DOCK_HOURS,
    HOURS_OF_PICKUP,
    OPENING_TIMES,
    PAST_EVENTS,
    WINDOW_ENDS,
)
from lapgym.logs.columns.form import TableForm
from lapgym.logs.columns.headers import ENDS

_A_PARTY = re.compile("shipper|consignee|receiver")


@dataclass(frozen=True)
class Fitting:
    """A header, the form that it is read by, and what its columns hold."""

    header: Sequence[str]
    form: TableForm
    contents: Contents

    def claims(self) -> Claims:
        """For each field, the columns with the best claim to it among those that could hold it."""
        found = claims(self.header, self.form, self._fits)
        self._promote(found)
        self._keep_misfits(found)
        self._add_bare_times(found)
        self._add_hours(found)
        self._drop_deadlines(found)
        for field in PAST_EVENTS:
            self._add_outcome(found, field)
        for end in ENDS:
            self._add_rival_place(found, end)
        return found

    @cached_property
    def _by_header(self) -> Claims:
        return claims(self.header, self.form)

    def _fits(self, field: str, n: int) -> bool:
        contents = self.contents
        if not contents.rows:
            return True
        if field in WINDOW_ENDS:
            return contents.holds_dates(n) or self._holds_ends(n)
        if field.endswith("_time"):
            return contents.holds_dates(n) or contents.holds_times(n)
        if field in ("cancelled", "cancelled_at"):
            is_flag = field == "cancelled" and ":" not in "".join(contents.cells(n))
            return is_flag or contents.is_empty(n) or contents.holds_dates(n)
        if field in DATES and field != "available_at":
            return contents.looks_dated(n) or (field != "pickup" and contents.is_empty(n))
        # Looking names up is slow, so it is done only where another column could give the place.
        return field not in ENDS or len(self._sources(field)) < 2 or self._holds_places(field, n)

    def _holds_ends(self, n: int) -> bool:
        """Whether a column holds times of day or a window's lengths, and no minutes late."""
        cells, name = self.contents.cells(n), fold(self.header[n])
        says_late = re.search("late(?!st|r)", name)
        if all(len(cell) <= 3 for cell in cells) and (
            says_late or not re.search("window|time|hour$", name)
        ):
            return False
        has_early = any("earl" in fold(other) for other in self.header)
        if says_late and not has_early and any(re.match("00?:", cell) for cell in cells):
            return False
        return self.contents.holds_times(n) or self.contents.holds_lengths(n, self.header[n])

    def _sources(self, end: str) -> list[int]:
        """The columns whose headers could give one end of a load, if it has no coordinates."""
        if {f"{end}_lat", f"{end}_coordinates"} & self._by_header.keys():
            return []
        fields = (end, f"{end}_address", f"{end}_zip", "lane")
        patterns = [pattern for field in fields for pattern in self.form.names.get(field, ())]
        matches = ranked(self.header, patterns, range(len(self.header)))
        return list(dict.fromkeys(chain.from_iterable(matches)))

    def _holds_places(self, end: str, n: int) -> bool:
        fields = f"{end}_state", f"{end}_country"
        areas = [self._by_header[field][0] for field in fields if field in self._by_header]
        name = fold(self.header[n])
        # Many a company is named like a town.
        share = 0.9 if _A_PARTY.search(name) and not re.search("city|town", name) else 0.5
        return any(self.contents.holds_places(n, *each, share=share) for each in (areas, ()))

    def _promote(self, found: Claims) -> None:
        """With no other date of pickup, the end of its window or its actual time is the pickup."""
        for field in ("pickup_latest", "pickup_actual"):
            has_date = field in found and not self.contents.holds_times(found[field][0])
            if has_date and not {"pickup", "pickup_year"} & {*found, *self.form.chosen}:
                found["pickup"] = found.pop(field)
                if f"{field}_time" in found:
                    found["pickup_time"] = found.pop(f"{field}_time")

    def _keep_misfits(self, found: Claims) -> None:
        """Keep a column that does not fit where nothing can replace it, so that its faults show."""
        free = set(untaken(self.header, found))
        for field, positions in self._by_header.items():
            if field in found or f"{field}_year" in found or not free.issuperset(positions):
                continue
            if field in ENDS:
                keep = not self._replace_name(found, field)
            elif field in ("delivery", "booked", "cancelled"):
                keep = not self.contents.holds_words(positions[0])
            else:
                keep = field == "pickup"
            if keep:
                found[field] = positions
                if (times := self._by_header.get(f"{field}_time")) and free.issuperset(times):
                    found[f"{field}_time"] = times

    def _replace_name(self, found: Claims, end: str) -> bool:
        """Let other columns give a place whose column of names does not, if they can."""
        if "lane" in found and self.contents.holds_lanes(found["lane"][0]):
            for field in (f"{end}_state", f"{end}_zip", f"{end}_country"):  # the company's own
                if field not in self.form.chosen:
                    found.pop(field, None)
            return True
        addresses = found.get(f"{end}_address", ())
        return f"{end}_zip" in found or any(self._holds_places(end, n) for n in addresses)

    def _add_bare_times(self, found: Claims) -> None:
        """A column headed only "Time" belongs to the date just before it, if that has none."""
        for field in ("pickup", "delivery"):
            time = f"{field}_time"
            dates = found.get(field) or found.get(f"{field}_day")
            if not dates or time in found or time in self.form.chosen:
                continue
            for n in {dates[0] + 1}.intersection(untaken(self.header, found)):
                is_bare = re.fullmatch(r"(time|hour|hh|hhmm)\d?", fold(self.header[n]))
                is_bare_time = is_bare and self.contents.holds_times(n)
                if is_bare_time and not self.contents.holds_clocks(dates[0]):
                    found[time] = [n]

    def _add_hours(self, found: Claims) -> None:
        """Take a column such as "Pickup Appt", if it gives a window or the only time of day."""
        field = "pickup_latest"
        if field not in self.form.names or {field, "pickup_time"} & self.form.chosen.keys():
            return
        if field in found or "pickup" not in found:
            return
        is_timed = "pickup_time" in found or self.contents.holds_clocks(found["pickup"][0])
        free = [n for n in untaken(self.header, found) if not self._is_delivery_s(found, n)]
        patterns = HOURS_OF_PICKUP if is_timed else [*HOURS_OF_PICKUP, DOCK_HOURS]
        for positions in ranked(self.header, patterns, free):
            for n in filter(self._holds_ends, positions):
                is_end = re.search("clos|latest", fold(self.header[n]))
                if is_end or not is_timed or self.contents.holds_windows(n):
                    found[field] = [n]
                    if "pickup_time" not in found:
                        opening = [OPENING_TIMES["pickup"]]
                        for each in ranked(self.header, opening, untaken(self.header, found)):
                            if times := list(filter(self.contents.holds_times, each)):
                                found["pickup_time"] = times
                    return

    def _is_delivery_s(self, found: Claims, n: int) -> bool:
        """Whether a column such as "Appt Time" names no event, and follows the delivery's date."""
        is_after = "delivery" in found and found["pickup"][0] < found["delivery"][0] < n
        return is_after and any(ranked(self.header, [ANY_APPOINTMENT], [n]))

    def _drop_deadlines(self, found: Claims) -> None:
        """A time that is given outright, or as it happened, is no start of a window.

        Nor is one whose load was delivered days before the window would close.
        """
        for field in ("pickup", "delivery"):
            end = f"{field}_latest"
            if end not in found or self.form.is_named(end):
                continue
            if field in found:
                n = found[field][0]
                is_start = any(ranked(self.header, [OPENING_TIMES[field]], [n]))
                is_timed = f"{field}_time" in found or self.contents.holds_clocks(n)
                is_due = self.contents.holds_dates(found[end][0]) or is_timed
                keep = "actual" not in fold(self.header[n])
                keep &= field == "pickup" or is_start or not is_due
                if field == "pickup" and "delivery" in found and not is_start:
                    keep &= not self.contents.holds_later_days(found[end][0], found["delivery"][0])
            else:
                keep = f"{field}_year" in found
            if not keep:
                found.pop(end)
                found.pop(f"{end}_time", None)

    def _add_outcome(self, found: Claims, field: str) -> None:
        """Where changes are asked for, "Picked Up At" beside a planned pickup is the actual one."""
        actual = f"{field}_actual"
        if field not in found or actual not in self.form.names.keys() - {*found, *self.form.chosen}:
            return
        is_settled = field in self.form.chosen or f"{field}_time" in found
        free = untaken(self.header, found) + ([] if is_settled else found[field])
        dated = list(filter(self.contents.holds_dates, free))
        past = next(ranked(self.header, [PAST_EVENTS[field]], dated), [])
        if set(past) & set(found[field]):
            others = [n for n in dated if n not in past and not is_generic(self.header[n])]
            if planned := next(ranked(self.header, self.form.names[field], others), None):
                found[field], found[actual] = planned, past
        elif past:
            found[actual] = past

    def _add_rival_place(self, found: Claims, end: str) -> None:
        """A shipper's town may be its head office, so a column that differs has an equal claim."""
        if end not in found or end in self.form.chosen or self.form.is_named("lane"):
            return
        n, free = found[end][0], untaken(self.header, found)
        if not re.search(f"({_A_PARTY.pattern})(city|town)", fold(self.header[n])):
            return
        names = chain.from_iterable(ranked(self.header, self.form.names[end], free))
        for other in [each for each in names if each in self._sources(end)] + found.get("lane", []):
            pairs = self.contents.pairs(n, other)
            if is_lane := other in found.get("lane", ()):
                pairs = [(a, (lane_ends(b) or [a, a])[ENDS.index(end)]) for a, b in pairs]
            differs = any(fold(a.partition(",")[0]) not in fold(b) for a, b in pairs)
            holds = self.contents.holds_lanes if is_lane else self.contents.holds_places
            if differs and self._sources(end) and holds(other):
                found[end] = [other, n]
                return
