"""Why a layout has no schedule, by the names of its tasks, with a remedy."""

from collections.abc import Iterator, Sequence

from taktline.model.wording import listed
from taktline.solver.layout.folding import CyclicLine, Layout

NOTHING_FOUND = (
    "No schedule was found before the search ended, though one may exist. "
    "Allow more time, or lengthen the target cycle time."
)
_REMEDY = "Lengthen the target cycle time, or add a workstation."


def direct_reasons(cyclic: CyclicLine, layout: Layout, cycle: int) -> list[str]:
    """Why no capacities can reach this cycle, as far as that shows without a search."""
    return list(_long_tasks(cyclic, layout, cycle)) or [
        *_long_chain(cyclic, layout, cycle),
        *_full_zones(cyclic, layout, cycle),
    ]


def proven_by_search(cyclic: CyclicLine, cycle: int) -> str:
    """For a layout that is proven impossible, with no direct reason."""
    rules = "their order, their zones" if cyclic.zones else "their order"
    return (
        f"At a cycle time of {cyclic.time_text(cycle)}, no arrangement of the tasks keeps {rules} "
        f"and each task within one stage, whatever the resources. {_REMEDY}"
    )


def _long_tasks(cyclic: CyclicLine, layout: Layout, cycle: int) -> Iterator[str]:
    room = max(layout) * cycle
    jobs = [job for job, duration in enumerate(cyclic.durations) if duration > room]
    if not jobs:
        return
    jobs.sort(key=lambda job: -cyclic.durations[job])
    longest = cyclic.durations[jobs[0]]
    others = f" Also too long: {_names(cyclic, jobs[1:])}." if jobs[1:] else ""
    yield (
        f"Task {_names(cyclic, jobs[:1])} takes {cyclic.time_text(longest)}, but the longest stage "
        f"lasts {_span(cyclic, max(layout), cycle)}.{others} Split the work, lengthen the target "
        f"cycle time, or give a stage {-(-longest // cycle)} parallel workstations."
    )


def _long_chain(cyclic: CyclicLine, layout: Layout, cycle: int) -> Iterator[str]:
    """Each task as early as its predecessors and the borders between stages let it be."""
    ends: list[int] = []
    before: list[int | None] = []
    number = {task.name: job for job, task in enumerate(cyclic.tasks)}
    for job, task in enumerate(cyclic.tasks):
        last = max((number[name] for name in task.predecessors), key=ends.__getitem__, default=None)
        before.append(last)
        ready = 0 if last is None else ends[last]
        ends.append(_first_end(layout, cycle, ready, cyclic.durations[job]))
    if max(ends) <= sum(layout) * cycle:
        return
    chain = [ends.index(max(ends))]
    while (last := before[chain[-1]]) is not None:
        chain.append(last)
    chain = [job for job in reversed(chain) if cyclic.durations[job]]
    work = sum(cyclic.durations[job] for job in chain)
    line_time = _span(cyclic, sum(layout), cycle)
    misfit = (
        f", but a product is on the line for {line_time}"
        if work > sum(layout) * cycle
        else f". With each task within one stage, they do not fit into the line's {line_time}"
    )
    yield (
        f"Tasks {_names(cyclic, chain)} follow one another and take {cyclic.time_text(work)}"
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


def _full_zones(cyclic: CyclicLine, layout: Layout, cycle: int) -> Iterator[str]:
    for zone in cyclic.zones:
        jobs = [
            job
            for job, task in enumerate(cyclic.tasks)
            if zone.name in task.zones and cyclic.durations[job]
        ]
        work = sum(cyclic.durations[job] for job in jobs)
        if work > zone.limit * sum(layout) * cycle:
            jobs.sort(key=lambda job: -cyclic.durations[job])
            yield (
                f"Zone {zone.name} has {cyclic.time_text(work)} of work (tasks "
                f"{_names(cyclic, jobs)}) and room for {zone.limit} at a time, but a product is "
                f"on the line for {_span(cyclic, sum(layout), cycle)}. {_REMEDY}"
            )


def _names(cyclic: CyclicLine, jobs: Sequence[int]) -> str:
    return listed(cyclic.tasks[job].name for job in jobs)


def _span(cyclic: CyclicLine, cycles: int, cycle: int) -> str:
    how = "one cycle" if cycles == 1 else f"{cycles} cycles of {cyclic.time_text(cycle)}"
    return f"{cyclic.time_text(cycles * cycle)} ({how})"
