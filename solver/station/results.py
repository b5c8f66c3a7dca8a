"""From a schedule of the problem back to the planner's records."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

from taktline.model.calendar import Timeline
from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, PlanResult, Seat, StationPlan, Status
from taktline.model.tables import Mode, WorkOrder
from taktline.solver.scheduling.problem import UNLISTED, Resource, Schedule
from taktline.solver.station.formulation import END_OF_CYCLE, Formulation
from taktline.solver.station.people.attendance import Attendance
from taktline.solver.station.people.crews import assign_crews

_Use = tuple[int, int, Mapping[str, int]]  # Start, end and amounts.
_WORST_FIRST: tuple[Status, ...] = ("infeasible", "unknown", "late", "feasible", "optimal")


def empty_plan(plant: Plant, station: str, status: Status, reasons: Sequence[str]) -> StationPlan:
    """A station with no schedule."""
    timeline, row, end = plant.timeline(station), plant.station[station], plant.cycle_end(station)
    return StationPlan(
        station=station,
        status=status,
        cycle_time=row.cycle_time,
        team=row.team,
        goal=row.goal,
        overtime=end - row.cycle_time,
        starts_at=timeline.start_at(0),
        ends_at=timeline.end_at(end),
        reasons=tuple(reasons),
    )


def station_plans(formulation: Formulation, schedule: Schedule) -> list[StationPlan]:
    """The plan of each station, as `feasible` and with no bound."""
    plans = []
    for station, entries in entries_of(formulation, schedule).items():
        plan = summed_up(formulation.plant, station, entries)
        crewed = tuple(assign_crews(entries, plan.operators))
        plans.append(plan.model_copy(update={"work_orders": crewed}))
    return plans


def entries_of(formulation: Formulation, schedule: Schedule) -> dict[str, list[PlannedOrder]]:
    """Each station's work, with the people that the schedule names and no positions yet."""
    plant, problem = formulation.plant, formulation.problem
    timelines, staff = [plant.timeline(name) for name in formulation.stations], problem.staff
    entries: dict[str, list[PlannedOrder]] = {name: [] for name in formulation.stations}
    modes = problem.chosen_modes(schedule)
    durations = [mode.duration for mode in modes]
    for job, mode in enumerate(modes):
        if problem.jobs[job].name == END_OF_CYCLE:
            continue
        order, start = plant.work_order[problem.jobs[job].name], schedule.starts[job]
        entry = planned_order(
            order,
            formulation.plant_modes[job][mode.mode_id],
            start - formulation.offsets[mode.station],
            timelines[mode.station],
        )
        if order.name in formulation.events.clocked:
            station, minute_at = (
                formulation.stations[mode.station],
                timelines[mode.station].minute_at,
            )
            starts_at, ends_at = formulation.events.dates(order.name, station, schedule, durations)
            dated = {"starts_at": starts_at, "ends_at": ends_at, "end": minute_at(ends_at)}
            entry = entry.model_copy(update={**dated, "clock": order.clock})
        if mode.seats:
            shifts = (period.shift for _, _, period in staff.pieces(start, start + mode.duration))
            people = tuple(
                Seat(
                    operator=staff.people[person],
                    profile=formulation.role_profiles[role],
                    shift=staff.shifts[shift],
                )
                for shift in dict.fromkeys(shifts)
                for role, person in zip(mode.seats, schedule.crews[job][shift], strict=False)
                if person > UNLISTED
            )
            entry = entry.model_copy(update={"people": people})
        entries[formulation.stations[mode.station]].append(entry)
    return entries


def summed_up(
    plant: Plant,
    station: str,
    entries: Sequence[PlannedOrder],
    now: int = 0,
    staying: Mapping[str, Mapping[str, int]] | None = None,
) -> StationPlan:
    """A `feasible` plan with its team, cost and finish. `staying` is by shift, and "" for all."""
    staying = staying or {}

    def team(peaks: Mapping[str, int], shift: str) -> dict[str, int]:
        least = staying.get(shift, {})
        sizes = {name: max(peaks.get(name, 0), least.get(name, 0)) for name in plant.profile}
        return {name: size for name, size in sizes.items() if size}

    peaks, resources = needs(plant, entries, now)
    operators, by_shift = team(peaks, ""), None
    paid = Counter(operators)
    if plant.station[station].team == "size by shift":
        by_shift = {s: team(p, s) for s, p in shift_peaks(plant, station, entries, now).items()}
        paid = sum(map(Counter, by_shift.values()), Counter())
    return empty_plan(plant, station, "feasible", ()).model_copy(
        update={
            "operators": operators,
            "operators_by_shift": by_shift,
            "resources": resources,
            "cost": plant.cost(paid, resources),
            "finish": max((entry.end for entry in entries), default=0),
            "work_orders": tuple(entries),
        }
    )


