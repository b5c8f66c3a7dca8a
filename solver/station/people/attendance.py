"""Which shifts a piece of work runs on, and who is there and free for it."""

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from functools import cached_property

from taktline.model.plant import Plant
from taktline.model.roster import Roster
from taktline.solver.scheduling.openings import Intervals


class Attendance:
    """One station's shifts and people up to a minute, with the seats that are booked so far."""

    def __init__(self, plant: Plant, station: str, until: int) -> None:
        self.timeline = plant.timeline(station)
        self.roster = Roster(plant, station, self.timeline, max(1, until))
        self._plant, self._station = plant, station
        self._booked: dict[tuple[str, str], Intervals] = defaultdict(list)

    def shifts(self, start: int, end: int) -> dict[str, Intervals]:
        """The minutes of a window, by shift."""
        stretches, found = self.roster.stretches, defaultdict(list)
        first = bisect_right(stretches, start, key=lambda stretch: stretch.end)
        for index in range(first, len(stretches) if start < end else 0):
            stretch = stretches[index]
            if stretch.start >= end:
                break
            found[stretch.shift].append((max(start, stretch.start), min(end, stretch.end)))
        return dict(found)

    @cached_property
    def pools(self) -> dict[tuple[str, str], list[str]]:
        """By shift and profile, the people who are in at some time."""
        pools: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
        for name, rows in self._plant.rows_of.items():
            if any(row.station in (None, self._station) for row in rows):
                for presence in self.roster.presence(name):
                    for shift, profiles in presence.profiles.items():
                        for profile in sorted(profiles):
                            pools[shift, profile][name] = None
        return {key: list(names) for key, names in pools.items()}

    def can_take(self, person: str, profile: str, shift: str, minutes: Intervals) -> bool:
        """Whether a person is able, in and free for all these minutes of a shift."""
        booked = self._booked[person, shift]
        later = bisect_left(booked, (minutes[-1][1], 0))
        if later and booked[later - 1][1] > minutes[0][0]:
            return False
        able = [p for p in self.roster.presence(person) if profile in p.profiles.get(shift, ())]
        return all(
            sum(max(0, min(end, p.end) - max(start, p.start)) for p in able) == end - start
            for start, end in minutes
        )

    def book(self, person: str, shift: str, minutes: Intervals) -> None:
        """Give a person a seat."""
        insort(self._booked[person, shift], (minutes[0][0], minutes[-1][1]))
