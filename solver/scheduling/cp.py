"""A problem as a CP-SAT model: the interval model of Borreguero et al. (2021, section 5)."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ortools.sat.python import cp_model

from taktline.solver.backends.cpsat import Values
from taktline.solver.scheduling.cp_crews import CrewModel
from taktline.solver.scheduling.links import FINISH, START, Curve, offset
from taktline.solver.scheduling.problem import Capacities, Job, Mode, Problem, Schedule

_Users = dict[int, list[int]]  # For each job, the indices of its modes that use a resource or area.


class _OnCurve(NamedTuple):
    """A curve's value at a job's point, and for each piece its range and whether it holds that."""

    value: cp_model.IntVar
    pieces: list[tuple[int, int, cp_model.IntVar]]


class JobVariables:
    """A job's start, end and choice of mode."""

    def __init__(self, model: cp_model.CpModel, job: Job) -> None:
        self._model, self.modes = model, job.modes
        self._parts: dict[int, cp_model.IntervalVar] = {}
        self.derived: list[tuple[cp_model.IntVar, list[int]]] = []
        starts = [[mode.earliest, mode.latest - mode.duration] for mode in job.modes]
        self.start = model.new_int_var_from_domain(cp_model.Domain.from_intervals(starts), "")
        self.picks = [model.new_bool_var("") for _ in job.modes] if len(job.modes) > 1 else []
        if self.picks:
            model.add_exactly_one(self.picks)
        self.size = size = self.variable_by_mode([mode.duration for mode in job.modes])
        self.end: cp_model.LinearExprT = self.start + size
        if not isinstance(size, int):
            first = min(mode.earliest + mode.duration for mode in job.modes)
            self.end = model.new_int_var(first, max(mode.latest for mode in job.modes), "")
        self.interval = model.new_interval_var(self.start, size, self.end, "")
        if len({(mode.earliest, mode.latest) for mode in job.modes}) > 1:
            for pick, (first, last) in zip(self.picks, starts, strict=True):
                model.add_linear_constraint(self.start, first, last).only_enforce_if(pick)

    def variable_by_mode(self, values: list[int]) -> cp_model.IntVar | int:
        """A variable that takes the chosen mode's value."""
        if len(set(values)) == 1:
            return values[0]
        variable = self._model.new_int_var_from_domain(cp_model.Domain.from_values(values), "")
        self._model.add(variable == self.total(values))
        self.derived.append((variable, values))
        return variable

    def total(self, values: list[int]) -> cp_model.LinearExprT:
        """A sum that comes to the chosen mode's value."""
        if len(set(values)) == 1:
            return values[0]
        return cp_model.LinearExpr.weighted_sum(self.picks, values)

    def point(self, at: int) -> cp_model.LinearExprT:
        """When the job reaches a point of a link."""
        if at in (START, FINISH):
            return self.start if at == START else self.end
        return cp_model.LinearExpr.sum(
            [self.start, self.total([offset(m.duration, at) for m in self.modes])]
        )

    def chosen(self, values: Values) -> int:
        """The mode in a solution."""
        return sum(mode * values.value(pick) for mode, pick in enumerate(self.picks))

    def intervals(self, modes: list[int]) -> list[cp_model.IntervalVar]:
        """Intervals of which one is present exactly if one of these modes is chosen."""
        if len(modes) == len(self.modes):
            return [self.interval]
        for mode in modes:
            if mode not in self._parts:
                self._parts[mode] = self._model.new_optional_fixed_size_interval_var(
                    self.start, self.modes[mode].duration, self.picks[mode], ""
                )
        return [self._parts[mode] for mode in modes]


