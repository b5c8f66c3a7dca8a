"""Why a layout has no schedule, by the names of its tasks, with a remedy."""

from collections.abc import Iterator, Sequence

from taktline.model.wording import listed
from taktline.solver.layout.folding import Folding, Layout

NOTHING_FOUND = (
    "No schedule was found before the search ended, though one may exist. "
    "Allow more time, or lengthen the target cycle time."
)
_REMEDY = "Lengthen the target cycle time, or add a workstation."


def plain_reasons(folding: Folding, layout: Layout, cycle: int) -> list[str]:
    """Proofs that no capacities reach a cycle which need no search."""
    return list(_long_tasks(folding, layout, cycle)) or [
        *_long_chain(folding, layout, cycle),
        *_full_zones(folding, layout, cycle),
    ]


def proven_by_search(folding: Folding, cycle: int) -> str:
    """For a layout that is proven impossible, with no plain reason."""
    rules = "their order, their zones" if folding.zones else "their order"
    return (
        f"At a cycle time of {folding.shown(cycle)}, no arrangement of the tasks keeps {rules} "
        f"and each task within one stage, whatever the resources. {_REMEDY}"
    )


def _long_tasks(folding: Folding, layout: Layout, cycle: int) -> Iterator[str]:
    room = max(layout) * cycle
    jobs = [job for job, duration in enumerate(folding.durations) if duration > room]
    if not jobs:
        return
    jobs.sort(key=lambda job: -folding.durations[job])
    longest = folding.durations[jobs[0]]
    others = f" Also too long: {_names(folding, jobs[1:])}." if jobs[1:] else ""
    yield (
        f"Task {_names(folding, jobs[:1])} takes {folding.shown(longest)}, but the longest stage "
        f"lasts {_span(folding, max(layout), cycle)}.{others} Split the work, lengthen the target "
        f"cycle time, or give a stage {-(-longest // cycle)} parallel workstations."
    )


def _long_chain(folding: Folding, layout: Layout, cycle: int) -> Iterator[str]:
    """Each task as early as its predecessors and the borders between stages let it be."""
    ends: list[int] = []
    before: list[int | None] = []
    number = {task.name: job for job, task in enumerate(folding.tasks)}
    for job, task in enumerate(folding.tasks):
        last = max((number[name] for name in task.predecessors), key=ends.__getitem__, default=None)
        before.append(last)
        ready = 0 if last is None else ends[last]
        ends.append(_first_end(layout, cycle, ready, folding.durations[job]))
    if max(ends) <= sum(layout) * cycle:
        return
    chain = [ends.index(max(ends))]
    while (last := before[chain[-1]]) is not None:
        chain.append(last)
    chain = [job for job in reversed(chain) if folding.durations[job]]
    work = sum(folding.durations[job] for job in chain)
    line_time = _span(folding, sum(layout), cycle)
    misfit = (
        f", but a product is on the line for {line_time}"
        if work > sum(layout) * cycle
        else f". With each task within one stage, they do not fit into the line's {line_time}"
    )
    yield (
        f"Tasks {_names(folding, chain)} follow one another and take {folding.shown(work)}"
        f"{misfit}. {_REMEDY}"
    )


def _first_end(layout: Layout, cycle: int, ready: int, duration: int) -> int:
    """Past the end of the line, if no stage is left that has room."""
    opens = 0
    for width in layout:
        if (end := max(ready, opens) + duration) <= opens + width * cycle:
            return end
        opens += width * cycle
    return max(ready, opens) + duration


def _full_zones(folding: Folding, layout: Layout, cycle: int) -> Iterator[str]:
    for zone in folding.zones:
        jobs = [
            job
            for job, task in enumerate(folding.tasks)
            if zone.name in task.zones and folding.durations[job]
        ]
        work = sum(folding.durations[job] for job in jobs)
        if work > zone.limit * sum(layout) * cycle:
            jobs.sort(key=lambda job: -folding.durations[job])
            yield (
                f"Zone {zone.name} has {folding.shown(work)} of work (tasks "
                f"{_names(folding, jobs)}) and room for {zone.limit} at a time, but a product is "
                f"on the line for {_span(folding, sum(layout), cycle)}. {_REMEDY}"
            )


def _names(folding: Folding, jobs: Sequence[int]) -> str:
    return listed(folding.tasks[job].name for job in jobs)


def _span(folding: Folding, cycles: int, cycle: int) -> str:
    how = "one cycle" if cycles == 1 else f"{cycles} cycles of {folding.shown(cycle)}"
    return f"{folding.shown(cycles * cycle)} ({how})"
