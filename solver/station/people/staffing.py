"""Names for the seats of finished schedules, and what is left unstaffed.

The names that an entry has already are kept: those of the past, and those that the search chose.
"""

from collections import defaultdict
from collections.abc import Sequence

from taktline.model.plant import Plant
from taktline.model.results.plan import Position, StationPlan
from taktline.model.tables import Posting
from taktline.solver.station.people.attendance import Attendance
from taktline.solver.station.people.crews import position_name
from taktline.solver.station.people.holders import Post, main_holders, usual_holders
from taktline.solver.station.people.naming import Naming
from taktline.solver.station.people.postings import choose_postings, postings_in
from taktline.solver.station.people.shortages import shortages


def staff(
    plant: Plant, stations: Sequence[StationPlan], previous: Sequence[StationPlan] = ()
) -> list[StationPlan]:
    """The plans with positions, people, vacancies and shortages. Stale ones stay as they are."""
    fresh = [plan for plan in stations if not plan.stale_since]
    before = {
        (plan.station, shift, position.position): name
        for plan in previous
        for position in plan.positions or ()
        for shift, name in position.names.items()
    }
    holders: dict[Post, str] = {}
    if plant.operators:
        others = [p for p in previous if all(p.station != each.station for each in stations)]
        taken = postings_in(plant, [*others, *(p for p in stations if p.stale_since), *fresh])
        plant = plant.model_copy(update={"postings": _joined(plant.postings, taken)})
        attendances = {plan.station: _attendance(plant, plan) for plan in fresh}
        holders = usual_holders(plant, fresh, attendances, before | main_holders(fresh))
        plant = _with_everybody_posted(plant, holders)
    earlier = {plan.station: plan for plan in previous}
    return [
        plan
        if plan.stale_since
        else _staffed(plant, plan, holders, earlier.get(plan.station), before)
        for plan in stations
    ]


def _joined(general: dict[str, Posting], particular: dict[str, Posting]) -> dict[str, Posting]:
    joined = dict(general)
    for name, own in particular.items():
        other = general.get(name, own)
        joined[name] = Posting(
            station=own.station or other.station, shifts=other.shifts | own.shifts
        )
    return joined


def _with_everybody_posted(plant: Plant, holders: dict[Post, str]) -> Plant:
    held = {name: Posting(station=s, shifts={s: shift}) for (s, shift, _), name in holders.items()}
    given = _joined(held, plant.postings)
    return plant.model_copy(update={"postings": choose_postings(plant, [plant], given)})


def _attendance(plant: Plant, plan: StationPlan) -> Attendance:
    return Attendance(
        plant, plan.station, max([plan.cycle_end, *(e.end for e in plan.work_orders)])
    )


def _staffed(
    plant: Plant,
    plan: StationPlan,
    holders: dict[Post, str],
    earlier: StationPlan | None,
    holders_before: dict[Post, str],
) -> StationPlan:
    names: dict[str, dict[str, str]] = defaultdict(dict)
    for (station, shift, position), name in holders.items():
        if station == plan.station:
            names[position][shift] = name
    positions = tuple(
        Position(position=position, profile=profile, names=names[position])
        for profile, size in plan.operators.items()
        for position in (position_name(profile, index) for index in range(size))
    )
    plan = plan.model_copy(update={"positions": positions})
    if not plan.has_schedule:
        return plan
    attendance = _attendance(plant, plan)
    has_past_names = any(entry.people for entry in plan.work_orders)
    if plant.operators or plan.operators_by_shift is not None or has_past_names:
        entries = Naming(attendance, plan, earlier, holders, holders_before).entries()
        plan = plan.model_copy(update={"work_orders": entries})
    lacking = shortages(attendance, plan) if plant.operators else ()
    return plan.model_copy(
        update={"shortages": lacking, "people_needed": _people_needed(attendance, plan)}
    )


def _people_needed(attendance: Attendance, plan: StationPlan) -> int:
    if plan.team == "listed":
        unfinished = (entry for entry in plan.work_orders if entry.state != "finished")
        return len({s.operator for entry in unfinished for s in entry.people if s.until is None})
    if plan.operators_by_shift is not None:
        return sum(sum(team.values()) for team in plan.operators_by_shift.values())
    regular = attendance.timeline.calendar.shift_names
    return plan.headcount * len(
        {s.shift for s in attendance.roster.stretches if s.shift in regular}
    )
