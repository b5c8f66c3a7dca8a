"""What the verifier's rules look at: a station's entries matched to the plant, and their loads."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from taktline.model.calendar import Calendar, Timeline
from taktline.model.plant import Plant
from taktline.model.results.plan import Replan, StationPlan
from taktline.model.roster import Roster, Stretch
from taktline.model.tables import Area, Goal, Station, Team
from taktline.model.verify.station.activity import Activity, Peak, peaks, without_zeros

_DAY = 24 * 60
_LONGEST_OVERRUN = 2_000_000  # Minutes: years of work, even round the clock.


@dataclass(frozen=True)
class Schedule:
    """One station's known work orders. It has no `timeline` if its start cannot be told."""

    plant: Plant
    station: Station
    plan: StationPlan
    activities: list[Activity]
    timeline: Timeline | None = None
    as_of: datetime | None = None

    @classmethod
    def of(cls, plant: Plant, plan: StationPlan, as_of: datetime | None = None) -> "Schedule":
        """With no timeline yet."""
        known = (entry for entry in plan.work_orders if entry.work_order in plant.work_order)
        activities = [Activity.of(plant, entry) for entry in known]
        return cls(plant, plant.station[plan.station], plan, activities, as_of=as_of)

    @property
    def team_rule(self) -> Team:
        """How the team is made up: as the plan says, or else the plant."""
        return self.plan.team or self.station.team

    @property
    def goal(self) -> Goal:
        """What the plan aims at: as it says, or else the plant."""
        return self.plan.goal or self.station.goal

    @property
    def is_explicit(self) -> bool:
        """A plan that states its `team` must state all that goes with it. Others need not."""
        return self.plan.team is not None

    @cached_property
    def has_seats(self) -> bool:
        """Whether the entries of unfinished work say who does it."""
        return any(each.entry.people or each.entry.vacancies for each in self.unfinished)

    @cached_property
    def calendar(self) -> Calendar:
        """The station's shifts."""
        return self.plant.calendar(self.station.name)

    @cached_property
    def cycle_end(self) -> int:
        """The minute at which the cycle ends. With no timeline, the latest that it could."""
        cycle, overtime = self.station.cycle_time, self.calendar.overtime
        if self.timeline and overtime:
            return self.timeline.after_regular(cycle)
        return cycle + _DAY * len(overtime)

    @cached_property
    def finish(self) -> int:
        """The last end."""
        return max((activity.end for activity in self.activities), default=0)

    @cached_property
    def roster(self) -> Roster | None:
        """Who and what is there, up to the last minute that the plan may use."""
        if self.timeline is None:
            return None
        return Roster(self.plant, self.station.name, self.timeline, self.last_minute)

    def runs(self, start: int, end: int) -> list[Stretch]:
        """The minutes from `start` to `end`, cut where the shift changes."""
        every = self.roster.stretches if self.roster and start < end else []
        first = bisect_right(every, start, key=lambda each: each.end)
        last = bisect_left(every, end, key=lambda each: each.start)
        return [Stretch(max(s.start, start), min(s.end, end), s.shift) for s in every[first:last]]

    @cached_property
    def under_way(self) -> Replan | None:
        """The plan's `replan`, if its cycle has begun."""
        replan = self.plan.replan
        return replan if replan and (replan.now > 0 or self.begun) else None

    @cached_property
    def begun(self) -> list[Activity]:
        """The work that is started or finished."""
        return [activity for activity in self.activities if activity.has_begun]

    @cached_property
    def planned(self) -> list[Activity]:
        """The work that has not begun."""
        return [activity for activity in self.activities if not activity.has_begun]

    @cached_property
    def remaining(self) -> list[Activity]:
        """All work, with what has begun cut to the part that is still to come."""
        now = self.under_way.now if self.under_way else 0
        return [
            each._replace(start=max(each.start, now, each.entry.resumes or 0))
            if each.has_begun
            else each
            for each in self.activities
        ]

    @cached_property
    def unfinished(self) -> list[Activity]:
        """What remains, without the work that is finished."""
        return [activity for activity in self.remaining if activity.entry.state != "finished"]

    @cached_property
    def by_the_clock(self) -> set[str]:
        """The work whose dates say more than its minutes.

        That is elapsed work, and each milestone that clock time reaches through other milestones.
        """
        found = {each.name for each in self.activities if each.is_elapsed}
        milestones = {each.name for each in self.activities if not each.length}
        here = {each.name for each in self.activities}
        neighbours: dict[str, set[str]] = defaultdict(set)
        for rule in self.plant.constraints if milestones else ():
            if rule.is_ordered and (ends := {rule.first, rule.second}) <= here:
                for name in ends:
                    neighbours[name] |= ends & milestones
                if rule.clock == "elapsed":
                    found |= ends & milestones
        waiting = list(found)
        while waiting:
            new = neighbours[waiting.pop()] - found
            found |= new
            waiting += new
        return found

    @property
    def has_fixed_means(self) -> bool:
        """Whether the plan cannot just add operators until the work fits the cycle."""
        return self.team_rule == "listed" or self.goal == "earliest finish"

    @cached_property
    def may_be_late(self) -> bool:
        """Only a cycle that has begun, took over work or has fixed means can be late."""
        has_travelled = any(each.travelled_from for each in self.plan.work_orders)
        has_cause = self.under_way is not None or has_travelled or self.has_fixed_means
        return has_cause and self.plan.status == "late"

    @cached_property
    def last_minute(self) -> int:
        """The cycle's end, with the overrun that a late plan declares."""
        overrun = self.plan.replan.overrun if self.plan.replan and self.may_be_late else 0
        if self.may_be_late and self.has_fixed_means and not (self.plan.replan or self.is_explicit):
            overrun = self.finish - self.cycle_end
        return self.cycle_end + min(max(overrun, 0), _LONGEST_OVERRUN)

    def in_cycle(self, activity: Activity) -> bool:
        """Only minutes in the cycle are turned into dates, as a huge one would take too long."""
        return 0 <= activity.start <= activity.end <= self.last_minute

    @cached_property
    def profile_peaks(self) -> dict[str, Peak]:
        """The peak of each of the plant's profiles that has work."""
        return peaks(self.remaining, self._profile_demands)

    @cached_property
    def committed_team(self) -> dict[str, int]:
        """The operators that no re-plan can do without: published, or at work that has begun."""
        if not self.under_way:
            return {}
        started = peaks(
            (activity for activity in self.remaining if activity.is_fixed), self._profile_demands
        )
        team = Counter(self.under_way.previous_operators)
        team |= Counter({name: peak.amount for name, peak in started.items()})
        for activity in self.begun:
            team |= Counter(activity.entry.seats)
        return {name: size for name, size in team.items() if name in self.plant.profile}

    def _profile_demands(self, activity: Activity) -> Iterator[tuple[str, int]]:
        return (each for each in activity.seats.items() if each[0] in self.plant.profile)

    @cached_property
    def shift_peaks(self) -> dict[str, dict[str, Peak]]:
        """The profiles' peaks on each regular shift, with the overtime that its people work."""
        crews, parts = self.calendar.crew_shifts, defaultdict(list)
        for activity in self.unfinished:
            for start, end, shift in self.runs(activity.start, activity.end):
                parts[crews[shift]].append(activity._replace(start=start, end=end))
        return {s: peaks(parts[s], self._profile_demands) for s in self.calendar.shift_names}

    @cached_property
    def shift_teams(self) -> dict[str, dict[str, int]]:
        """Each regular shift's own team: its peaks, or more if the plan says so."""
        teams = {}
        for shift, highest in self.shift_peaks.items():
            team = Counter({name: peak.amount for name, peak in highest.items()})
            team |= Counter((self.plan.operators_by_shift or {}).get(shift))
            teams[shift] = {name: size for name, size in team.items() if name in self.plant.profile}
        return teams

    @property
    def paid_team(self) -> dict[str, int]:
        """The operators that the cost counts."""
        if self.team_rule != "size by shift":
            return self.team
        return sum(map(Counter, self.shift_teams.values()), Counter[str]())

    def area_demands(self, activity: Activity) -> Iterator[tuple[str, int]]:
        """What an activity takes of each of its areas."""
        people = activity.operators + sum(activity.entry.also.values())
        for name in dict.fromkeys(activity.order.areas):
            if name in self.areas:
                yield name, people if self.areas[name].counts == "operators" else 1

    @cached_property
    def areas(self) -> dict[str, Area]:
        """The station's areas by name."""
        return self.plant.areas_at(self.station.name)

    @cached_property
    def team(self) -> dict[str, int]:
        """Operators needed by profile. Once the cycle has begun, the plan may keep more."""
        team = Counter({name: peak.amount for name, peak in self.profile_peaks.items()})
        if self.under_way:
            team |= Counter(self.committed_team) | Counter(self.plan.operators)
        return {name: size for name, size in team.items() if name in self.plant.profile}

    @cached_property
    def resources(self) -> dict[str, int]:
        """The peak of each renewable resource in use, and the total of each consumable one."""
        totals: Counter[str] = Counter()
        for activity in self.activities:
            for name, amount in activity.resources.items():
                totals[name] += amount
        highest = peaks(self.remaining, lambda activity: activity.resources.items())
        for name in totals:
            if self.plant.resource[name].type == "renewable":
                totals[name] = highest[name].amount if name in highest else 0
        return without_zeros(totals)
