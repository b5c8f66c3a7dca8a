"""Whom to find, and for when: the vacancies that are still to come, summed up."""

from collections import defaultdict
from itertools import accumulate

from taktline.model.results.plan import Shortage, StationPlan
from taktline.solver.station.people.attendance import Attendance


def shortages(attendance: Attendance, plan: StationPlan) -> tuple[Shortage, ...]:
    """One for each profile, shift and run of working days, in order of time."""
    timeline, now = attendance.timeline, plan.replan.now if plan.replan else 0
    open_work = defaultdict(list)
    for entry in plan.work_orders:
        if entry.vacancies:
            shifts = attendance.shifts(max(entry.start, now, entry.resumes or 0), entry.end)
            for seat in entry.vacancies:
                for start, end in shifts.get(seat.shift, ()) if seat.until is None else ():
                    open_work[seat.profile, seat.shift].append((start, end, entry.work_order))
    found = []
    for (profile, shift), pieces in open_work.items():
        runs: list[list[tuple[int, int, str]]] = []
        last_day = -2
        for piece in sorted(pieces):
            if timeline.day_of_end(piece[0] + 1) > last_day + 1:
                runs.append([])
            runs[-1].append(piece)
            last_day = max(last_day, timeline.day_of_end(piece[1]))
        for run in runs:
            steps = sorted(step for start, end, _ in run for step in ((start, 1), (end, -1)))
            found.append(
                Shortage(
                    profile=profile,
                    shift=shift,
                    people=max(accumulate(change for _, change in steps)),
                    starts_at=timeline.start_at(steps[0][0]),
                    ends_at=timeline.end_at(steps[-1][0]),
                    work_orders=tuple(dict.fromkeys(name for _, _, name in run)),
                )
            )
    return tuple(sorted(found, key=lambda each: each.starts_at))
