"""What is left to plan, as an ordinary problem.

Finished work becomes a milestone at its end, and started work a fixed job from now on. Limits that
can no longer be kept are eased: each by what it needs alone, then by a slack common to its kind.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder
from taktline.model.tables import Constraint, WorkOrder
from taktline.model.tables import Mode as PlantMode
from taktline.solver.scheduling.problem import Job, JointLimit, Mode, Problem, Resource
from taktline.solver.scheduling.windows import tighten
from taktline.solver.station.formulation import Formulation, formulate
from taktline.solver.station.replan.standing import Standing
from taktline.solver.station.results import needs

PUBLISHED_TEAM = ""  # The name of the job that keeps the team from shrinking; no work order has it.


class Slack(NamedTuple):
    """Minutes by which each kind of limit is eased, in order of importance.

    The `held` limits, each a kind and a work order, get none of it.
    """

    cycle: int = 0
    due: int = 0
    lag: int = 0
    held: frozenset[tuple[str, str]] = frozenset()

    def of(self, kind: str, work_order: str) -> int:
        """The slack of one work order's Due, or of its rules after work that has begun."""
        return 0 if (kind, work_order) in self.held else int(getattr(self, kind))


class Remainder:
    """The open work of a group of stations. Each work order that has begun has one station."""

    def __init__(self, plant: Plant, standings: Mapping[str, Standing]) -> None:
        self.plant, self.standings, self.stations = plant, standings, tuple(standings)
        self.begun = {name: e for s in standings.values() for name, e in s.begun.items()}
        self.orders = [o for o in plant.work_orders if o.stations[0] in standings]
        self.timelines = {name: plant.timeline(name) for name in standings}
        self.rules = [rule for rule in plant.constraints if self._still_binds(rule)]
        self.ample = self._ample()
        self._soonest: dict[tuple[str, str], tuple[int, int]] = {}
        loosest = self.formulation(Slack(self.ample, self.ample, self.ample))
        problem = tighten(loosest.problem)
        for job in problem.jobs if problem else ():
            for index, station in enumerate(self.stations):
                if modes := [mode for mode in job.modes if mode.station == index]:
                    start = min(mode.earliest for mode in modes) - loosest.offsets[index]
                    end = min(w.earliest + w.duration for w in modes) - loosest.offsets[index]
                    self._soonest[job.name, station] = start, end

    def soonest(self, order: WorkOrder) -> tuple[int, int]:
        """Its earliest start and end by the links alone; nothing is claimed of movable work."""
        fixed = len(order.stations) == 1
        return self._soonest.get((order.name, order.stations[0]), (0, 0)) if fixed else (0, 0)

    def least_cycle(self, station: str) -> int:
        """The station's cycle time or, if that is out of reach, the end of its longest chain."""
        ends = (self.soonest(order)[1] for order in self.orders if order.stations == (station,))
        return max(self.plant.station[station].cycle_time, max(ends, default=0))

    def formulation(self, slack: Slack) -> Formulation:
        """The problem under this slack. Its last job stands for the published team."""
        stations = [
            each.model_copy(update={"cycle_time": self.least_cycle(each.name) + slack.cycle})
            if each.name in self.standings and self.standings[each.name].has_begun
            else each
            for each in self.plant.stations
        ]
        eased = {order.name: self._eased(order, slack) for order in self.orders}
        plant = self.plant.replace(
            stations=stations,
            work_orders=[eased.get(order.name, order) for order in self.plant.work_orders],
            constraints=[self._eased_rule(rule, slack) for rule in self.rules],
        )
        made = formulate(plant, self.stations)
        problem = self._with_published_team(self._with_started_work_excused(made))
        return replace(
            made,
            problem=problem,
            plant_modes=(*made.plant_modes, (PlantMode(operators=0, duration=1),)),
        )

    def at_risk(self) -> list[tuple[str, str]]:
        """The limits that a slack eases, as `Slack.held` names them."""
        dues = [o.name for o in self.orders if o.due is not None and o.name not in self.begun]
        lags = [r.second for r in self.rules if r.needs_one_station and r.first in self.begun]
        return [*(("due", name) for name in dues), *(("lag", name) for name in dict.fromkeys(lags))]

    def _still_binds(self, rule: Constraint) -> bool:
        if rule.is_ordered:
            return rule.second not in self.begun
        return rule.first not in self.begun or rule.second not in self.begun

    def _ample(self) -> int:
        """A slack that leaves room for all open work in a row."""
        longest = sum(
            max(plant_mode.duration for plant_mode in self.plant.modes(order))
            for order in self.orders
            if order.name not in self.begun
        )
        waits = sum(rule.least_gap for rule in self.rules)
        days = sum(rule.type == "same day" for rule in self.rules)
        day = max(self.plant.calendar(name).day_minutes for name in self.stations)
        past = max(
            [0, *(e.end for e in self.begun.values()), *(s.now for s in self.standings.values())]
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

    def _eased(self, order: WorkOrder, slack: Slack) -> WorkOrder:
        station = order.stations[0]
        if entry := self.begun.get(order.name):
            return self._pinned(order, entry, self.standings[station].now)
        limits: dict[str, int] = {}
        if len(order.stations) == 1 and order.due is not None:
            due = self.timelines[station].latest(order.due)
            if self.standings[station].has_begun:
                limits["due"] = max(0, due, self.soonest(order)[1]) + slack.of("due", order.name)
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

    def _eased_rule(self, rule: Constraint, slack: Slack) -> Constraint:
        """A max lag or same-day rule after work that has begun may be past saving."""
        if not (rule.needs_one_station and rule.first in self.begun):
            return rule
        second, end = self.plant.work_order[rule.second], self.begun[rule.first].end
        soonest_start, soonest_end = self.soonest(second)
        extra = slack.of("lag", rule.second)
        if rule.type == "max lag":
            return rule.model_copy(update={"lag": max(rule.lag, soonest_start - end) + extra})
        day_of_end = self.timelines[self.plant.work_order[rule.first].stations[0]].day_of_end
        lapsed = extra or day_of_end(soonest_end) > day_of_end(end)
        return rule.model_copy(update={"type": "precedence"}) if lapsed else rule

    def _with_started_work_excused(self, made: Formulation) -> Problem:
        """Open work starts from now. Started work goes on even where it breaks a limit."""
        problem, jobs = made.problem, []
        for each, plant_modes in zip(problem.jobs, made.plant_modes, strict=True):
            if entry := self.begun.get(each.name):
                modes = [
                    w for w in each.modes if plant_modes[w.mode_id].profile in (entry.profile, None)
                ]
            else:
                nows = [self.standings[name].now for name in self.stations]
                modes = [
                    w._replace(earliest=max(w.earliest, made.offsets[w.station] + nows[w.station]))
                    for w in each.modes
                ]
            jobs.append(Job(each.name, tuple(modes)))
        started = [
            j for j, job in enumerate(jobs) if job.name in self.begun and job.modes[0].duration
        ]
        started.sort(key=lambda job: -jobs[job].modes[0].duration)
        shut = {gate for job in started for gate in jobs[job].modes[0].closes}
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
            for other, each in enumerate(jobs) if shut.intersection(mode.enters) else ():
                closes = {gate for w in each.modes for gate in w.closes}
                if other not in started and closes & shut & set(mode.enters):
                    non_parallel.add((min(job, other), max(job, other)))
            enters = tuple(gate for gate in mode.enters if gate not in shut)
            jobs[job] = Job(jobs[job].name, (mode._replace(demands=tuple(demands), enters=enters),))
        return replace(
            problem,
            jobs=tuple(jobs),
            resources=tuple(resources),
            non_parallel=tuple(sorted(non_parallel)),
        )

    def _with_published_team(self, problem: Problem) -> Problem:
        """A job after the horizon that needs the whole published team makes it free to use."""
        floors = [self.staying(resource) for resource in problem.resources]
        resources = [
            p._replace(limit=max(p.limit, n))
            for p, n in zip(problem.resources, floors, strict=True)
        ]
        demands = tuple((resource, amount) for resource, amount in enumerate(floors) if amount)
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
            joint_limits=_at_least(joint_limits, floors),
        )

    def team(self, station: str) -> dict[str, int]:
        """The operators who stay: those published, once the cycle has begun."""
        standing = self.standings[station]
        published = standing.before.operators if standing.before and standing.has_begun else {}
        team = {name: size for name, size in published.items() if name in self.plant.profile}
        at_work, _ = needs(self.plant, list(standing.begun.values()), since=standing.now)
        for entry in standing.begun.values():  # Work that has begun shows that its crew is there.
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
