"""A project's resources as profiles, people and resources, and its assignments as crews.

Labour of which there is one, and that is not marked as generic, is a person. Other labour is a
profile. A person's profile is their group or role, or else their own name.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date

from taktline.connector.names import clean_text, id_key
from taktline.connector.sources.projects.project import (
    Assignment,
    Availability,
    Project,
    Remarks,
    Resource,
    Task,
)
from taktline.connector.sources.projects.schedule import Schedule
from taktline.connector.sources.projects.working_time import has_same_week, time_off, works_beyond
from taktline.model.plant import DEFAULT_PROFILE

Cells = dict[str, str | float | date | None]


def _listable(name: str) -> str:
    """A name that can stand in a cell's list."""
    return " ".join(re.sub("[;:]", " ", clean_text(name)).split()) or "Resource"


def _rounded_up(units: float) -> int:
    return math.ceil(round(units, 3))


def _amounts(counts: dict[str, int]) -> str | None:
    return "; ".join(f"{name}: {count}" for name, count in counts.items()) or None


class Crews:
    """Call `cells` for every task before asking for the tables."""

    def __init__(
        self, project: Project, work: list[Task], schedule: Schedule, remarks: Remarks
    ) -> None:
        self._schedule, self._remarks = schedule, remarks
        self._of_task: dict[Task, list[Assignment]] = {task: [] for task in work}
        self._uses: dict[Resource, list[Assignment]] = {each: [] for each in project.resources}
        for use in project.assignments:
            if use.task in self._of_task and use.units > 0:
                self._of_task[use.task].append(use)
                self._uses[use.resource].append(use)
            elif use.task.is_summary and use.task.is_active:
                message = "Resources on summary tasks are left out"
                remarks.warn(message, use.task.label, "Assign them to the tasks below.")
        self._name_apart()
        for resource, uses in self._uses.items():
            is_unattended = bool(uses) and all(use.task.is_elapsed for use in uses)
            if resource.kind == "labour" and is_unattended:
                resource.kind = "equipment"
                remarks.warn("Resources on elapsed work alone count as equipment", resource.name)
        self._people = dict.fromkeys(filter(self._is_person, self._uses))
        spellings = {id_key(each.name): each.name for each in self._uses}
        self._profile: dict[Resource, str] = {}
        for each in (each for each in self._uses if each.kind == "labour"):
            # "Mechanic 2" in the group Mechanic is a position, as in an exported plan.
            is_position = each.name.startswith(f"{each.group} ") and each.is_generic
            is_member = each in self._people or (is_position and self._is_single(each))
            name = _listable(each.group) if is_member and each.group else each.name
            self._profile[each] = spellings.setdefault(id_key(name), name)
        self._default = spellings.get(id_key(DEFAULT_PROFILE.name), DEFAULT_PROFILE.name)
        self._is_loaded = any(self._uses[each] for each in self._profile)
        self._needs_default = False
        self._largest: Counter[Resource] = Counter()
        if len({e.rate for e, uses in self._uses.items() if uses and e.kind != "material"}) > 1:
            remarks.warn("Rates are not carried over: operators cost alike, and equipment is free")

    def _name_apart(self) -> None:
        seen: Counter[str] = Counter()
        for resource in self._uses:
            name = resource.name = _listable(resource.name)
            while seen[id_key(resource.name)]:
                seen[id_key(name)] += 1
                resource.name = f"{name} ({seen[id_key(name)]})"
                self._remarks.note("Resources that share a name are numbered", name)
            seen[id_key(resource.name)] += 1

    def _is_person(self, resource: Resource) -> bool:
        return resource.kind == "labour" and not resource.is_generic and self._is_single(resource)

    def _is_single(self, resource: Resource) -> bool:
        units = [each.units for each in resource.availability]
        units += [each.units for each in self._uses[resource]] if units else []
        return 0 < max([0, *units]) <= 1

    def cells(self, task: Task) -> Cells:
        """A task's crew and resources, as cells of Work orders."""
        units: dict[Resource, float] = defaultdict(float)
        for each in self._of_task[task]:
            if each.resource.kind == "material" or task.duration:
                units[each.resource] += each.units
            is_part = each.work and each.work < 0.98 * each.units * (task.duration or 0)
            if is_part and each.resource.kind == "equipment" and not task.is_elapsed:
                message = "Equipment that serves part of a task is held for all of it"
                self._remarks.warn(message, f"{each.resource.name} on {task.label}")
        seats: Counter[str] = Counter()
        things, people = {}, []
        for resource, amount in units.items():
            if resource.kind == "labour" and task.is_elapsed:
                message = "Elapsed work is unattended, so the people on it are left out"
                self._remarks.warn(message, task.label, "If they are needed, use working time.")
                continue
            count = 1 if resource in self._people else _rounded_up(amount)
            if count != round(amount, 3):
                label = f"{resource.name} on {task.label}"
                self._remarks.warn("Fractional units are rounded up to whole ones", label)
            self._largest[resource] = max(self._largest[resource], count)
            if resource.kind == "labour":
                seats[self._profile[resource]] += count
                people += [resource] * (resource in self._people)
            else:
                things[resource.name] = count
        for trade, count in seats.items():
            if (fewer := self._in_turns(task, trade)) < count:
                message = "Where people of one trade take turns on a task, the plan picks its crew"
                self._remarks.warn(message, task.label)
                seats[trade] = fewer
                people = [each for each in people if self._profile[each] != trade]
        if not seats and task.duration and not task.is_elapsed:
            seats.update(self._assumed_crew(task, task.duration, has_resources=bool(things)))
        profile, size = seats.most_common(1)[0] if seats else (None, 0)
        return {
            "Profiles": profile,
            "Operators": size,
            "Also needs": _amounts({name: n for name, n in seats.items() if name != profile}),
            "Assigned to": "; ".join(each.name for each in people) or None,
            "Resources": _amounts(things),
        }

    def _in_turns(self, task: Task, profile: str) -> int:
        """How many of a profile a task needs at once, as some may relieve others."""
        own = [each for each in self._of_task[task] if self._profile.get(each.resource) == profile]
        duration = task.duration or 1
        shares = [each.work / each.units / duration if each.work else 1 for each in own]
        counts = [_rounded_up(each.units) for each in own]
        load = sum(count * min(share, 1) for count, share in zip(counts, shares, strict=True))
        size = max(*counts, math.ceil(round(load, 2)))
        if load < 0.98 * size and not task.actual_end:
            message = "People who work on part of a task are held for all of it"
            self._remarks.warn(message, f"{profile} on {task.label}")
        return size

    def _assumed_crew(self, task: Task, duration: float, has_resources: bool) -> dict[str, int]:
        remedy = "To say otherwise, assign resources."
        size = 1
        if task.work > duration and not has_resources:
            size = _rounded_up(task.work / duration)
            message = "With nobody assigned, the crew is the work over the duration, rounded up"
            self._remarks.warn(message, task.label, remedy)
        elif self._is_loaded and (has_resources or not task.work):
            self._remarks.warn("Tasks with nobody assigned take no operator", task.label, remedy)
            return {}
        else:
            self._remarks.warn("Tasks with nobody assigned take one operator", task.label, remedy)
        self._needs_default = True
        return {self._default: size}

    def _periods(self, resource: Resource) -> list[Availability]:
        start = self._schedule.start
        return [e for e in resource.availability if not (start and e.until and e.until <= start)]

    def _most(self, resource: Resource) -> int | None:
        """How many there are at once, if that is limited."""
        if resource.kind == "material" or not resource.availability:
            return None
        if resource in self._people:
            return 1
        periods, start = self._periods(resource), self._schedule.start
        units = {each.units for each in periods}
        is_always = any(not each.until for each in periods) and any(
            not each.since or (start and each.since <= start) for each in periods
        )
        if self._uses[resource] and (len(units) != 1 or not is_always):
            message = "Availability that changes over time is taken at its highest throughout"
            self._remarks.warn(message, resource.name)
        most = _rounded_up(highest := max(units, default=0))
        if most < self._largest[resource]:
            message = "Maximum units are raised to what a single task needs"
            self._remarks.warn(message, resource.name)
        elif most != round(highest, 3):
            self._remarks.warn("Fractional units are rounded up to whole ones", resource.name)
        return max(most, self._largest[resource])

    def profiles(self) -> Iterator[Cells]:
        """The rows of Profiles. People set no limit of their own, as work waits for them."""
        members: dict[str, list[Resource]] = defaultdict(list)
        for resource, name in self._profile.items():
            members[name].append(resource)
        if self._needs_default:
            members.setdefault(self._default, [])
        for name, its in members.items():
            limits = [self._most(each) for each in its]
            is_limited = None not in limits and any(each not in self._people for each in its)
            most = sum(filter(None, limits)) if is_limited else None
            # Anybody may do the work that nobody was assigned to.
            covers = self._default if self._needs_default and name != self._default else None
            yield {"Profile": name, "Max operators": most, "Covers": covers}

    def operators(self) -> Iterator[Cells]:
        """The rows of Operators."""
        for person in self._people:
            row: Cells = {"Operator": person.name, "Profile": self._profile[person]}
            periods = [each for each in person.availability if each.units > 0]
            if any(each.units < 1 for each in periods):
                self._remarks.warn("Part-time people count as full-time", person.name)
            yield from (row | {"From": each.since, "Until": each.until} for each in periods)

    def resources(self) -> Iterator[Cells]:
        """The rows of Resources."""
        for each, uses in self._uses.items():
            if uses and each.kind != "labour":
                kind = "consumable" if each.kind == "material" else "renewable"
                yield {"Resource": each.name, "Capacity": self._most(each), "Type": kind}

    def absences(self) -> Iterator[Cells]:
        """The rows of Absences."""
        station, since = self._schedule.work_calendar, self._schedule.since
        for resource, uses in self._uses.items():
            own, is_person = resource.calendar, resource in self._people
            if own is None or resource.kind == "material" or not (uses or is_person):
                continue
            if uses and not has_same_week(own, station):
                message = f'Resources with other weekly hours work by "{station.name}" instead'
                self._remarks.warn(message, resource.name)
            elif uses and works_beyond(own, station, since):
                message = "Resources do not work their extra hours while the station is shut"
                self._remarks.warn(message, resource.name)
            periods = time_off(own, station, since)
            if is_person or resource.kind == "equipment":
                subject: Cells = {"Operator" if is_person else "Resource": resource.name}
                yield from (subject | {"From": first, "Until": last} for first, last in periods)
            elif periods:
                message = "Time off in the calendar of a whole trade is not carried over"
                self._remarks.warn(message, resource.name, "Put it into the project's calendar.")
