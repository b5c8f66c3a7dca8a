"""A problem as a CP-SAT model: the interval model of Borreguero et al. (2021, section 5)."""

from collections import defaultdict
from collections.abc import Iterable

from ortools.sat.python import cp_model

from taktline.solver.backends.cpsat import Values
from taktline.solver.scheduling.problem import Job, Levels, Problem, Schedule, Way

_Users = dict[int, list[int]]  # For each job, those of its ways that are concerned.


class JobVariables:
    """A job's start, end and choice of way."""

    def __init__(self, model: cp_model.CpModel, job: Job) -> None:
        self._model, self.ways = model, job.ways
        self._parts: dict[int, cp_model.IntervalVar] = {}
        self.derived: list[tuple[cp_model.IntVar, list[int]]] = []
        starts = [[way.earliest, way.latest - way.duration] for way in job.ways]
        self.start = model.new_int_var_from_domain(cp_model.Domain.from_intervals(starts), "")
        self.picks = [model.new_bool_var("") for _ in job.ways] if len(job.ways) > 1 else []
        if self.picks:
            model.add_exactly_one(self.picks)
        size = self.by_way([way.duration for way in job.ways])
        self.end: cp_model.LinearExprT = self.start + size
        if not isinstance(size, int):
            first = min(way.earliest + way.duration for way in job.ways)
            self.end = model.new_int_var(first, max(way.latest for way in job.ways), "")
        self.interval = model.new_interval_var(self.start, size, self.end, "")
        if len({(way.earliest, way.latest) for way in job.ways}) > 1:
            for pick, (first, last) in zip(self.picks, starts, strict=True):
                model.add_linear_constraint(self.start, first, last).only_enforce_if(pick)

    def by_way(self, values: list[int]) -> cp_model.IntVar | int:
        """A variable that takes the chosen way's value."""
        if len(set(values)) == 1:
            return values[0]
        variable = self._model.new_int_var_from_domain(cp_model.Domain.from_values(values), "")
        self._model.add(variable == self.total(values))
        self.derived.append((variable, values))
        return variable

    def total(self, values: list[int]) -> cp_model.LinearExprT:
        """A sum that comes to the chosen way's value."""
        if len(set(values)) == 1:
            return values[0]
        return cp_model.LinearExpr.weighted_sum(self.picks, values)

    def intervals(self, ways: list[int]) -> list[cp_model.IntervalVar]:
        """Intervals of which one is present exactly if one of these ways is chosen."""
        if len(ways) == len(self.ways):
            return [self.interval]
        for way in ways:
            if way not in self._parts:
                self._parts[way] = self._model.new_optional_fixed_size_interval_var(
                    self.start, self.ways[way].duration, self.picks[way], ""
                )
        return [self._parts[way] for way in ways]


