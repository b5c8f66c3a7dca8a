"""Search over the allocation on a few sample phases, then schedule every phase.

Once tasks and resources have their stations, each phase is a makespan problem for the list search.
Each round takes one point of the front and weighs phases by how long their cycle time is kept.
"""

import random
from typing import NamedTuple

import numpy as np

from taktline.solver.backends.compiled import Floats, Ints, ints
from taktline.solver.budget import Budget
from taktline.solver.line.station_scheduler import (
    SINGLE_PASS,
    StationSchedule,
    StationScheduler,
    with_transfer,
)
from taktline.solver.rampup.front import Front
from taktline.solver.rampup.problem import Solution

_SAMPLES = 4
_RMS_WEIGHT = 0.05  # Of all station lengths, so that moves which leave the longest alone count too.
_SECONDS_PER_TASK = 0.005  # Of a first allocation, and of one round.


class _Candidate(NamedTuple):
    amounts: Ints
    schedules: list[StationSchedule]  # One for each sample phase.
    score: float


class _Samples(NamedTuple):
    phases: list[int]
    weights: Floats


class Decomposition:
    """One thread's search."""

    def __init__(self, front: Front, seed: int) -> None:
        self._front, self._ramp_up, self._rng = front, front.ramp_up, random.Random(seed)
        ramp_up = front.ramp_up
        self._scheduler = StationScheduler(
            ramp_up, ramp_up.stations, ramp_up.by_repetition[0].tolist()
        )
        self._round_seconds = _SECONDS_PER_TASK * len(ramp_up.tasks)
        self._first = ints([link.first for link in ramp_up.links])
        self._second = ints([link.second for link in ramp_up.links])

    def begin(self, budget: Budget, for_fill: bool) -> None:
        """A first solution: one for the periods in which the line fills, or one for all periods."""
        spread = np.linspace(0, 1, _SAMPLES) ** 2 * (self._ramp_up.phases - 1) * 0.7
        phases = [0] if for_fill else sorted(set(spread.astype(int).tolist()))
        self._restart(_Samples(phases, np.ones(len(phases))), budget)

    def run(self, budget: Budget) -> None:
        """Improve points that are still open until the budget ends."""
        front, rng = self._front, self._rng
        while not budget.exhausted:
            if not front.points:
                self._round_seconds *= 1.5
                self.begin(budget, for_fill=True)
                continue
            unproven = front.open_points() or [0]
            nondominated = [k for k in unproven if k in front.nondominated()] or unproven
            plan, solution = front.points[nondominated[int(len(nondominated) * rng.random() ** 2)]]
            samples, choice = self._samples(plan.cycles), rng.random()
            if choice < 0.15:
                self._restart(samples, budget)
            elif choice < 0.35:
                self._schedule_all(solution, budget.part(at_most=self._round_seconds))
            else:
                self._improve(solution, samples, budget)

    def _samples(self, cycles: Ints) -> _Samples:
        """The phases that set a cycle time, merged into a few. The first at target counts too."""
        ramp_up = self._ramp_up
        periods = np.ones(ramp_up.phases)
        periods[0] = ramp_up.stations
        changes = np.flatnonzero(np.diff(cycles, prepend=-1))
        weights = np.add.reduceat(periods * (cycles > ramp_up.target), changes)
        if cycles[-1] <= ramp_up.target and changes[-1]:
            # Reaching the target a period sooner saves that whole period.
            changes[-1], weights[-1] = changes[-1] - 1, weights.sum() * self._rng.random()
        groups = np.array_split(np.arange(len(changes)), min(_SAMPLES, len(changes)))
        phases = [
            int(changes[self._rng.choice(group.tolist()) if group[0] else 0]) for group in groups
        ]
        return _Samples(phases, np.array([weights[group].sum() + 1e-3 for group in groups]))

    def _mean_durations(self, samples: _Samples) -> Ints:
        durations = self._ramp_up.durations[samples.phases]
        return ints(np.ceil(np.average(durations, axis=0, weights=samples.weights) - 1e-9))

    def _restart(self, samples: _Samples, budget: Budget) -> None:
        within = budget.part(0.5, self._round_seconds / 2)
        if found := self._scheduler.minimise_cycle(
            self._mean_durations(samples), within, self._rng
        ):
            amounts, schedule = found
            candidate = self._evaluate(
                samples, amounts, [schedule] * len(samples.phases), 0.3, budget
            )
            if candidate:
                self._complete(samples, self._local_search(samples, candidate, budget), budget)

    def _improve(self, solution: Solution, samples: _Samples, budget: Budget) -> None:
        schedules = [self._phase_schedule(solution, phase) for phase in samples.phases]
        candidate = _Candidate(solution.amounts, schedules, self._score(samples, schedules))
        better = self._local_search(samples, candidate, budget)
        if better is not candidate:
            self._complete(samples, better, budget)

    def _local_search(self, samples: _Samples, best: _Candidate, budget: Budget) -> _Candidate:
        """Shift tasks, trade resources, or let the list search choose stations again."""
        rng, within = self._rng, budget.part(0.6, self._round_seconds)
        while not within.exhausted:
            amounts, guides, choice = best.amounts, best.schedules, rng.random()
            if rng.random() < 0.2:
                amounts = with_transfer(amounts, rng)
            if choice < 0.15:
                guides = self._reallocated(samples, amounts, guides, within)
            elif choice < 0.9:
                for _ in range(1 + (rng.random() < 0.4)):
                    guides = self._shifted(samples, guides)
            candidate = self._evaluate(samples, amounts, guides, 0.05, within)
            if candidate and best.score < candidate.score < 1.01 * best.score:
                candidate = self._evaluate(samples, amounts, candidate.schedules, 0.3, within)
            if candidate and candidate.score <= best.score:
                best = candidate
        return best

    def _shifted(
        self, samples: _Samples, schedules: list[StationSchedule]
    ) -> list[StationSchedule]:
        """Move a task to the next station, with whatever must follow or precede it."""
        rng, last = self._rng, self._ramp_up.stations - 1
        sample = rng.choice(schedules)
        source = int(sample.lengths.argmax()) if rng.random() < 0.6 else rng.randint(0, last)
        forward = source == 0 or (source < last and rng.random() < 0.5)
        members = np.flatnonzero(sample.station == source)
        if not last or not len(members):
            return schedules
        nearest = members[np.argsort(sample.start[members] * (-1 if forward else 1))]
        moves = np.zeros(len(sample.station), np.bool_)
        moves[nearest[int(len(nearest) * rng.random() ** 3)]] = True
        leader, follower = (self._first, self._second) if forward else (self._second, self._first)
        while len(
            more := follower[
                moves[leader] & ~moves[follower] & (sample.station[follower] == source)
            ]
        ):
            moves[more] = True
        target = source + (1 if forward else -1)
        station = np.where(moves, target, sample.station)
        return [
            StationSchedule(
                station,
                np.where(moves, 0 if forward else each.lengths[target], each.start),
                each.lengths,
            )
            for each in schedules
        ]

    def _reallocated(
        self, samples: _Samples, amounts: Ints, schedules: list[StationSchedule], budget: Budget
    ) -> list[StationSchedule]:
        durations, guide = self._mean_durations(samples), self._rng.choice(schedules)
        mean = np.average([each.cycle for each in schedules], weights=samples.weights)
        guide = guide._replace(start=ints(guide.start * (mean / max(1, guide.cycle))))
        target_cycle, seed = int(mean * (1 - 0.03 * self._rng.random())), self._rng.getrandbits(63)
        found = self._scheduler.schedule_stations(
            durations, amounts, guide, target_cycle, 1.0, budget, seed, reassign=True
        )
        return [found] * len(schedules) if found else schedules

    def _evaluate(
        self,
        samples: _Samples,
        amounts: Ints,
        guides: list[StationSchedule],
        steps: float,
        budget: Budget,
    ) -> _Candidate | None:
        schedules = []
        for phase, guide in zip(samples.phases, guides, strict=True):
            if not (schedule := self._schedule_phase(phase, amounts, guide, steps, budget)):
                return None
            schedules.append(schedule)
        return _Candidate(amounts, schedules, self._score(samples, schedules))

    def _schedule_phase(
        self, phase: int, amounts: Ints, guide: StationSchedule, steps: float, budget: Budget
    ) -> StationSchedule | None:
        durations = self._ramp_up.durations[phase]
        target_cycle = max(int(self._front.min_cycles[phase]), self._ramp_up.target)
        seed = self._rng.getrandbits(63)
        return self._scheduler.schedule_stations(
            durations, amounts, guide, target_cycle, steps, budget, seed
        )

    def _score(self, samples: _Samples, schedules: list[StationSchedule]) -> float:
        lengths = np.maximum([each.lengths for each in schedules], self._ramp_up.target)
        rms = np.sqrt((lengths.astype(np.float64) ** 2).mean(axis=1))
        return float(samples.weights @ (lengths.max(axis=1) + _RMS_WEIGHT * rms))

    def _phase_schedule(self, solution: Solution, phase: int) -> StationSchedule:
        durations = self._ramp_up.durations[phase]
        return self._scheduler.with_lengths(durations, solution.station, solution.starts[phase])

    def _complete(self, samples: _Samples, candidate: _Candidate, budget: Budget) -> None:
        """Turn the sample phases' schedules into a solution."""
        first = self._schedule_phase(
            0, candidate.amounts, candidate.schedules[0], SINGLE_PASS, budget
        )
        if first is None:
            return
        starts = np.tile(first.start, (self._ramp_up.phases, 1))
        for phase, schedule in zip(samples.phases, candidate.schedules, strict=True):
            starts[phase:] = schedule.start
        solution = Solution(first.station, candidate.amounts, starts)
        self._schedule_all(solution, budget.part(0.8, self._round_seconds / 2))

    def _schedule_all(self, solution: Solution, budget: Budget) -> None:
        """Search each phase from its own or the previous schedule; each station keeps its best."""
        phases, starts = self._ramp_up.phases, solution.starts.copy()
        steps = budget.seconds_left / Budget.STEP_SECONDS / phases / 2
        solution = solution._replace(starts=starts)
        for phase in range(phases):
            known = self._phase_schedule(solution, phase)
            if known.cycle <= max(self._ramp_up.target, self._front.min_cycles[phase]):
                continue
            guide = (
                self._phase_schedule(solution, phase - 1)
                if phase and self._rng.random() < 0.6
                else known
            )
            effort = SINGLE_PASS if budget.exhausted else max(SINGLE_PASS, steps)
            if found := self._schedule_phase(phase, solution.amounts, guide, effort, budget):
                shorter = (found.lengths <= known.lengths)[solution.station]
                starts[phase] = np.where(shorter, found.start, known.start)
        self._front.offer(solution)
