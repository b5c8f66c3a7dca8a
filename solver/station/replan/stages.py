"""Planning a group of stations from where they stand. In order: the end, the team, the moves.

The end is that of the cycle if it can be kept, and else the earliest; for the goal `earliest
finish`, always the earliest. Of two equally cheap ways to enlarge the team, the first is taken.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, PlanResult, Replan, StationPlan
from taktline.solver.budget import Budget
from taktline.solver.control import MethodRefusedError, Options
from taktline.solver.station import levelling, reasons
from taktline.solver.station.builder import Terms
from taktline.solver.station.formulation import formulate
from taktline.solver.station.levelling import Entries
from taktline.solver.station.people.staffing import staff
from taktline.solver.station.replan import records
from taktline.solver.station.replan.earliest import Earliest, earliest_finish
from taktline.solver.station.replan.perturbation import (
    first_schedule,
    least_perturbed,
    previous_entries,
)
from taktline.solver.station.replan.remaining import Relaxation, RemainingWork
from taktline.solver.station.replan.standing import Standing
from taktline.solver.station.results import capacity_in, plant_plan
from taktline.solver.station.search import Search
from taktline.solver.station.workable import reserve_for_people, workable

_IMPOSSIBLE = "The remaining work cannot keep its rules, however long it may take."
_NOTHING_FOUND = "No schedule for the remaining work was found in the time given."
_SHARED_GOAL = "It shares movable work with a station whose goal is the earliest finish."
_NAMED_PER_SECOND = 420
_ONLY_AUTO = "Only method auto searches for the earliest finish."
# Shares of the time that is left at each stage.
_IN_TIME_SHARE, _RELAXING_SHARE, _LATE_SHARE, _FINISH_SHARE = 0.3, 0.06, 0.6, 0.85


def solve(
    plant: Plant,
    standings: Mapping[str, Standing],
    options: Options,
    initial: Entries | None = None,
) -> PlanResult:
    """The plan of stations that share movable work, or of one. `initial` is where to start."""
    stations = list(standings)
    others = [name for name in stations if plant.station[name].goal != "earliest finish"]
    soonest = len(others) < len(stations)
    if soonest and options.method != "auto":
        return levelling.without_schedule(plant, stations, "unknown", [_ONLY_AUTO])
    if soonest and others:
        shared = {"goal": "earliest finish"}
        rows = [s.model_copy(update=shared) if s.name in others else s for s in plant.stations]
        plant = plant.replace(stations=rows)
    standings = {
        name: replace(each, may_be_late=True)
        if soonest or plant.station[name].team == "listed"
        else each
        for name, each in standings.items()
    }
    is_new = not any(
        s.has_begun or (s.before and s.before.has_schedule) for s in standings.values()
    )
    if is_new and not any(each.may_be_late for each in standings.values()):
        return levelling.level(plant, stations, options, initial)
    plan = _Stages(plant, standings, options, initial or {}, is_new).plan(soonest=soonest)
    noted = (
        each.model_copy(update={"notes": (*each.notes, _SHARED_GOAL)})
        if soonest and each.station in others
        else each
        for each in plan.stations
    )
    return plan.model_copy(update={"stations": tuple(noted)})


class _Stages:
    """`is_new` if there is neither a past nor a previous plan to stay close to."""

    def __init__(
        self,
        plant: Plant,
        standings: Mapping[str, Standing],
        options: Options,
        initial: Entries,
        is_new: bool,
    ) -> None:
        # Names and the verifier come afterwards, and take long where every seat has a person.
        after = len(plant.work_orders) * bool(plant.operators) / _NAMED_PER_SECOND
        self._budget = Budget.of(options).leaving(0.3, after)
        self._plant, self._stations, self._is_new = plant, list(standings), is_new
        self._remaining = RemainingWork(plant, standings)
        self._asked, self._options = options, replace(options, method="auto")
        self._quiet = replace(self._options, on_progress=lambda progress: None)
        self._initial = initial
        self._proven_late = False

    def plan(self, *, soonest: bool) -> PlanResult:
        remaining, budget = self._remaining, self._budget
        found = self._soonest() if soonest else self._in_time()
        if not (found.search or any(each.may_be_late for each in remaining.states.values())):
            options = replace(self._options, time_limit=budget.seconds_left)
            return levelling.level(self._plant, self._stations, options)
        if not (found.search or soonest):
            found = self._least_late(in_time_will_do=True)
        if not found.search:
            return self._failure(found.why)
        search = found.search
        try:
            plans = (
                self._first_plans(found, search) if self._is_new else self._replans(found, search)
            )
        except MethodRefusedError as refusal:
            return levelling.without_schedule(
                self._plant, self._stations, "unknown", [str(refusal)]
            )
        if len(plans) == 1 and (soonest or found.bound > remaining.least_cycle(self._stations[0])):
            plans = [plans[0].model_copy(update={"finish_bound": found.bound})]
        plans = [records.with_lateness(remaining, each, self._proven_late) for each in plans]
        together = plant_plan(self._plant, plans)
        if together.status == "late":
            return together
        if self._is_new and not soonest:
            plans = levelling.with_notes(plans, reasons.binding_constraints(search))
        return levelling.with_bound(self._plant, plans, self._bound(search, plans))

    def _in_time(self) -> Earliest:
        formulation = self._remaining.formulation(Relaxation())
        if reasons.too_few_hours(formulation):
            self._proven_late = not formulation.is_restricted
            return Earliest()
        search = self._any_schedule(Relaxation(), self._options, self._budget.part(_IN_TIME_SHARE))
        self._proven_late = search.is_impossible
        return Earliest(search if search.incumbent.best else None)

    def _soonest(self) -> Earliest:
        """Dues and lags are relaxed only if no schedule keeps them."""
        may_relax = bool(self._remaining.relaxable_limits())
        found = earliest_finish(
            self._remaining,
            Relaxation(),
            self._initial or previous_entries(self._remaining),
            self._options,
            self._for_the_finish(),
            in_time_will_do=False,
            give_up_after=0.5 if may_relax else 1.0,
        )
        if not found.search and may_relax:
            found = self._least_late(in_time_will_do=False)
        self._proven_late = found.bound > max(map(self._remaining.least_cycle, self._stations))
        return found

    def _for_the_finish(self) -> Budget:
        """All the time there is, if nothing that has a cost is left to be made cheaper."""
        plant = self._plant
        is_free = not any(resource.cost for resource in plant.resources) and not any(
            order.also_needs
            or (any(m.operators for m in order.modes) if order.modes else order.max_operators)
            for order in self._remaining.orders
        )
        return (
            self._budget.leaving(0.02, 0.5)
            if is_free and self._is_new
            else self._budget.part(_FINISH_SHARE if self._is_new else _LATE_SHARE)
        )

    def _any_schedule(self, relaxation: Relaxation, options: Options, budget: Budget) -> Search:
        formulation = self._remaining.formulation(relaxation)
        return first_schedule(self._remaining, formulation, self._initial, options, budget)

    def _least_late(self, *, in_time_will_do: bool) -> Earliest:
        """Relax every limit, find the least overrun, and tighten the others by importance."""
        remaining, budget = self._remaining, self._budget
        loose, found = Relaxation(0, remaining.ample, remaining.ample), Earliest()
        lacks_hours = in_time_will_do and reasons.too_few_hours(remaining.formulation(Relaxation()))
        if in_time_will_do and remaining.relaxable_limits() and not lacks_hours:
            search = self._any_schedule(loose, self._quiet, budget.part(_IN_TIME_SHARE))
            found = Earliest(search, loose) if search.incumbent.best else found
        if not found.search:
            start = self._initial or previous_entries(remaining)
            within = budget.part(_LATE_SHARE)
            found = earliest_finish(
                remaining, loose, start, self._options, within, in_time_will_do=in_time_will_do
            )
            self._proven_late |= found.bound > max(map(remaining.least_cycle, self._stations))
        for kind in ("due", "lag") if found.search else ():
            found = self._tightened(found, kind)
        return found

    def _tightened(self, found: Earliest, kind: str) -> Earliest:
        """With the least relaxation of one kind of limit, for those that need any."""
        remaining, budget = self._remaining, self._budget
        limits = [each for each in remaining.relaxable_limits() if each[0] == kind]

        def try_tighter(trial: Relaxation) -> bool:
            nonlocal found
            search = self._any_schedule(trial, self._quiet, budget.part(_RELAXING_SHARE))
            if search.incumbent.best:
                found = found._replace(search=search, relaxation=trial)
            return found.search is search

        too_little, enough = -1, remaining.ample if limits else 0
        while enough - too_little > 1 and not budget.exhausted:
            # From nothing upward in long strides, since most slips are small; then by halves.
            trial = min(0 if too_little < 0 else 4 * too_little + 30, (too_little + enough) // 2)
            if try_tighter(found.relaxation._replace(**{kind: trial})):  # type: ignore[arg-type]
                enough = trial
            else:
                too_little = trial
        batches = [limits] if enough else []
        while batches and not budget.exhausted:
            batch = batches.pop()
            exempt = found.relaxation.exempt | set(batch)
            if not try_tighter(found.relaxation._replace(exempt=exempt)) and (
                half := len(batch) // 2
            ):
                batches += [batch[half:], batch[:half]]
        return found

    def _first_plans(self, found: Earliest, search: Search) -> list[StationPlan]:
        budget, reserve = self._budget, reserve_for_people(self._plant, self._stations)
        search.method = self._asked.method
        search.run(
            levelling.search_budget(budget).part(
                1 - max(reserve, 0.1 * bool(self._plant.operators))
            )
        )
        named = partial(self._remaining.formulation, found.relaxation, all_named=True)
        return levelling.first_plans(search, named, self._options, budget)

    def _replans(self, found: Earliest, search: Search) -> list[StationPlan]:
        remaining, plant, options = self._remaining, self._plant, self._options
        budget, reserve = self._budget, reserve_for_people(plant, self._stations)
        within = budget.leaving(0.1, 3.0).part(1 - 2 * reserve)
        schedule = least_perturbed(remaining, search, options, within)
        plans = records.replanned(remaining, search.formulation, schedule, budget)
        if reserve and self._lacks_people(plans):
            named = remaining.formulation(found.relaxation, all_named=True)
            left = {
                plan.station: [
                    _remainder(e, remaining.states[plan.station].now) for e in plan.work_orders
                ]
                for plan in plans
            }
            if other := workable(named, plans, left, options, budget.part(0.4)):
                schedule = least_perturbed(remaining, other, self._quiet, budget.leaving(0.2, 3.0))
                plans = records.replanned(remaining, other.formulation, schedule, budget)
        return levelling.with_finish_bound(plans, search)

    def _lacks_people(self, plans: Sequence[StationPlan]) -> bool:
        states = self._remaining.states
        dated = [p.model_copy(update={"replan": Replan(now=states[p.station].now)}) for p in plans]
        before = [each.before for each in states.values() if each.before]
        return any(plan.shortages for plan in staff(self._plant, dated, before))

    def _bound(self, search: Search, plans: Sequence[StationPlan]) -> float:
        """That of the search, and the cost of those who stay although no work is left for them."""
        formulation = search.formulation
        resources = formulation.problem.resources
        paid = sum(each.price * capacity_in(plans[each.station], each) for each in resources)
        cost = sum(plan.cost or 0 for plan in plans)
        return round(cost - formulation.money(max(0, paid - search.proven_cost)), 6)

    def _failure(self, proof: list[str] | None) -> PlanResult:
        plant, stations = self._plant, self._stations
        why = proof
        if not why:  # Only a station that cannot be late is held to its cycle.
            most = self._remaining.ample
            ends = {
                n: plant.cycle_end(n) + most
                for n, s in self._remaining.states.items()
                if s.may_be_late
            }
            orders = [
                o.model_copy(update={"due": None, "fixed_start": None})
                if o.stations[0] in ends
                else o
                for o in plant.work_orders
            ]
            loose = formulate(plant.replace(work_orders=orders), stations, Terms(ends, steady=True))
            why = reasons.direct_conflict(loose)
        if proof is not None:
            return levelling.without_schedule(plant, stations, "infeasible", why or [_IMPOSSIBLE])
        first = reasons.POSTED if plant.postings else _NOTHING_FOUND
        return levelling.without_schedule(plant, stations, "unknown", [first, *why])


def _remainder(entry: PlannedOrder, now: int) -> PlannedOrder:
    start = min(entry.end, max(entry.start, now, entry.resumes or 0))
    return entry.model_copy(update={"start": start})