class ScheduleModel:
    """Every rule of a tightened problem. The objective is left to the caller."""

    def __init__(self, problem: Problem, within: cp_model.CpModel | None = None) -> None:
        self.problem = problem
        self.model = within or cp_model.CpModel()
        self.jobs = [JobVariables(self.model, job) for job in problem.jobs]
        self.capacities = [
            self.model.new_int_var(
                resource.minimum if index in problem.sized_resources else resource.limit,
                resource.limit,
                "",
            )
            for index, resource in enumerate(problem.resources)
        ]
        self.cost = cp_model.LinearExpr.weighted_sum(
            self.capacities, [p.price for p in problem.resources]
        )
        self._curves: dict[tuple[int, int, Curve], _OnCurve] = {}
        self._copies: dict[int, list[cp_model.IntervalVar]] = {}
        self._keep_links()
        self._keep_pairs_apart()
        self._keep_within_capacities()
        self._keep_out_of_closed_areas()
        self._keep_joint_limits()
        self._crews = CrewModel(self.model, problem, self.jobs) if problem.staff.periods else None

    def read(self, values: Values) -> Schedule:
        """The schedule in a solution."""
        return Schedule(
            [values.value(job.start) for job in self.jobs],
            [job.chosen(values) for job in self.jobs],
            self._crews.read(values) if self._crews else (),
        )

    def add_hint(self, schedule: Schedule, capacities: Capacities) -> None:
        """Start from a schedule. Every variable gets a value, so the solver takes it at once."""
        model, ends = self.model, []
        for job, start, mode in zip(self.jobs, schedule.starts, schedule.modes, strict=True):
            ends.append(start + job.modes[mode].duration)
            model.add_hint(job.start, start)
            if isinstance(job.end, cp_model.IntVar) and job.end.index != job.start.index:
                model.add_hint(job.end, ends[-1])
            for number, pick in enumerate(job.picks):
                model.add_hint(pick, number == mode)
            for variable, values in job.derived:
                model.add_hint(variable, values[mode])
        for index, capacity in enumerate(capacities):
            sized = index in self.problem.sized_resources
            model.add_hint(
                self.capacities[index], capacity if sized else self.problem.resources[index].limit
            )
        for (first, at, curve), on_curve in self._curves.items():
            moment = schedule.starts[first] + offset(ends[first] - schedule.starts[first], at)
            model.add_hint(on_curve.value, curve.at(moment))
            for low, high, holds in on_curve.pieces:
                model.add_hint(holds, low <= moment <= high)

    def bound_work_by_capacities(self) -> None:
        """Add redundant energy constraints, which tie the choice of modes directly to the cost."""
        for resource, users in self._users().items():
            each = self.problem.resources[resource]
            if each.kind not in ("consumable", "folded") and not each.shift:
                modes = [self.jobs[job].modes[mode] for job in users for mode in users[job]]
                span = max(mode.latest for mode in modes) - min(mode.earliest for mode in modes)
                work = (
                    self.jobs[job].total(
                        [
                            dict(w.demands).get(resource, 0) * w.duration
                            for w in self.jobs[job].modes
                        ]
                    )
                    for job in users
                )
                self.model.add(
                    cp_model.LinearExpr.sum(list(work)) <= span * self.capacities[resource]
                )

    def _keep_links(self) -> None:
        for link in self.problem.links:
            first = self.jobs[link.first].point(link.first_at)
            second = self.jobs[link.second].point(link.second_at)
            self.model.add(second >= first + link.min_lag)
            if link.max_lag is not None:
                self.model.add(second <= first + link.max_lag)
            if link.floor:
                self.model.add(second >= self._on_curve(link.first, link.first_at, link.floor))
            if link.ceiling:
                self.model.add(second <= self._on_curve(link.first, link.first_at, link.ceiling))

    def _on_curve(self, job: int, at: int, curve: Curve) -> cp_model.IntVar:
        if (job, at, curve) not in self._curves:
            model, modes, point = self.model, self.jobs[job].modes, self.jobs[job].point(at)
            low = min(mode.earliest + offset(mode.duration, at) for mode in modes)
            high = max(mode.latest - mode.duration + offset(mode.duration, at) for mode in modes)
            value, pieces = model.new_int_var(curve.at(low), curve.at(high), ""), []
            parts = list(curve.pieces(low, high))
            is_flat = not any(slope and first < last for first, last, _, slope in parts)
            for first, last, height, slope in parts:
                holds = model.new_bool_var("")
                model.add_linear_constraint(point, first, last).only_enforce_if(holds)
                if not is_flat:
                    own = point + (height - first) if slope else height
                    model.add(value == own).only_enforce_if(holds)
                pieces.append((first, last, holds))
            if is_flat:  # As with the ends of days. One sum propagates better.
                flags, heights = [each[2] for each in pieces], [each[2] for each in parts]
                model.add(value == cp_model.LinearExpr.weighted_sum(flags, heights))
            model.add_exactly_one(holds for _, _, holds in pieces)
            self._curves[job, at, curve] = _OnCurve(value, pieces)
        return self._curves[job, at, curve].value

    def _keep_pairs_apart(self) -> None:
        for pair in self.problem.non_parallel:
            # A zero-length interval would still have to lie outside the other.
            lasting = {
                job: [number for number, mode in enumerate(self.jobs[job].modes) if mode.duration]
                for job in pair
            }
            self.model.add_no_overlap(self._intervals(lasting))

    def _keep_within_capacities(self) -> None:
        for resource, users in self._users().items():
            amounts = {
                j: [dict(w.demands).get(resource, 0) for w in self.jobs[j].modes] for j in users
            }
            if self.problem.resources[resource].kind == "consumable":
                used = [self.jobs[job].total(amounts[job]) for job in users]
                self.model.add(cp_model.LinearExpr.sum(used) <= self.capacities[resource])
                continue
            if self.problem.resources[resource].kind == "folded":
                copies = [(each, amounts[job][0]) for job in users for each in self._folded(job)]
                self.model.add_cumulative(
                    [c[0] for c in copies], [c[1] for c in copies], self.capacities[resource]
                )
                continue
            intervals: list[cp_model.IntervalVar] = []
            demands: list[cp_model.LinearExprT] = []
            for job, modes in users.items():
                intervals += self.jobs[job].intervals(modes)
                if len(modes) == len(amounts[job]):
                    demands.append(self.jobs[job].variable_by_mode(amounts[job]))
                else:
                    demands += [amounts[job][mode] for mode in modes]
            self._add_cumulative(resource, intervals, demands)

    def _add_cumulative(
        self,
        index: int,
        intervals: list[cp_model.IntervalVar],
        demands: list[cp_model.LinearExprT],
    ) -> None:
        """Fixed intervals take away what a resource has less than at its best."""
        resource, capacity = self.problem.resources[index], self.capacities[index]
        pieces = list(resource.pieces(0, self.problem.horizon))
        most = max([0, *(change for _, _, change in pieces)])
        for start, end, change in pieces:
            if change < most:
                intervals.append(self.model.new_fixed_size_interval_var(start, end - start, ""))
                demands.append(capacity + most if change <= -resource.limit else most - change)
        self.model.add_cumulative(intervals, demands, capacity + most)

    def _folded(self, job: int) -> list[cp_model.IntervalVar]:
        """A job's duration modulo the period, at its offset and again one period later."""
        if job not in self._copies:
            period, variables = self.problem.period, self.jobs[job]
            periods = self.model.new_int_var(0, self.problem.horizon // period, "")
            offset = self.model.new_int_var(0, period - 1, "")
            self.model.add(variables.start == periods * period + offset)
            length = variables.modes[0].duration % period
            self._copies[job] = [
                self.model.new_fixed_size_interval_var(offset + shift, length, "")
                for shift in (0, period)
            ]
        return self._copies[job]

    def _keep_out_of_closed_areas(self) -> None:
        inside = self._group((j, n, w.enters) for j, n, w in self._modes())
        closing = self._group((j, n, w.closes) for j, n, w in self._modes())
        for area, closers in closing.items():
            users = inside.get(area, {})
            one_at_a_time = self._share_a_unary_area(users)
            for closer, modes in closers.items():
                others = self._intervals({job: users[job] for job in users if job != closer})
                own = self.jobs[closer].intervals(modes)
                if one_at_a_time:
                    self.model.add_no_overlap(others + own)
                elif others:
                    demands = [1] * len(others) + [len(others)] * len(own)
                    self.model.add_cumulative(others + own, demands, len(others))

    def _keep_joint_limits(self) -> None:
        for joint in self.problem.joint_limits:
            self.model.add(
                sum(self.capacities[resource] for resource in joint.resources) <= joint.limit
            )

    def _share_a_unary_area(self, users: _Users) -> bool:
        resources = self.problem.resources
        shared = {
            i
            for i, resource in enumerate(resources)
            if resource.limit == 1 and resource.kind == "area"
        }
        for job, modes in users.items():
            for mode in modes:
                shared &= {resource for resource, _ in self.jobs[job].modes[mode].demands}
        return bool(shared)

    def _users(self) -> dict[int, _Users]:
        return self._group(
            (j, n, [resource for resource, _ in w.demands]) for j, n, w in self._modes()
        )

    def _modes(self) -> Iterable[tuple[int, int, Mode]]:
        for job, variables in enumerate(self.jobs):
            for number, mode in enumerate(variables.modes):
                yield job, number, mode

    @staticmethod
    def _group(uses: Iterable[tuple[int, int, Iterable[int]]]) -> dict[int, _Users]:
        groups: dict[int, _Users] = defaultdict(dict)
        for job, mode, keys in uses:
            for key in keys:
                groups[key].setdefault(job, []).append(mode)
        return groups

    def _intervals(self, users: _Users) -> list[cp_model.IntervalVar]:
        return [each for job, modes in users.items() for each in self.jobs[job].intervals(modes)]
