"""Operators against cycle time: one search per point, sharing plans and bounds between points.

A quick pass over all points comes first, and the rest of the time goes to those without a proof. A
plan serves every cycle that its work fits in; a bound or an impossibility serves every shorter one.
"""

import logging
import math
import time
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial

from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult, StationPlan, Status
from taktline.model.results.tradeoff import (
    LONGEST_CYCLE,
    Curve,
    CurvePoint,
    TradeoffResult,
    at_cycle_time,
    cycle_time_of,
    hours_text,
)
from taktline.model.verify import verify_curve
from taktline.solver.budget import Budget
from taktline.solver.control import MethodRefusedError, Options, Progress
from taktline.solver.station import reasons
from taktline.solver.station.formulation import formulate, title
from taktline.solver.station.levelling import search_budget, spared, without_schedule
from taktline.solver.station.people.staffing import staff
from taktline.solver.station.planning import solve_groups
from taktline.solver.station.results import empty_plan, plant_plan, station_plans
from taktline.solver.station.search import Search

_RANGE_FACTOR = 1.5  # The default points end at so many times today's cycle.
_MOST_POINTS = 12
_SPARING_SECONDS = 0.2
_RANGE_SHARE = 0.15
_TODAYS_WEIGHT = 2  # Today's point gets the time of so many others.
# Of the time that is left: a quick pass, the main one, and one for what early proofs left over.
_PASSES = (0.25, 1.0, 1.0)

_log = logging.getLogger(__name__)


def trade_off(
    plant: Plant,
    options: Options,
    stations: Sequence[str] | None = None,
    cycle_times: Sequence[int] = (),
) -> TradeoffResult:
    """A curve for these stations, with any that share their work, or all. Each needs its start."""
    goal = {"goal": "fewest operators"}  # Each point is a finish to keep.
    plant = plant.replace(stations=[each.model_copy(update=goal) for each in plant.stations])
    curves = solve_groups(plant, options, stations, partial(_verified_curve, cycle_times))
    return TradeoffResult(timezone=plant.timezone, curves=tuple(curves))


