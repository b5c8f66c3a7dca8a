"""Why there is no ramp-up, or why it does not reach the target, by the names of its tasks."""

from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from taktline.model.results.rampup import Bottleneck
from taktline.model.wording import listed
from taktline.solver.backends.compiled import Ints
from taktline.solver.rampup.bounds import quick_cycles
from taktline.solver.rampup.front import Front
from taktline.solver.rampup.problem import Curves, Design

NOTHING_FOUND = (
    "No ramp-up was found before the search ended, though one may exist. "
    "Allow more time, or lengthen the max cycle time."
)
_AT_A_PRICE = (
    "That point's stations would reach it with one more adjustment, but another allocation then "
    "gives a shorter ramp-up."
)
_BUSY = 0.85  # A resource or zone in use for this share of the time is worth naming.


def too_long(curves: Curves) -> list[str]:
    """Tasks that cannot be done within the max cycle time the first time."""
    return [
        f"Task {task.name} takes {curves.shown(first)} the first time, but the max cycle time is "
        f"{curves.shown(curves.longest)}. Split the task, or lengthen the max cycle time."
        for task, first in zip(curves.tasks, curves.by_repetition[0].tolist(), strict=True)
        if first > curves.longest
    ]


def first_products_too_slow(front: Front) -> str:
    """For a line that is proven impossible."""
    curves, least = front.curves, int(front.least_cycles[0])
    needs = f"at least {curves.shown(least)}" if least > curves.longest else "longer"
    return (
        f"The max cycle time is {curves.shown(curves.longest)}, but however tasks and resources "
        f"are given to stations, the first product needs a cycle of {needs}. "
        "Lengthen the max cycle time, or add a station or resources."
    )


def target_missed(front: Front, target: Decimal) -> tuple[Bottleneck | None, list[str]]:
    """What holds back the point that ends nearest to the target, unless one reaches it."""
    curves = front.curves
    pacing, design = min((front.points[k] for k in front.corners()), key=lambda p: p[0].cycles[-1])
    if (reached := int(pacing.cycles[-1])) <= curves.target:
        return None, []
    missed = (
        f"The target cycle time of {target.normalize():f} {curves.line.unit} is not reached within "
        f"{curves.periods} periods: the shortest at the end is {curves.shown(reached)}."
    )
    durations = curves.taken(design.station)[-1]
    ends = design.starts[-1] + durations
    if (length := int(ends[durations > 0].max(initial=0))) <= curves.target:
        return None, [missed, _AT_A_PRICE]
    run = _critical_run(curves, design, durations)
    station = int(design.station[run[-1]])
    bottleneck = Bottleneck(
        station=station + 1,
        time=curves.time(length),
        tasks=tuple(curves.tasks[job].name for job in run),
    )
    longest = listed(curves.tasks[job].name for job in sorted(run, key=lambda j: -durations[j]))
    cause = "tasks that wait on one another; longest first:" if run[1:] else "task"
    return bottleneck, [
        missed,
        f"Station {station + 1} holds it back. In the last period it takes {curves.shown(length)}, "
        f"for {cause} {longest}.",
        *_busy(curves, design, station, durations * (design.station == station), length),
        _outlook(front),
    ]


def _critical_run(curves: Curves, design: Design, durations: Ints) -> list[int]:
    """Back from the last end, each time to the task that ends last among those it waits for."""
    starts, ends = design.starts[-1], design.starts[-1] + durations
    job = int(np.where(durations > 0, ends, -1).argmax())
    run, members = [job], (design.station == design.station[job]) & (durations > 0)
    while (earlier := members & (ends <= starts[job])).any():
        last = np.flatnonzero(earlier & (ends == ends[earlier].max())).tolist()
        job = max(last, key=lambda other: _tie(curves, other, run[-1]))
        run.append(job)
    return run[::-1]


def _tie(curves: Curves, first: int, second: int) -> tuple[bool, ...]:
    one, other = curves.tasks[first], curves.tasks[second]
    return (
        one.name in other.predecessors,
        not {*one.zones, *one.closes}.isdisjoint((*other.zones, *other.closes)),
        not one.resources.keys().isdisjoint(other.resources),
    )


def _busy(
    curves: Curves, design: Design, station: int, durations: Ints, length: int
) -> Iterator[str]:
    shares = {}
    for number, name in enumerate(curves.resources):
        if amount := int(design.amounts[station, number]):
            work = int(durations @ [needs[number] for needs in curves.needs])
            shares[f"{name} ({amount} there)"] = work / (amount * length)
    for zone in curves.zones:
        work = int(durations @ [zone.name in task.zones for task in curves.tasks])
        name = zone.name if "zone" in zone.name.casefold() else f"zone {zone.name}"
        shares[name] = work / (zone.limit * length)
    ranked = sorted(shares.items(), key=lambda each: -each[1])
    if busy := [f"{name} {share:.0%}" for name, share in ranked if share >= _BUSY]:
        yield f"In use there for most of that time: {listed(busy)}."


def _outlook(front: Front) -> str:
    curves = front.curves
    steady = [
        curves.ticks((task.times_by_repetition or (task.time or Decimal(0),))[-1])
        for task in curves.tasks
    ]
    by_length = sorted(range(len(steady)), key=lambda job: -steady[job])
    if slow := [curves.tasks[job].name for job in by_length if steady[job] > curves.target]:
        return (
            "More periods, stations or resources would not help: with all learning done, "
            f"{'tasks' if slow[1:] else 'task'} {listed(slow)} would still take longer than the "
            f"target, up to {curves.shown(max(steady))}. Split or shorten that work."
        )
    at_best = int(quick_cycles(curves, np.tile(steady, (1, curves.stations, 1)))[0])
    if at_best > curves.target:
        return (
            f"More periods would not help: with all learning done, these stations and resources "
            f"still need at least {curves.shown(at_best)}. Add a station or resources, or "
            "shorten those tasks."
        )
    if (least := int(front.least_cycles[-1])) > curves.target:
        return (
            f"No allocation can do the last period in less than {curves.shown(least)}. "
            "More periods may reach the target, as may another station or more resources."
        )
    return "Another allocation may reach it, at the price of a longer ramp-up; so may more periods."
