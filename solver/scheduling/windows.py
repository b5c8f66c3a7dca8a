"""Narrowing each mode's window by the links around it, and dropping modes that cannot be used."""

from dataclasses import replace

from taktline.solver.scheduling.problem import Job, Mode, Problem

# Each round carries a max lag one step back. Stopping early only leaves windows wider.
_ROUNDS = 8
JOBS_TIGHTENED_PER_STEP = 500


def tighten(problem: Problem) -> Problem | None:
    """An equal problem with narrower windows, or None if that proves it has no schedule."""
    modes = [_usable(problem, job) for job in problem.jobs]
    if not all(modes):
        return None
    count = len(modes)
    spans = [_span(each) for each in modes]
    for _ in range(_ROUNDS):
        before = list(spans)
        for job in (*range(count), *reversed(range(count))):
            limits = _limits(problem, job, spans)
            if limits != spans[job]:
                modes[job] = _within(modes[job], limits)
                if not modes[job]:
                    return None
                spans[job] = _span(modes[job])
        if spans == before:
            break
    jobs = (Job(job.name, tuple(kept)) for job, kept in zip(problem.jobs, modes, strict=True))
    return replace(problem, jobs=tuple(jobs))


# Earliest start, earliest end, latest start, latest end.
_Span = tuple[int, int, int, int]


def _usable(problem: Problem, job: Job) -> list[Mode]:
    fitting = [
        mode
        for mode in job.modes
        if mode.earliest + mode.duration <= mode.latest
        and all(amount <= problem.resources[resource].limit for resource, amount in mode.demands)
    ]
    return [
        mode
        for index, mode in enumerate(fitting)
        if not any(
            _no_worse(other, mode) and (rank < index or not _no_worse(mode, other))
            for rank, other in enumerate(fitting)
            if other.duration == mode.duration and rank != index
        )
    ]


def _no_worse(one: Mode, other: Mode) -> bool:
    """Only for modes of one length: under a max lag, a shorter mode is not always better."""
    theirs = dict(other.demands)
    return (
        one.station == other.station
        and one.earliest <= other.earliest
        and one.latest >= other.latest
        and all(amount <= theirs.get(resource, 0) for resource, amount in one.demands)
    )


def _span(modes: list[Mode]) -> _Span:
    return (
        min(mode.earliest for mode in modes),
        min(mode.earliest + mode.duration for mode in modes),
        max(mode.latest - mode.duration for mode in modes),
        max(mode.latest for mode in modes),
    )


def _limits(problem: Problem, job: int, spans: list[_Span]) -> _Span:
    first_start, first_end, last_start, last_end = spans[job]
    for link in problem.links_into[job]:
        _, their_first_end, _, their_last_end = spans[link.first]
        first_start = max(first_start, their_first_end + link.min_lag)
        if link.max_lag is not None:
            last_start = min(last_start, their_last_end + link.max_lag)
        if link.same_day:
            last_end = min(last_end, problem.day_ends[problem.day_of_end(their_last_end)])
    for link in problem.links_from[job]:
        their_first_start, their_first_end, their_last_start, _ = spans[link.second]
        last_end = min(last_end, their_last_start - link.min_lag)
        if link.max_lag is not None:
            first_end = max(first_end, their_first_start - link.max_lag)
        if link.same_day and (day := problem.day_of_end(their_first_end)):
            first_end = max(first_end, problem.day_ends[day - 1] + 1)
    return first_start, first_end, last_start, last_end


def _within(modes: list[Mode], limits: _Span) -> list[Mode]:
    first_start, first_end, last_start, last_end = limits
    kept = []
    for mode in modes:
        earliest = max(mode.earliest, first_start, first_end - mode.duration)
        latest = min(mode.latest, last_end, last_start + mode.duration)
        if earliest + mode.duration <= latest:
            kept.append(Mode(mode.duration, earliest, latest, *mode[3:]))
    return kept
