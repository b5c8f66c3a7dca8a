"""Conflicts of time alone: chains that are too long, and positive cycles of time lags."""

from collections.abc import Sequence
from typing import NamedTuple

from taktline.model.tables import WorkOrder
from taktline.model.wording import listed
from taktline.solver.scheduling.links import FINISH, START, Link, offset
from taktline.solver.scheduling.problem import Mode
from taktline.solver.station.formulation import Formulation
from taktline.solver.station.reasons.wording import Conflict, Wording, as_given, chained, hours
from taktline.solver.station.reasons.workload import Workload

# Each round carries a max lag one step back. Stopping early only misses a loop.
_ROUNDS = 12


def no_window(formulation: Formulation, order: WorkOrder) -> Conflict | None:
    """For a work order that has no mode, if the calendar is why."""
    if order.fixed_start is not None:
        fault = f"{order.name} has a Fixed start of {as_given(order.fixed_start)}, but "
        if order.uninterrupted:
            fault += "it is Uninterrupted, and cannot start then and end on that working day."
        else:
            fault += "no shift of its cycle works then."
        return Conflict(fault, f"Move the Fixed start of {order.name}, or add a shift.")
    if order.uninterrupted:
        length = hours(min(mode.duration for mode in formulation.plant.modes(order)))
        return Conflict(
            f"{order.name} is Uninterrupted and takes {length}, but no working day within its dates"
            " and the cycle has that much time.",
            "Shorten or split it, lengthen a day, or let it be interrupted.",
        )
    return None


def long_chain(load: Workload) -> Conflict | None:
    """The chain that overruns its cycle, its Due or its Fixed start by most."""
    problem = load.wording.problem
    times: list[list[tuple[int, int]]] = []  # For each mode that does best, its start and length.
    causes: list[Link | None] = []
    worst, last = 0, 0
    for job, modes in enumerate(load.modes):
        links = problem.links_into[job]
        points = [
            link.earliest_second(min(at + offset(n, link.first_at) for at, n in times[link.first]))
            for link in links
        ]
        tries = []
        for mode in modes:
            start, cause = mode.earliest, None
            for link, point in zip(links, points, strict=True):
                if point - offset(mode.duration, link.second_at) > start:
                    start, cause = point - offset(mode.duration, link.second_at), link
            tries.append((max(0, start + mode.duration - mode.latest), start, mode.duration, cause))
        overrun, _, _, cause = min(tries, key=lambda each: (each[0], each[1] + each[2]))
        times.append([(start, length) for late, start, length, _ in tries if late == overrun])
        if cause is None and problem.jobs[job].has_windows:  # It waited for its day.
            cause = max(zip(points, links, strict=True), key=lambda p: p[0], default=(0, None))[1]
        causes.append(cause)
        if overrun > worst:
            worst, last = overrun, job
    if not worst:
        return None
    jobs, links = [last], []
    while cause := causes[jobs[-1]]:
        jobs.append(cause.first)
        links.append(cause)
    orders = [load.wording.plant.work_order[name] for name in load.wording.names(jobs[::-1])]
    is_odd = any(
        o.fixed_start is not None or o.uninterrupted or o.clock == "elapsed" for o in orders
    )
    if is_odd or not all(link.is_plain and link.min_lag >= 0 for link in links):
        return _calendar_conflict(load.wording, orders)
    return _chain_conflict(load, jobs[::-1], sum(link.min_lag for link in links), worst)


def _calendar_conflict(wording: Wording, orders: list[WorkOrder]) -> Conflict:
    """For a chain whose length is no plain sum."""
    head, tail = orders[0], orders[-1]
    goal, remedies = "end within the cycle", ["allow a longer cycle"]
    if tail.due is not None:
        goal = f"end by its Due, {as_given(tail.due)}, and within the cycle"
        remedies.append(f"put the Due of {tail.name} later")
    if tail.fixed_start is not None:
        goal = f"start at its Fixed start, {as_given(tail.fixed_start)}, and {goal}"
        remedies.append(f"move the Fixed start of {tail.name}")
    causes = []
    if len(orders) > 1:
        causes.append(f"the links {chained([order.name for order in orders])} hold it back")
        remedies += ["shorten this work", "loosen a link"]
        if head.fixed_start is not None:
            causes.append(f"{head.name} has a Fixed start of {as_given(head.fixed_start)}")
            remedies.append(f"move the Fixed start of {head.name}")
    if head.not_before is not None:
        causes.append(f"{head.name} may not start before {as_given(head.not_before)}")
    for order in orders:
        length = hours(min(mode.duration for mode in wording.plant.modes(order)))
        if order.clock == "elapsed":
            causes.append(f"{order.name} takes {length} by the clock")
        elif order.uninterrupted:
            causes.append(f"{order.name} takes {length} within one day")
        elif len(orders) == 1:
            causes.append(f"it takes {length}")
    remedy = listed(remedies[::-1], "or")
    return Conflict(
        f"{tail.name} cannot {goal}: {listed(causes, 'and')}.", f"{remedy[0].upper()}{remedy[1:]}."
    )


