"""Narrowing each mode's window by the links around it, and dropping modes that cannot be used."""

from dataclasses import replace

from taktline.solver.scheduling.links import FINISH, START, offset
from taktline.solver.scheduling.openings import Openings
from taktline.solver.scheduling.problem import Job, Mode, Problem, Schedule

# Each round carries a max lag one step back. Stopping early only leaves windows wider.
_ROUNDS = 8
JOBS_TIGHTENED_PER_STEP = 500


def tighten(problem: Problem) -> Problem | None:
    """An equivalent problem with narrower windows, or None if that proves it has no schedule."""
    modes = [_usable(problem, job) for job in problem.jobs]
    openings = Openings(problem) if problem.varies else None
    if openings and all(modes):
        modes = [_within(each, _time_bounds(each), openings) for each in modes]
    if not all(modes):
        return None
    count = len(modes)
    bounds = [_time_bounds(each) for each in modes]
    for _ in range(_ROUNDS):
        before = list(bounds)
        for job in (*range(count), *reversed(range(count))):
            limits = _propagated(problem, job, bounds, modes)
            if limits != bounds[job]:
                modes[job] = _within(modes[job], limits, openings)
                if not modes[job]:
                    return None
                bounds[job] = _time_bounds(modes[job])
        if bounds == before:
            break
    jobs = (Job(job.name, tuple(kept)) for job, kept in zip(problem.jobs, modes, strict=True))
    return replace(problem, jobs=tuple(jobs))


# Earliest start, earliest end, latest start, latest end.
_TimeBounds = tuple[int, int, int, int]


def _usable(problem: Problem, job: Job) -> list[Mode]:
    fitting = [
        mode
        for mode in job.modes
        if mode.earliest + mode.duration <= mode.latest
        and all(amount <= problem.resources[resource].limit for resource, amount in mode.demands)
    ]
    if len(fitting) < 2 or job.has_windows:  # Comparing many windows would take too long.
        return fitting
    return [
        mode
        for index, mode in enumerate(fitting)
        if not any(
            _dominates(other, mode) and (rank < index or not _dominates(mode, other))
            for rank, other in enumerate(fitting)
            if other.duration == mode.duration and rank != index
        )
    ]


def _dominates(one: Mode, other: Mode) -> bool:
    """Only for modes of one length: under a max lag, a shorter mode is not always better."""
    theirs = dict(other.demands)
    return (
        one.station == other.station
        and one.seats == other.seats
        and one.earliest <= other.earliest
        and one.latest >= other.latest
        and all(amount <= theirs.get(resource, 0) for resource, amount in one.demands)
    )


def _time_bounds(modes: list[Mode]) -> _TimeBounds:
    return (
        min(mode.earliest for mode in modes),
        min(mode.earliest + mode.duration for mode in modes),
        max(mode.latest - mode.duration for mode in modes),
        max(mode.latest for mode in modes),
    )


def _propagated(
    problem: Problem, job: int, bounds: list[_TimeBounds], modes: list[list[Mode]]
) -> _TimeBounds:
    earliest_start, earliest_end, latest_start, latest_end = bounds[job]
    for link in problem.links_into[job]:
        soonest, last = _point_bounds(bounds[link.first], modes[link.first], link.first_at)
        if link.second_at == START:
            earliest_start = max(earliest_start, link.earliest_second(soonest))
            latest_start = min(latest_start, link.latest_second(last))
        else:
            earliest_end = max(earliest_end, link.earliest_second(soonest))
            latest_end = min(latest_end, link.latest_second(last))
    for link in problem.links_from[job]:
        soonest, last = _point_bounds(bounds[link.second], modes[link.second], link.second_at)
        soonest, last = link.earliest_first(soonest), link.latest_first(last)
        if link.first_at == FINISH:
            earliest_end, latest_end = max(earliest_end, soonest), min(latest_end, last)
        else:
            offsets = [offset(mode.duration, link.first_at) for mode in modes[job]]
            earliest_start = max(earliest_start, soonest - max(offsets))
            latest_start = min(latest_start, last - min(offsets))
    return earliest_start, earliest_end, latest_start, latest_end


def _point_bounds(bounds: _TimeBounds, modes: list[Mode], point: int) -> tuple[int, int]:
    if point == FINISH:
        return bounds[1], bounds[3]
    if point == START:
        return bounds[0], bounds[2]
    return (
        min(mode.earliest + offset(mode.duration, point) for mode in modes),
        max(mode.latest - mode.duration + offset(mode.duration, point) for mode in modes),
    )


def _within(modes: list[Mode], limits: _TimeBounds, openings: Openings | None) -> list[Mode]:
    earliest_start, earliest_end, latest_start, latest_end = limits
    kept = []
    for mode in modes:
        earliest = max(mode.earliest, earliest_start, earliest_end - mode.duration)
        latest = min(mode.latest, latest_end, latest_start + mode.duration)
        if openings:
            earliest, latest = openings.narrowed(mode, earliest, latest)
        if earliest + mode.duration <= latest:
            kept.append(Mode(mode.duration, earliest, latest, *mode[3:]))
    return kept


def carried_over(wider: Problem, narrower: Problem, schedule: Schedule) -> Schedule:
    """A schedule that suits both problems, in the mode numbers of the tightened one."""
    modes = []
    for job, start, chosen in zip(
        narrower.jobs, schedule.starts, wider.chosen_modes(schedule), strict=True
    ):
        placed = chosen._replace(earliest=start, latest=start + chosen.duration)
        fitting = (
            (mode.mode_id != chosen.mode_id, number)
            for number, mode in enumerate(job.modes)
            if mode.duration == chosen.duration and _dominates(mode, placed)
        )
        modes.append(min(fitting)[1])
    return schedule._replace(modes=modes)
