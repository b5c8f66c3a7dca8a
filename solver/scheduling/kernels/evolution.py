"""The search for the earliest finish: a population of justified schedules that are recombined.

A child takes a dense stretch of time from one parent, and the order of all other jobs from the
other (Debels and Vanhoucke 2007). It is scheduled backward and then forward. A child that is close
to a member competes with that one alone, and what counts as close shrinks as time runs out, so the
population settles just as the search ends (Segura et al. 2016).
"""

import math
from typing import NamedTuple

import numpy as np

from taktline.solver.backends.compiled import Floats, Ints, ints, kernel, subroutine
from taktline.solver.scheduling.kernels.annealing import redraw_crew
from taktline.solver.scheduling.kernels.arrays import (
    Arrays,
    Availability,
    Instance,
    PartialSchedule,
)
from taktline.solver.scheduling.kernels.capacity import NEVER
from taktline.solver.scheduling.kernels.rng import Rng, below, new_rng, uniform
from taktline.solver.scheduling.kernels.serial import (
    Workspace,
    copy_schedule,
    decode,
    new_workspace,
)
from taktline.solver.scheduling.problem import Capacities, Schedule

_PLACEMENTS_PER_STEP = 24_000
_UNRATED = -1.0
_OVERRUN_WEIGHT = 50  # Of a minute past a Due or a max lag, against one of finish.


class Tuning(NamedTuple):
    """The parameters of the search."""

    size_factor: float = 0.35  # Members, per square root of the children that there is time for.
    spacing: float = 0.4  # What counts as close at first, as a share of the mean distance then.
    windows: int = 3  # The densest of so many is inherited.
    mutation_probability: float = 0.7
    forward_probability: float = 0.05  # That a child is first scheduled forward.
    undecided_share: float = 0.3  # At most, of the jobs, which choose their mode anew in a pass.
    waste_weight: float = 30.0  # At most: what a minute of waste counts against one job's end.
    lateness_weight: float = 0.9  # Ties go to the schedule that has its work done sooner.


class _Population(NamedTuple):
    """Members are rows. `origin` and `work` are by mode; `record` is the best valid finish."""

    start: Ints
    mode: Ints
    crew: Ints
    fitness: Floats
    finish: Ints
    child: PartialSchedule
    best: PartialSchedule
    record: Ints
    origin: Ints
    work: Floats


@subroutine
def _member(population: _Population, index: int) -> PartialSchedule:
    """Not for kernels, which would release arrays that were never counted."""
    return PartialSchedule(population.start[index], population.mode[index], population.crew[index])


@subroutine
def _load(population: _Population, index: int) -> None:
    copy_schedule(_member(population, index), population.child)


@subroutine
def _store(population: _Population, index: int) -> None:
    copy_schedule(population.child, _member(population, index))


@subroutine
def _dense_window(
    instance: Instance, population: _Population, parent: PartialSchedule, tries: int, rng: Rng
) -> tuple[int, int]:
    """A stretch between two of the parent's starts: of some drawn, the one with most work."""
    best, opens, closes, jobs = -1.0, 0, 0, len(parent.start)
    for _ in range(tries):
        one, other = parent.start[below(rng, jobs)], parent.start[below(rng, jobs)]
        first, last, work = min(one, other), max(one, other) + 1, 0.0
        for job in range(jobs):
            start, length = parent.start[job], instance.modes.duration[parent.mode[job]]
            inside = max(0, min(last, start + length) - max(first, start))
            work += population.work[parent.mode[job]] * inside
        density = work / (last - first) * (last - first) ** 0.05
        if density > best:
            best, opens, closes = density, first, last
    return opens, closes


@subroutine
def _promising_mode(instance: Instance, job: int, rng: Rng) -> int:
    """The less wasteful of two that are drawn."""
    first, count = (
        instance.modes.first[job],
        instance.modes.first[job + 1] - instance.modes.first[job],
    )
    one, other = first + below(rng, count), first + below(rng, count)
    return int(one if instance.modes.waste[one] <= instance.modes.waste[other] else other)


