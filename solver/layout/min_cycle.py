"""The shortest cycle of one layout.

The compiled searches work down from the best cycle so far, and CP-SAT refutes cycles from below.

Refuting a cycle refutes every shorter one, also with parallel workstations. Take a schedule for c,
and move each start from `k·c + offset` to `k·(c + 1) + offset`. That repeats the last moment of
every cycle, and tasks that run across it end sooner. So no moment holds more than it did, every
task stays in its stage and in order, and the schedule fits c + 1.

Cycles are first refuted with a lone product that has all resources to itself.
"""

import math
import random
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

from taktline.solver.backends.compiled import ints
from taktline.solver.budget import Budget
from taktline.solver.layout.folding import CyclicLine, Layout
from taktline.solver.line.jobs import guide_from
from taktline.solver.line.station_scheduler import StationScheduler
from taktline.solver.scheduling.bounds import lower_bound
from taktline.solver.scheduling.exact import fit_exactly
from taktline.solver.scheduling.feasibility import FeasibilitySearch, PreparedProblem
from taktline.solver.scheduling.problem import Problem
from taktline.solver.scheduling.relaxations import relax_to_heaviest_jobs
from taktline.solver.scheduling.windows import JOBS_TIGHTENED_PER_STEP

_RELAXED_TASKS = 200
_TASK_PAIRS_PER_SECOND = 40_000  # Sets the time for `_search_fixed_workers`.
_MAX_GUIDE_RATIO = 1.3  # A schedule with a cycle this much longer is no use as a guide.
_FIRST_STEPS, _FIRST_SECONDS = 2.0, 0.15


