"""Which position does which work order at a station, and the exchange move that improves it.

The cost counts hand-overs between linked work orders, changes of area, crews that split up, and
uneven loads.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean

from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder
from taktline.solver.station.people.crews import position_name

# Penalty weights. A load that is off the mean by one average work order costs _UNEVEN,
# and by two, four times that.
_HAND_OVER, _AREA_CHANGE, _SPLIT, _UNEVEN = 3, 2, 1, 2.0
_SOURCE = 0


class CrewAssignment:
    """Crews for work orders that are given in order of start, and all need a crew.

    Tasks are numbered from 1. Each position's route lists its tasks between a dummy source and
    sink. A crew is a bit set of positions. `cost` is relative to the first assignment.
    """

    def __init__(
        self, plant: Plant, orders: Sequence[PlannedOrder], team: Mapping[str, int]
    ) -> None:
        self.names: list[str] = []
        self.colleagues: list[range] = []
        positions: dict[str | None, range] = {}
        for profile, size in team.items():
            positions[profile] = range(len(self.names), len(self.names) + size)
            self.names += [position_name(profile, index) for index in range(size)]
            self.colleagues += [positions[profile]] * size
        self._sink = len(orders) + 1
        last = max(order.end for order in orders)
        self._start = [0, *(order.start for order in orders), last]
        self._end = [0, *(order.end for order in orders), last]
        bits: dict[str, int] = defaultdict(lambda: 1 << len(bits))
        areas = (set(plant.work_order[order.work_order].areas) for order in orders)
        self._areas = [0, *(sum(bits[area] for area in each) for each in areas), 0]
        self.linked: list[list[int]] = [[] for _ in self._start]
        for first, second in linked_pairs(plant, orders):
            self.linked[first + 1].append(second + 1)
            self.linked[second + 1].append(first + 1)
        self._uneven = _UNEVEN / fmean(order.end - order.start for order in orders) ** 2

        self.cost = 0.0
        self.crews = [0] * len(self._start)
        self._routes = [[_SOURCE] for _ in self.names]
        self._loads = [0] * len(self.names)
        # How many people go from one task straight to another.
        self._flow: list[dict[int, int]] = [{} for _ in self._start]
        for task, order in enumerate(orders, 1):
            self._assign(task, order.operators, positions[order.profile])
        for position in range(len(self.names)):
            self._append(position, self._sink)

    def _assign(self, task: int, size: int, positions: range) -> None:
        """Take, one by one, the free position that suits best."""
        routes, crews, loads = self._routes, self.crews, self._loads
        free = [p for p in positions if self._end[routes[p][-1]] <= self._start[task]]
        # Early differences in load have time to even out, so they count for little here.
        per_minute = math.sqrt(self._uneven) / 2

        def assignment_cost(position: int) -> float:
            crew = crews[task] | 1 << position
            kept = sum(1 for other in self.linked[task] if crews[other] & crew)
            transition = self._transition_cost(routes[position][-1], task)
            return transition - _HAND_OVER * kept + per_minute * loads[position]

        for _ in range(size):
            position = min(free, key=assignment_cost)
            free.remove(position)
            crews[task] |= 1 << position
            self._append(position, task)

    def _append(self, position: int, task: int) -> None:
        self._add_flow(self._routes[position][-1], task, 1)
        self._routes[position].append(task)
        self._loads[position] += self._end[task] - self._start[task]

    def _transition_cost(self, task: int, following: int) -> int:
        """The cost of one more person going from a task to another."""
        left, entered = self._areas[task], self._areas[following]
        cost = _AREA_CHANGE if left and entered and not left & entered else 0
        return cost if task == _SOURCE or following in self._flow[task] else cost + _SPLIT

    def _add_flow(self, task: int, following: int, people: int) -> None:
        flow = self._flow[task]
        if count := flow.pop(following, 0) + people:
            flow[following] = count

    def _crossing_cost(self, one: int, one_next: int, other: int, other_next: int) -> int:
        """The change in cost if two people each went on to the other's next task."""
        if one == other or one_next == other_next:
            return 0
        cost = 0
        for task, old, new in ((one, one_next, other_next), (other, other_next, one_next)):
            if left := self._areas[task]:
                was, now = self._areas[old], self._areas[new]
                cost += _AREA_CHANGE * ((now and not now & left) - (was and not was & left))
            if task != _SOURCE:
                flow = self._flow[task]
                cost += _SPLIT * ((new not in flow) - (flow[old] == 1))
        return cost

    def _cross(self, one: int, one_next: int, other: int, other_next: int) -> None:
        for task, old, new in ((one, one_next, other_next), (other, other_next, one_next)):
            self._add_flow(task, old, -1)
            self._add_flow(task, new, 1)

    def exchange(self, one: int, other: int, task: int, max_length: int, tolerance: float) -> float:
        """Swap two positions' work between two moments when both are free. Returns the change.

        The segment begins at the last such moment up to `task`, and ends at the best one within
        `max_length` tasks. Nothing happens unless the change in cost is under `tolerance`.
        """
        start, end, crews, linked = self._start, self._end, self.crews, self.linked
        one_route, other_route = self._routes[one], self._routes[other]
        i, j = bisect_left(one_route, task), bisect_left(other_route, task)
        while (
            end[one_route[i - 1]] > start[other_route[j]]
            or end[other_route[j - 1]] > start[one_route[i]]
        ):
            i, j = (i - 1, j) if one_route[i - 1] > other_route[j - 1] else (i, j - 1)
        first_i, first_j = i, j
        one_last, other_last = one_route[i - 1], other_route[j - 1]
        opening = one_last, one_route[i], other_last, other_route[j]
        change = self._crossing_cost(*opening)
        self._cross(*opening)

        both, gap = 1 << one | 1 << other, self._loads[other] - self._loads[one]
        swapped: list[int] = []
        given = 0  # Minutes that pass from `one` to `other`.
        best, choice = tolerance, None
        while (
            len(swapped) < max_length and one_route[i] != other_route[j]
        ):  # Up to a task that both share.
            if one_route[i] < other_route[j]:
                task = other_last = one_route[i]
                given += end[task] - start[task]
                i += 1
            else:
                task = one_last = other_route[j]
                given -= end[task] - start[task]
                j += 1
            was = crews[task]
            now = crews[task] = was ^ both
            swapped.append(task)
            for neighbour in linked[task]:
                if (crew := crews[neighbour]) & both:
                    change += _HAND_OVER * ((not crew & now) - (not crew & was))
            if end[one_last] <= start[one_route[i]] and end[other_last] <= start[other_route[j]]:
                total = change + 2 * self._uneven * given * (given + gap)
                if total - 2 * (_AREA_CHANGE + _SPLIT) < best:
                    closing = one_last, other_route[j], other_last, one_route[i]
                    if (total := total + self._crossing_cost(*closing)) < best:
                        best, choice = total, (i, j, given, closing)

        i, j, given, closing = choice or (first_i, first_j, 0, _undoing(opening))
        for task in swapped[i - first_i + j - first_j :]:
            crews[task] ^= both
        self._cross(*closing)
        if not choice:
            return 0.0
        one_route[first_i:i], other_route[first_j:j] = other_route[first_j:j], one_route[first_i:i]
        self._loads[one] -= given
        self._loads[other] += given
        self.cost += best
        return best


def linked_pairs(plant: Plant, orders: Sequence[PlannedOrder]) -> list[tuple[int, int]]:
    """The places in `orders` of each predecessor and successor that the same people could do."""
    place = {(o.work_order, o.profile): index for index, o in enumerate(orders) if o.crew}
    profiles = {profile for _, profile in place}
    pairs = {
        (place[rule.first, profile], place[rule.second, profile])
        for rule in plant.constraints
        for profile in profiles
        if (rule.first, profile) in place and (rule.second, profile) in place and rule.is_ordered
    }
    return sorted(pairs)


def _undoing(crossing: tuple[int, int, int, int]) -> tuple[int, int, int, int]:
    one, one_next, other, other_next = crossing
    return one, other_next, other, one_next
