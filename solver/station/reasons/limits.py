"""Conflicts with a limit: crews that fit nowhere, and more work than there is room for."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from taktline.model.wording import counted, listed
from taktline.solver.scheduling.problem import Mode
from taktline.solver.station.reasons.wording import Conflict, Wording, hours, titled
from taktline.solver.station.reasons.workload import WindowLoad, Workload, largest_first


def unusable(wording: Wording, usable: Sequence[Sequence[Mode]]) -> Conflict | None:
    """A work order that exceeds some limit in every mode."""
    jobs, resources = (
        [job for job, modes in enumerate(usable) if not modes],
        wording.problem.resources,
    )
    if not jobs:
        return None
    name, modes = wording.problem.jobs[jobs[0]]
    if not modes:
        return Conflict(f"{name} has no mode that a profile can do.", "Give it a crew and a time.")
    least: dict[int, int] = {}
    for mode in modes:
        resource, amount = next((p, n) for p, n in mode.demands if n > resources[p].limit)
        least[resource] = min(amount, least.get(resource, amount))
    needs = [f"{counted(n, wording.unit(p))}, above {wording.limit(p)}" for p, n in least.items()]
    fault = f"{name} cannot be done at all: it needs at least {'; or else '.join(needs)}."
    if len(jobs) > 1:
        fault += f" A limit also rules out {listed(wording.names(jobs[1:]), 'and')}."
    raised = listed(
        dict.fromkeys(f"{wording.limit(resource)} to {n}" for resource, n in least.items()), "or"
    )
    return Conflict(fault, f"Raise {raised}, or let {name} do with less.")


def overfull(load: Workload) -> Conflict | None:
    """An area, resource, profile or station with more work than its limit can take; the worst."""
    resources = load.wording.problem.resources
    worst, conflict = 0.0, None
    for members in resource_sets(load.wording):
        places, limits = _station_capacities(load.wording, members)
        if not limits:
            continue
        amounts, work = load.needs(members)
        if resources[members[0]].kind != "consumable":
            window = load.overfull(work, places)
            if window and (excess := window.work / max(1, window.room)) > worst:
                worst = excess
                conflict = _too_much_work(load.wording, members, window, limits, places)
        elif (total := int(amounts.sum())) > sum(places.values()):
            users = listed(
                load.wording.names(largest_first(amounts, np.flatnonzero(amounts))), "and"
            )
            return Conflict(
                f"{users} use up at least {counted(total, 'unit')}, above {listed(limits, 'and')}.",
                f"Provide {total - sum(places.values())} more of {resources[members[0]].name}.",
            )
    return conflict


def resource_sets(wording: Wording) -> Iterator[tuple[int, ...]]:
    """Single resources first, then sets of resources between which work can move."""
    problem = wording.problem
    yield from ((resource,) for resource in range(len(problem.resources)))
    profiles = {i for i, resource in enumerate(problem.resources) if resource.kind == "profile"}
    related: dict[object, list[int]] = defaultdict(list)
    for index, resource in enumerate(problem.resources):
        related[resource.kind, resource.name].append(index)
        if index in profiles:
            related[resource.station].append(index)
    sets = {frozenset(each) for each in (*related.values(), profiles)}
    if len(profiles) > 2:
        sets |= {
            frozenset(
                resource
                for mode in job.modes
                for resource, _ in mode.demands
                if resource in profiles
            )
            for job in problem.jobs
        }
    yield from sorted((tuple(sorted(s)) for s in sets if len(s) > 1), key=lambda s: (len(s), s))


def _station_capacities(
    wording: Wording, members: Sequence[int]
) -> tuple[dict[int, int], list[str]]:
    """The most that these resources hold at each station, and the planner's limits that say so."""
    plant, resources = wording.plant, wording.problem.resources
    places, limits = {}, []
    for station in sorted({resources[resource].station for resource in members}):
        name = wording.formulation.stations[station]
        here = [resource for resource in members if resources[resource].station == station]
        places[station] = sum(resources[resource].limit for resource in here)
        most = plant.station[name].max_operators
        if resources[here[0]].kind == "profile" and most is not None and most <= places[station]:
            places[station] = most
            limits.append(wording.station_limit(station))
        else:
            limits += [wording.limit(resource) for resource in here if _is_given(wording, resource)]
    return places, limits