@subroutine
def _conceive(
    instance: Instance,
    workspace: Workspace,
    population: _Population,
    tuning: Tuning,
    backward: bool,
    rng: Rng,
) -> int:
    """Fill in the child's priorities, modes and crews. Returns the finish of its first parent."""
    size, child, modes = len(population.fitness), population.child, instance.modes
    one, rival = below(rng, size), below(rng, size)
    one = one if population.fitness[one] <= population.fitness[rival] else rival
    father = _member(population, one)
    mother = _member(population, (one + 1 + below(rng, size - 1)) % size)
    opens, closes = _dense_window(instance, population, father, tuning.windows, rng)
    jobs, span = len(child.start), 2 * instance.horizon
    centre = father.start[below(rng, jobs)]
    width = population.finish[one] * min(1.0, (4 + 30 * uniform(rng) ** 2) / jobs)
    mutates = uniform(rng) < tuning.mutation_probability
    for job in range(jobs):
        moment = father.start[job] + backward * modes.duration[father.mode[job]]
        side = (moment >= closes) - (moment < opens)
        parent = mother if side else father
        child.mode[job] = parent.mode[job]
        for place in range(child.crew.shape[1]):
            child.crew[job, place] = parent.crew[job, place]
        moment = parent.start[job] + backward * modes.duration[parent.mode[job]]
        if mutates and abs(father.start[job] - centre) <= width / 2:
            moment += int(2 * width * (uniform(rng) - 0.5))
            redraw_crew(instance, workspace, child, job, rng)
        workspace.priority[job] = (moment + side * span) * (-1 if backward else 1)
    for _ in range(below(rng, 3) if mutates else 0):
        job = below(rng, jobs)
        child.mode[job] = _promising_mode(instance, job, rng)
        if uniform(rng) < 0.5:
            workspace.priority[job] = workspace.priority[below(rng, jobs)]
    return int(population.finish[one])


@subroutine
def _fit_consumables(
    instance: Instance, availability: Availability, spare: Ints, mode: Ints, rng: Rng
) -> None:
    """Change modes at random for as long as that lessens a shortage."""
    modes, short, tolerance = instance.modes, 0, 0.0
    for each in range(len(modes.waste) if len(spare) else 0):
        tolerance = max(tolerance, modes.waste[each] / 25)
    for each in range(len(spare)):
        spare[each] = availability.spare[each]
        for job in range(len(mode)):
            spare[each] -= modes.extra[mode[job], each]
        short += max(0, -spare[each])
    for attempt in range(6 * len(mode)):
        if not short:
            break
        job, then = below(rng, len(mode)), 0
        other = modes.first[job] + below(rng, modes.first[job + 1] - modes.first[job])
        for each in range(len(spare)):
            then += max(0, modes.extra[other, each] - modes.extra[mode[job], each] - spare[each])
        # At first, only changes that waste little are taken.
        allowed = tolerance * attempt * attempt / (len(mode) * len(mode))
        if then < short and modes.waste[other] - modes.waste[mode[job]] <= allowed:
            for each in range(len(spare)):
                spare[each] -= modes.extra[other, each] - modes.extra[mode[job], each]
            mode[job], short = other, then


@subroutine
def _rival(population: _Population, fitness: float, spacing: float) -> int:
    """The member that the child replaces, or -1."""
    child, worst, nearest, least = population.child, 0, -1, NEVER
    for member in range(len(population.fitness)):
        if population.fitness[member] > population.fitness[worst]:
            worst = member
    if fitness > population.fitness[worst]:
        return -1
    for member in range(len(population.fitness)):
        starts, distance = population.start[member], 0
        for job in range(len(starts)):
            distance += abs(starts[job] - child.start[job])
        if distance <= spacing:
            if population.fitness[member] < fitness:
                return -1
            if distance < least:
                nearest, least = member, distance
    return nearest if nearest >= 0 else worst


@kernel
def _evolve(
    forward: Instance,
    backward: Instance,
    availability: Availability,
    workspace: Workspace,
    population: _Population,
    tuning: Tuning,
    rng: Rng,
    spacing: float,
    children: int,
) -> None:
    child, modes = population.child, forward.modes
    jobs, has_choice = len(child.start), len(modes.duration) > len(child.start)
    for _ in range(children):
        unrated = -1
        for member in range(len(population.fitness) - 1, -1, -1):
            unrated = member if population.fitness[member] == _UNRATED else unrated
        workspace.first_person[:] = 0
        if unrated >= 0:
            _load(population, unrated)
            for job in range(jobs):
                workspace.priority[job] = child.start[job]
            passes, finish = 3, 0
        else:
            passes = 3 if uniform(rng) < tuning.forward_probability else 2
            finish = _conceive(forward, workspace, population, tuning, passes == 2, rng)
        _fit_consumables(forward, availability, workspace.spare, child.mode, rng)
        overrun, waste_weight = 0.0, tuning.waste_weight * uniform(rng) ** 2
        undecided_share = tuning.undecided_share * uniform(rng) if unrated else 0.0
        for left in range(passes, 0, -1):
            is_backward = left == 2
            for job in range(jobs if has_choice else 0):
                workspace.undecided[job] = uniform(rng) < undecided_share
            for mode in range(len(modes.latest) if is_backward else 0):
                latest = min(modes.latest[mode], population.origin[mode] + finish)
                backward.modes.earliest[mode] = forward.horizon - latest
            instance = backward if is_backward else forward
            overrun = decode(instance, availability, workspace, child, waste_weight)
            if overrun >= NEVER:
                break
            for job in range(jobs):
                workspace.priority[job] = -workspace.end[job]
            if not is_backward:
                finish = 0
                for job in range(jobs):
                    finish = max(finish, workspace.end[job] - population.origin[child.mode[job]])
                if overrun == 0 and finish < population.record[0]:
                    population.record[0] = finish
                    copy_schedule(child, population.best)
        fitness = float(NEVER)
        if overrun < NEVER:
            moment = total = 0.0
            for job in range(jobs):
                work = population.work[child.mode[job]] * modes.duration[child.mode[job]]
                moment, total = moment + work * workspace.end[job], total + work
            lateness = tuning.lateness_weight * moment / (total * forward.horizon + 1e-9)
            fitness = finish + lateness + _OVERRUN_WEIGHT * overrun
        if unrated >= 0:
            population.fitness[unrated] = fitness
        if overrun < NEVER:
            member = unrated if unrated >= 0 else _rival(population, fitness, spacing)
            if member >= 0:
                _store(population, member)
                population.fitness[member], population.finish[member] = fitness, finish


