"""Narrowing each way's window by the links around it, and dropping ways that cannot be used."""

from dataclasses import replace

from taktline.solver.scheduling.problem import Job, Problem, Way

# Each round carries a max lag one step back. Stopping early only leaves windows wider.
_ROUNDS = 8
JOBS_TIGHTENED_PER_STEP = 500


def tighten(problem: Problem) -> Problem | None:
    """An equal problem with narrower windows, or None if that proves it has no schedule."""
    ways = [_usable(problem, job) for job in problem.jobs]
    if not all(ways):
        return None
    count = len(ways)
    spans = [_span(each) for each in ways]
    for _ in range(_ROUNDS):
        before = list(spans)
        for job in (*range(count), *reversed(range(count))):
            limits = _limits(problem, job, spans)
            if limits != spans[job]:
                ways[job] = _within(ways[job], limits)
                if not ways[job]:
                    return None
                spans[job] = _span(ways[job])
        if spans == before:
            break
    jobs = (Job(job.name, tuple(kept)) for job, kept in zip(problem.jobs, ways, strict=True))
    return replace(problem, jobs=tuple(jobs))


# Earliest start, earliest end, latest start, latest end.
_Span = tuple[int, int, int, int]


def _usable(problem: Problem, job: Job) -> list[Way]:
    fitting = [
        way
        for way in job.ways
        if way.earliest + way.duration <= way.latest
        and all(amount <= problem.pools[pool].limit for pool, amount in way.demands)
    ]
    return [
        way
        for index, way in enumerate(fitting)
        if not any(
            _no_worse(other, way) and (rank < index or not _no_worse(way, other))
            for rank, other in enumerate(fitting)
            if other.duration == way.duration and rank != index
        )
    ]


def _no_worse(one: Way, other: Way) -> bool:
    """Only for ways of one length: under a max lag, a shorter way is not always better."""
    theirs = dict(other.demands)
    return (
        one.station == other.station
        and one.earliest <= other.earliest
        and one.latest >= other.latest
        and all(amount <= theirs.get(pool, 0) for pool, amount in one.demands)
    )


def _span(ways: list[Way]) -> _Span:
    return (
        min(way.earliest for way in ways),
        min(way.earliest + way.duration for way in ways),
        max(way.latest - way.duration for way in ways),
        max(way.latest for way in ways),
    )


def _limits(problem: Problem, job: int, spans: list[_Span]) -> _Span:
    first_start, first_end, last_start, last_end = spans[job]
    for link in problem.links_into[job]:
        _, their_first_end, _, their_last_end = spans[link.first]
        first_start = max(first_start, their_first_end + link.least)
        if link.most is not None:
            last_start = min(last_start, their_last_end + link.most)
        if link.same_day:
            last_end = min(last_end, problem.day_ends[problem.day_of_end(their_last_end)])
    for link in problem.links_from[job]:
        their_first_start, their_first_end, their_last_start, _ = spans[link.second]
        last_end = min(last_end, their_last_start - link.least)
        if link.most is not None:
            first_end = max(first_end, their_first_start - link.most)
        if link.same_day and (day := problem.day_of_end(their_first_end)):
            first_end = max(first_end, problem.day_ends[day - 1] + 1)
    return first_start, first_end, last_start, last_end


def _within(ways: list[Way], limits: _Span) -> list[Way]:
    first_start, first_end, last_start, last_end = limits
    kept = []
    for way in ways:
        earliest = max(way.earliest, first_start, first_end - way.duration)
        latest = min(way.latest, last_end, last_start + way.duration)
        if earliest + way.duration <= latest:
            kept.append(Way(way.duration, earliest, latest, *way[3:]))
    return kept
