"""The on/off event model, OOE-M, of Borreguero et al. (2021, section 4.2)."""

from ortools.math_opt.python import mathopt

from taktline.solver.scheduling.links import Link
from taktline.solver.station.methods.events import EventModel, total


class OnOffModel(EventModel):
    """One binary says that a job runs, in a given mode, from an event to the next."""

    def add_job_events(self, job: int) -> dict[int, list[mathopt.Variable]]:
        """(34) to (40)."""
        count, durations, picks = len(self.events), self.durations(job), self.picks[job]
        running = {mode: self.binaries(count) for mode in durations}
        for mode, flags in running.items():
            self.require(total(flags) >= picks[mode])  # (34)
            for flag in flags:
                self.require(flag <= picks[mode])  # (36)
        # The closing zero serves as both the last event and, at index -1, the one before the first.
        on = [*(total(running[mode][e] for mode in running) for e in self.events), total([])]
        length = [total(d * running[mode][e] for mode, d in durations.items()) for e in self.events]
        length.append(total([]))
        rise = [total([length[e], -length[e - 1]]) for e in range(count + 1)]
        duration = total(d * picks[mode] for mode, d in durations.items())
        for event in self.events:
            switch = total([on[event], -on[event - 1]])
            self.start_at_event(job, event, switch)
            if event:
                self.require(total(on[:event]) <= event * (1 - switch))  # (37)
                self.require(total(on[event:]) <= (count - event) * (1 + switch))  # (38)
            for later in range(event + 1, count + 1):
                span = self.times[later] - self.times[event]
                self.require(span >= rise[event] - rise[later] - duration)  # (39), (40)
        return running

    def order_events(self, link: Link) -> None:
        """(41)."""
        second = [self.runs(link.second, event) for event in self.events]
        for event in self.events:
            idle = 1 - self.runs(link.first, event)
            self.require(total(second[: event + 1]) <= (event + 1) * idle)
