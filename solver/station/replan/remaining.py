"""What is left to plan, as an ordinary problem.

Finished work becomes a milestone at its end, and started work a fixed job from now on, unless it
must wait. Limits that
can no longer be kept are relaxed: each by what it needs alone, then by an amount common to its
kind.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder
from taktline.model.tables import Constraint, WorkOrder
from taktline.model.tables import Mode as PlantMode
from taktline.solver.scheduling.problem import JointLimit, Problem, Resource
from taktline.solver.scheduling.windows import tighten
from taktline.solver.station.builder import KnownModes, Terms
from taktline.solver.station.formulation import Formulation, formulate, modes_of
from taktline.solver.station.people.horizon import last_change, waits_for_shifts
from taktline.solver.station.replan.standing import Standing, going_on
from taktline.solver.station.replan.started import with_started_work_fixed
from taktline.solver.station.results import needs, shift_peaks
from taktline.solver.station.timing.clock import clock_of
from taktline.solver.station.timing.events import Past
from taktline.solver.station.timing.horizon import all_in_a_row, last_release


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

    def __init__(self, plant: Plant, states: Mapping[str, Standing]) -> None:
        self.plant, self.states, self.stations = plant, states, tuple(states)
        self.begun = {name: e for s in states.values() for name, e in s.begun.items()}
        self.orders = [o for o in plant.work_orders if o.stations[0] in states]
        self.timelines = {name: plant.timeline(name) for name in states}
        self._going_on = {k: v for s in states for k, v in going_on(plant, s, states[s]).items()}
        self.waiting = {
            name
            for state in states.values()
            for name, entry in state.begun.items()
            if entry.state == "started" and entry.end > state.now and name not in self._going_on
        }
        self.teams = {name: self._staying(name) for name in states}
        # A percentage is of the whole work order, not of what remains of it.
        self.rules = list(map(plant.in_minutes, filter(self._still_binds, plant.constraints)))
        self._known_modes: KnownModes = {}
        self._in_time: Formulation | None = None
        self.ample = self._ample()
        self._earliest_times: dict[tuple[str, str], tuple[int, int]] = {}
        self._least_cycles = {name: plant.cycle_end(name) for name in states}
        loosest = self.formulation(Relaxation(self.ample, self.ample, self.ample), steady=True)
        problem = tighten(loosest.problem)
        self.is_impossible = problem is None
        for job in problem.jobs if problem else ():
            for index, station in enumerate(self.stations):
                if modes := [mode for mode in job.modes if mode.station == index]:
                    start = min(mode.earliest for mode in modes) - loosest.offsets[index]
                    end = min(w.earliest + w.duration for w in modes) - loosest.offsets[index]
                    self._earliest_times[job.name, station] = start, end
        for order in self.orders:
            station = order.stations[0]
            end = self.earliest_times(order)[1]
            self._least_cycles[station] = max(self._least_cycles[station], end)
        self.ample += last_change(plant, self.stations) + waits_for_shifts(plant, self.stations)

    def earliest_times(self, order: WorkOrder) -> tuple[int, int]:
        """Its earliest start and end by the links alone; nothing is claimed of movable work."""
        fixed = len(order.stations) == 1
        return (
            self._earliest_times.get((order.name, order.stations[0]), (0, 0)) if fixed else (0, 0)
        )

    def least_cycle(self, station: str) -> int:
        """The end of the station's cycle or, if that is out of reach, of its longest chain."""
        return self._least_cycles[station]

    def formulation(
        self, relaxation: Relaxation, *, steady: bool = False, all_named: bool = False
    ) -> Formulation:
        """The problem under this relaxation. The flags are those of `Terms`."""
        is_in_time = relaxation == Relaxation() and not (steady or all_named)
        if is_in_time and self._in_time:
            return self._in_time
        ends = {
            name: max(1, self.least_cycle(name) + relaxation.cycle)
            for name, state in self.states.items()
            if state.may_be_late
        }
        relaxed = {order.name: self._relaxed_order(order, relaxation) for order in self.orders}
        if steady:  # Over a very long time, a window for each day would be too many.
            relaxed |= {n: _with_one_window(o) for n, o in relaxed.items() if n not in self.begun}
        plant = self.plant.replace(
            work_orders=[relaxed.get(order.name, order) for order in self.plant.work_orders],
            constraints=[self._relaxed_rule(rule, relaxation) for rule in self.rules],
        )
        kept = {name: self._going_on.get(name, {}) for name in self.begun}
        now = {name: (each.now, each.as_of) for name, each in self.states.items()}
        past = Past(self.begun, frozenset(self.waiting), now, self._late_starts(relaxation))
        terms = Terms(ends, all_named, steady, kept, past, self._known_modes)
        made = formulate(plant, self.stations, terms)
        made = replace(
            made,
            problem=self._with_published_team(
                with_started_work_fixed(made, past, self._going_on.keys())
            ),
        )
        self._in_time = made if is_in_time else self._in_time
        return made

    def relaxable_limits(self) -> list[tuple[str, str]]:
        """The limits that may be relaxed, as `Relaxation.exempt` names them."""
        dated = (o for o in self.orders if o.due is not None or o.fixed_start is not None)
        dues = [order.name for order in dated if order.name not in self.begun]
        lags = [r.second for r in self.rules if r.needs_one_station and r.first in self.begun]
        return [*(("due", name) for name in dues), *(("lag", name) for name in dict.fromkeys(lags))]

    def _still_binds(self, rule: Constraint) -> bool:
        if rule.is_ordered:
            return rule.second not in self.begun
        return any(n not in self.begun or n in self.waiting for n in (rule.first, rule.second))

    def _ample(self) -> int:
        """A relaxation that leaves room for all open work in a row."""
        lengths = {
            order.name: max(
                mode.duration for mode in modes_of(self.plant, order, self._known_modes)
            )
            for order in self.orders
        }
        lengths |= {name: entry.end - entry.start for name, entry in self.begun.items()}
        ahead = [o for o in self.orders if o.name not in self.begun or o.name in self.waiting]
        past = [*(e.end for e in self.begun.values()), *(s.now for s in self.states.values())]
        day = max(self.plant.calendar(name).day_minutes for name in self.stations)
        rules = [rule for rule in self.rules if rule.first in lengths]
        in_a_row = all_in_a_row(self.plant, self.stations, ahead, lengths, rules)
        return max(*past, last_release(self.plant, ahead)) + in_a_row + day

    def _late_starts(self, relaxation: Relaxation) -> dict[str, tuple[int, int]]:
        """The limits on a start that a late plan may miss, like a Due."""
        return {
            order.name: (self.earliest_times(order)[0], relaxation.of("due", order.name))
            for order in self.orders
            if order.fixed_start is not None or (order.clock == "elapsed" and order.due is not None)
            if all(self.states[station].may_be_late for station in order.stations)
        }

    def _relaxed_order(self, order: WorkOrder, relaxation: Relaxation) -> WorkOrder:
        station = order.stations[0]
        if entry := self.begun.get(order.name):
            return self._pinned(order, entry, self.states[station].now)
        limits: dict[str, int] = {}
        if len(order.stations) == 1 and order.due is not None and order.clock == "working":
            due = self.timelines[station].latest(order.due)
            if self.states[station].may_be_late:
                limits["due"] = max(0, due, self.earliest_times(order)[1]) + relaxation.of(
                    "due", order.name
                )
        return order.model_copy(update=limits) if limits else order

    def _pinned(self, order: WorkOrder, entry: PlannedOrder, now: int) -> WorkOrder:
        left = entry.end - now if entry.state == "started" else 0
        plant_mode = PlantMode(
            profile=entry.profile,
            operators=entry.operators,
            duration=left,
            resources=dict.fromkeys(order.resources, 0) | (entry.resources or {}),
        )
        limits: dict[str, object] = {"not_before": entry.end - left, "due": entry.end}
        if order.name in self.waiting:
            limits["due"] = None
        limits |= {"clock": "working", "uninterrupted": False, "fixed_start": None}
        return order.model_copy(update={"modes": (plant_mode,), "also_needs": entry.also, **limits})

    def _relaxed_rule(self, rule: Constraint, relaxation: Relaxation) -> Constraint:
        """A max lag or same-day rule after work that has begun may be past saving."""
        if not (rule.needs_one_station and rule.first in self.begun):
            return rule
        second, end = self.plant.work_order[rule.second], self.begun[rule.first].end
        earliest_start, earliest_end = self.earliest_times(second)
        if rule.first in self.waiting:  # It can wait for the second as well.
            earliest_start = earliest_end = end
        extra = relaxation.of("lag", rule.second)
        timeline = self.timelines[self.plant.work_order[rule.first].stations[0]]
        if rule.type == "max lag" and rule.clock == "elapsed":
            ended = clock_of(self.begun[rule.first].ends_at, timeline)
            at_once = (
                timeline.end_at if second.clock == "elapsed" and not extra else timeline.start_at
            )
            as_of = self.states[second.stations[0]].as_of or self.begun[rule.first].ends_at
            reached = max(
                clock_of(each, timeline) for each in (at_once(earliest_start + extra), as_of)
            )
            return rule.model_copy(update={"lag": max(rule.lag + extra, reached - ended)})
        if rule.type == "max lag":
            return rule.model_copy(update={"lag": max(rule.lag, earliest_start - end) + extra})
        lapsed = extra or timeline.day_of_end(earliest_end) > timeline.day_of_end(end)
        return rule.model_copy(update={"type": "precedence"}) if lapsed else rule

    def _with_published_team(self, problem: Problem) -> Problem:
        """The published team is there whether it is needed or not."""

        def staying(resource: Resource) -> dict[str, int]:
            station = self.plant.station[self.stations[resource.station]]
            if station.team == "listed" and station.max_operators is not None:
                return {}  # Its people change trades, so an idle position takes nobody's place.
            return self.teams[station.name][resource.shift]

        resources = list(problem.resources)
        for index, each in enumerate(resources):
            if each.kind == "profile":
                most = self.teams[self.stations[each.station]][""].get(each.name, 0)
                wider = each.with_limit(max(each.limit, most))
                resources[index] = wider._replace(minimum=staying(each).get(each.name, 0))
        joint_limits = []
        for joint in (each for each in problem.joint_limits if each.resources):
            least = sum(resources[index].minimum for index in joint.resources)
            idle = sum(staying(resources[joint.resources[0]]).values()) - least
            joint_limits.append(JointLimit(joint.resources, max(joint.limit - idle, least)))
        return replace(problem, resources=tuple(resources), joint_limits=tuple(joint_limits))

    def _staying(self, station: str) -> dict[str, dict[str, int]]:
        """The operators who stay once the cycle has begun: by shift, and under "" for any shift."""
        plant, state = self.plant, self.states[station]
        before = state.before if state.has_begun else None
        running = [entry for name, entry in state.begun.items() if name not in self.waiting]
        team = Counter(before.operators if before else {}) | Counter(
            needs(plant, running, state.now)[0]
        )
        for entry in state.begun.values():  # Work that has begun shows that its crew is there.
            team |= Counter(entry.seats)
        teams = {"": team}
        if plant.station[station].team == "size by shift":
            for shift, peaks in shift_peaks(plant, station, running, state.now).items():
                published = (
                    (before.operators_by_shift or {}).get(shift, before.operators) if before else {}
                )
                teams[shift] = Counter(published) | peaks
            for name, size in team.items():  # Some shift has the whole of it.
                largest = max((s for s in teams if s), key=lambda shift: teams[shift][name])
                teams[largest][name] = max(teams[largest][name], size)
        return {
            shift: {name: size for name, size in each.items() if size and name in plant.profile}
            for shift, each in teams.items()
        }


def _with_one_window(order: WorkOrder) -> WorkOrder:
    if order.clock == "elapsed":
        modes = tuple(mode.model_copy(update={"resources": {}}) for mode in order.modes)
        return order.model_copy(update={"areas": (), "closes": (), "resources": {}, "modes": modes})
    return order.model_copy(update={"uninterrupted": False}) if order.uninterrupted else order
