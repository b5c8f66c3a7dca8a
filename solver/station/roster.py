"""Who does what at one station, what that costs the floor, and the exchange that improves it."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean

from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder
from taktline.solver.station.crews import position_name

# What each nuisance costs. A load that is off the mean by one average work order costs _UNEVEN,
# and by two, four times that.
_HAND_OVER, _AREA_CHANGE, _SPLIT, _UNEVEN = 3, 2, 1, 2.0
_DAWN = 0


class Roster:
    """Crews for work orders that come in order of start and all need one.

    Tasks are numbered from 1. Each position's track lists its tasks between a first and a last
    that stand for the cycle's ends. A crew is a bit set of positions. `cost` counts from the
    first assignment.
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
        self._dusk = len(orders) + 1
        last = max(order.end for order in orders)
        self._start = [0, *(order.start for order in orders), last]
        self._end = [0, *(order.end for order in orders), last]
        bits: dict[str, int] = defaultdict(lambda: 1 << len(bits))
        areas = (set(plant.work_order[order.work_order].areas) for order in orders)
        self._areas = [0, *(sum(bits[area] for area in each) for each in areas), 0]
        self.linked: list[list[int]] = [[] for _ in self._start]
        for first, second in successions(plant, orders):
            self.linked[first + 1].append(second + 1)
            self.linked[second + 1].append(first + 1)
        self._uneven = _UNEVEN / fmean(order.end - order.start for order in orders) ** 2

        self.cost = 0.0
        self.crews = [0] * len(self._start)
        self._tracks = [[_DAWN] for _ in self.names]
        self._loads = [0] * len(self.names)
        # How many people go from one task straight to another.
        self._going: list[dict[int, int]] = [{} for _ in self._start]
        for task, order in enumerate(orders, 1):
            self._assign(task, order.operators, positions[order.profile])
        for position in range(len(self.names)):
            self._append(position, self._dusk)

    def _assign(self, task: int, size: int, positions: range) -> None:
        """Take, one by one, the free position that suits best."""
        tracks, crews, loads = self._tracks, self.crews, self._loads
        free = [p for p in positions if self._end[tracks[p][-1]] <= self._start[task]]
        # Early differences in load have time to even out, so they count for little here.
        per_minute = math.sqrt(self._uneven) / 2

        def reluctance(position: int) -> float:
            crew = crews[task] | 1 << position
            kept = sum(1 for other in self.linked[task] if crews[other] & crew)
            walk = self._walk_cost(tracks[position][-1], task)
            return walk - _HAND_OVER * kept + per_minute * loads[position]

        for _ in range(size):
            position = min(free, key=reluctance)
            free.remove(position)
            crews[task] |= 1 << position
            self._append(position, task)

    def _append(self, position: int, task: int) -> None:
        self._walk(self._tracks[position][-1], task, 1)
        self._tracks[position].append(task)
        self._loads[position] += self._end[task] - self._start[task]

    def _walk_cost(self, task: int, onward: int) -> int:
        """The cost of one more person going from a task to another."""
        left, entered = self._areas[task], self._areas[onward]
        cost = _AREA_CHANGE if left and entered and not left & entered else 0
        return cost if task == _DAWN or onward in self._going[task] else cost + _SPLIT

    def _walk(self, task: int, onward: int, people: int) -> None:
        going = self._going[task]
        if count := going.pop(onward, 0) + people:
            going[onward] = count

    def _crossing_cost(self, one: int, one_next: int, other: int, other_next: int) -> int:
        """The change in cost if two people each went on to the other's next task."""
        if one == other or one_next == other_next:
            return 0
        cost = 0
        for task, old, new in ((one, one_next, other_next), (other, other_next, one_next)):
            if left := self._areas[task]:
                was, now = self._areas[old], self._areas[new]
                cost += _AREA_CHANGE * ((now and not now & left) - (was and not was & left))
            if task != _DAWN:
                going = self._going[task]
                cost += _SPLIT * ((new not in going) - (going[old] == 1))
        return cost

    def _cross(self, one: int, one_next: int, other: int, other_next: int) -> None:
        for task, old, new in ((one, one_next, other_next), (other, other_next, one_next)):
            self._walk(task, old, -1)
            self._walk(task, new, 1)

    def exchange(self, one: int, other: int, task: int, reach: int, tolerance: float) -> float:
        """Swap two positions' work between two moments when both are free. Returns the change.

        The stretch begins at the last such moment up to `task`, and ends at the best one within
        `reach` tasks. Nothing happens unless the change in cost is under `tolerance`.
        """
        start, end, crews, linked = self._start, self._end, self.crews, self.linked
        ones, others = self._tracks[one], self._tracks[other]
        i, j = bisect_left(ones, task), bisect_left(others, task)
        while end[ones[i - 1]] > start[others[j]] or end[others[j - 1]] > start[ones[i]]:
            i, j = (i - 1, j) if ones[i - 1] > others[j - 1] else (i, j - 1)
        first_i, first_j = i, j
        one_last, other_last = ones[i - 1], others[j - 1]
        opening = one_last, ones[i], other_last, others[j]
        change = self._crossing_cost(*opening)
        self._cross(*opening)

        both, gap = 1 << one | 1 << other, self._loads[other] - self._loads[one]
        swapped: list[int] = []
        given = 0  # Minutes that pass from `one` to `other`.
        best, choice = tolerance, None
        while len(swapped) < reach and ones[i] != others[j]:  # Up to a task that both share.
            if ones[i] < others[j]:
                task = other_last = ones[i]
                given += end[task] - start[task]
                i += 1
            else:
                task = one_last = others[j]
                given -= end[task] - start[task]
                j += 1
            was = crews[task]
            now = crews[task] = was ^ both
            swapped.append(task)
            for neighbour in linked[task]:
                if (crew := crews[neighbour]) & both:
                    change += _HAND_OVER * ((not crew & now) - (not crew & was))
            if end[one_last] <= start[ones[i]] and end[other_last] <= start[others[j]]:
                total = change + 2 * self._uneven * given * (given + gap)
                if total - 2 * (_AREA_CHANGE + _SPLIT) < best:
                    closing = one_last, others[j], other_last, ones[i]
                    if (total := total + self._crossing_cost(*closing)) < best:
                        best, choice = total, (i, j, given, closing)

        i, j, given, closing = choice or (first_i, first_j, 0, _undoing(opening))
        for task in swapped[i - first_i + j - first_j :]:
            crews[task] ^= both
        self._cross(*closing)
        if not choice:
            return 0.0
        ones[first_i:i], others[first_j:j] = others[first_j:j], ones[first_i:i]
        self._loads[one] -= given
        self._loads[other] += given
        self.cost += best
        return best


def successions(plant: Plant, orders: Sequence[PlannedOrder]) -> list[tuple[int, int]]:
    """The places in `orders` of each predecessor and successor that the same people could do."""
    place = {order.work_order: index for index, order in enumerate(orders) if order.crew}
    pairs = {
        (place[rule.first], place[rule.second])
        for rule in plant.constraints
        if rule.first in place and rule.second in place and rule.is_ordered
    }
    return sorted(pair for pair in pairs if orders[pair[0]].profile == orders[pair[1]].profile)


def _undoing(crossing: tuple[int, int, int, int]) -> tuple[int, int, int, int]:
    one, one_next, other, other_next = crossing
    return one, other_next, other, one_next


def members(crew: int) -> list[int]:
    """The positions in a bit set."""
    positions = []
    while crew:
        positions.append((crew & -crew).bit_length() - 1)
        crew &= crew - 1
    return positions
