"""The work that jobs need in any mode, and the time window in which it is densest."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from taktline.solver.backends.compiled import Ints
from taktline.solver.scheduling.problem import Mode
from taktline.solver.station.reasons.wording import Wording

_MOST_OPENINGS = 24


class WindowLoad(NamedTuple):
    """`jobs`, the largest first, must do `work` in a window that has `room` for so much work."""

    jobs: list[int]
    work: int
    room: int
    opens: int
    closes: int
    whole_cycle: bool


class Workload:
    """Bounds that hold for any schedule in these modes. Each job must have at least one."""

    def __init__(self, wording: Wording, modes: Sequence[Sequence[Mode]]) -> None:
        self.wording, self.modes = wording, modes
        flat = [mode for each in modes for mode in each]
        self._firsts = np.cumsum([0, *map(len, modes)])[:-1]
        self._durations = np.array([mode.duration for mode in flat], np.int64)
        uses: dict[int, list[int]] = defaultdict(list)
        for number, mode in enumerate(flat):
            for resource, amount in mode.demands:
                uses[resource] += number, amount
        self._uses = {resource: np.array(each).reshape(-1, 2).T for resource, each in uses.items()}
        self.shortest = self._least(self._durations)
        self._opens = self._least(np.array([mode.earliest for mode in flat], np.int64))
        self._closes = -self._least(np.array([-mode.latest for mode in flat], np.int64))

    def narrow_by_links(self) -> None:
        """Leave each job time for the work before it and after it."""
        opens, closes = self._opens.tolist(), self._closes.tolist()
        shortest, links = self.shortest.tolist(), self.wording.problem.gaps
        in_order = sorted((link.first, link.second, link.min_lag) for link in links)
        for first, second, lag in in_order:
            opens[second] = max(opens[second], opens[first] + shortest[first] + lag)
        for first, second, lag in reversed(in_order):
            closes[first] = min(closes[first], closes[second] - shortest[second] - lag)
        self._opens, self._closes = np.array(opens), np.array(closes)

    @property
    def slack(self) -> Ints:
        """How far each job can move."""
        return self._closes - self._opens - self.shortest

    def needs(self, resources: Iterable[int]) -> tuple[Ints, Ints]:
        """Each job's minimum demand on these resources together, and its minimum work on them."""
        amounts = np.zeros_like(self._durations)
        for resource in resources:
            if resource in self._uses:
                modes, each = self._uses[resource]
                amounts[modes] += each
        return self._least(amounts), self._least(amounts * self._durations)

    def whole(self, work: Ints, places: Mapping[int, int]) -> WindowLoad:
        """All this work against whole cycles, with so many `places` at each station."""
        room = sum(self.wording.cycles[station] * count for station, count in places.items())
        jobs = largest_first(work, np.flatnonzero(work))
        return WindowLoad(jobs, int(work.sum()), room, 0, self.wording.problem.horizon, True)

    def densest(self, work: Ints, places: Mapping[int, int]) -> WindowLoad:
        """The window found with the most work for its room. Some job must have work."""
        jobs = np.flatnonzero(work)
        jobs = jobs[np.argsort(self._closes[jobs], kind="stable")]
        opens, closes = self._opens[jobs], self._closes[jobs]
        openings, which = np.unique(opens, return_inverse=True)
        if len(openings) > _MOST_OPENINGS:
            # The first, those at which most work is released, and an even spread of the rest.
            busiest = np.argsort(np.bincount(which, work[jobs]))[-_MOST_OPENINGS // 2 :]
            spread = np.linspace(0, len(openings) - 1, _MOST_OPENINGS // 2).astype(int)
            openings = openings[np.union1d(busiest, spread)]
        inside = opens >= openings[:, None]
        load = np.cumsum(inside * work[jobs], axis=1)
        room = self._room_until(closes, places) - self._room_until(openings, places)[:, None]
        row, last = divmod(int(np.argmax(load / np.maximum(room, 0.5))), len(jobs))
        return WindowLoad(
            largest_first(work, jobs[: last + 1][inside[row, : last + 1]]),
            int(load[row, last]),
            max(0, int(room[row, last])),
            int(openings[row]),
            int(closes[last]),
            False,
        )

    def overfull(self, work: Ints, places: Mapping[int, int]) -> WindowLoad | None:
        """The whole cycle, or else a window, that cannot hold its work."""
        if not work.any():
            return None
        window = self.whole(work, places)
        if window.work <= window.room:
            window = self.densest(work, places)
        return window if window.work > window.room else None

    def _room_until(self, moments: Ints, places: Mapping[int, int]) -> Ints:
        room, offsets = np.zeros_like(moments), self.wording.formulation.offsets
        for station, count in places.items():
            room += count * np.clip(moments - offsets[station], 0, self.wording.cycles[station])
        return room

    def _least(self, by_mode: Ints) -> Ints:
        return np.minimum.reduceat(by_mode, self._firsts)


def largest_first(sizes: Ints, jobs: Ints) -> list[int]:
    """These jobs by falling size."""
    ordered: list[int] = jobs[np.argsort(-sizes[jobs], kind="stable")].tolist()
    return ordered
