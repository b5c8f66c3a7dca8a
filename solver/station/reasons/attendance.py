"""Reasons that lie in who and what is there when."""

from collections.abc import Iterable, Iterator

from taktline.model.tables import Mode as PlantMode
from taktline.model.tables import WorkOrder
from taktline.model.wording import listed
from taktline.solver.scheduling.openings import Intervals, Openings, merged
from taktline.solver.station.formulation import Formulation
from taktline.solver.station.people.attendance import Attendance
from taktline.solver.station.reasons.chains import no_window
from taktline.solver.station.reasons.wording import Conflict, hours, titled

POSTED = (
    "No schedule was found with the stations and shifts chosen for the people whose rows leave "
    "them open. Enter their Station and Shift in Operators."
)
_MOST_FACTS = 4
_MOST_PERIODS = 3


def restricted(formulation: Formulation) -> str:
    """Why a problem that has no schedule proves nothing of the plant."""
    if formulation.is_posted:
        return POSTED
    if names := sorted(formulation.held_back):
        return (
            f"No schedule was found in which {listed(names, 'and')}, after a wait by the clock, "
            "start in working time. Loosen their Due, Fixed start, max lag or same-day rule."
        )
    return (
        "No schedule was found with the starts of "
        f"{listed(sorted(formulation.approximated), 'and')}"
        " counted in round steps. Give the times in round minutes, or allow more time."
    )


def no_opening(formulation: Formulation) -> Conflict | None:
    """A work order that finds no time at which its people, areas and resources are all there."""
    problem, openings = formulation.problem, Openings(formulation.problem)
    for job, plant_modes in zip(problem.jobs, formulation.plant_modes, strict=True):
        if not (order := formulation.plant.work_order.get(job.name)):
            continue
        if not job.modes and (conflict := no_window(formulation, order)):
            return conflict
        if not job.modes and order.assigned_to:
            return Conflict(
                f"{job.name} is assigned to {listed(order.assigned_to, 'and')}, but the Operators "
                "table gives them no profile for it at its station.",
                "Change its Assigned to, or their rows.",
            )
        roomy = [mode for mode in job.modes if mode.earliest + mode.duration <= mode.latest]
        if roomy and all(
            first + mode.duration > last or _has_too_few(formulation, mode.demands)
            for mode in roomy
            for first, last in [openings.narrowed(mode, mode.earliest, mode.latest)]
        ):
            mode = min(roomy, key=lambda each: (len(each.seats), each.duration))
            plant_mode, offset = plant_modes[mode.mode_id], formulation.offsets[mode.station]
            facts = _Facts(formulation, mode.station, mode.earliest - offset, mode.latest - offset)
            crew = listed((f"{n} {name}" for name, n in plant_mode.seats.items()), "and")
            needs = f"needs {crew} for" if crew else "takes"
            why = "; ".join(list(facts.on([(order, plant_mode)]))[:_MOST_FACTS])
            return Conflict(
                f"{job.name} {needs} {hours(mode.duration)} in a row, and has no such time"
                + (f": {why}." if why else ": those people are never in together for so long."),
                "List somebody who can do it then, shorten the absence, or split the work order.",
            )
    return None


def too_few_hours(formulation: Formulation) -> list[str]:
    """The trades with more work than their listed people have time for, the worst first."""
    problem, found = formulation.problem, []
    for index, resource in enumerate(problem.resources):
        if resource.kind == "people":
            uses = [
                (min(dict(m.demands).get(index, 0) * m.duration for m in job.modes), job.modes)
                for job in problem.jobs
                if job.modes
            ]
            work = sum(each for each, _ in uses)
            opens = min((m.earliest for n, modes in uses if n for m in modes), default=0)
            closes = formulation.offsets[resource.station] + formulation.ends[resource.station]
            pieces = resource.pieces(opens, closes)
            room = sum((end - start) * (resource.limit + change) for start, end, change in pieces)
            if work > room:
                text = f"{resource.name} work comes to {hours(work)}, but the listed people have"
                found.append(
                    (room / work, len(resource.name), f"{text} {hours(room)} for it in the cycle.")
                )
    return [text for _, _, text in sorted(found)[:2]]