def _chain_conflict(load: Workload, jobs: list[int], lags: int, overrun: int) -> Conflict:
    wording, names = load.wording, load.wording.names(jobs)
    head, tail = (wording.plant.work_order[name] for name in (names[0], names[-1]))
    several = len(jobs) > 1
    fault = f"{chained(names)} need{'' if several else 's'} "
    fault += hours(sum(load.shortest[jobs]) + lags)
    if any(len({mode.duration for mode in load.modes[job]}) > 1 for job in jobs):
        fault += " even with their largest crews" if several else " even with its largest crew"
    if lags:
        fault += f", of which {hours(lags)} is lag"
    remedies = ["remove a link from this chain"] if several else []
    if limits := [
        limit for job in jobs for limit in _limits_on_speed(wording, job, load.modes[job])
    ]:
        fault += f" (faster crews are ruled out by {listed(dict.fromkeys(limits), 'and')})"
        remedies.append(f"raise {listed(dict.fromkeys(limits), 'or')}")
    offsets, first, final = (
        wording.formulation.offsets,
        load.modes[jobs[0]][0],
        load.modes[jobs[-1]][0],
    )
    if head.not_before is not None and first.earliest > offsets[first.station]:
        fault += f"; {head.name} may not start before {as_given(head.not_before)}"
        if not isinstance(head.not_before, int):
            fault += f" ({as_given(first.earliest - offsets[first.station])})"
        remedies.append(f"bring the Not before of {head.name} forward")
    cycle = wording.cycles[final.station]
    if tail.due is not None and final.latest < offsets[final.station] + cycle:
        fault += f"; {tail.name} is due by {as_given(tail.due)}"
        remedies.append(f"put the Due of {tail.name} later")
    elif wording.single_station:
        fault += f"; the cycle is {hours(cycle)}"
    if not wording.single_station:
        places = wording.at({mode.station for job in jobs for mode in load.modes[job]})
        remedy = listed(["Allow more stations", "shorten this work", *remedies], "or")
        return Conflict(f"{fault}; that does not fit{places}.", f"{remedy}.")
    remedy = listed(["shorten this work", *remedies], "or")
    return Conflict(f"{fault}.", f"To gain the missing {hours(overrun)}, {remedy}.")


def _limits_on_speed(wording: Wording, job: int, usable: Sequence[Mode]) -> list[str]:
    """The limits that rule out a job's faster modes."""
    fastest, resources = min(mode.duration for mode in usable), wording.problem.resources
    return [
        wording.limit(resource)
        for mode in wording.problem.jobs[job].modes
        if mode.duration < fastest
        for resource, amount in mode.demands
        if amount > resources[resource].limit
    ]


class _Arc(NamedTuple):
    """`target` is at least `length` after `source`. Job j starts at 2j and ends at 2j + 1."""

    source: int
    target: int
    length: int
    rule: str = ""


def positive_cycle(load: Workload) -> Conflict | None:
    """Work that must lie further apart than max lags and same-day rules let it (Bellman-Ford)."""
    if not any(link.bounds_lag for link in load.wording.problem.links):
        return None
    arcs = _distance_graph(load)
    times = [0] * (2 * len(load.modes))
    causes: dict[int, _Arc] = {}
    for _ in range(_ROUNDS):
        moved = []
        for arc in arcs:
            source, target, length, _rule = arc
            if times[source] + length > times[target]:
                times[target], causes[target] = times[source] + length, arc
                moved.append(target)
        if not moved:
            return None
        if loop := _loop_among(causes, moved):
            return _loop_conflict(load.wording, loop)
    return None


def _distance_graph(load: Workload) -> list[_Arc]:
    problem = load.wording.problem
    forward, back = [], []
    for job, shortest in enumerate(load.shortest.tolist()):
        start, end = 2 * job, 2 * job + 1
        for link in problem.links_into[job]:
            if link.first_at not in (START, FINISH):  # Leaving it out only misses a loop.
                continue
            before = 2 * link.first + (link.first_at == FINISH)
            after = end if link.second_at == FINISH else start
            if not link.same_day:
                forward.append(_Arc(before, after, link.min_lag))
            if link.max_lag is not None:
                back.append(
                    _Arc(after, before, -link.max_lag, "same day" if link.same_day else "max lag")
                )
        forward.append(_Arc(start, end, shortest))
        back.append(_Arc(end, start, -max(mode.duration for mode in load.modes[job])))
    return forward + back[::-1]


def _loop_among(causes: dict[int, _Arc], moved: list[int]) -> list[_Arc]:
    reached_from: dict[int, int] = {}
    for origin in moved:
        point = origin
        if point in reached_from:
            continue
        while point in causes and point not in reached_from:
            reached_from[point] = origin
            point = causes[point].source
        if reached_from.get(point) == origin:
            loop = [causes[point]]
            while loop[-1].source != point:
                loop.append(causes[loop[-1].source])
            return loop
    return []


def _loop_conflict(wording: Wording, loop: list[_Arc]) -> Conflict:
    names = wording.names(sorted({arc.source // 2 for arc in loop}))
    needed = sum(arc.length for arc in loop if arc.length > 0)
    allowed = -sum(arc.length for arc in loop if arc.length < 0)
    back = sorted(arc for arc in loop if arc.source > arc.target)
    terms = []
    for arc in back:
        first, second = wording.names([arc.target // 2, arc.source // 2])
        if arc.rule == "max lag":
            terms.append(f"the max lag from {first} to {second}")
        elif arc.rule:
            terms.append(f"the same-day rule from {first} to {second}")
        else:
            terms.append(f"{first} at its slowest")
    if len(back) == 1 and all(arc.length >= 0 for arc in loop if arc not in back):
        event = "starts" if back[0].rule == "max lag" else "ends"
        fault = f"{names[-1]} {event} at least {hours(needed)} after {names[0]} ends"
        fault = f"{chained(names)}: {fault}, but {terms[0]} allows {hours(allowed)}."
    else:
        fault = f"{listed(names, 'and')} need {hours(needed)} of work and lag,"
        fault += f" where {listed(terms, 'and')} together allow {hours(allowed)}."
    remedy = "relax such a rule" if len(back) > 1 else "relax that rule"
    return Conflict(
        fault,
        f"To gain the missing {hours(needed - allowed)}, {remedy} or shorten the work and lags"
        " in between.",
    )
