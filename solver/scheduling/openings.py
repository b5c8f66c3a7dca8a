"""When a mode can run at all: not while a resource is closed, or too few of its people are in."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from typing import TypeVar

from taktline.solver.scheduling.problem import UNLISTED, Mode, Problem

Intervals = list[tuple[int, int]]
Person = TypeVar("Person")


class Openings:
    """Each moment is judged alone and with no other job, so a start that passes may still fail."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._blocked: dict[object, Intervals] = {}
        self._of_demand: dict[tuple[int, int], Intervals] = {}
        self._of_seats: dict[tuple[int, ...], Intervals] = {}

    def blocked(self, mode: Mode) -> Intervals:
        """The periods that a mode must avoid, merged and in order."""
        key = mode.demands, mode.seats
        if key not in self._blocked:
            periods = [each for demand in mode.demands for each in self.lacking(*demand)]
            self._blocked[key] = merged([*periods, *self.unstaffed(mode.seats)])
        return self._blocked[key]

    def lacking(self, index: int, amount: int) -> Intervals:
        """When a resource has less than this, even at its limit."""
        if (index, amount) not in self._of_demand:
            resource = self._problem.resources[index]
            self._of_demand[index, amount] = merged(
                (start, end)
                for start, end, change in resource.pieces(0, self._problem.horizon)
                if change < 0 and resource.limit + change < amount
            )
        return self._of_demand[index, amount]

    def unstaffed(self, seats: tuple[int, ...]) -> Intervals:
        """When these seats cannot all be filled."""
        if seats not in self._of_seats:
            pieces = self._problem.staff.pieces(0, self._problem.horizon) if seats else ()
            self._of_seats[seats] = merged(
                (start, end)
                for start, end, period in pieces
                if not can_fill([period.able[role] for role in seats])
            )
        return self._of_seats[seats]

    def narrowed(self, mode: Mode, earliest: int, latest: int) -> tuple[int, int]:
        """A window without the ends at which the mode cannot run."""
        blocked, length = self.blocked(mode), mode.duration
        if not (blocked and length):
            return earliest, latest
        index = bisect_right(blocked, earliest, key=lambda period: period[1])
        while index < len(blocked) and blocked[index][0] < earliest + length:
            earliest, index = blocked[index][1], index + 1
        index = bisect_left(blocked, latest, key=lambda period: period[0]) - 1
        while index >= 0 and blocked[index][1] > latest - length:
            latest, index = blocked[index][0], index - 1
        return earliest, latest


def starts_avoiding(mode: Mode, blocked: Intervals) -> list[list[int]]:
    """The first and last start of each run of starts that keep a mode out of these periods."""
    runs, first, last = [], mode.earliest, mode.latest - mode.duration
    for start, end in blocked if mode.duration else ():
        if first <= min(last, start - mode.duration):
            runs.append([first, min(last, start - mode.duration)])
        first = max(first, end)
    return [*runs, [first, last]] if first <= last else runs


def merged(periods: Iterable[tuple[int, int]]) -> Intervals:
    """In order, with those that touch as one."""
    found: Intervals = []
    for start, end in sorted(periods):
        if found and start <= found[-1][1]:
            found[-1] = found[-1][0], max(end, found[-1][1])
        else:
            found.append((start, end))
    return found


def can_fill(candidates: Sequence[int]) -> bool:
    """Whether seats with these bit sets of people can each have their own."""
    sets = [each for each in candidates if not each >> UNLISTED & 1]
    if all(each.bit_count() >= len(sets) for each in sets):
        return True
    return None not in matching([members(each) for each in sets])


def matching(candidates: Sequence[Sequence[Person]]) -> list[Person | None]:
    """As many seats filled as can be, each by the earliest of its candidates that allows it."""
    seat_of: dict[Person, int] = {}

    def fill(seat: int, seen: set[Person]) -> bool:
        for person in sorted(candidates[seat], key=seat_of.__contains__):
            if person not in seen:
                seen.add(person)
                if person not in seat_of or fill(seat_of[person], seen):
                    seat_of[person] = seat
                    return True
        return False

    for seat in range(len(candidates)):
        fill(seat, set())
    person_in = {seat: person for person, seat in seat_of.items()}
    return [person_in.get(seat) for seat in range(len(candidates))]


def members(bits: int) -> list[int]:
    """The numbers in a bit set."""
    found = []
    while bits:
        found.append((bits & -bits).bit_length() - 1)
        bits &= bits - 1
    return found
