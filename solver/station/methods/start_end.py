"""The start/end event model, SEE-M, of Borreguero et al. (2021, section 4.1)."""

from ortools.math_opt.python import mathopt

from taktline.solver.scheduling.problem import Link, Problem
from taktline.solver.station.methods.events import EventModel, Sum, total


class StartEndModel(EventModel):
    """One binary says that a job starts at an event in a given way, another that it ends there."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        # By job and event `e`: whether it starts at `e`, and whether it ends at `e + 1`.
        self._opens: dict[int, list[Sum]] = {}
        self._shuts: dict[int, list[Sum]] = {}

    def lay_on_events(self, job: int) -> dict[int, list[mathopt.Variable]]:
        """(5) to (10), with the balance of (17) and (18) kept for each way."""
        events, durations = self.events, self.durations(job)
        opens = {way: self.binaries(len(events)) for way in durations}
        shuts = {way: self.binaries(len(events)) for way in durations}
        running = {way: [self.model.add_variable(lb=0, ub=1) for _ in events] for way in durations}
        for way, on in running.items():
            self.require(total(opens[way]) == self.picks[job][way])
            self.require(total(shuts[way]) == self.picks[job][way])
            for event in events:
                carried = on[event - 1] - shuts[way][event - 1] if event else 0
                self.require(on[event] == carried + opens[way][event])
                self.require(shuts[way][event] <= on[event])
        self._opens[job] = [total(each[e] for each in opens.values()) for e in events]
        self._shuts[job] = [total(each[e] for each in shuts.values()) for e in events]
        longest = max(durations.values(), default=0)
        for first in events:
            self.start_at_event(job, first, self._opens[job][first])
            length = total(durations[way] * opens[way][first] for way in durations)
            for last in events[first:]:
                excuse = longest * (1 - self._shuts[job][last])
                self.require(self.times[last + 1] - self.times[first] >= length - excuse)  # (8)
        return running

    def order_events(self, link: Link) -> None:
        """(11)."""
        for event in self.events:
            unfinished = self._shuts[link.first][event:]
            self.require(total(unfinished + self._opens[link.second][: event + 1]) <= 1)
