"""Minute by minute, whether the people that a schedule names could do a job at another time."""

import numpy as np
from numpy.typing import NDArray

from taktline.solver.scheduling.problem import NO_SHIFT, UNLISTED, Problem, Schedule

Flags = NDArray[np.bool_]


class Timetable:
    """Nobody is busy until their jobs are marked."""

    def __init__(self, problem: Problem, schedule: Schedule, minutes: int) -> None:
        periods, self._modes = problem.staff.periods, problem.chosen_modes(schedule)
        self._periods = periods
        self._period = np.searchsorted([p.start for p in periods], np.arange(minutes), "right")
        self._shift = np.array([NO_SHIFT, *(p.shift for p in periods)], np.int16)[self._period]
        self._busy = np.zeros((len(problem.staff.people), minutes), np.bool_)
        self._able: dict[tuple[int, int], Flags] = {}
        self._crews = [
            {
                period.shift: list(zip(mode.seats, crew[period.shift], strict=False))
                for _, _, period in problem.staff.pieces(start, start + mode.duration)
            }
            for start, mode, crew in zip(schedule.starts, self._modes, schedule.crews, strict=True)
        ]

    def mark(self, job: int, start: int, *, busy: bool) -> None:
        """Book a job's people from this start, or free them."""
        window = slice(start, start + self._modes[job].duration)
        for shift, seats in self._crews[job].items():
            for _, person in seats:
                if person != UNLISTED:
                    self._busy[person, window][self._shift[window] == shift] = busy

    def lacking(self, job: int, start: int, end: int) -> Flags:
        """The minutes at which somebody of its crew is not free, or it has no crew at all."""
        shifts, periods = self._shift[start:end], self._period[start:end]
        fine = np.full(len(shifts), not self._modes[job].seats)
        for shift, seats in self._crews[job].items():
            free = shifts == shift
            for role, person in seats:
                free &= self._able_in(role, person)[periods] & ~self._busy[person, start:end]
            fine |= free
        return ~fine

    def _able_in(self, role: int, person: int) -> Flags:
        if (role, person) not in self._able:
            flags = [0, *(period.able[role] >> person & 1 for period in self._periods)]
            self._able[role, person] = np.array(flags, np.bool_)
        return self._able[role, person]