class CycleSearch:
    """One layout's best schedule and bound. Safe to use from several threads."""

    def __init__(self, cyclic: CyclicLine, layout: Layout, on_change: Callable[[], None]) -> None:
        self.cyclic, self.layout, self._on_change = cyclic, layout, on_change
        self.starts: Sequence[int] | None = None
        self.cycle: float = math.inf
        works = zip(cyclic.work, cyclic.capacities, strict=True)
        longest = -(-max(cyclic.durations) // max(layout))
        self.bound = max(1, longest, *(-(-work // max(1, most)) for work, most in works))
        self._lock = threading.Lock()

    def settled(self) -> bool:
        """Whether the best is proven."""
        return self.bound >= self.cycle

    def offer(self, cycle: int, starts: Sequence[int]) -> None:
        """Keep a valid schedule if its cycle is the shortest so far."""
        with self._lock:
            if cycle < self.cycle:
                self.cycle, self.starts = cycle, starts
                self._on_change()

    def prove_at_least(self, bound: int) -> None:
        """Record a lower bound."""
        with self._lock:
            if bound > self.bound:
                self.bound = bound
                self._on_change()

    def refute(self, cycle: int) -> None:
        """Record that a cycle is impossible, and with it all shorter ones."""
        self.prove_at_least(cycle + 1)

    def search(self, budget: Budget, workers: int, seed: int) -> None:
        """Improve the cycle and its bound until they meet or time is up. Needs a first schedule."""
        budget = budget.until(self.settled)
        small = self.cyclic.is_small
        fixed_worker_seconds = len(self.cyclic.tasks) ** 2 / _TASK_PAIRS_PER_SECOND

        def prove(within: Budget) -> None:
            self._raise_bound(
                within.part(0.3), lambda problem, part: lower_bound(problem, part) is None
            )
            self._raise_bound(within.part(0.1 if small else 0.3), _refuted_by_cp)
            if small:
                self._search_with_cp(within)

        def work(number: int) -> None:
            if number == 1:
                prove(budget)
            elif number == 0 and workers > 1:
                self._search_fixed_workers(
                    budget.part(0.4, fixed_worker_seconds), random.Random(seed)
                )
            self._descend(budget, random.Random(seed + number))

        if workers == 1:
            self._search_fixed_workers(budget.part(0.3, fixed_worker_seconds), random.Random(seed))
            self._descend(budget.part(0.2), random.Random(seed))
            prove(budget.part(0.7))
        with ThreadPoolExecutor(workers) as executor:
            list(executor.map(work, range(workers)))

    def _search_fixed_workers(self, budget: Budget, rng: random.Random) -> None:
        """Keep resources at one workstation each. That suits any layout of as many workstations."""
        durations, stations = self.cyclic.durations, sum(self.layout)
        scheduler = StationScheduler(self.cyclic, stations, durations)
        if found := scheduler.minimise_cycle(ints([durations] * stations), budget, rng):
            station, start, _ = schedule = found[1]
            self.offer(max(1, schedule.cycle), (start + station * max(1, schedule.cycle)).tolist())

    def _raise_bound(self, budget: Budget, refutes: Callable[[Problem, Budget], bool]) -> None:
        """Refute cycles on the one-product relaxation: in growing steps, then by bisection."""
        ceiling, stride = int(self.cycle), 1
        while self.bound < (ceiling := min(ceiling, int(self.cycle))) and not budget.exhausted:
            cycle = min(self.bound + stride - 1, (self.bound + ceiling - 1) // 2)
            problem = self.cyclic.one_product(self.layout, cycle)
            budget.spend(len(self.cyclic.tasks) / JOBS_TIGHTENED_PER_STEP)
            if problem is None or refutes(problem, budget.part(0.3)):
                self.refute(cycle)
                stride *= 4
            else:
                ceiling = cycle

    def _search_with_cp(self, budget: Budget) -> None:
        """Give CP-SAT each open cycle in turn, from both ends, with a growing time limit."""
        seconds = _FIRST_SECONDS
        while not budget.exhausted:
            done: set[int] = set()
            while (cycles := self._open_cycles(done)) and not budget.exhausted:
                cycle = cycles[-1 if len(done) % 3 == 2 else 0]
                done.add(cycle)
                if problem := self._problem(cycle, budget):
                    answer = fit_exactly(problem, problem.limits, budget.part(at_most=seconds))
                    if answer.solution:
                        self.offer(cycle, answer.solution.starts)
                    elif answer.status == "infeasible":
                        self.refute(cycle)
                    elif len(done) > 3:
                        break
            seconds *= 2.5

    def _open_cycles(self, skipped: set[int]) -> list[int]:
        """The longest and the shortest cycle that are neither decided nor skipped."""
        cycles = range(self.bound, int(self.cycle))
        ends = (next((c for c in e if c not in skipped), None) for e in (cycles[::-1], cycles))
        return [cycle for cycle in ends if cycle is not None]

    def _descend(self, budget: Budget, rng: random.Random) -> None:
        """Try shorter cycles: further down after a success, nearer and longer after a failure."""
        share, steps = 0.5, _FIRST_STEPS + len(self.cyclic.tasks) / 60
        above = rng.uniform(1.1, 1.3)
        while not budget.exhausted and (cycles := self._open_cycles(set())):
            stride = int((self.cycle - self.bound) * share)
            cycle = max(self.bound, cycles[0] - stride)
            far = self.cycle > _MAX_GUIDE_RATIO * above * self.bound
            if self._fits(int(above * self.bound) if far else cycle, steps, budget, rng):
                share = min(0.5, max(share * 1.5, 0.02))
            elif far:
                above *= 1.25
            else:
                share, steps = share / 2.5 if stride else 0.15, steps * 1.3

    def _fits(self, cycle: int, steps: float, budget: Budget, rng: random.Random) -> bool:
        if not (problem := self._problem(cycle, budget)) or self.starts is None:
            return False
        scaled = [int(start * cycle / self.cycle) for start in self.starts]
        near = self.cycle < _MAX_GUIDE_RATIO * cycle and rng.random() < 0.9
        guide = guide_from(problem, scaled if near else problem.latest_starts)
        attempt = FeasibilitySearch(
            PreparedProblem(problem), problem.limits, guide, rng.getrandbits(63)
        )
        while attempt.distance and attempt.steps < steps and not budget.exhausted:
            budget.spend(attempt.advance())
            if not self.bound <= cycle < self.cycle:
                break
        if attempt.distance == 0:
            self.offer(cycle, attempt.schedule.starts)
        return attempt.distance == 0

    def _problem(self, cycle: int, budget: Budget) -> Problem | None:
        budget.spend(len(self.cyclic.tasks) / JOBS_TIGHTENED_PER_STEP)
        problem = self.cyclic.folded(self.layout, cycle, self.cyclic.capacities)
        if problem is None:
            self.refute(cycle)
        return problem


def _refuted_by_cp(problem: Problem, budget: Budget) -> bool:
    if len(problem.jobs) > _RELAXED_TASKS:
        problem = relax_to_heaviest_jobs(
            problem, tuple(range(len(problem.resources))), _RELAXED_TASKS
        )
    return fit_exactly(problem, problem.limits, budget).status == "infeasible"
