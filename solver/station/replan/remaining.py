"""What is left to plan, as an ordinary problem.

Finished work becomes a milestone at its end, and started work a fixed job from now on. Limits that
can no longer be kept are relaxed: each by what it needs alone, then by an amount common to its
kind.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from taktline.model.ledger.progress import StationState
from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder
from taktline.model.tables import Constraint, WorkOrder
from taktline.model.tables import Mode as PlantMode
from taktline.solver.scheduling.problem import Job, JointLimit, Mode, Problem, Resource
from taktline.solver.scheduling.windows import tighten
from taktline.solver.station.formulation import Formulation, formulate
from taktline.solver.station.results import needs

PUBLISHED_TEAM = ""  # The name of the job that keeps the team from shrinking; no work order has it.


class Relaxation(NamedTuple):
    """Minutes by which each kind of limit is relaxed, in order of importance.

    The `exempt` limits, each a kind and a work order, are not relaxed.
    """

    cycle: int = 0
    due: int = 0
    lag: int = 0
    exempt: frozenset[tuple[str, str]] = frozenset()

    def of(self, kind: str, work_order: str) -> int:
        """The relaxation of one work order's Due, or of its rules after work that has begun."""
        return 0 if (kind, work_order) in self.exempt else int(getattr(self, kind))