def round_cycle_times(too_short: int, longest: int, day: int) -> list[int]:
    """At most a dozen evenly spaced values between the two, in hours, half days or days."""
    steps = [step for step in (1, 2, 5, 10, 15, 30, 60, 120) if step < day / 2]
    steps += [day // 2] if day % 2 == 0 else []
    steps += [day * days * 10**power for power in range(7) for days in (1, 2, 5)]
    step = next(step for step in steps if longest // step - too_short // step <= _MOST_POINTS)
    return list(range((too_short // step + 1) * step, longest + 1, step))


class _Point:
    """What is known of one cycle time. Costs are in the problem's units, which all points share."""

    def __init__(
        self, plant: Plant, stations: Sequence[str], cycle_time: int, options: Options
    ) -> None:
        self.plant = at_cycle_time(plant, stations, cycle_time)
        self.stations, self.cycle_time, self._options = stations, cycle_time, options
        self.plans: Sequence[StationPlan] = ()
        self.cost = math.inf
        self.bound, self.money_bound = 0, 0.0
        self.impossible = self.refused = self._bounded = False
        self._is_searched_out = self._has_conflict = False
        self.why: Sequence[str] = ()

    @property
    def is_open(self) -> bool:
        return self.bound < self.cost and not (
            self.impossible or self.refused or self._is_searched_out
        )

    @cached_property
    def _search(self) -> Search:
        formulation = formulate(self.plant, self.stations)
        search = Search(formulation, self._options)
        if search.incumbent.best is None and (conflict := reasons.direct_conflict(formulation)):
            search.incumbent.prove_infeasible()
            self.why, self._has_conflict = conflict, True
        return search

    def directly_impossible(self) -> bool:
        """Whether the checks that need no search rule this cycle out."""
        return self._search.incumbent.infeasible

    def set_up(self, budget: Budget) -> None:
        """Work out the first bound, once. It is kept, so a short turn must not cut it off."""
        if not self._bounded:
            self._bounded = True
            self.advance(budget, enough=lambda: True)

    def advance(self, budget: Budget, enough: Callable[[], bool] = lambda: False) -> None:
        """Search on from what is known."""
        search = self._search
        incumbent = search.incumbent
        if self.cost < incumbent.cost:
            search.start_from({plan.station: plan.work_orders for plan in self.plans})
        incumbent.prove_at_least(self.bound)
        try:
            search.run(budget, lambda: incumbent.bound >= self.cost or enough())
        except MethodRefusedError as refusal:
            self.refused, self.why = True, [str(refusal)]
        self.bound = max(self.bound, search.proven_cost)
        self.money_bound = search.formulation.money(self.bound)
        self._is_searched_out = incumbent.settled()
        if incumbent.best and incumbent.cost < self.cost:
            schedule = spared(search, budget.part(at_most=_SPARING_SECONDS), self._options.seed)
            self.plans = station_plans(search.formulation, schedule)
            self.cost = incumbent.cost
        self.impossible = (self._has_conflict or search.is_impossible) and not self.plans
        if incumbent.infeasible and not self.impossible:
            self.why = [reasons.restricted(search.formulation)]

    def learn_from(self, other: "_Point") -> None:
        """A plan holds for any cycle that its work fits in, and a proof for every shorter one."""
        if other.cost < self.cost and all(map(self._fits, other.plans)):
            self.plans, self.cost = other.plans, other.cost
        if other.cycle_time > self.cycle_time:
            if other.bound > self.bound:
                self.bound, self.money_bound = other.bound, other.money_bound
            if other.impossible and not self.impossible:
                self.impossible = True
                self.why = [f"Even {hours_text(other.cycle_time)} is too short."]

    def _fits(self, plan: StationPlan) -> bool:
        return (plan.finish or 0) <= self.plant.cycle_end(plan.station)

    def result(self) -> PlanResult:
        if self.impossible:
            why = self.why or ["No schedule keeps every rule within this cycle time."]
            return without_schedule(self.plant, self.stations, "infeasible", why)
        if self.plans:
            proven = self.cost <= self.bound
            status: Status = "optimal" if proven else "feasible"
            plan = plant_plan(
                self.plant, staff(self.plant, [self._adopted(each, status) for each in self.plans])
            )
            return plan.model_copy(
                update={"lower_bound": plan.cost if proven else self.money_bound}
            )
        why = self.why or ["No schedule was found in the time given."]
        plan = without_schedule(self.plant, self.stations, "unknown", why)
        return plan.model_copy(update={"lower_bound": self.money_bound})

    def _adopted(self, plan: StationPlan, status: Status) -> StationPlan:
        """A plan that may have been made for another cycle, as one of this."""
        cycle = empty_plan(self.plant, plan.station, status, ())
        keys = ("status", "cycle_time", "overtime", "ends_at")
        return plan.model_copy(update={key: getattr(cycle, key) for key in keys})


def _verified_curve(
    cycle_times: Sequence[int], plant: Plant, stations: Sequence[str], options: Options
) -> Curve:
    began, today = time.monotonic(), cycle_time_of(plant, stations)

    def as_curve(plans: dict[int, PlanResult]) -> Curve:
        points = tuple(CurvePoint.of(*each) for each in plans.items())
        return Curve(stations=tuple(stations), cycle_time=today, points=points)

    try:
        curve = as_curve(_plans(plant, stations, cycle_times, options))
        if broken := verify_curve(plant, curve):
            raise RuntimeError(f"the curve broke a rule: {broken[0]}")
    except Exception as error:
        _log.exception("The curve of %s failed", title(stations))
        why = [f"The search failed through a fault in Taktline, not in the input ({error})."]
        curve = as_curve({today: without_schedule(plant, stations, "unknown", why)})
    shown = min(curve.points, key=lambda point: abs(point.cycle_time - today))
    seconds = time.monotonic() - began
    options.on_progress(Progress(title(stations), "done", seconds, shown.cost, shown.lower_bound))
    return curve


def _plans(
    plant: Plant, stations: Sequence[str], cycle_times: Sequence[int], options: Options
) -> dict[int, PlanResult]:
    """A plan for each cycle time, shortest first. Progress follows the one nearest to today's."""
    began, today = time.monotonic(), cycle_time_of(plant, stations)
    budget = search_budget(Budget.of(options))
    options.on_progress(Progress(title(stations), "searching"))
    silent = replace(options, on_progress=lambda progress: None)
    with_progress = replace(
        options,
        on_progress=lambda progress: options.on_progress(
            replace(progress, seconds=time.monotonic() - began)
        ),
    )
    cycles = sorted(set(cycle_times or _default_cycle_times(plant, stations, silent, budget)))
    nearest = min(cycles, key=lambda cycle: abs(cycle - today))
    points = {
        c: _Point(plant, stations, c, with_progress if c == nearest else silent) for c in cycles
    }
    # Today's first, since it matters most; then upwards, so that each starts from a plan.
    ordered = sorted(points.values(), key=lambda point: point.cycle_time != nearest)
    for share in _PASSES:
        allowance = budget.part(share)
        for index, point in enumerate(ordered):
            if point.is_open and not allowance.exhausted:
                point.set_up(budget)
                weight = 1 if index else _TODAYS_WEIGHT
                waiting = sum(each.is_open for each in ordered[index + 1 :])
                point.advance(allowance.part(weight / (weight + waiting)))
                for other in ordered:
                    other.learn_from(point)
    return {cycle: point.result() for cycle, point in points.items()}


def _default_cycle_times(
    plant: Plant, stations: Sequence[str], options: Options, whole: Budget
) -> list[int]:
    """Today's, and round values from where the quick proofs stop ruling cycles out."""
    today, budget = cycle_time_of(plant, stations), whole.part(_RANGE_SHARE)

    def may_work(cycle_time: int) -> bool:
        if budget.exhausted:
            return cycle_time > today / 2
        return not _Point(plant, stations, cycle_time, options).directly_impossible()

    tried = [min(LONGEST_CYCLE, math.ceil(today * n / 16)) for n in range(1, 64)]
    if may_work(today):
        first = bisect_left(tried, True, hi=tried.index(today), key=may_work)
    else:
        first = bisect_left(tried, True, lo=tried.index(today), key=may_work)
    # Where no cycle helps, a few points are enough to show it.
    too_short = today if first == len(tried) else tried[first - 1] if first else 0
    longest = min(LONGEST_CYCLE, math.ceil(_RANGE_FACTOR * max(today, too_short)))
    day = plant.calendar(stations[0]).day_minutes
    return [today, *round_cycle_times(too_short, longest, day)]
