"""A re-plan as the planner's records: entries, team, lateness and changes."""

from collections.abc import Iterator, Mapping
from datetime import datetime

from taktline.model.ledger.progress import StationState
from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, PlanResult, Replan, StationPlan
from taktline.model.verify import breaches_by_begun_work
from taktline.solver.budget import Budget
from taktline.solver.scheduling.links import FINISH, Link, offset
from taktline.solver.scheduling.problem import Schedule
from taktline.solver.station import reasons
from taktline.solver.station.formulation import Formulation
from taktline.solver.station.levelling import with_bound
from taktline.solver.station.people.attendance import Attendance
from taktline.solver.station.people.naming import names_of, with_names
from taktline.solver.station.reasons.wording import as_given, chained, hours
from taktline.solver.station.replan.changes import changes
from taktline.solver.station.replan.kept_crews import kept_crews
from taktline.solver.station.replan.remaining import Relaxation, RemainingWork
from taktline.solver.station.replan.standing import Standing
from taktline.solver.station.results import entries_of, plant_plan, summed_up
from taktline.solver.station.timing.clock import clock_of

_ASSUMED = "Nothing has been reported in this cycle, so the past is taken to have gone to plan."


def unchanged(
    plant: Plant, states: Mapping[str, StationState], fingerprint: str
) -> PlanResult | None:
    """The previous plan with no change listed, if it was made from the same input and time."""
    plans = []
    for each in states.values():
        plan = each.before
        if not (
            plan and plan.replan and plan.replan.fingerprint == fingerprint and plan.has_schedule
        ):
            return None
        update = {"changes": (), "previous_operators": plan.operators}
        replan = plan.replan.model_copy(update=update)
        plans.append(plan.model_copy(update={"replan": replan, "stale_since": None}))
    bound = plans[0].replan.joint_bound if plans[0].replan else None
    return with_bound(plant, plans, bound) if bound is not None else plant_plan(plant, plans)


def with_replan_details(
    plan: PlanResult, states: Mapping[str, StationState], fingerprint: str
) -> PlanResult:
    """Add each station's actuals, warnings and changes from the previous plan."""
    previous_plans = [each.before for each in states.values() if each.before]
    stations = []
    for station in plan.stations:
        each = states[station.station]
        found = station.replan or Replan()
        compared = each.before if each.before and each.before.has_schedule else None
        update = {
            "now": each.now,
            "assumed": each.assumed,
            "actuals": tuple(each.actuals),
            "reports_from": each.reports_from,
            "warnings": (*each.warnings, *found.warnings),
            "previous_operators": compared and compared.operators,
            "changes": changes(station, plan.stations, previous_plans)
            if compared and station.has_schedule
            else (),
            "fingerprint": fingerprint,
            "joint_bound": plan.lower_bound if len(plan.stations) > 1 else None,
        }
        notes = (_ASSUMED, *station.notes) if each.assumed else station.notes
        replan = found.model_copy(update=update)
        details = {"replan": replan, "notes": notes}
        stations.append(each.recorded_in(station.model_copy(update=details)))
    return plan.model_copy(update={"stations": tuple(stations)})


def replanned(
    remaining: RemainingWork, formulation: Formulation, schedule: Schedule, budget: Budget
) -> list[StationPlan]:
    """The stations' plans from a schedule of the remaining work, as `feasible`."""
    plans = []
    for station, found in entries_of(formulation, schedule).items():
        state = remaining.states[station]
        attendance = Attendance(remaining.plant, station, max((e.end for e in found), default=0))
        entries = [_with_past(remaining, entry, state.now, attendance) for entry in found]
        earlier = {e.work_order: e for e in state.before.work_orders} if state.before else {}
        plan = summed_up(remaining.plant, station, entries, state.now, remaining.teams[station])
        crewed = kept_crews(entries, plan.operators, state.now, earlier, budget)
        orders = tuple(_with_first(each, earlier.get(each.work_order), state) for each in crewed)
        plans.append(plan.model_copy(update={"work_orders": orders}))
    return plans


def with_lateness(remaining: RemainingWork, plan: StationPlan, proven_late: bool) -> StationPlan:
    """With its overrun, missed and lapsed limits, and the warnings on work that has begun."""
    station, orders = plan.station, plan.work_orders
    overrun = max(0, (plan.finish or 0) - plan.cycle_end)
    late = (
        *_overrun(remaining, station, orders, overrun, proven_late),
        *_missed(remaining, station, orders),
    )
    lapsed = dict(_lapsed(remaining, station, orders))
    replan = Replan(now=remaining.states[station].now, overrun=overrun, lapsed=tuple(lapsed))
    status = "late" if late else plan.status
    plan = plan.model_copy(update={"status": status, "reasons": late, "replan": replan})
    waits = (
        f"{e.work_order} has begun, but stands still until "
        f"{remaining.timelines[station].start_at(e.resumes):%a %d %b %H:%M}: its people, area or "
        "equipment are not there before."
        for e in orders
        if e.resumes is not None
    )
    warnings = (*waits, *lapsed.values(), *breaches_by_begun_work(remaining.plant, plan))
    return plan.model_copy(update={"replan": replan.model_copy(update={"warnings": warnings})})