class RemainingWork:
    """The open work of a group of stations. Each work order that has begun has one station."""

    def __init__(self, plant: Plant, states: Mapping[str, StationState]) -> None:
        self.plant, self.states, self.stations = plant, states, tuple(states)
        self.begun = {name: e for s in states.values() for name, e in s.begun.items()}
        self.orders = [o for o in plant.work_orders if o.stations[0] in states]
        self.timelines = {name: plant.timeline(name) for name in states}
        self.rules = [rule for rule in plant.constraints if self._still_binds(rule)]
        self.ample = self._ample()
        self._earliest_times: dict[tuple[str, str], tuple[int, int]] = {}
        loosest = self.formulation(Relaxation(self.ample, self.ample, self.ample))
        problem = tighten(loosest.problem)
        for job in problem.jobs if problem else ():
            for index, station in enumerate(self.stations):
                if modes := [mode for mode in job.modes if mode.station == index]:
                    start = min(mode.earliest for mode in modes) - loosest.offsets[index]
                    end = min(w.earliest + w.duration for w in modes) - loosest.offsets[index]
                    self._earliest_times[job.name, station] = start, end

    def earliest_times(self, order: WorkOrder) -> tuple[int, int]:
        """Its earliest start and end by the links alone; nothing is claimed of movable work."""
        fixed = len(order.stations) == 1
        return (
            self._earliest_times.get((order.name, order.stations[0]), (0, 0)) if fixed else (0, 0)
        )

    def least_cycle(self, station: str) -> int:
        """The station's cycle time or, if that is out of reach, the end of its longest chain."""
        ends = (
            self.earliest_times(order)[1] for order in self.orders if order.stations == (station,)
        )
        return max(self.plant.station[station].cycle_time, max(ends, default=0))

    def formulation(self, relaxation: Relaxation) -> Formulation:
        """The problem under this relaxation. Its last job stands for the published team."""
        stations = [
            each.model_copy(update={"cycle_time": self.least_cycle(each.name) + relaxation.cycle})
            if each.name in self.states and self.states[each.name].may_be_late
            else each
            for each in self.plant.stations
        ]
        relaxed = {order.name: self._relaxed_order(order, relaxation) for order in self.orders}
        plant = self.plant.replace(
            stations=stations,
            work_orders=[relaxed.get(order.name, order) for order in self.plant.work_orders],
            constraints=[self._relaxed_rule(rule, relaxation) for rule in self.rules],
        )
        made = formulate(plant, self.stations)
        problem = self._with_published_team(self._with_started_work_fixed(made))
        return replace(
            made,
            problem=problem,
            plant_modes=(*made.plant_modes, (PlantMode(operators=0, duration=1),)),
        )

    def relaxable_limits(self) -> list[tuple[str, str]]:
        """The limits that may be relaxed, as `Relaxation.exempt` names them."""
        dues = [o.name for o in self.orders if o.due is not None and o.name not in self.begun]
        lags = [r.second for r in self.rules if r.needs_one_station and r.first in self.begun]
        return [*(("due", name) for name in dues), *(("lag", name) for name in dict.fromkeys(lags))]

    def _still_binds(self, rule: Constraint) -> bool:
        if rule.is_ordered:
            return rule.second not in self.begun
        return rule.first not in self.begun or rule.second not in self.begun

    def _ample(self) -> int:
        """A relaxation that leaves room for all open work in a row."""
        longest = sum(
            max(plant_mode.duration for plant_mode in self.plant.modes(order))
            for order in self.orders
            if order.name not in self.begun
        )
        waits = sum(rule.least_gap for rule in self.rules)
        days = sum(rule.type == "same day" for rule in self.rules)
        day = max(self.plant.calendar(name).day_minutes for name in self.stations)
        past = max(
            [0, *(e.end for e in self.begun.values()), *(s.now for s in self.states.values())]
        )
        release = max(
            (
                self.timelines[station].earliest(order.not_before)
                for order in self.orders
                if order.not_before is not None
                for station in order.stations
            ),
            default=0,
        )
        return max(past, release) + longest + waits + (days + 1) * day

    def _relaxed_order(self, order: WorkOrder, relaxation: Relaxation) -> WorkOrder:
        station = order.stations[0]
        if entry := self.begun.get(order.name):
            return self._pinned(order, entry, self.states[station].now)
        limits: dict[str, int] = {}
        if len(order.stations) == 1 and order.due is not None:
            due = self.timelines[station].latest(order.due)
            if self.states[station].may_be_late:
                limits["due"] = max(0, due, self.earliest_times(order)[1]) + relaxation.of(
                    "due", order.name
                )
        return order.model_copy(update=limits)

    def _pinned(self, order: WorkOrder, entry: PlannedOrder, now: int) -> WorkOrder:
        left = entry.end - now if entry.state == "started" else 0
        plant_mode = PlantMode(
            profile=entry.profile,
            operators=entry.operators,
            duration=left,
            resources=dict.fromkeys(order.resources, 0) | (entry.resources or {}),
        )
        limits = {"not_before": entry.end - left, "due": entry.end}
        return order.model_copy(update={"modes": (plant_mode,), **limits})

    def _relaxed_rule(self, rule: Constraint, relaxation: Relaxation) -> Constraint:
        """A max lag or same-day rule after work that has begun may be past saving."""
        if not (rule.needs_one_station and rule.first in self.begun):
            return rule
        second, end = self.plant.work_order[rule.second], self.begun[rule.first].end
        earliest_start, earliest_end = self.earliest_times(second)
        extra = relaxation.of("lag", rule.second)
        if rule.type == "max lag":
            return rule.model_copy(update={"lag": max(rule.lag, earliest_start - end) + extra})
        day_of_end = self.timelines[self.plant.work_order[rule.first].stations[0]].day_of_end
        lapsed = extra or day_of_end(earliest_end) > day_of_end(end)
        return rule.model_copy(update={"type": "precedence"}) if lapsed else rule

    def _with_started_work_fixed(self, made: Formulation) -> Problem:
        """Open work starts from now. Started work goes on even where it breaks a limit."""
        problem, jobs = made.problem, []
        for each, plant_modes in zip(problem.jobs, made.plant_modes, strict=True):
            if entry := self.begun.get(each.name):
                modes = [
                    w for w in each.modes if plant_modes[w.mode_id].profile in (entry.profile, None)
                ]
            else:
                nows = [self.states[name].now for name in self.stations]
                modes = [
                    w._replace(earliest=max(w.earliest, made.offsets[w.station] + nows[w.station]))
                    for w in each.modes
                ]
            jobs.append(Job(each.name, tuple(modes)))
        started = [
            j for j, job in enumerate(jobs) if job.name in self.begun and job.modes[0].duration
        ]
        started.sort(key=lambda job: -jobs[job].modes[0].duration)
        closed = {area for job in started for area in jobs[job].modes[0].closes}
        resources, taken, non_parallel = (
            list(problem.resources),
            [0] * len(problem.resources),
            set(problem.non_parallel),
        )
        finished = [j for j, job in enumerate(jobs) if job.name in self.begun and j not in started]
        for job in (*started, *finished):  # Finished work still counts for what it consumed.
            mode, demands = jobs[job].modes[0], []
            for resource, amount in mode.demands:
                if resources[resource].kind in ("area", "renewable"):
                    amount = min(amount, resources[resource].limit - taken[resource])
                taken[resource] += amount
                resources[resource] = resources[resource]._replace(
                    limit=max(resources[resource].limit, taken[resource])
                )
                demands += [(resource, amount)] if amount else []
            # Inside an area that started work closes, it still keeps other closers out.
            for other, each in enumerate(jobs) if closed.intersection(mode.enters) else ():
                closes = {area for w in each.modes for area in w.closes}
                if other not in started and closes & closed & set(mode.enters):
                    non_parallel.add((min(job, other), max(job, other)))
            enters = tuple(area for area in mode.enters if area not in closed)
            jobs[job] = Job(jobs[job].name, (mode._replace(demands=tuple(demands), enters=enters),))
        return replace(
            problem,
            jobs=tuple(jobs),
            resources=tuple(resources),
            non_parallel=tuple(sorted(non_parallel)),
        )

    def _with_published_team(self, problem: Problem) -> Problem:
        """Add a dummy job after the horizon that needs the published team, so using it is free."""
        minimums = [self.staying(resource) for resource in problem.resources]
        resources = [
            p._replace(limit=max(p.limit, n))
            for p, n in zip(problem.resources, minimums, strict=True)
        ]
        demands = tuple((resource, amount) for resource, amount in enumerate(minimums) if amount)
        job = Job(PUBLISHED_TEAM, (Mode(1, problem.horizon, problem.horizon + 1, demands),))
        absent = [0] * len(self.stations)
        for index, name in enumerate(self.stations):
            present = {p.name for p in resources if p.station == index and p.kind == "profile"}
            absent[index] = sum(n for k, n in self.team(name).items() if k not in present)
        joint_limits = [
            JointLimit(joint.resources, joint.limit - absent[resources[joint.resources[0]].station])
            for joint in problem.joint_limits
            if joint.resources
        ]
        return replace(
            problem,
            horizon=problem.horizon + 1,
            jobs=(*problem.jobs, job),
            resources=tuple(resources),
            joint_limits=_at_least(joint_limits, minimums),
        )

    def team(self, station: str) -> dict[str, int]:
        """The operators who stay: those published, once the cycle has begun."""
        state = self.states[station]
        published = state.before.operators if state.before and state.has_begun else {}
        team = {name: size for name, size in published.items() if name in self.plant.profile}
        at_work, _ = needs(self.plant, list(state.begun.values()), since=state.now)
        for entry in state.begun.values():  # Work that has begun shows that its crew is there.
            if name := entry.profile:
                team[name] = max(team.get(name, 0), at_work.get(name, 0), entry.operators)
        return team

    def staying(self, resource: Resource) -> int:
        """How much of a resource is there whether it is needed or not."""
        station = self.stations[resource.station]
        return self.team(station).get(resource.name, 0) if resource.kind == "profile" else 0


def _at_least(limits: Sequence[JointLimit], capacities: Sequence[int]) -> tuple[JointLimit, ...]:
    return tuple(
        JointLimit(
            each.resources,
            max(each.limit, sum(capacities[resource] for resource in each.resources)),
        )
        for each in limits
    )
