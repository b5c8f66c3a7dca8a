"""The start/end event model, SEE-M, of Borreguero et al. (2021, section 4.1)."""

from ortools.math_opt.python import mathopt

from taktline.solver.scheduling.links import Link
from taktline.solver.scheduling.problem import Problem
from taktline.solver.station.methods.events import EventModel, Sum, total


class StartEndModel(EventModel):
    """One binary says that a job starts at an event in a given mode, another that it ends there."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        # By job and event `e`: whether it starts at `e`, and whether it ends at `e + 1`.
        self._starts_at: dict[int, list[Sum]] = {}
        self._ends_at: dict[int, list[Sum]] = {}

    def add_job_events(self, job: int) -> dict[int, list[mathopt.Variable]]:
        """(5) to (10), with the balance of (17) and (18) kept for each mode."""
        events, durations = self.events, self.durations(job)
        starts = {mode: self.binaries(len(events)) for mode in durations}
        ends = {mode: self.binaries(len(events)) for mode in durations}
        running = {
            mode: [self.model.add_variable(lb=0, ub=1) for _ in events] for mode in durations
        }
        for mode, on in running.items():
            self.require(total(starts[mode]) == self.picks[job][mode])
            self.require(total(ends[mode]) == self.picks[job][mode])
            for event in events:
                carried = on[event - 1] - ends[mode][event - 1] if event else 0
                self.require(on[event] == carried + starts[mode][event])
                self.require(ends[mode][event] <= on[event])
        self._starts_at[job] = [total(each[e] for each in starts.values()) for e in events]
        self._ends_at[job] = [total(each[e] for each in ends.values()) for e in events]
        longest = max(durations.values(), default=0)
        for first in events:
            self.start_at_event(job, first, self._starts_at[job][first])
            length = total(durations[mode] * starts[mode][first] for mode in durations)
            for last in events[first:]:
                big_m = longest * (1 - self._ends_at[job][last])
                self.require(self.times[last + 1] - self.times[first] >= length - big_m)  # (8)
        return running

    def order_events(self, link: Link) -> None:
        """(11)."""
        for event in self.events:
            unfinished = self._ends_at[link.first][event:]
            self.require(total(unfinished + self._starts_at[link.second][: event + 1]) <= 1)
