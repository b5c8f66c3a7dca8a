"""Search over the allocation on a few sample phases, then schedule every phase.

Once tasks and resources have their stations, each phase is a makespan problem for the list search.
Each round takes one point of the front and weighs phases by how long their cycle time is kept.
"""

import random
from typing import NamedTuple

import numpy as np

from taktline.solver.backends.compiled import Floats, Ints, ints
from taktline.solver.budget import Budget
from taktline.solver.line.station_scheduler import GLANCE, Packed, Packer, traded
from taktline.solver.rampup.front import Front
from taktline.solver.rampup.problem import Design

_SAMPLES = 4
_EVENNESS = (
    0.05  # Stations that are not the longest count a little, which gives the search a slope.
)
_SECONDS_PER_TASK = 0.005  # Of a first allocation, and of one round.


class _Trial(NamedTuple):
    amounts: Ints
    schedules: list[Packed]  # One for each sample phase.
    score: float


class _Samples(NamedTuple):
    phases: list[int]
    weights: Floats


class Decomposition:
    """One thread's search."""

    def __init__(self, front: Front, seed: int) -> None:
        self._front, self._curves, self._rng = front, front.curves, random.Random(seed)
        curves = front.curves
        self._packer = Packer(curves, curves.stations, curves.by_repetition[0].tolist())
        self._round = _SECONDS_PER_TASK * len(curves.tasks)
        self._first = ints([link.first for link in curves.links])
        self._second = ints([link.second for link in curves.links])

    def begin(self, budget: Budget, for_fill: bool) -> None:
        """A first design: one for the periods in which the line fills, or one for all periods."""
        spread = np.linspace(0, 1, _SAMPLES) ** 2 * (self._curves.phases - 1) * 0.7
        phases = [0] if for_fill else sorted(set(spread.astype(int).tolist()))
        self._afresh(_Samples(phases, np.ones(len(phases))), budget)

    def run(self, budget: Budget) -> None:
        """Improve points that are still open until the budget ends."""
        front, rng = self._front, self._rng
        while not budget.exhausted:
            if not front.points:
                self._round *= 1.5
                self.begin(budget, for_fill=True)
                continue
            unproven = front.open_points() or [0]
            corners = [k for k in unproven if k in front.corners()] or unproven
            pacing, design = front.points[corners[int(len(corners) * rng.random() ** 2)]]
            samples, choice = self._samples(pacing.cycles), rng.random()
            if choice < 0.15:
                self._afresh(samples, budget)
            elif choice < 0.35:
                self._schedule_all(design, budget.part(at_most=self._round))
            else:
                self._improve(design, samples, budget)

    def _samples(self, cycles: Ints) -> _Samples:
        """The phases that set a cycle time, merged into a few. The first at target counts too."""
        curves = self._curves
        periods = np.ones(curves.phases)
        periods[0] = curves.stations
        sets = np.flatnonzero(np.diff(cycles, prepend=-1))
        weights = np.add.reduceat(periods * (cycles > curves.target), sets)
        if cycles[-1] <= curves.target and sets[-1]:
            # Reaching the target a period sooner saves that whole period.
            sets[-1], weights[-1] = sets[-1] - 1, weights.sum() * self._rng.random()
        groups = np.array_split(np.arange(len(sets)), min(_SAMPLES, len(sets)))
        phases = [
            int(sets[self._rng.choice(group.tolist()) if group[0] else 0]) for group in groups
        ]
        return _Samples(phases, np.array([weights[group].sum() + 1e-3 for group in groups]))

    def _mean_durations(self, samples: _Samples) -> Ints:
        durations = self._curves.durations[samples.phases]
        return ints(np.ceil(np.average(durations, axis=0, weights=samples.weights) - 1e-9))

    def _afresh(self, samples: _Samples, budget: Budget) -> None:
        within = budget.part(0.5, self._round / 2)
        if found := self._packer.balanced(self._mean_durations(samples), within, self._rng):
            amounts, packed = found
            trial = self._tried(samples, amounts, [packed] * len(samples.phases), 0.3, budget)
            if trial:
                self._finish(samples, self._climb(samples, trial, budget), budget)

    def _improve(self, design: Design, samples: _Samples, budget: Budget) -> None:
        schedules = [self._of(design, phase) for phase in samples.phases]
        trial = _Trial(design.amounts, schedules, self._score(samples, schedules))
        better = self._climb(samples, trial, budget)
        if better is not trial:
            self._finish(samples, better, budget)

    def _climb(self, samples: _Samples, best: _Trial, budget: Budget) -> _Trial:
        """Shift tasks, trade resources, or let the list search choose stations again."""
        rng, within = self._rng, budget.part(0.6, self._round)
        while not within.exhausted:
            amounts, guides, choice = best.amounts, best.schedules, rng.random()
            if rng.random() < 0.2:
                amounts = traded(amounts, rng)
            if choice < 0.15:
                guides = self._reallocated(samples, amounts, guides, within)
            elif choice < 0.9:
                for _ in range(1 + (rng.random() < 0.4)):
                    guides = self._shifted(samples, guides)
            trial = self._tried(samples, amounts, guides, 0.05, within)
            if trial and best.score < trial.score < 1.01 * best.score:
                trial = self._tried(samples, amounts, trial.schedules, 0.3, within)
            if trial and trial.score <= best.score:
                best = trial
        return best

    def _shifted(self, samples: _Samples, schedules: list[Packed]) -> list[Packed]:
        """Move a task to the next station, with whatever must follow or precede it."""
        rng, last = self._rng, self._curves.stations - 1
        sample = rng.choice(schedules)
        source = int(sample.lengths.argmax()) if rng.random() < 0.6 else rng.randint(0, last)
        forward = source == 0 or (source < last and rng.random() < 0.5)
        members = np.flatnonzero(sample.station == source)
        if not last or not len(members):
            return schedules
        nearest = members[np.argsort(sample.start[members] * (-1 if forward else 1))]
        moves = np.zeros(len(sample.station), np.bool_)
        moves[nearest[int(len(nearest) * rng.random() ** 3)]] = True
        puller, pulled = (self._first, self._second) if forward else (self._second, self._first)
        while len(
            more := pulled[moves[puller] & ~moves[pulled] & (sample.station[pulled] == source)]
        ):
            moves[more] = True
        target = source + (1 if forward else -1)
        station = np.where(moves, target, sample.station)
        return [
            Packed(
                station,
                np.where(moves, 0 if forward else each.lengths[target], each.start),
                each.lengths,
            )
            for each in schedules
        ]

    def _reallocated(
        self, samples: _Samples, amounts: Ints, schedules: list[Packed], budget: Budget
    ) -> list[Packed]:
        durations, guide = self._mean_durations(samples), self._rng.choice(schedules)
        mean = np.average([each.cycle for each in schedules], weights=samples.weights)
        guide = guide._replace(start=ints(guide.start * (mean / max(1, guide.cycle))))
        aim, seed = int(mean * (1 - 0.03 * self._rng.random())), self._rng.getrandbits(63)
        found = self._packer.pack(durations, amounts, guide, aim, 1.0, budget, seed, free=True)
        return [found] * len(schedules) if found else schedules

    def _tried(
        self, samples: _Samples, amounts: Ints, guides: list[Packed], share: float, budget: Budget
    ) -> _Trial | None:
        schedules = []
        for phase, guide in zip(samples.phases, guides, strict=True):
            if not (packed := self._packed(phase, amounts, guide, share, budget)):
                return None
            schedules.append(packed)
        return _Trial(amounts, schedules, self._score(samples, schedules))

    def _packed(
        self, phase: int, amounts: Ints, guide: Packed, share: float, budget: Budget
    ) -> Packed | None:
        durations = self._curves.durations[phase]
        aim = max(int(self._front.least_cycles[phase]), self._curves.target)
        seed = self._rng.getrandbits(63)
        return self._packer.pack(durations, amounts, guide, aim, share, budget, seed)

    def _score(self, samples: _Samples, schedules: list[Packed]) -> float:
        lengths = np.maximum([each.lengths for each in schedules], self._curves.target)
        slope = np.sqrt((lengths.astype(np.float64) ** 2).mean(axis=1))
        return float(samples.weights @ (lengths.max(axis=1) + _EVENNESS * slope))

    def _of(self, design: Design, phase: int) -> Packed:
        durations = self._curves.durations[phase]
        return self._packer.measured(durations, design.station, design.starts[phase])

    def _finish(self, samples: _Samples, trial: _Trial, budget: Budget) -> None:
        """Turn the sample phases' schedules into a design."""
        first = self._packed(0, trial.amounts, trial.schedules[0], GLANCE, budget)
        if first is None:
            return
        starts = np.tile(first.start, (self._curves.phases, 1))
        for phase, packed in zip(samples.phases, trial.schedules, strict=True):
            starts[phase:] = packed.start
        design = Design(first.station, trial.amounts, starts)
        self._schedule_all(design, budget.part(0.8, self._round / 2))

    def _schedule_all(self, design: Design, budget: Budget) -> None:
        """Each phase from its own schedule or from the last one's, and each station its best."""
        phases, starts = self._curves.phases, design.starts.copy()
        share = budget.seconds_left / Budget.STEP_SECONDS / phases / 2
        design = design._replace(starts=starts)
        for phase in range(phases):
            known = self._of(design, phase)
            if known.cycle <= max(self._curves.target, self._front.least_cycles[phase]):
                continue
            guide = self._of(design, phase - 1) if phase and self._rng.random() < 0.6 else known
            effort = GLANCE if budget.exhausted else max(GLANCE, share)
            if found := self._packed(phase, design.amounts, guide, effort, budget):
                shorter = (found.lengths <= known.lengths)[design.station]
                starts[phase] = np.where(shorter, found.start, known.start)
        self._front.offer(design)