class Evolution:
    """A search within given capacities, sized for so many steps of a budget.

    The problem's prices say how scarce each resource is. The first member is the `guide`, and the
    others have its modes, in orders drawn round that of the latest starts.
    """

    def __init__(
        self,
        arrays: Arrays,
        capacities: Capacities,
        guide: Schedule,
        steps: float,
        seed: int,
        tuning: Tuning = Tuning(),  # noqa: B008
    ) -> None:
        self._arrays, self._tuning, self._rng = arrays, tuning, new_rng(seed)
        self._supply, self._workspace = arrays.availability(capacities), new_workspace(arrays)
        mirrored = arrays.backward.modes
        own = mirrored._replace(earliest=mirrored.earliest.copy())
        self._backward = arrays.backward._replace(modes=own)
        self._children = math.ceil(_PLACEMENTS_PER_STEP / arrays.effort)
        size = int(np.clip(tuning.size_factor * math.sqrt(steps * self._children), 4, 150))
        problem, first = arrays.problem, arrays.partial(guide)
        every_mode = [mode for job in problem.jobs for mode in job.modes]
        prices = [each.price * (each.kind != "consumable") for each in problem.resources]
        work = np.array([sum(prices[r] * n for r, n in m.demands) for m in every_mode], np.float64)
        start = _drawn_priorities(ints(problem.latest_starts), work[first.mode], size, seed)
        crew = np.full((size, *first.crew.shape), -1, np.int64)
        start[0], crew[0] = first.start, first.crew
        self._population = _Population(
            start,
            np.tile(first.mode, (size, 1)),
            crew,
            np.full(size, _UNRATED),
            np.full(size, problem.horizon, np.int64),
            first,
            arrays.partial(guide),
            ints([NEVER]),
            ints([problem.origin(mode) for mode in every_mode]),
            work,
        )
        self._first_distance: float | None = None

    @property
    def finish(self) -> float:
        """That of the best valid schedule; infinite while there is none."""
        record = int(self._population.record[0])
        return record if record < NEVER else math.inf

    @property
    def schedule(self) -> Schedule:
        """The best valid schedule."""
        return self._arrays.schedule(*self._population.best)

    def adopt(self, schedule: Schedule) -> None:
        """Put another search's schedule in the place of the worst member."""
        population = self._population
        worst = int(population.fitness.argmax())
        population.start[worst], population.mode[worst], population.crew[worst] = (
            self._arrays.partial(schedule)
        )
        population.fitness[worst] = _UNRATED

    def advance(self, time_left: float) -> None:
        """Search for one step of a budget, of which this share is left."""
        population = self._population
        if self._first_distance is None and population.fitness.min() > _UNRATED:
            self._first_distance = float(np.abs(np.diff(population.start, axis=0)).sum(1).mean())
        spacing = (self._first_distance or 0.0) * self._tuning.spacing * max(0.0, time_left)
        _evolve(
            self._arrays.forward,
            self._backward,
            self._supply,
            self._workspace,
            population,
            self._tuning,
            self._rng,
            spacing,
            self._children,
        )


def _drawn_priorities(latest_starts: Ints, work: Floats, count: int, seed: int) -> Ints:
    """Each row has its own amount of noise, and its own lead for jobs on scarce resources."""
    rng, spread = np.random.default_rng(seed % 2**63), 1 + np.ptp(latest_starts)
    noise = rng.random((count, len(work))) * rng.random((count, 1))
    lead = work / max(work.max(), 1e-9) * rng.random((count, 1)) ** 2
    return ints(latest_starts + spread * (noise - lead))
