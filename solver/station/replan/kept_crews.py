"""Crews for a re-plan, with as few people swapped as can be found.

Going through the work in order of start always finds a free position, since the team covers the
peak. Each work order takes its former crew where that is free, and otherwise the positions whose
own former work is in the way least.
"""

from bisect import bisect_left
from collections.abc import Mapping, Sequence

from taktline.model.plan import PlannedOrder
from taktline.solver.station.crews import position_name


def kept_crews(
    entries: Sequence[PlannedOrder],
    team: Mapping[str, int],
    now: int,
    earlier: Mapping[str, PlannedOrder],
) -> list[PlannedOrder]:
    """The entries in order of start, each with a crew. Past work keeps its own, clash or not."""
    # Of two started work orders that claim one position, the later has it: its people moved on.
    turns = sorted(entries, key=lambda e: (e.state == "planned", e.start * _direction(e), e.end))
    crews: dict[str, tuple[str, ...]] = {}
    for profile, size in team.items():
        own = [entry for entry in turns if entry.profile == profile]
        crews |= _crews(own, [position_name(profile, i) for i in range(size)], now, earlier)
    crewed = [entry.model_copy(update={"crew": crews.get(entry.work_order, ())}) for entry in turns]
    return sorted(crewed, key=lambda entry: (entry.start, entry.end))


def _direction(entry: PlannedOrder) -> int:
    return 1 if entry.state == "planned" else -1


def _crews(
    turns: list[PlannedOrder], positions: list[str], now: int, earlier: Mapping[str, PlannedOrder]
) -> dict[str, tuple[str, ...]]:
    wishes = {
        entry.work_order: earlier[entry.work_order].crew if entry.work_order in earlier else ()
        for entry in turns
    }
    wanted: dict[str, list[tuple[int, int]]] = {position: [] for position in positions}
    for entry in turns:
        for position in wishes[entry.work_order]:
            if position in wanted and entry.end > now:
                wanted[position].append((max(now, entry.start), entry.end))
    for spans in wanted.values():
        spans.sort()
    free_from, crews = dict.fromkeys(positions, 0), {}
    for entry in turns:
        start, wish = max(now, entry.start), wishes[entry.work_order]
        ahead = entry.end > start
        free = [p for p in positions if not ahead or free_from[p] <= start]
        free.sort(key=lambda p: (p not in wish, _in_the_way(wanted[p], start, entry.end)))
        crew = free[: entry.operators]
        crews[entry.work_order] = tuple(position for position in positions if position in crew)
        free_from |= dict.fromkeys(crew if ahead else (), entry.end)
        for position in wish:
            if position in wanted and (start, entry.end) in wanted[position]:
                wanted[position].remove((start, entry.end))
    return crews


def _in_the_way(spans: list[tuple[int, int]], start: int, end: int) -> tuple[int, float]:
    """How many of a position's coming work orders this would displace; then the gap it leaves."""
    first, after = bisect_left(spans, (start, 0)), bisect_left(spans, (end, 0))
    return after - first, spans[after][0] - end if after < len(spans) else float("inf")
