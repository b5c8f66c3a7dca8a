"""Conflicts with a limit: crews that fit nowhere, and more work than there is room for."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from taktline.solver.scheduling.problem import Way
from taktline.solver.station.reasons.words import Conflict, Words, counted, hours, listed, titled
from taktline.solver.station.reasons.workload import Squeeze, Workload, largest_first


def unusable(words: Words, usable: Sequence[Sequence[Way]]) -> Conflict | None:
    """A work order that passes some limit whichever way it is done."""
    jobs, pools = [job for job, ways in enumerate(usable) if not ways], words.problem.pools
    if not jobs:
        return None
    name, ways = words.problem.jobs[jobs[0]]
    if not ways:
        return Conflict(f"{name} has no mode that a profile can do.", "Give it a crew and a time.")
    least: dict[int, int] = {}
    for way in ways:
        pool, amount = next((p, n) for p, n in way.demands if n > pools[p].limit)
        least[pool] = min(amount, least.get(pool, amount))
    needs = [f"{counted(n, words.unit(p))}, above {words.limit(p)}" for p, n in least.items()]
    fault = f"{name} cannot be done at all: it needs at least {'; or else '.join(needs)}."
    if len(jobs) > 1:
        fault += f" A limit also rules out {listed(words.names(jobs[1:]))}."
    raised = listed((f"{words.limit(pool)} to {n}" for pool, n in least.items()), "or")
    return Conflict(fault, f"Raise {raised}, or let {name} do with less.")


def overfull(load: Workload) -> Conflict | None:
    """An area, resource, profile or station with more work than its limit can take; the worst."""
    pools = load.words.problem.pools
    worst, conflict = 0.0, None
    for members in pool_sets(load.words):
        places, limits = _places(load.words, members)
        if not limits:
            continue
        amounts, work = load.needs(members)
        if pools[members[0]].kind != "consumable":
            squeeze = load.overfull(work, places)
            if squeeze and (excess := squeeze.work / max(1, squeeze.room)) > worst:
                worst = excess
                conflict = _too_much_work(load.words, members, squeeze, limits, places)
        elif (total := int(amounts.sum())) > sum(places.values()):
            users = listed(load.words.names(largest_first(amounts, np.flatnonzero(amounts))))
            return Conflict(
                f"{users} use up at least {counted(total, 'unit')}, above {listed(limits)}.",
                f"Provide {total - sum(places.values())} more of {pools[members[0]].name}.",
            )
    return conflict


def pool_sets(words: Words) -> Iterator[tuple[int, ...]]:
    """Single pools first, then sets of pools between which work can move."""
    problem = words.problem
    yield from ((pool,) for pool in range(len(problem.pools)))
    profiles = {i for i, pool in enumerate(problem.pools) if pool.kind == "profile"}
    kin: dict[object, list[int]] = defaultdict(list)
    for index, pool in enumerate(problem.pools):
        kin[pool.kind, pool.name].append(index)
        if index in profiles:
            kin[pool.station].append(index)
    sets = {frozenset(each) for each in (*kin.values(), profiles)}
    if len(profiles) > 2:
        sets |= {
            frozenset(pool for way in job.ways for pool, _ in way.demands if pool in profiles)
            for job in problem.jobs
        }
    yield from sorted((tuple(sorted(s)) for s in sets if len(s) > 1), key=lambda s: (len(s), s))


def _places(words: Words, members: Sequence[int]) -> tuple[dict[int, int], list[str]]:
    """The most that these pools hold at each station, and the planner's limits that say so."""
    plant, pools = words.plant, words.problem.pools
    places, limits = {}, []
    for station in sorted({pools[pool].station for pool in members}):
        name = words.formulation.stations[station]
        here = [pool for pool in members if pools[pool].station == station]
        places[station] = sum(pools[pool].limit for pool in here)
        most = plant.station[name].max_operators
        if pools[here[0]].kind == "profile" and most is not None and most <= places[station]:
            places[station] = most
            limits.append(words.station_limit(station))
        else:
            limits += [words.limit(pool) for pool in here if _is_given(words, pool)]
    return places, limits


