"""Who and what is there at a station, minute by minute: Operators and Absences read together.

Of a person's rows that hold at a moment, the one with the shortest period says at which station
they are, and likewise on which shift. So a loan or a week of late shifts overrides the standing
row. Where rows of equal standing differ, or none says, the person works in any one of those
places: in the one that the plant's `postings` give, and until then they count as in each.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

from taktline.model.calendar import Timeline
from taktline.model.plant import Plant
from taktline.model.tables import Absence, Operator, Posting

_NO_POSTING = Posting()


class Stretch(NamedTuple):
    """Working minutes in a row that belong to one shift."""

    start: int
    end: int
    shift: str


class Presence(NamedTuple):
    """From `start` to `end`, a person can fill seats of these profiles on these shifts.

    The flags say that their rows leave the station, or the shift, open at that time.
    """

    start: int
    end: int
    profiles: dict[str, frozenset[str]]
    station_is_open: bool
    shift_is_open: bool


class Roster:
    """One station's people, shifts and absences, over the working minutes before `until`."""

    def __init__(self, plant: Plant, station: str, timeline: Timeline, until: int) -> None:
        self._plant, self._station, self._timeline, self.until = plant, station, timeline, until
        self._presence: dict[str, list[Presence]] = {}
        self._crew_shifts = timeline.calendar.crew_shifts
        self._regular = set(timeline.calendar.shift_names)
        named = {row.shift for row in plant.operators if row.station in (None, station)}
        # Overtime that some row names is worked by those people alone.
        self._own_crews = (self._crew_shifts.keys() - self._regular) & named
        able = {name: plant.able_profiles([name]) for name in plant.profile}
        self._fills = {own: {name for name in able if own in able[name]} for own in able}

    @cached_property
    def stretches(self) -> list[Stretch]:
        """The shifts in order of time. One runs on across breaks and nights until another comes."""
        found: list[Stretch] = []
        for span in self._timeline.spans(self.until):
            start = found.pop().start if found and found[-1].shift == span.shift else span.start
            found.append(Stretch(start, min(span.end, self.until), span.shift))
        return found

    @cached_property
    def people(self) -> list[str]:
        """Those who may be here at some time, absences aside, in the order of their table."""
        return [name for name in self._plant.rows_of if any(self._segments(name, ()))]

    def presence(self, person: str) -> list[Presence]:
        """When a person is here, in order of time."""
        if person not in self._presence:
            away = self.absent("operator", person)
            self._presence[person] = list(self._segments(person, away))
        return self._presence[person]

    def absent(
        self, kind: Literal["operator", "area", "resource"], name: str
    ) -> list[tuple[int, int]]:
        """The periods of a person's, area's or resource's absences, merged and in order."""
        merged: list[tuple[int, int]] = []
        for start, end in sorted(map(self.period, self._absences.get((kind, name), ()))):
            if merged and start <= merged[-1][1]:
                merged[-1] = merged[-1][0], max(end, merged[-1][1])
            elif start < end:
                merged.append((start, end))
        return merged

    def period(self, absence: Absence) -> tuple[int, int]:
        """The minutes that an absence touches. They may be none."""
        since, until, timeline = absence.since, absence.until, self._timeline
        start = (
            timeline.minute_at(since) if isinstance(since, datetime) else timeline.earliest(since)
        )
        if until is None and isinstance(since, datetime):
            local = since.astimezone(timeline.zone) if since.tzinfo else since
            until = local.date()
            if timeline.latest(since) >= 0:  # The small hours are the night shift's.
                until = min(until, timeline.spans(start + 1)[-1].on)
        until = until or since
        end = timeline.earliest(until) if isinstance(until, datetime) else timeline.latest(until)
        return min(start, self.until), min(max(start, end), self.until)

    @cached_property
    def _absences(self) -> dict[tuple[str, str], list[Absence]]:
        found: dict[tuple[str, str], list[Absence]] = {}
        for row in self._plant.absences:
            if row.kind == "operator" or row.station in (None, self._station):
                found.setdefault((row.kind, row.name), []).append(row)
        return found

    def _segments(self, person: str, away: Sequence[tuple[int, int]]) -> Iterator[Presence]:
        rows = [(row, self._period_of(row)) for row in self._plant.rows_of.get(person, ())]
        posting = self._plant.postings.get(person, _NO_POSTING)
        edges = {0, self.until, *(at for each in (*away, *(p for _, p in rows)) for at in each)}
        for start, end in pairwise(sorted(edges)):
            if not any(first <= start < last for first, last in away):
                holding = [row for row, (first, last) in rows if first <= start < last]
                if found := self._presence_under(holding, posting, start, end):
                    yield found

    def _period_of(self, row: Operator) -> tuple[int, int]:
        start = self._timeline.earliest(row.since) if row.since else 0
        end = self._timeline.latest(row.until) if row.until else self.until
        return min(start, self.until), min(max(start, end), self.until)

    def _presence_under(
        self, rows: list[Operator], posting: Posting, start: int, end: int
    ) -> Presence | None:
        every = {*self._plant.station, *self._plant.other_stations}
        stations = {row.station for row in _foremost(r for r in rows if r.station)} or every
        if self._station not in (stations & {posting.station} or stations):
            return None
        rows = [row for row in rows if row.station in (None, self._station)]
        regular = [row for row in rows if row.shift not in self._own_crews]
        shifts = {row.shift for row in _foremost(r for r in regular if r.shift)} or self._regular
        worked = shifts & {posting.shifts.get(self._station)} or shifts
        profiles = {}
        for shift, crew in self._crew_shifts.items():
            if shift in self._own_crews:
                own = rows if any(row.shift == shift for row in rows) else []
            else:
                own = [row for row in regular if crew in worked and row.shift in (None, crew)]
            if own:
                profiles[shift] = frozenset().union(*(self._fills[row.profile] for row in own))
        return (
            Presence(start, end, profiles, len(stations) > 1, len(shifts) > 1) if profiles else None
        )


def _foremost(rows: Iterable[Operator]) -> list[Operator]:
    """The rows with the shortest period; of two open-ended ones, the later From or sooner Until."""

    def rank(row: Operator) -> tuple[float, float, float]:
        since = _day_number(row.since, time.min) if row.since else -math.inf
        until = _day_number(row.until, time.max) if row.until else math.inf
        return until - since, -since, until

    ranked = [(rank(row), row) for row in rows]
    best = min((each for each, _ in ranked), default=None)
    return [row for each, row in ranked if each == best]


def _day_number(when: date, clock: time) -> float:
    clock = when.time() if isinstance(when, datetime) else clock
    return when.toordinal() + (clock.hour * 60 + clock.minute) / (24 * 60)
