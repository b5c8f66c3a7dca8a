"""Fitting work that has begun into a problem, whatever limits it breaks."""

from collections.abc import Collection
from dataclasses import replace

from taktline.solver.scheduling.problem import Job, Mode, Problem, Resource
from taktline.solver.station.formulation import Formulation
from taktline.solver.station.timing.events import Past


def with_started_work_fixed(made: Formulation, past: Past, going_on: Collection[str]) -> Problem:
    """Open work starts from now. Started work goes on even where it breaks a limit."""
    problem, jobs = made.problem, []
    for each, plant_modes in zip(problem.jobs, made.plant_modes, strict=True):
        if entry := past.begun.get(each.name):
            modes = [
                w
                for w in each.modes
                if plant_modes[w.mode_id].profile in (entry.profile, None)
                and (plant_modes[w.mode_id].also == entry.also or not w.duration)
            ]
        else:
            nows = [past.now[name][0] for name in made.stations]
            modes = [
                w._replace(earliest=max(w.earliest, made.offsets[w.station] + nows[w.station]))
                for w in each.modes
            ]
        jobs.append(Job(each.name, tuple(modes)))
    started = [j for j, job in enumerate(jobs) if job.name in going_on]
    started.sort(key=lambda job: -jobs[job].modes[0].duration)
    closed = {area for job in started for area in jobs[job].modes[0].closes}
    resources, taken, non_parallel = (
        list(problem.resources),
        [0] * len(problem.resources),
        set(problem.non_parallel),
    )
    others = [j for j, job in enumerate(jobs) if job.name in past.begun and j not in started]
    for job in (*started, *others):  # The others still count for what they consumed.
        mode, demands = jobs[job].modes[0], []
        for resource, amount in mode.demands:
            kind, limit = resources[resource].kind, resources[resource].limit
            if kind in ("area", "renewable"):
                amount = min(amount, limit - taken[resource] * (job in started))
            if kind == "consumable" or (job in started and kind != "people"):
                taken[resource] += amount
                resources[resource] = resources[resource].with_limit(max(limit, taken[resource]))
            if job in started and past.begun[jobs[job].name].clock == "elapsed":
                resources[resource] = _open_for(resources[resource], mode, taken[resource])
            demands += [(resource, amount)] if amount else []
        if jobs[job].name in past.waiting:
            jobs[job] = Job(jobs[job].name, (mode._replace(demands=tuple(demands)),))
            continue
        # Inside an area that started work closes, it still keeps other closers out.
        for other, each in enumerate(jobs) if closed.intersection(mode.enters) else ():
            closes = {area for w in each.modes for area in w.closes}
            if other not in started and closes & closed & set(mode.enters):
                non_parallel.add((min(job, other), max(job, other)))
        enters = tuple(area for area in mode.enters if area not in closed)
        jobs[job] = Job(jobs[job].name, (mode._replace(demands=tuple(demands), enters=enters),))
    return replace(
        problem,
        jobs=tuple(jobs),
        resources=tuple(resources),
        non_parallel=tuple(sorted(non_parallel)),
    )


def _open_for(resource: Resource, mode: Mode, amount: int) -> Resource:
    """Elapsed work cannot stop for an outage, so that leaves it what it holds and no more."""
    if not resource.changes:
        return resource
    left = 0 if resource.price else amount - resource.limit
    before, after = (resource.change_at(moment) for moment in (mode.earliest, mode.latest))
    steps = dict(sorted([*resource.changes, (mode.earliest, before), (mode.latest, after)]))
    changes = tuple(
        (moment, max(change, left) if mode.earliest <= moment < mode.latest else change)
        for moment, change in steps.items()
    )
    return resource._replace(changes=changes)
