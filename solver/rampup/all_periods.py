"""All periods in one CP-SAT model (Le, Roussel and Lecoutre 2025). Numbers are their equations."""

from itertools import pairwise

import numpy as np
from ortools.sat.python import cp_model

from taktline.solver.backends import cpsat
from taktline.solver.backends.compiled import ints
from taktline.solver.budget import Budget
from taktline.solver.control import MethodRefusedError
from taktline.solver.rampup.front import Front, Point
from taktline.solver.rampup.problem import RampUpProblem, Solution
from taktline.solver.scheduling.cp import ScheduleModel
from taktline.solver.scheduling.problem import Schedule

_MOST_INTERVALS = 100_000  # Beyond that CP-SAT takes gigabytes, and seconds to notice a stop.
SMALL = 2_500  # Intervals. Up to here proofs are within reach.
# On a larger model, full presolve and the linear relaxation leave no time for a first solution.
_LARGE_SEARCH = {
    "linearization_level": 0,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "max_presolve_iterations": 1,
}
_LEAST_SHARE = 0.15  # Of the time left, for one number of adjustments.


def intervals(ramp_up: RampUpProblem) -> int:
    """The size of the model."""
    return int(ramp_up.durations.size)


def search(
    front: Front, budget: Budget, workers: int, seed: int, *, dominance: bool, warm_start: bool
) -> None:
    """Solve for each number of adjustments in turn. Raises MethodRefusedError if too large."""
    if intervals(front.ramp_up) > _MOST_INTERVALS:
        raise MethodRefusedError(
            f"The model of all periods takes at most {_MOST_INTERVALS:,} combinations of task, "
            f"station and period, and there are {intervals(front.ramp_up):,} here. Use method auto."
        )
    model = AllPeriods(front.ramp_up, dominance)
    if not model.build(budget):
        return
    while not (budget.exhausted or front.settled()):
        for adjustments in range(front.ramp_up.phases):
            if adjustments in (unproven := front.open_points()) and not front.infeasible:
                left = sum(each >= adjustments for each in unproven)
                share = budget.part(max(_LEAST_SHARE, 1 / left)) if front.points else budget
                if warm_start and front.points:
                    model.hint(front.points[adjustments])
                model.improve(front, adjustments, share, workers, seed)
        seed += 1