def _with_past(
    remaining: RemainingWork, found: PlannedOrder, now: int, attendance: Attendance
) -> PlannedOrder:
    """Of work that has begun, the schedule holds only the remainder."""
    entry = remaining.begun.get(found.work_order)
    if entry is None:
        return found
    if entry.state == "started" and found.start > now:
        times = {"resumes": found.start, "end": found.end, "ends_at": found.ends_at}
        entry = entry.model_copy(update=times)
    return with_names(entry, names_of(found), now, attendance) if found.people else entry


def _with_first(entry: PlannedOrder, earlier: PlannedOrder | None, state: Standing) -> PlannedOrder:
    """Keep the times first planned in this cycle, from which slips are measured."""
    if earlier is None or not state.has_begun:
        return entry
    first = earlier.first or earlier.standard or (earlier.start, earlier.end)
    return entry.model_copy(update={"first": first})


def _overrun(
    remaining: RemainingWork,
    station: str,
    orders: tuple[PlannedOrder, ...],
    overrun: int,
    proven: bool,
) -> Iterator[str]:
    if not overrun:
        return
    last = max(orders, key=lambda entry: entry.end)
    chain_overrun = remaining.least_cycle(station) - remaining.plant.cycle_end(station)
    yield f"The work ends {hours(overrun)} after the cycle, on {last.ends_at:%a %d %b at %H:%M}."
    plant, is_listed = remaining.plant, remaining.plant.station[station].team == "listed"
    if overrun > chain_overrun and (is_listed or plant.absences):
        in_time = remaining.formulation(Relaxation())
        yield from reasons.too_few_hours(in_time)
        index, now = remaining.stations.index(station), remaining.states[station].now
        yield from reasons.absences_in_words(in_time, index, now)
    if chain_overrun:
        chain = chained(_longest_chain(remaining, station))
        yield f"No team can avoid {hours(chain_overrun)} of it: {chain} ends that late."
        if overrun > chain_overrun:
            yield "No plan that ends sooner was found within the areas, resources and other limits."
    elif is_listed:
        doubt = "" if proven else ", as far as the search found"
        yield f"The listed people cannot end in time{doubt}."
    elif proven:
        yield "The areas, resources and operator limits leave no team enough room to end in time."
    else:
        yield "No team that ends in time was found, although none is proven impossible."


def _longest_chain(remaining: RemainingWork, station: str) -> list[str]:
    """Back from the last work order, each time along the link that holds it back most."""
    problem = remaining.formulation(Relaxation()).problem
    here = {order.name: order for order in remaining.orders if order.stations == (station,)}
    times = {
        job: remaining.earliest_times(here[each.name])
        for job, each in enumerate(problem.jobs)
        if each.name in here
    }

    def holds(link: Link) -> bool:
        (start, end), second = times[link.first], times[link.second]
        point = link.earliest_second(origin + start + offset(end - start, link.first_at))
        return point - origin == second[link.second_at == FINISH]

    origin = remaining.formulation(Relaxation()).offsets[remaining.stations.index(station)]
    chain = [max(times, key=lambda job: times[job][1])]
    while holding := [k for k in problem.links_into[chain[0]] if k.first in times and holds(k)]:
        chain.insert(0, holding[0].first)
    return [problem.jobs[job].name for job in chain]


def _missed(
    remaining: RemainingWork, station: str, orders: tuple[PlannedOrder, ...]
) -> Iterator[str]:
    timeline = remaining.timelines[station]
    for entry in (each for each in orders if each.state == "planned"):
        order = remaining.plant.work_order[entry.work_order]
        if (due := order.due) is not None:
            late = entry.end - timeline.latest(due)
            if entry.clock == "elapsed" and not isinstance(due, int):
                limit = (
                    due
                    if isinstance(due, datetime)
                    else timeline.end_at(max(0, timeline.latest(due)))
                )
                late = clock_of(entry.ends_at, timeline) - clock_of(limit, timeline)
            if late > 0:
                yield f"{entry.work_order} ends {hours(late)} after it is due."
        if (fixed := order.fixed_start) is not None:
            if isinstance(fixed, datetime):
                is_missed = clock_of(entry.starts_at, timeline) > clock_of(fixed, timeline)
            else:
                is_missed = entry.start > timeline.earliest(fixed) or not (
                    isinstance(fixed, int) or timeline.spans(entry.start + 1)[-1].on == fixed
                )
            if is_missed:
                yield (
                    f"{entry.work_order} cannot keep its Fixed start of {as_given(fixed)}, and "
                    f"starts on {entry.starts_at:%a %d %b at %H:%M}."
                )


def _lapsed(
    remaining: RemainingWork, station: str, orders: tuple[PlannedOrder, ...]
) -> Iterator[tuple[str, str]]:
    entries, timeline = {entry.work_order: entry for entry in orders}, remaining.timelines[station]
    for rule in remaining.rules:
        if rule.needs_one_station and rule.first in remaining.begun and rule.second in entries:
            first, second = entries[rule.first], entries[rule.second]
            wait = second.start - first.end
            if rule.clock == "elapsed":
                wait = clock_of(second.starts_at, timeline) - clock_of(first.ends_at, timeline)
            days = {timeline.day_of_end(entry.end) for entry in (first, second)}
            if rule.type == "max lag" and wait > rule.lag:
                what = f"start within {hours(rule.lag)} of"
            elif rule.type == "same day" and len(days) > 1:
                what = "end on the same day as"
            else:
                continue
            yield rule.second, f"{rule.second} can no longer {what} {rule.first}."
