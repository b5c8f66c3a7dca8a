"""Where a station stands when it is planned, and whether its started work can go on."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Self

from taktline.model.ledger.progress import StationState
from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, StationPlan
from taktline.solver.scheduling.openings import matching
from taktline.solver.station.people.attendance import Attendance
from taktline.solver.station.people.naming import names_of
from taktline.solver.station.people.seats import Kept


@dataclass(frozen=True)
class Standing:
    """What the search needs of a `StationState`. By default, a cycle with no past."""

    now: int = 0
    begun: Mapping[str, PlannedOrder] = field(default_factory=dict)
    before: StationPlan | None = None
    has_begun: bool = False
    may_be_late: bool = False
    as_of: datetime | None = None  # Nothing starts before it, once the cycle has begun.

    @classmethod
    def of(cls, state: StationState, as_of: datetime) -> Self:
        """From the ledger's state."""
        since = as_of if state.has_begun else None
        return cls(state.now, state.begun, state.before, state.has_begun, state.may_be_late, since)


def going_on(plant: Plant, station: str, standing: Standing) -> dict[str, Kept]:
    """The started work that can go on at once, with those of its people who are there for it.

    The rest must wait: its area or rig is out, or a listed team has nobody to stand in.
    """
    started = [e for e in standing.begun.values() if e.state == "started" and e.end > standing.now]
    # Of two that claim one person, the later has them: they moved on.
    started.sort(key=lambda entry: -entry.start)
    attendance = Attendance(plant, station, max((entry.end for entry in started), default=0))
    started = [e for e in started if not _is_shut_out(plant, attendance, e, standing.now)]
    kept = {entry.work_order: _kept(attendance, entry, standing.now) for entry in started}
    for entry in started if plant.station[station].team == "listed" else ():
        if not _finds_stand_ins(attendance, entry, kept[entry.work_order], standing.now):
            del kept[entry.work_order]
    return kept


def _is_shut_out(plant: Plant, attendance: Attendance, entry: PlannedOrder, now: int) -> bool:
    absent = attendance.roster.absent
    periods = [p for name in plant.work_order[entry.work_order].areas for p in absent("area", name)]
    periods += [p for name in entry.resources or {} for p in absent("resource", name)]
    return entry.clock == "working" and any(a < entry.end and b > now for a, b in periods)


def _kept(attendance: Attendance, entry: PlannedOrder, now: int) -> Kept:
    names, kept = names_of(entry), {}
    for shift, minutes in attendance.shifts(now, entry.end).items():
        for profile, count in entry.seats.items():
            people: list[str | None] = []
            for name in names[shift, profile][:count]:
                if name and attendance.can_take(name, profile, shift, minutes):
                    attendance.book(name, shift, minutes)
                    people.append(name)
            kept[shift, profile] = people + [None] * (count - len(people))
    return kept


def _finds_stand_ins(attendance: Attendance, entry: PlannedOrder, kept: Kept, now: int) -> bool:
    shifts, found = attendance.shifts(now, entry.end), []
    for shift, minutes in shifts.items():
        choices = [
            [
                name
                for name in attendance.pools.get((shift, profile), ())
                if attendance.can_take(name, profile, shift, minutes)
            ]
            for profile in entry.seats
            for person in kept[shift, profile]
            if person is None
        ]
        found += [(name, shift) for name in matching(choices)]
    if any(name is None for name, _ in found):
        return False
    for name, shift in found:
        attendance.book(name or "", shift, shifts[shift])
    return True