class ScheduleModel:
    """Every rule of a tightened problem. The objective is left to the caller."""

    def __init__(self, problem: Problem, within: cp_model.CpModel | None = None) -> None:
        self.problem = problem
        self.model = within or cp_model.CpModel()
        self.jobs = [JobVariables(self.model, job) for job in problem.jobs]
        self.levels = [
            self.model.new_int_var(
                0 if index in problem.sized_pools else pool.limit, pool.limit, ""
            )
            for index, pool in enumerate(problem.pools)
        ]
        self.cost = cp_model.LinearExpr.weighted_sum(self.levels, [p.price for p in problem.pools])
        self._days: dict[int, list[cp_model.IntVar]] = {}
        self._copies: dict[int, list[cp_model.IntervalVar]] = {}
        self._keep_links()
        self._keep_pairs_apart()
        self._keep_within_levels()
        self._keep_out_of_closed_areas()
        self._keep_joint_limits()

    def read(self, values: Values) -> Schedule:
        """The schedule in a solution."""
        return Schedule(
            [values.value(job.start) for job in self.jobs],
            [sum(way * values.value(pick) for way, pick in enumerate(j.picks)) for j in self.jobs],
        )

    def add_hint(self, schedule: Schedule, levels: Levels) -> None:
        """Start from a schedule. Every variable gets a value, so the solver takes it at once."""
        model, ends = self.model, []
        for job, start, way in zip(self.jobs, schedule.starts, schedule.ways, strict=True):
            ends.append(start + job.ways[way].duration)
            model.add_hint(job.start, start)
            if isinstance(job.end, cp_model.IntVar) and job.end.index != job.start.index:
                model.add_hint(job.end, ends[-1])
            for number, pick in enumerate(job.picks):
                model.add_hint(pick, number == way)
            for variable, values in job.derived:
                model.add_hint(variable, values[way])
        for index, level in enumerate(levels):
            sized = index in self.problem.sized_pools
            model.add_hint(self.levels[index], level if sized else self.problem.pools[index].limit)
        for first, days in self._days.items():
            for number, day in enumerate(days):
                model.add_hint(day, number == self.problem.day_of_end(ends[first]))

    def bound_work_by_levels(self) -> None:
        """Redundant: a pool's work must fit its level, which ties the ways to the cost directly."""
        for pool, users in self._users().items():
            if self.problem.pools[pool].kind not in ("consumable", "folded"):
                ways = [self.jobs[job].ways[way] for job in users for way in users[job]]
                span = max(way.latest for way in ways) - min(way.earliest for way in ways)
                work = (
                    self.jobs[job].total(
                        [dict(w.demands).get(pool, 0) * w.duration for w in self.jobs[job].ways]
                    )
                    for job in users
                )
                self.model.add(cp_model.LinearExpr.sum(list(work)) <= span * self.levels[pool])

    def _keep_links(self) -> None:
        for link in self.problem.links:
            first, second = self.jobs[link.first], self.jobs[link.second]
            self.model.add(second.start >= first.end + link.least)
            if link.most is not None:
                self.model.add(second.start <= first.end + link.most)
            if link.same_day:
                self.model.add(second.end <= self._end_of_day(link.first))

    def _end_of_day(self, job: int) -> cp_model.LinearExprT:
        """The last moment of the day on which a job ends."""
        ends = self.problem.day_ends
        if job not in self._days:
            self._days[job] = days = [self.model.new_bool_var("") for _ in ends]
            self.model.add_exactly_one(days)
            for day, before, last in zip(days, (-1, *ends), ends, strict=False):
                within = self.model.add_linear_constraint(self.jobs[job].end, before + 1, last)
                within.only_enforce_if(day)
        return cp_model.LinearExpr.weighted_sum(self._days[job], ends)

    def _keep_pairs_apart(self) -> None:
        for pair in self.problem.apart:
            # A zero-length interval would still have to lie outside the other.
            lasting = {
                job: [number for number, way in enumerate(self.jobs[job].ways) if way.duration]
                for job in pair
            }
            self.model.add_no_overlap(self._intervals(lasting))

    def _keep_within_levels(self) -> None:
        for pool, users in self._users().items():
            amounts = {j: [dict(w.demands).get(pool, 0) for w in self.jobs[j].ways] for j in users}
            if self.problem.pools[pool].kind == "consumable":
                used = [self.jobs[job].total(amounts[job]) for job in users]
                self.model.add(cp_model.LinearExpr.sum(used) <= self.levels[pool])
                continue
            if self.problem.pools[pool].kind == "folded":
                copies = [(each, amounts[job][0]) for job in users for each in self._folded(job)]
                self.model.add_cumulative(
                    [c[0] for c in copies], [c[1] for c in copies], self.levels[pool]
                )
                continue
            intervals: list[cp_model.IntervalVar] = []
            demands: list[cp_model.LinearExprT] = []
            for job, ways in users.items():
                intervals += self.jobs[job].intervals(ways)
                if len(ways) == len(amounts[job]):
                    demands.append(self.jobs[job].by_way(amounts[job]))
                else:
                    demands += [amounts[job][way] for way in ways]
            self.model.add_cumulative(intervals, demands, self.levels[pool])

    def _folded(self, job: int) -> list[cp_model.IntervalVar]:
        """What is left of a job after whole periods, at its offset and again one period later."""
        if job not in self._copies:
            period, variables = self.problem.period, self.jobs[job]
            turn = self.model.new_int_var(0, self.problem.horizon // period, "")
            offset = self.model.new_int_var(0, period - 1, "")
            self.model.add(variables.start == turn * period + offset)
            length = variables.ways[0].duration % period
            self._copies[job] = [
                self.model.new_fixed_size_interval_var(offset + shift, length, "")
                for shift in (0, period)
            ]
        return self._copies[job]

    def _keep_out_of_closed_areas(self) -> None:
        inside = self._group((j, n, w.enters) for j, n, w in self._ways())
        closing = self._group((j, n, w.closes) for j, n, w in self._ways())
        for gate, closers in closing.items():
            users = inside.get(gate, {})
            one_at_a_time = self._share_a_single_place(users)
            for closer, ways in closers.items():
                others = self._intervals({job: users[job] for job in users if job != closer})
                own = self.jobs[closer].intervals(ways)
                if one_at_a_time:
                    self.model.add_no_overlap(others + own)
                elif others:
                    demands = [1] * len(others) + [len(others)] * len(own)
                    self.model.add_cumulative(others + own, demands, len(others))

    def _keep_joint_limits(self) -> None:
        for joint in self.problem.joint_limits:
            self.model.add(sum(self.levels[pool] for pool in joint.pools) <= joint.limit)

    def _share_a_single_place(self, users: _Users) -> bool:
        pools = self.problem.pools
        shared = {i for i, pool in enumerate(pools) if pool.limit == 1 and pool.kind == "area"}
        for job, ways in users.items():
            for way in ways:
                shared &= {pool for pool, _ in self.jobs[job].ways[way].demands}
        return bool(shared)

    def _users(self) -> dict[int, _Users]:
        return self._group((j, n, [pool for pool, _ in w.demands]) for j, n, w in self._ways())

    def _ways(self) -> Iterable[tuple[int, int, Way]]:
        for job, variables in enumerate(self.jobs):
            for number, way in enumerate(variables.ways):
                yield job, number, way

    @staticmethod
    def _group(uses: Iterable[tuple[int, int, Iterable[int]]]) -> dict[int, _Users]:
        groups: dict[int, _Users] = defaultdict(dict)
        for job, way, keys in uses:
            for key in keys:
                groups[key].setdefault(job, []).append(way)
        return groups

    def _intervals(self, users: _Users) -> list[cp_model.IntervalVar]:
        return [each for job, ways in users.items() for each in self.jobs[job].intervals(ways)]