def absences_in_words(formulation: Formulation, station: int, since: int) -> list[str]:
    """When, from a minute to the end of the cycle, something that the work needs is not there."""
    plant, name = formulation.plant, formulation.stations[station]
    work = [
        (order, mode)
        for job, modes in zip(formulation.problem.jobs, formulation.plant_modes, strict=True)
        if (order := plant.work_order.get(job.name)) and name in order.stations
        for mode in modes[:1]
        if mode.duration
    ]
    facts = list(_Facts(formulation, station, since, plant.cycle_end(name)).on(work))
    return [f"{fact[0].upper()}{fact[1:]}." for fact in facts[:_MOST_FACTS]]


def _has_too_few(formulation: Formulation, demands: Iterable[tuple[int, int]]) -> bool:
    resources = formulation.problem.resources
    return any(resources[r].kind == "people" and n > resources[r].limit for r, n in demands)


class _Facts:
    """What is missing at one station between two of its minutes."""

    def __init__(self, formulation: Formulation, station: int, start: int, end: int) -> None:
        self._plant, self._station = formulation.plant, formulation.stations[station]
        self._attendance = Attendance(self._plant, self._station, 2 * end)  # To see them end.
        self._roster, self._start, self._end = self._attendance.roster, start, end

    def on(self, work: list[tuple[WorkOrder, PlantMode]]) -> Iterator[str]:
        crews: dict[str, int] = {}
        for _, mode in work if self._plant.station[self._station].team == "listed" else ():
            crews |= {name: max(n, crews.get(name, 0)) for name, n in mode.seats.items()}
        for profile, size in crews.items():
            yield from self._of_profile(profile, size)
        for name in dict.fromkeys(name for order, _ in work for name in order.assigned_to):
            if when := self._in_words(self._roster.absent("operator", name)):
                yield f"{name} is absent {when}"
            for row in self._plant.rows_of[name]:
                if row.until and self._attendance.timeline.latest(row.until) < self._end:
                    yield f"{name}'s row for {row.profile} ends on {row.until:%A %d %b}"
        for name in dict.fromkeys(name for order, _ in work for name in order.areas):
            if when := self._in_words(self._roster.absent("area", name)):
                yield f"{titled('area', name)} is out {when}"
        for name in dict.fromkeys(name for _, mode in work for name in mode.resources):
            if when := self._in_words(self._roster.absent("resource", name)):
                yield f"{titled('resource', name)} is out {when}"

    def _of_profile(self, profile: str, size: int) -> Iterator[str]:
        shifts = self._attendance.shifts(self._start, self._end)
        onward = self._attendance.shifts(self._start, self._roster.until)
        pools = {shift: self._attendance.pools.get((shift, profile), []) for shift in shifts}
        if shifts and not any(pools.values()):
            yield f"nobody with {profile} is in at {self._station}"
            return
        gaps: Intervals = []
        for shift, pool in pools.items():
            if len(pool) < size:
                who = f"a crew of {size} finds only {len(pool)}" if pool else "there is nobody"
                yield f"{who} with {profile} on the {shift} shift"
            spells = (p for name in pool for p in self._roster.presence(name))
            covered = merged(
                (p.start, p.end) for p in spells if profile in p.profiles.get(shift, ())
            )
            edges = [0, *(edge for each in covered for edge in each), self._roster.until]
            lacking = list(zip(edges[::2], edges[1::2], strict=True))
            gaps += [(max(a, c), min(b, d)) for a, b in onward[shift] for c, d in lacking]
        own_shifts = [
            gap
            for gap in merged(gap for gap in gaps if gap[0] < gap[1])
            if any(pools[shift] for shift in self._attendance.shifts(*gap))
        ]
        if when := self._in_words(own_shifts):
            yield f"nobody with {profile} is in {when}"

    def _in_words(self, periods: Intervals) -> str:
        within = [(max(a, self._start), b) for a, b in periods if b > self._start and a < self._end]
        return listed((self._period(*each) for each in within), "and", _MOST_PERIODS)

    def _period(self, start: int, end: int) -> str:
        timeline = self._attendance.timeline
        first, last = timeline.spans(start + 1)[-1], timeline.spans(end)[-1]
        opens_day = not start or timeline.day_of_end(start) < first.day
        since = (
            f"{first.on:%A %d %b}" if opens_day else f"{timeline.start_at(start):%A %d %b %H:%M}"
        )
        if end >= self._roster.until:
            return f"from {since} on"
        if timeline.day_of_end(end + 1) == last.day:
            return f"from {since} to {timeline.end_at(end):%A %d %b %H:%M}"
        is_one_day = opens_day and first.day == last.day
        return f"on {since}" if is_one_day else f"from {since} to {last.on:%A %d %b}"