def shift_peaks(
    plant: Plant, station: str, entries: Sequence[PlannedOrder], since: int
) -> dict[str, Counter[str]]:
    """The peaks of each regular shift, with the overtime that its people work."""
    attendance = Attendance(plant, station, max((entry.end for entry in entries), default=0))
    calendar = attendance.timeline.calendar
    crew_shifts = calendar.crew_shifts
    uses: dict[str, list[_Use]] = {name: [] for name in calendar.shift_names}
    for entry in entries:
        for shift, pieces in attendance.shifts(_from(entry, since), entry.end).items():
            uses[crew_shifts[shift]] += [(start, end, entry.seats) for start, end in pieces]
    return {name: _peaks(each) for name, each in uses.items()}


def capacity_in(plan: StationPlan, resource: Resource) -> int:
    """How much of a problem's resource a plan has."""
    team = (plan.operators_by_shift or {}).get(resource.shift, plan.operators)
    return (team if resource.kind == "profile" else plan.resources or {}).get(resource.name, 0)


def plant_plan(plant: Plant, stations: Sequence[StationPlan]) -> PlanResult:
    """The stations together. Totals are given only where every station has its part of them."""
    statuses = {plan.status for plan in stations}
    return PlanResult(
        timezone=plant.timezone,
        status=next((status for status in _WORST_FIRST if status in statuses), "optimal"),
        cost=_total([plan.cost for plan in stations]),
        lower_bound=_total([plan.lower_bound for plan in stations]),
        stations=tuple(stations),
    )


def joined_plan(plant: Plant, parts: Sequence[PlanResult]) -> PlanResult:
    """Plans of separate groups of stations as one, in line order."""
    found = {plan.station: plan for part in parts for plan in part.stations}
    stations = [found[name] for name in plant.station if name in found]
    if all(part.status == "optimal" for part in parts):
        stations = [plan.model_copy(update={"status": "optimal"}) for plan in stations]
    bound = _total([part.lower_bound for part in parts])
    return plant_plan(plant, stations).model_copy(update={"lower_bound": bound})


def _total(costs: list[float | None]) -> float | None:
    return None if None in costs else float(sum(Decimal(str(cost)) for cost in costs))


def planned_order(
    order: WorkOrder, plant_mode: Mode, start: int, timeline: Timeline
) -> PlannedOrder:
    """An entry with its dates, and no crew yet."""
    end = start + plant_mode.duration
    starts_at, ends_at = timeline.start_at(start), timeline.end_at(end)
    if not plant_mode.duration:
        # A milestone at a pause closes the work before it, unless it waits for a date.
        waits = order.not_before is not None and timeline.earliest(order.not_before) == start
        starts_at = ends_at = starts_at if waits else ends_at
    return PlannedOrder(
        work_order=order.name,
        profile=plant_mode.profile,
        operators=plant_mode.operators,
        start=start,
        end=end,
        starts_at=starts_at,
        ends_at=ends_at,
        resources=plant_mode.resources,
        also=plant_mode.also,
    )


def needs(
    plant: Plant, orders: Sequence[PlannedOrder], since: int = 0
) -> tuple[dict[str, int], dict[str, int]]:
    """The peaks of operators and of resources from a minute on; of consumables, the totals."""
    crews = _peaks((_from(order, since), order.end, order.seats) for order in orders)
    used = _peaks((_from(order, since), order.end, order.resources or {}) for order in orders)
    for name, resource in plant.resource.items():
        if resource.type == "consumable":
            used[name] = sum((order.resources or {}).get(name, 0) for order in orders)
    return (
        {name: crews[name] for name in plant.profile if crews[name]},
        {name: used[name] for name in plant.resource if used[name]},
    )


def _from(entry: PlannedOrder, since: int) -> int:
    return max(entry.start, since, entry.resumes or 0)


def _peaks(uses: Iterable[_Use]) -> Counter[str]:
    changes = sorted(
        (moment, sign * amount, name)
        for start, end, amounts in uses
        if end > start
        for name, amount in amounts.items()
        for moment, sign in ((start, 1), (end, -1))
    )
    in_use: Counter[str] = Counter()
    peaks: Counter[str] = Counter()
    for _, change, name in changes:
        in_use[name] += change
        peaks[name] = max(peaks[name], in_use[name])
    return peaks
