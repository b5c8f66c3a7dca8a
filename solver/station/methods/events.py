"""What the two event-based MILP models of Borreguero et al. (2021, section 4) have in common.

There is an event for each job's start, and a last one. A job runs from its start event to an event
at or after its end. Load rises only at a start, so counting it at events misses no peak.
Numbers in brackets are the paper's equations.

Every job has a whole-numbered start, which carries lags, dates and same-day rules, so max lags need
no extra events. The paper's (2), (31) and (32) are dropped, because a release date may leave the
first minute idle. A plan is reported only when the search ends.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from itertools import pairwise, permutations
from typing import TypeAlias

from ortools.math_opt.python import mathopt

from taktline.solver.backends import milp
from taktline.solver.budget import Budget
from taktline.solver.control import MethodRefusedError
from taktline.solver.scheduling.bounds import Bound
from taktline.solver.scheduling.coarse import coarsen
from taktline.solver.scheduling.incumbent import Incumbent
from taktline.solver.scheduling.links import FINISH, Link
from taktline.solver.scheduling.problem import Mode, Problem, Schedule

MOST_JOBS = 40  # The rows grow with the cube of this.
_MOST_MODES = 200
LONGEST_HORIZON = 100_000  # Beyond it, the solver's tolerance times the horizon nears a minute.

Sum: TypeAlias = mathopt.LinearExpression


def total(terms: Iterable[mathopt.LinearTypes]) -> Sum:
    """A sum that is worked out once, however many rows use it."""
    return mathopt.as_flat_linear_expression(mathopt.fast_sum(terms))


def _is_in_the_paper(link: Link) -> bool:
    if link.same_day:
        return link.first_at == link.second_at == FINISH
    return link.is_plain and link.min_lag >= 0


class EventModel(ABC):
    """Every rule of a problem. A subclass says how jobs are assigned to events."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.model = problem, mathopt.Model()
        self.require = self.model.add_linear_constraint
        self.events = range(len(problem.jobs))  # Those at which a job can start.
        horizon, whole = problem.horizon, self.model.add_integer_variable
        self.times = [
            self.model.add_variable(lb=0, ub=horizon) for _ in range(len(self.events) + 1)
        ]
        self.starts = [whole(lb=0, ub=horizon) for _ in problem.jobs]
        self.picks = [self.binaries(len(job.modes)) for job in problem.jobs]
        self.capacities = [whole(lb=each.minimum, ub=each.limit) for each in problem.resources]
        # For each job and each of its modes that takes time: whether it runs just after each event.
        self.running: list[dict[int, list[mathopt.Variable]]] = []

    @classmethod
    def search(
        cls, incumbent: Incumbent, bound: Bound, budget: Budget, workers: int, seed: int
    ) -> None:
        """Solve this model of the whole problem. Raises MethodRefusedError if it is too large."""
        if incumbent.problem.varies:
            raise MethodRefusedError(
                "The MILP methods cannot take listed people, Assigned to, teams by shift, or "
                "absent areas and resources. Use method auto."
            )
        if not all(map(_is_in_the_paper, incumbent.problem.links)):
            raise MethodRefusedError(
                "The MILP methods take only finish-to-start links with lags of 0 or more working "
                "minutes, and no elapsed work. Use method auto."
            )
        coarse = coarsen(incumbent.problem)
        _refuse_if_too_large(coarse.problem, coarse.tick)
        built = cls(coarse.problem)
        built.build(budget)
        answer = milp.solve(built.model, budget, built.read, seed=seed)
        if answer.solution:
            incumbent.offer(coarse.to_original(answer.solution))
        if answer.status == "infeasible":
            incumbent.prove_infeasible()
        elif answer.bound is not None:
            incumbent.prove_at_least(milp.whole_bound(answer.bound))

    @abstractmethod
    def add_job_events(self, job: int) -> dict[int, list[mathopt.Variable]]:
        """Add a job's event variables and rows, and return its entry for `running`."""

    @abstractmethod
    def order_events(self, link: Link) -> None:
        """Keep the second job off every event up to the last that the first runs after."""

    def build(self, budget: Budget) -> None:
        """Add all rows, unless the budget ends first."""
        for earlier, later in pairwise(self.times):
            self.require(earlier <= later)  # (4), (33)
        for job, start in enumerate(self.starts):
            if budget.exhausted:
                return
            self.require(total(self.picks[job]) == 1)  # (6), (35)
            self.require(start >= self._chosen(job, lambda mode: mode.earliest))
            self.require(self._end(job) <= self._chosen(job, lambda mode: mode.latest))
            self.running.append(self.add_job_events(job))
        for link in self.problem.links:
            if budget.exhausted:
                return
            self._keep_link(link)
        self._keep_within_capacities()
        self._keep_apart(budget)
        prices = (resource.price for resource in self.problem.resources)
        self.model.minimize(
            total(p * capacity for p, capacity in zip(prices, self.capacities, strict=True))
        )

    def read(self, values: milp.Values) -> Schedule:
        """The schedule in a solution."""
        return Schedule(
            [round(values[start]) for start in self.starts],
            [[round(values[pick]) for pick in picks].index(1) for picks in self.picks],
        )

    def binaries(self, count: int) -> list[mathopt.Variable]:
        """New variables that are 0 or 1."""
        return [self.model.add_binary_variable() for _ in range(count)]

    def durations(self, job: int) -> dict[int, int]:
        """By mode, for those that take time. The others need no event."""
        return {
            n: mode.duration for n, mode in enumerate(self.problem.jobs[job].modes) if mode.duration
        }

    def start_at_event(self, job: int, event: int, condition: Sum) -> None:
        """(12), (13), (42), (43): where the condition is 1, the job starts at the event's time."""
        slack = self.problem.horizon * (1 - condition)
        self.require(self.starts[job] >= self.times[event] - slack)
        self.require(self.starts[job] <= self.times[event] + slack)

    def runs(self, job: int, event: int, wanted: Callable[[Mode], bool] = lambda mode: True) -> Sum:
        """Whether a job runs just after an event, in one of the modes wanted."""
        modes = self.problem.jobs[job].modes
        return total(on[event] for mode, on in self.running[job].items() if wanted(modes[mode]))

    def _chosen(self, job: int, value: Callable[[Mode], int]) -> Sum:
        modes = self.problem.jobs[job].modes
        return total(value(mode) * pick for mode, pick in zip(modes, self.picks[job], strict=True))

    def _end(self, job: int) -> Sum:
        return total([self.starts[job], self._chosen(job, lambda mode: mode.duration)])

    def _keep_link(self, link: Link) -> None:
        end = self._end(link.first)
        if link.is_plain:
            self.require(self.starts[link.second] >= end + link.min_lag)
            if link.max_lag is not None:
                self.require(self.starts[link.second] <= end + link.max_lag)  # (14), (44)
            self.order_events(link)
        elif link.ceiling:  # The end of the day, which is flat within each.
            firsts, _, lasts, _ = zip(*link.ceiling.pieces(0, self.problem.horizon), strict=True)
            days = self.binaries(len(lasts))
            self.require(total(days) == 1)
            self.require(end >= total(t * day for t, day in zip(firsts, days, strict=True)))
            day_end = total(t * day for t, day in zip(lasts, days, strict=True))
            self.require(self._end(link.second) <= day_end)

    def _keep_within_capacities(self) -> None:
        """(17) to (22), (46), (47)."""
        for resource, capacity in enumerate(self.capacities):
            uses = [
                (number, mode, amount)
                for number, job in enumerate(self.problem.jobs)
                for mode, each in enumerate(job.modes)
                if (amount := dict(each.demands).get(resource))
            ]
            if self.problem.resources[resource].kind == "consumable":
                self.require(total(n * self.picks[job][mode] for job, mode, n in uses) <= capacity)
                continue
            for event in self.events:
                load = total(n * self.running[job][mode][event] for job, mode, n in uses)
                self.require(load <= capacity)
        for joint in self.problem.joint_limits:
            self.require(
                total(self.capacities[resource] for resource in joint.resources) <= joint.limit
            )

    def _keep_apart(self, budget: Budget) -> None:
        """(45), for non-parallel pairs and for a job that closes an area which another enters."""
        jobs = self.problem.jobs
        for one, other in permutations(range(len(jobs)), 2):
            if budget.exhausted:
                return
            if (one, other) in self.problem.non_parallel:
                for event in self.events:
                    self.require(self.runs(one, event) + self.runs(other, event) <= 1)
            closed = {area for mode in jobs[one].modes for area in mode.closes}
            for area in sorted(
                closed & {area for mode in jobs[other].modes for area in mode.enters}
            ):
                self._keep_out(one, other, area)

    def _keep_out(self, closer: int, other: int, area: int) -> None:
        for event in self.events:
            closing = self.runs(closer, event, lambda mode: area in mode.closes)
            self.require(closing + self.runs(other, event, lambda mode: area in mode.enters) <= 1)


def _refuse_if_too_large(problem: Problem, tick: int) -> None:
    for size, most, what in (
        (len(problem.jobs), MOST_JOBS, "work orders"),
        (sum(len(job.modes) for job in problem.jobs), _MOST_MODES, "choices of crew and station"),
        (problem.horizon * tick, LONGEST_HORIZON * tick, "minutes of cycle time"),
    ):
        if size > most:
            raise MethodRefusedError(
                f"The MILP methods take at most {most:,} {what}, and there are {size:,} here. "
                "Use method auto."
            )