def _is_given(wording: Wording, resource: int) -> bool:
    """Whether the planner set this limit. Otherwise it is the total demand, and never binds."""
    name, kind, limit = wording.problem.resources[resource][:3]
    if kind == "profile":
        return wording.plant.profile[name].max_operators == limit
    return kind == "area" or wording.plant.resource[name].capacity == limit


def work_of(wording: Wording, members: Sequence[int]) -> str:
    """`Mechanic work`, or `Work in area Cockpit`."""
    resources = [wording.problem.resources[resource] for resource in members]
    names = listed(dict.fromkeys(resource.name for resource in resources), "and")
    if resources[0].kind == "profile":
        return f"{names} work"
    return (
        f"Work in {titled('area', names)}" if resources[0].kind == "area" else f"Work with {names}"
    )


def _too_much_work(
    wording: Wording,
    members: Sequence[int],
    window: WindowLoad,
    limits: list[str],
    at: dict[int, int],
) -> Conflict:
    fault = f"{work_of(wording, members)} comes to at least {hours(window.work)}"
    fault += f" ({listed(wording.names(window.jobs), 'and')})"
    if window.whole_cycle:
        time = f"a cycle of {hours(wording.cycles[0])}" if wording.single_station else "the cycle"
        other = f"take {hours(window.work - window.room)} of this work away"
    else:
        fault += f" that dates and links hold {wording.period(window.opens, window.closes)}"
        time, other = "that time", "loosen the Not before, Due or links of this work"
    verb = "allows" if len(limits) == 1 else "allow"
    fault += f"; {listed(limits, 'and')} {verb} {hours(window.room)} in {time}."
    target = ""
    if len(limits) == len(at) == 1 and window.room:
        (places,) = at.values()
        if len(members) == 1 or limits[0] == wording.station_limit(*at):
            target = f" to at least {-(-window.work * places // window.room)}"
    return Conflict(fault, f"Raise {listed(limits, 'or')}{target}, or {other}.")


def team_too_large(load: Workload) -> Conflict | None:
    """Profiles that each fit their station's Max operators, but not side by side."""
    wording, resources = load.wording, load.wording.problem.resources
    for joint in (each for each in wording.problem.joint_limits if len(each.resources) > 1):
        needs = [min_capacity(load, (resource,)) for resource in joint.resources]
        total = sum(capacity for capacity, _ in needs)
        if total > joint.limit and total >= min_capacity(load, joint.resources)[0]:
            limit = wording.station_limit(resources[joint.resources[0]].station)
            parts = " ".join(f"{why}." for capacity, why in needs if capacity)
            return Conflict(
                f"{parts} That makes {counted(total, 'operator')}, above {limit}.",
                f"Raise {limit} to at least {total}, or let one profile cover another.",
            )
    return None


def min_capacity(load: Workload, members: Sequence[int]) -> tuple[int, str]:
    """A lower bound on these resources' total capacity, and the simplest reason for it."""
    wording, resources = (
        load.wording,
        [load.wording.problem.resources[resource] for resource in members],
    )
    amounts, work = load.needs(members)
    stations = {resource.station for resource in resources}
    unit, at = wording.unit(members[0]), wording.at(stations)
    names = listed(dict.fromkeys(resource.name for resource in resources), "or")
    if resources[0].kind == "consumable":
        total = int(amounts.sum())
        return total, f"The work{at} uses up at least {counted(total, unit)} of {names}"
    if not work.any():
        return 0, ""
    subject, total = f"{work_of(wording, members)}{at}", int(work.sum())
    cycle = max(wording.cycles[station] for station in stations)
    capacity = -(-total // cycle)
    why = (
        f"{subject} of {hours(total)} needs {counted(capacity, unit)} in a cycle of {hours(cycle)}"
    )
    if amounts.max() > capacity:
        capacity, (name,) = int(amounts.max()), wording.names([int(amounts.argmax())])
        why = f"{name} cannot be done with fewer than {counted(capacity, unit)} ({names}){at}"
    window = load.densest(work, dict.fromkeys(stations, 1))
    if len(stations) == 1 and 0 < capacity * window.room < window.work:
        capacity = -(-window.work // window.room)
        jobs = listed(wording.names(window.jobs), "and")
        why = f"{subject} of {hours(window.work)} ({jobs}) must fit"
        why += f" into the {hours(window.room)} {wording.period(window.opens, window.closes)},"
        why += f" which needs {counted(capacity, unit)}"
    return capacity, why