def _is_given(words: Words, pool: int) -> bool:
    """A pool with no limit of the planner's has one that all its work at once would reach."""
    name, kind, limit = words.problem.pools[pool][:3]
    if kind == "profile":
        return words.plant.profile[name].max_operators == limit
    return kind == "area" or words.plant.resource[name].capacity == limit


def work_of(words: Words, members: Sequence[int]) -> str:
    """`Mechanic work`, or `Work in area Cockpit`."""
    pools = [words.problem.pools[pool] for pool in members]
    names = listed(pool.name for pool in pools)
    if pools[0].kind == "profile":
        return f"{names} work"
    return f"Work in {titled('area', names)}" if pools[0].kind == "area" else f"Work with {names}"


def _too_much_work(
    words: Words, members: Sequence[int], squeeze: Squeeze, limits: list[str], at: dict[int, int]
) -> Conflict:
    fault = f"{work_of(words, members)} comes to at least {hours(squeeze.work)}"
    fault += f" ({listed(words.names(squeeze.jobs))})"
    if squeeze.whole_cycle:
        time = f"a cycle of {hours(words.cycles[0])}" if words.alone else "the cycle"
        other = f"take {hours(squeeze.work - squeeze.room)} of this work away"
    else:
        fault += f" that dates and links hold {words.period(squeeze.opens, squeeze.closes)}"
        time, other = "that time", "loosen the Not before, Due or links of this work"
    verb = "allows" if len(limits) == 1 else "allow"
    fault += f"; {listed(limits)} {verb} {hours(squeeze.room)} in {time}."
    target = ""
    if len(limits) == len(at) == 1 and squeeze.room:
        (places,) = at.values()
        if len(members) == 1 or limits[0] == words.station_limit(*at):
            target = f" to at least {-(-squeeze.work * places // squeeze.room)}"
    return Conflict(fault, f"Raise {listed(limits, 'or')}{target}, or {other}.")


def team_too_large(load: Workload) -> Conflict | None:
    """Profiles that each fit their station's Max operators, but not side by side."""
    words, pools = load.words, load.words.problem.pools
    for joint in (each for each in words.problem.joint_limits if len(each.pools) > 1):
        needs = [least_level(load, (pool,)) for pool in joint.pools]
        total = sum(level for level, _ in needs)
        if total > joint.limit and total >= least_level(load, joint.pools)[0]:
            limit = words.station_limit(pools[joint.pools[0]].station)
            parts = " ".join(f"{why}." for level, why in needs if level)
            return Conflict(
                f"{parts} That makes {counted(total, 'operator')}, above {limit}.",
                f"Raise {limit} to at least {total}, or let one profile cover another.",
            )
    return None


def least_level(load: Workload, members: Sequence[int]) -> tuple[int, str]:
    """What these pools' levels add up to in any schedule, and the plainest reason for it."""
    words, pools = load.words, [load.words.problem.pools[pool] for pool in members]
    amounts, work = load.needs(members)
    stations = {pool.station for pool in pools}
    unit, at = words.unit(members[0]), words.at(stations)
    names = listed((pool.name for pool in pools), "or")
    if pools[0].kind == "consumable":
        total = int(amounts.sum())
        return total, f"The work{at} uses up at least {counted(total, unit)} of {names}"
    if not work.any():
        return 0, ""
    subject, total = f"{work_of(words, members)}{at}", int(work.sum())
    cycle = max(words.cycles[station] for station in stations)
    level = -(-total // cycle)
    why = f"{subject} of {hours(total)} needs {counted(level, unit)} in a cycle of {hours(cycle)}"
    if amounts.max() > level:
        level, (name,) = int(amounts.max()), words.names([int(amounts.argmax())])
        why = f"{name} cannot be done with fewer than {counted(level, unit)} ({names}){at}"
    squeeze = load.densest(work, dict.fromkeys(stations, 1))
    if len(stations) == 1 and 0 < level * squeeze.room < squeeze.work:
        level = -(-squeeze.work // squeeze.room)
        why = f"{subject} of {hours(squeeze.work)} ({listed(words.names(squeeze.jobs))}) must fit"
        why += f" into the {hours(squeeze.room)} {words.period(squeeze.opens, squeeze.closes)},"
        why += f" which needs {counted(level, unit)}"
    return level, why
