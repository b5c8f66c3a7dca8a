"""The start/end event model, SEE-M, of Borreguero et al. (2021, section 4.1)."""

from ortools.math_opt.python import mathopt

from taktline.solver.scheduling.problem import Link, Problem
from taktline.solver.station.methods.events import EventModel, Sum, total


class StartEndModel(EventModel):
    """One binary says that a job starts at an event in a given mode, another that it ends there."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        # By job and event `e`: whether it starts at `e`, and whether it ends at `e + 1`.
        self._opens: dict[int, list[Sum]] = {}
        self._shuts: dict[int, list[Sum]] = {}

    def lay_on_events(self, job: int) -> dict[int, list[mathopt.Variable]]:
        """(5) to (10), with the balance of (17) and (18) kept for each mode."""
        events, durations = self.events, self.durations(job)
        opens = {mode: self.binaries(len(events)) for mode in durations}
        shuts = {mode: self.binaries(len(events)) for mode in durations}
        running = {
            mode: [self.model.add_variable(lb=0, ub=1) for _ in events] for mode in durations
        }
        for mode, on in running.items():
            self.require(total(opens[mode]) == self.picks[job][mode])
            self.require(total(shuts[mode]) == self.picks[job][mode])
            for event in events:
                carried = on[event - 1] - shuts[mode][event - 1] if event else 0
                self.require(on[event] == carried + opens[mode][event])
                self.require(shuts[mode][event] <= on[event])
        self._opens[job] = [total(each[e] for each in opens.values()) for e in events]
        self._shuts[job] = [total(each[e] for each in shuts.values()) for e in events]
        longest = max(durations.values(), default=0)
        for first in events:
            self.start_at_event(job, first, self._opens[job][first])
            length = total(durations[mode] * opens[mode][first] for mode in durations)
            for last in events[first:]:
                excuse = longest * (1 - self._shuts[job][last])
                self.require(self.times[last + 1] - self.times[first] >= length - excuse)  # (8)
        return running

    def order_events(self, link: Link) -> None:
        """(11)."""
        for event in self.events:
            unfinished = self._shuts[link.first][event:]
            self.require(total(unfinished + self._opens[link.second][: event + 1]) <= 1)