class AllPeriods:
    """Each phase is a schedule on its own axis; all share stations and amounts."""

    def __init__(self, ramp_up: RampUpProblem, dominance: bool) -> None:
        self._ramp_up, self._dominance, self.cp = ramp_up, dominance, cp_model.CpModel()
        # A moment between stations keeps milestones in their order.
        self._spacing = max(ramp_up.max_cycle, int(ramp_up.by_repetition[0].max())) + 1
        self._phases: list[ScheduleModel] = []
        self._required, self._decided, self._cost = (
            [self.cp.new_int_var(least, ramp_up.max_cycle, "") for _ in range(ramp_up.phases)]
            for least in (ramp_up.target, ramp_up.target, 0)
        )
        self._above = [self.cp.new_bool_var("") for _ in range(ramp_up.phases)]
        self._adjusts = [self.cp.new_bool_var("") for _ in range(ramp_up.phases - 1)]
        self._time = ramp_up.stations * self._decided[0] + sum(self._cost[1:])  # (11), (16)

    def build(self, budget: Budget) -> bool:
        """False if the budget ended first."""
        for phase in range(self._ramp_up.phases):
            if budget.exhausted:
                return False
            self._add_phase(phase)
        self._add_cycle_times()
        if self._dominance:
            self._break_dominance()
        self.cp.minimize(self._time)
        return True

    def improve(
        self, front: Front, adjustments: int, budget: Budget, workers: int, seed: int
    ) -> None:
        """Search for the shortest ramp-up with at most so many adjustments."""
        if budget.exhausted:
            return
        limited = self.cp.clone()
        limited.add(cp_model.LinearExpr.sum(self._adjusts) <= adjustments)  # (22)
        within = budget.until(lambda: adjustments not in front.open_points())
        effort = _LARGE_SEARCH if intervals(self._ramp_up) > SMALL else {}
        answer = cpsat.solve(
            limited,
            within,
            self._read,
            workers=workers,
            seed=seed,
            parameters=effort,
            on_solution=front.offer,
        )
        if answer.status == "infeasible":
            front.prove_infeasible()
        else:
            front.prove_at_least(adjustments, cpsat.whole_bound(answer.bound))

    def hint(self, point: Point) -> None:
        """Start from a point. Every variable gets a value, so the solver takes it at once."""
        ramp_up, (plan, solution) = self._ramp_up, point
        self.cp.clear_hints()  # type: ignore[no-untyped-call]
        capacities = (*(zone.limit for zone in ramp_up.zones), *solution.amounts.ravel().tolist())
        for built, starts in zip(self._phases, solution.starts, strict=True):
            on_axis = (starts + solution.station * self._spacing).tolist()
            built.add_hint(Schedule(on_axis, solution.station.tolist()), capacities)
        needs = np.maximum(ramp_up.with_best_schedules(solution)[1], ramp_up.target)
        above = plan.cycles > ramp_up.target
        for variables, values in (
            (self._required, needs),
            (self._decided, plan.cycles),
            (self._cost, plan.cycles * above),
            (self._above, above),
            (self._adjusts, np.diff(plan.cycles) != 0),
        ):
            for variable, value in zip(variables, values.tolist(), strict=True):
                self.cp.add_hint(variable, value)

    def _add_phase(self, phase: int) -> None:
        built = ScheduleModel(self._ramp_up.phase_problem(phase, self._spacing), self.cp)
        self._phases.append(built)
        first, opens = self._phases[0], [w * self._spacing for w in range(self._ramp_up.stations)]
        ends = [
            cp_model.LinearExpr.weighted_sum([job.end, job.total(opens)], [1, -1])
            for job in built.jobs
        ]
        self.cp.add_max_equality(self._required[phase], [self._ramp_up.target, *ends])  # (13)
        for job, in_first in zip(built.jobs, first.jobs, strict=True):
            for pick, same in zip(job.picks if phase else [], in_first.picks, strict=False):
                self.cp.add(pick == same)
        for capacity, same_capacity in zip(
            built.capacities if phase else [], first.capacities, strict=False
        ):
            self.cp.add(capacity == same_capacity)

    def _add_cycle_times(self) -> None:
        cp, target = self.cp, self._ramp_up.target
        cp.add(self._decided[0] == self._required[0])  # (14)
        for required, decided, cost, above in zip(
            self._required, self._decided, self._cost, self._above, strict=True
        ):
            cp.add(decided >= required)  # (15)
            cp.add(decided > target).only_enforce_if(above)
            cp.add(cost == decided).only_enforce_if(above)  # (17)
            cp.add(decided == target).only_enforce_if(~above)
            cp.add(cost == 0).only_enforce_if(~above)  # (18)
        for (before, after), adjusts in zip(pairwise(self._decided), self._adjusts, strict=True):
            cp.add(before != after).only_enforce_if(adjusts)
            cp.add(before == after).only_enforce_if(~adjusts)

    def _break_dominance(self) -> None:
        for phase, adjusts in enumerate(self._adjusts, 1):
            required, decided = self._required[phase], self._decided[phase]
            self.cp.add(self._required[phase - 1] >= required)  # (19)
            self.cp.add(self._decided[phase - 1] >= decided)  # (20)
            self.cp.add(decided <= required).only_enforce_if(adjusts)  # (21)

    def _read(self, values: cpsat.Values) -> Solution:
        ramp_up, first = self._ramp_up, self._phases[0]
        station = ints(first.read(values).modes)
        amounts = ints(
            [values.value(capacity) for capacity in first.capacities[len(ramp_up.zones) :]]
        )
        starts = ints([[values.value(job.start) for job in each.jobs] for each in self._phases])
        shape = ramp_up.stations, len(ramp_up.resources)
        return Solution(station, amounts.reshape(shape), starts - station * self._spacing)
