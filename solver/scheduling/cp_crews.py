"""Who fills which seat, as part of a CP-SAT model. After Young, Feydy and Schutt (2017).

Each shift has its own time axis, which stands still during the other shifts. A person's jobs do
not overlap on it.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import reduce
from operator import or_
from typing import Protocol

from ortools.sat.python import cp_model

from taktline.solver.backends.cpsat import Values
from taktline.solver.scheduling.openings import Intervals, members, merged, starts_avoiding
from taktline.solver.scheduling.problem import NOBODY, UNLISTED, Crew, Mode, Problem

_MOST_CHOICES = 6000


class _Job(Protocol):
    modes: tuple[Mode, ...]
    start: cp_model.IntVar
    end: cp_model.LinearExprT
    picks: list[cp_model.IntVar]
    size: cp_model.IntVar | int


def is_small_enough(problem: Problem) -> bool:
    """Whether a model that names people is worth building."""
    roles = sum(len(set(mode.seats)) for job in problem.jobs for mode in job.modes)
    return roles * len(problem.staff.people) <= _MOST_CHOICES


class CrewModel:
    """The rules on seats, for the jobs of a schedule's model."""

    def __init__(self, model: cp_model.CpModel, problem: Problem, jobs: Sequence[_Job]) -> None:
        self._model, self._problem, self._jobs = model, problem, jobs
        # Job, mode, shift, role and person, and whether they have such a seat.
        self._choices: list[tuple[int, int, int, int, int, cp_model.IntVar]] = []
        self._pieces = list(problem.staff.pieces(0, problem.horizon))
        for shift in sorted({period.shift for _, _, period in self._pieces}):
            self._add_shift(shift)

    def read(self, values: Values) -> list[Crew]:
        """The crews in a solution."""
        shifts = range(len(self._problem.staff.shifts))
        crews: list[list[list[int]]] = [[[] for _ in shifts] for _ in self._jobs]
        for job, mode, shift, role, person, choice in self._choices:
            for _ in range(values.value(choice)):
                seats, crew = self._jobs[job].modes[mode].seats, crews[job][shift]
                crew += [NOBODY] * (len(seats) - len(crew))
                crew[list(zip(seats, crew, strict=True)).index((role, NOBODY))] = person
        return list(crews)

    def _add_shift(self, shift: int) -> None:
        model, pieces = self._model, [each for each in self._pieces if each[2].shift == shift]
        hours = merged((start, end) for start, end, _ in pieces)
        roles = range(len(pieces[0][2].able))
        ever = [members(reduce(or_, (p.able[role] for _, _, p in pieces))) for role in roles]
        unable = {
            (role, person): merged((a, b) for a, b, p in pieces if not p.able[role] >> person & 1)
            for role in roles
            for person in ever[role]
        }
        work: dict[int, list[cp_model.IntervalVar]] = defaultdict(list)
        for number, job in enumerate(self._jobs):
            seats_of: dict[int, list[cp_model.IntVar]] = defaultdict(list)
            for index, mode in enumerate(job.modes):
                runs = self._runs_on(job, index, hours) if mode.seats else 0
                for role, count in Counter(mode.seats).items():
                    choices = []
                    for person in ever[role]:
                        if (choice := self._choice(job, mode, unable[role, person])) is not None:
                            if person == UNLISTED:
                                choice = self._up_to(count, choice)
                            else:
                                seats_of[person].append(choice)
                            choices.append(choice)
                            self._choices.append((number, index, shift, role, person, choice))
                    model.add(cp_model.LinearExpr.sum(choices) == count * runs)
            times = self._on_axis(job, hours) if seats_of else None
            for person, choices in seats_of.items():
                assert times
                busy = choices[0] if len(choices) == 1 else model.new_bool_var("")
                if len(choices) > 1:
                    model.add(cp_model.LinearExpr.sum(choices) == busy)
                work[person].append(model.new_optional_interval_var(*times, busy, ""))
        for intervals in work.values():
            model.add_no_overlap(intervals)

    def _runs_on(self, job: _Job, index: int, hours: Intervals) -> cp_model.LinearExprT:
        """1 if the job has this mode and touches these hours, else 0."""
        model, picked = self._model, job.picks[index : index + 1]
        if not (outside := starts_avoiding(job.modes[index], hours)):
            return picked[0] if picked else 1
        runs, away = model.new_bool_var(""), cp_model.Domain.from_intervals(outside)
        model.add_linear_expression_in_domain(job.start, away).only_enforce_if([~runs, *picked])
        model.add_linear_expression_in_domain(job.start, away.complement()).only_enforce_if(runs)
        model.add_bool_and(picked).only_enforce_if(runs)
        return runs

    def _choice(self, job: _Job, mode: Mode, unable: Intervals) -> cp_model.IntVar | None:
        """Whether a person has a seat, if they ever could."""
        if not (starts := starts_avoiding(mode, unable)):
            return None
        choice = self._model.new_bool_var("")
        if starts != [[mode.earliest, mode.latest - mode.duration]]:
            domain = cp_model.Domain.from_intervals(starts)
            self._model.add_linear_expression_in_domain(job.start, domain).only_enforce_if(choice)
        return choice

    def _up_to(self, count: int, allowed: cp_model.IntVar) -> cp_model.IntVar:
        several = self._model.new_int_var(0, count, "")
        self._model.add(several <= count * allowed)
        return several

    def _on_axis(
        self, job: _Job, hours: Intervals
    ) -> tuple[cp_model.LinearExprT, cp_model.LinearExprT, cp_model.LinearExprT]:
        """A job's start, length and end in the minutes of these hours."""
        first, last = min(m.earliest for m in job.modes), max(m.latest for m in job.modes)
        model, horizon = self._model, self._problem.horizon
        before = sum(end - start for start, end in hours if end <= first)
        within = [(start, end) for start, end in hours if end > first and start < last]
        if len(within) == 1 and within[0][0] <= first and last <= within[0][1]:
            lost = within[0][0] - before
            return job.start - lost, job.size, job.end - lost
        ends = []
        for moment in (job.start, job.end):
            parts = []
            for start, end in within:
                since, part = model.new_int_var(0, horizon, ""), model.new_int_var(0, horizon, "")
                model.add_max_equality(since, [moment - start, 0])
                model.add_min_equality(part, [since, end - start])
                parts.append(part)
            ends.append(model.new_int_var(0, horizon, ""))
            model.add(ends[-1] == before + cp_model.LinearExpr.sum(parts))
        return ends[0], model.new_int_var(0, max(m.duration for m in job.modes), ""), ends[1]
