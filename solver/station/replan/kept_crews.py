"""Crews for a re-plan, with as few people swapped as can be found.

Going through the work in order of start always finds a free position, since the team covers the
peak. Each work order takes its former crew where that is free, and otherwise the positions where it
displaces the least of their former work. CP-SAT then improves on that where anyone was swapped.
"""

from bisect import bisect_left
from collections.abc import Mapping, Sequence

from ortools.sat.python import cp_model

from taktline.model.results.plan import PlannedOrder
from taktline.solver.backends import cpsat
from taktline.solver.budget import Budget
from taktline.solver.station.people.crews import by_profile, position_name, with_crews

_SECONDS = 1.0
_MOST_CHOICES = 10_000


def kept_crews(
    entries: Sequence[PlannedOrder],
    team: Mapping[str, int],
    now: int,
    earlier: Mapping[str, PlannedOrder],
    budget: Budget,
) -> list[PlannedOrder]:
    """The entries in order of start, each with a crew. Past work keeps its own, clash or not."""
    parts = [part for entry in entries for part in by_profile(entry)]
    # Of two started work orders that claim one position, the later has it: its people moved on.
    parts.sort(key=lambda e: (e.state == "planned", e.start * _direction(e), e.end))
    earlier_parts = [part for entry in earlier.values() for part in by_profile(entry)]
    found: dict[tuple[str, str | None], tuple[str, ...]] = {}
    for profile, size in team.items():
        own = [part for part in parts if part.profile == profile]
        before = {part.work_order: part for part in earlier_parts if part.profile == profile}
        positions = [position_name(profile, index) for index in range(size)]
        crews = _crews(own, positions, now, before)
        ahead = [part for part in own if part.end > max(now, part.start)]
        crews |= _fewest_swaps(
            ahead, positions, crews, before, budget.part(1 / len(team), _SECONDS)
        )
        found |= {(name, profile): crew for name, crew in crews.items()}
    return with_crews(entries, found)


def _direction(entry: PlannedOrder) -> int:
    return 1 if entry.state == "planned" else -1


def _crews(
    ordered: list[PlannedOrder], positions: list[str], now: int, earlier: Mapping[str, PlannedOrder]
) -> dict[str, tuple[str, ...]]:
    previous_crews = {
        entry.work_order: earlier[entry.work_order].crew if entry.work_order in earlier else ()
        for entry in ordered
    }
    wanted: dict[str, list[tuple[int, int]]] = {position: [] for position in positions}
    for entry in ordered:
        for position in previous_crews[entry.work_order]:
            if position in wanted and entry.end > now:
                wanted[position].append((max(now, entry.start), entry.end))
    for spans in wanted.values():
        spans.sort()
    free_from, crews = dict.fromkeys(positions, 0), {}
    for entry in ordered:
        start, previous_crew = max(now, entry.start), previous_crews[entry.work_order]
        ahead = entry.end > start
        free = [p for p in positions if not ahead or free_from[p] <= start]
        free.sort(
            key=lambda p: (p not in previous_crew, _displacement(wanted[p], start, entry.end))
        )
        crew = free[: entry.operators]
        crews[entry.work_order] = tuple(position for position in positions if position in crew)
        free_from |= dict.fromkeys(crew if ahead else (), entry.end)
        for position in previous_crew:
            if position in wanted and (start, entry.end) in wanted[position]:
                wanted[position].remove((start, entry.end))
    return crews


def _fewest_swaps(
    ahead: list[PlannedOrder],
    positions: list[str],
    crews: Mapping[str, tuple[str, ...]],
    earlier: Mapping[str, PlannedOrder],
    budget: Budget,
) -> dict[str, tuple[str, ...]]:
    """Better crews for work that has not begun, if any are found."""
    previous_crews = {
        e.work_order: set(earlier[e.work_order].crew).intersection(positions)
        for e in ahead
        if e.state == "planned" and e.work_order in earlier
    }
    kept = sum(
        len(previous_crew.intersection(crews[name]))
        for name, previous_crew in previous_crews.items()
    )
    if (
        kept == sum(map(len, previous_crews.values()))
        or len(ahead) * len(positions) > _MOST_CHOICES
    ):
        return {}
    model = cp_model.CpModel()
    works = {e.work_order: {p: model.new_bool_var("") for p in positions} for e in ahead}
    for entry in ahead:
        own = works[entry.work_order]
        model.add(sum(own.values()) == entry.operators)
        for position, flag in own.items():
            model.add_hint(flag, position in crews[entry.work_order])
            if entry.state != "planned":
                model.add(flag == int(position in crews[entry.work_order]))
        running = [works[each.work_order] for each in ahead if each.start <= entry.start < each.end]
        for position in positions:
            model.add_at_most_one(each[position] for each in running)
    staying = sum(
        works[name][position]
        for name, previous_crew in previous_crews.items()
        for position in previous_crew
    )
    model.maximize(staying)

    def read(values: cpsat.Values) -> dict[str, tuple[str, ...]]:
        if values.value(staying) <= kept:
            return {}
        return {name: tuple(p for p in own if values.value(own[p])) for name, own in works.items()}

    return cpsat.solve(model, budget, read, parameters={"linearization_level": 2}).solution or {}


def _displacement(spans: list[tuple[int, int]], start: int, end: int) -> tuple[int, float]:
    """How many of a position's coming work orders this would displace; then the gap it leaves."""
    first, after = bisect_left(spans, (start, 0)), bisect_left(spans, (end, 0))
    return after - first, spans[after][0] - end if after < len(spans) else float("inf")
