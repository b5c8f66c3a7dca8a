"""Why there is no ramp-up, or why it does not reach the target, by the names of its tasks."""

from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from taktline.model.results.rampup import Bottleneck
from taktline.model.wording import listed
from taktline.solver.backends.compiled import Ints
from taktline.solver.rampup.bounds import cycle_bounds
from taktline.solver.rampup.front import Front
from taktline.solver.rampup.problem import RampUpProblem, Solution

NOTHING_FOUND = (
    "No ramp-up was found before the search ended, though one may exist. "
    "Allow more time, or lengthen the max cycle time."
)
_NEEDS_AN_ADJUSTMENT = (
    "That point's stations would reach it with one more adjustment, but another allocation then "
    "gives a shorter ramp-up."
)
_BUSY = 0.85  # A resource or zone in use for this share of the time is worth naming.


def too_long(ramp_up: RampUpProblem) -> list[str]:
    """Tasks that cannot be done within the max cycle time the first time."""
    return [
        f"Task {task.name} takes {ramp_up.time_text(first)} the first time, but "
        "the max cycle time is "
        f"{ramp_up.time_text(ramp_up.max_cycle)}. Split the task, or lengthen the max cycle time."
        for task, first in zip(ramp_up.tasks, ramp_up.by_repetition[0].tolist(), strict=True)
        if first > ramp_up.max_cycle
    ]


def first_products_too_slow(front: Front) -> str:
    """For a line that is proven impossible."""
    ramp_up, least = front.ramp_up, int(front.min_cycles[0])
    needs = f"at least {ramp_up.time_text(least)}" if least > ramp_up.max_cycle else "longer"
    return (
        f"The max cycle time is {ramp_up.time_text(ramp_up.max_cycle)}, but "
        "however tasks and resources "
        f"are given to stations, the first product needs a cycle of {needs}. "
        "Lengthen the max cycle time, or add a station or resources."
    )


def target_missed(front: Front, target: Decimal) -> tuple[Bottleneck | None, list[str]]:
    """What holds back the point that ends nearest to the target, unless one reaches it."""
    ramp_up = front.ramp_up
    plan, solution = min(
        (front.points[k] for k in front.nondominated()), key=lambda p: p[0].cycles[-1]
    )
    if (reached := int(plan.cycles[-1])) <= ramp_up.target:
        return None, []
    missed = (
        f"The target cycle time of {target.normalize():f} {ramp_up.line.unit} "
        "is not reached within "
        f"{ramp_up.periods} periods: the shortest at the end is {ramp_up.time_text(reached)}."
    )
    durations = ramp_up.durations_at(solution.station)[-1]
    ends = solution.starts[-1] + durations
    if (length := int(ends[durations > 0].max(initial=0))) <= ramp_up.target:
        return None, [missed, _NEEDS_AN_ADJUSTMENT]
    chain = _critical_chain(ramp_up, solution, durations)
    station = int(solution.station[chain[-1]])
    bottleneck = Bottleneck(
        station=station + 1,
        time=ramp_up.time(length),
        tasks=tuple(ramp_up.tasks[job].name for job in chain),
    )
    longest = listed(ramp_up.tasks[job].name for job in sorted(chain, key=lambda j: -durations[j]))
    cause = "tasks that wait on one another; longest first:" if chain[1:] else "task"
    return bottleneck, [
        missed,
        f"Station {station + 1} holds it back. In the last period it takes "
        f"{ramp_up.time_text(length)}, "
        f"for {cause} {longest}.",
        *_busy(ramp_up, solution, station, durations * (solution.station == station), length),
        _advice(front),
    ]


def _critical_chain(ramp_up: RampUpProblem, solution: Solution, durations: Ints) -> list[int]:
    """Back from the last end, each time to the task that ends last among those it waits for."""
    starts, ends = solution.starts[-1], solution.starts[-1] + durations
    job = int(np.where(durations > 0, ends, -1).argmax())
    chain, members = [job], (solution.station == solution.station[job]) & (durations > 0)
    while (earlier := members & (ends <= starts[job])).any():
        last = np.flatnonzero(earlier & (ends == ends[earlier].max())).tolist()
        job = max(last, key=lambda other: _coupling(ramp_up, other, chain[-1]))
        chain.append(job)
    return chain[::-1]


def _coupling(ramp_up: RampUpProblem, first: int, second: int) -> tuple[bool, ...]:
    one, other = ramp_up.tasks[first], ramp_up.tasks[second]
    return (
        one.name in other.predecessors,
        not {*one.zones, *one.closes}.isdisjoint((*other.zones, *other.closes)),
        not one.resources.keys().isdisjoint(other.resources),
    )


def _busy(
    ramp_up: RampUpProblem, solution: Solution, station: int, durations: Ints, length: int
) -> Iterator[str]:
    shares = {}
    for number, name in enumerate(ramp_up.resources):
        if amount := int(solution.amounts[station, number]):
            work = int(durations @ [needs[number] for needs in ramp_up.needs])
            shares[f"{name} ({amount} there)"] = work / (amount * length)
    for zone in ramp_up.zones:
        work = int(durations @ [zone.name in task.zones for task in ramp_up.tasks])
        name = zone.name if "zone" in zone.name.casefold() else f"zone {zone.name}"
        shares[name] = work / (zone.limit * length)
    ranked = sorted(shares.items(), key=lambda each: -each[1])
    if busy := [f"{name} {share:.0%}" for name, share in ranked if share >= _BUSY]:
        yield f"In use there for most of that time: {listed(busy)}."


def _advice(front: Front) -> str:
    ramp_up = front.ramp_up
    steady = [
        ramp_up.ticks((task.times_by_repetition or (task.time or Decimal(0),))[-1])
        for task in ramp_up.tasks
    ]
    by_length = sorted(range(len(steady)), key=lambda job: -steady[job])
    if slow := [ramp_up.tasks[job].name for job in by_length if steady[job] > ramp_up.target]:
        return (
            "More periods, stations or resources would not help: with all learning done, "
            f"{'tasks' if slow[1:] else 'task'} {listed(slow)} would still take longer than the "
            f"target, up to {ramp_up.time_text(max(steady))}. Split or shorten that work."
        )
    at_best = int(cycle_bounds(ramp_up, np.tile(steady, (1, ramp_up.stations, 1)))[0])
    if at_best > ramp_up.target:
        return (
            f"More periods would not help: with all learning done, these stations and resources "
            f"still need at least {ramp_up.time_text(at_best)}. Add a station or resources, or "
            "shorten those tasks."
        )
    if (least := int(front.min_cycles[-1])) > ramp_up.target:
        return (
            f"No allocation can do the last period in less than {ramp_up.time_text(least)}. "
            "More periods may reach the target, as may another station or more resources."
        )
    return "Another allocation may reach it, at the price of a longer ramp-up; so may more periods."
