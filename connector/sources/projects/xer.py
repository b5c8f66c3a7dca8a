"""Primavera P6's XER, a dump of database tables with tabs between fields, to a Project."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import datetime
from itertools import zip_longest

from taktline.connector.sources.limits import (
    MOST_ROWS,
    MOST_WORK_ORDERS,
    Budget,
    RefusalError,
    check,
)
from taktline.connector.sources.projects.project import (
    EXPORT_AGAIN,
    Assignment,
    Availability,
    Bound,
    DateRule,
    Fields,
    Link,
    Project,
    Remarks,
    Resource,
    ResourceKind,
    Task,
    WorkCalendar,
)
from taktline.connector.sources.projects.xer_calendars import Calendars
from taktline.model.tables import Event

_Tables = dict[str, list[Fields]]

_NEEDED = (
    *(b"PROJECT", b"CALENDAR", b"SCHEDOPTIONS", b"TASK", b"TASKPRED", b"TASKRSRC"),
    *(b"RSRC", b"RSRCRATE", b"ROLES", b"ROLERATE"),
)
_EVENTS: dict[str, tuple[Event, Event]] = {
    "PR_FS": ("finish", "start"),
    "PR_SS": ("start", "start"),
    "PR_FF": ("finish", "finish"),
    "PR_SF": ("start", "finish"),
}
_CONSTRAINTS: dict[str, tuple[Event, Bound]] = {
    "CS_MSO": ("start", "on"),
    "CS_MSOA": ("start", "or later"),
    "CS_MSOB": ("start", "or sooner"),
    "CS_MANDSTART": ("start", "on"),
    "CS_MEO": ("finish", "on"),
    "CS_MEOA": ("finish", "or later"),
    "CS_MEOB": ("finish", "or sooner"),
    "CS_MANDFIN": ("finish", "on"),
}
_KINDS: dict[str, ResourceKind] = {"RT_Equip": "equipment", "RT_Mat": "material"}
_HOLD = "To hold a date, give the activity a constraint."


def needed_lines(content: bytes) -> bytes:
    """The file with other tables blanked: notes and currencies are often in another encoding."""
    check(content.count(b"\n") or content.count(b"\r"), 4 * MOST_ROWS, "lines")
    lines, is_needed = content.splitlines(), False
    if not any(line.startswith(b"%E") for line in lines[::-1]):
        raise RefusalError("The file ends without %E, so it is cut short.", EXPORT_AGAIN)
    for at, line in enumerate(lines):
        if line.startswith((b"%T\t", b"%E")):
            is_needed = line[3:].strip() in _NEEDED
        if not is_needed:
            lines[at] = b""
    return b"\n".join(lines).replace(b"\0", b"")


def read_xer(text: str, budget: Budget, remarks: Remarks) -> Project:
    """The first project that has activities. Raises RefusalError if it is damaged or too large."""
    tables = _tables(text, budget)
    row = _chosen_project(tables, remarks)
    rows, options = (
        [each for each in tables[name] if each.get("proj_id") == row.get("proj_id")]
        for name in ("TASK", "SCHEDOPTIONS")
    )
    check(len(rows), MOST_WORK_ORDERS, "activities")
    calendars = Calendars(tables["CALENDAR"], budget, remarks)
    defaults = [each for each in tables["CALENDAR"] if each.flag("default_flag")]
    named = (calendars.get(each.get("clndr_id")) for each in (row, *defaults, *rows))
    calendar = next(filter(None, named), None)
    if calendar is None:
        remarks.warn("The project has no calendar, so it works Mon-Fri 08:00-12:00 and 13:00-17:00")
    tasks = dict(_tasks(rows, calendars, remarks))
    finish, deadline = row.moment("scd_end_date"), row.moment("plan_end_date")
    if deadline and finish and deadline != finish:
        message = f'The project\'s "Must finish by", {deadline:%Y-%m-%d %H:%M}, is not carried over'
        remarks.warn(message, remedy="To plan for it, give --cycle-time.")
    resources = dict(_resources(tables, calendars))
    lag_rule = options[0].get("sched_calendar_on_relationship_lag", "") if options else ""
    assignments = list(_assignments(tables["TASKRSRC"], tasks, resources, remarks))
    used = {each.resource for each in assignments}  # The others are the whole company's.
    return Project(
        row.get("proj_short_name", ""),
        calendar or WorkCalendar("Standard"),
        row.moment("plan_start_date"),
        finish or deadline,
        row.moment("last_recalc_date"),
        [task for task in tasks.values() if task],
        list(_links(tables["TASKPRED"], tasks, lag_rule, remarks)),
        [each for each in resources.values() if each in used],
        assignments,
    )


def _tables(text: str, budget: Budget) -> _Tables:
    tables: _Tables = defaultdict(list)
    name, headings = "", list[str]()
    for line in re.split(r"\n(?=%[TFR]\t)", text):  # A field may hold a line break.
        budget.add_cells(line.count("\t"))
        mark, *cells = (cell.strip() for cell in line.split("\t"))
        if mark == "%T":
            name, headings = cells[0], []
        elif mark == "%F":
            headings = [cell.lower() for cell in cells]
        elif mark == "%R":
            pairs = zip(headings, cells, strict=False)
            row = Fields((key, cell.replace('""', '"')) for key, cell in pairs if cell)
            row.owner = f"row {len(tables[name]) + 1} of {name}"
            if any(cells[len(headings) :]):
                raise RefusalError(f"There are too many fields in {row.owner}.", EXPORT_AGAIN)
            tables[name].append(row)
    return tables


def _chosen_project(tables: _Tables, remarks: Remarks) -> Fields:
    sizes = Counter(row.get("proj_id", "") for row in tables["TASK"])
    rows = {key: Fields(proj_id=key) if key else Fields() for key in sizes}
    listed = [row for row in tables["PROJECT"] if row.get("proj_id") in sizes]
    # Baselines, and projects that are only linked to, come along without having been exported.
    listed.sort(key=lambda row: (not row.flag("export_flag", True), "orig_proj_id" in row))
    chosen, *others = listed or list(rows.values()) or [Fields()]
    for row in others:
        message = f'Only the project "{chosen.get("proj_short_name", "")}" is read, and not'
        name = row.get("proj_short_name", row.get("proj_id", ""))
        remarks.warn(message, name, "Export each project to a file of its own.")
    return chosen


def _minutes(row: Fields, key: str) -> float | None:
    """P6 keeps hours to a few decimals, so 20 minutes are 0.3333."""
    if (hours := row.number(key)) is None:
        return None
    return round(hours * 60) if abs(hours * 60 - round(hours * 60)) < 0.25 else hours * 60


def _first_moment(row: Fields, *keys: str) -> datetime | None:
    return next(filter(None, map(row.moment, keys)), None)


def _tasks(
    rows: list[Fields], calendars: Calendars, remarks: Remarks
) -> Iterator[tuple[str, Task | None]]:
    """Each activity by its id, or None for one that is no work."""
    for row in rows:
        key, kind = row.get("task_id", ""), row.get("task_type")
        task = Task(row.get("task_code", key), row.get("task_name", ""), None)
        row.owner = f"activity {task.label}"
        if kind in ("TT_LOE", "TT_WBS"):
            message = (
                "Level of effort and WBS summary activities are no work of their own, so they are "
                "left out with their links and resources"
            )
            remarks.warn(message, task.label)
            yield key, None
            continue
        task.calendar = calendars.get(row.get("clndr_id"))
        task.start = _first_moment(row, "act_start_date", "early_start_date", "target_start_date")
        task.finish = _first_moment(row, "act_end_date", "early_end_date", "target_end_date")
        task.work = _minutes(row, "target_work_qty") or 0
        task.actual_start, task.actual_end = map(row.moment, ("act_start_date", "act_end_date"))
        task.remaining = _minutes(row, "remain_drtn_hr_cnt")
        task.duration = _minutes(row, "target_drtn_hr_cnt")
        if row.get("status_code") == "TK_Complete":
            task.complete = 100
        elif row.get("status_code") == "TK_Active":
            task.actual_start = task.start
        elif task.remaining and not task.actual_start:
            task.duration = task.remaining  # It is what P6 schedules.
        if kind in ("TT_Mile", "TT_FinMile"):
            task.duration = 0
        task.rules = list(_rules(row, task, remarks))
        yield key, task


def _rules(row: Fields, task: Task, remarks: Remarks) -> Iterator[DateRule]:
    for kind, day in (("cstr_type", "cstr_date"), ("cstr_type2", "cstr_date2")):
        if row.get(kind) == "CS_ALAP":
            remarks.warn('"As late as possible" is not carried over', task.label, _HOLD)
        elif kind in row:
            if row[kind] not in _CONSTRAINTS:
                raise row.fault(kind, "type of constraint")
            if not (when := row.moment(day)):
                raise row.fault(day, "date")
            if row[kind].startswith("CS_MAND"):
                remarks.warn("Mandatory dates are held, but do not overrule links", task.label)
            yield DateRule(*_CONSTRAINTS[row[kind]], when)
    if task.actual_end:
        return
    for key, what in (
        ("suspend_date", "Suspensions"),
        ("expect_end_date", "Expected finishes"),
        ("external_early_start_date", "External dates"),
        ("external_late_end_date", "External dates"),
    ):
        if key in row:
            remarks.warn(f"{what} are not carried over", task.label)


def _links(
    rows: list[Fields], tasks: dict[str, Task | None], lag_rule: str, remarks: Remarks
) -> Iterator[Link]:
    for row in rows:
        keys = row.get("pred_task_id", ""), row.get("task_id", "")
        first, second = map(tasks.get, keys)
        if not (first and second):
            if (own := first or second) and not all(key in tasks for key in keys):
                remarks.warn("Links with other projects are left out", f"at {own.label}", _HOLD)
            continue
        row.owner = f"the link from {first.label} to {second.label}"
        if (events := _EVENTS.get(row.get("pred_type", "PR_FS")[:5])) is None:
            raise row.fault("pred_type", "type of link")
        by_rule = {"rcal_Successor": second.calendar, "rcal_ProjDefault": None}
        calendar = by_rule.get(lag_rule, first.calendar)
        lag = _minutes(row, "lag_hr_cnt") or 0
        yield Link(first, second, events, lag, 0, lag_rule == "rcal_24Hour", calendar)


def _resources(tables: _Tables, calendars: Calendars) -> Iterator[tuple[str, Resource]]:
    """By `rsrc_id` or `role_id`, with the name of that field before it."""
    rates: dict[str, list[Fields]] = defaultdict(list)
    for table, key in (("RSRCRATE", "rsrc_id"), ("ROLERATE", "role_id")):
        for row in sorted(tables[table], key=lambda row: row.get("start_date", "")):
            rates[f"{key} {row.get(key)}"].append(row)
    roles = {}
    for row in tables["ROLES"]:
        key = f"role_id {row.get('role_id')}"
        name = roles[row.get("role_id")] = row.get("role_name") or row.get("role_short_name", key)
        limits = [each for each in _availability(rates[key]) if each.units]
        yield key, Resource(name, "labour", is_generic=True, availability=limits)
    for row in tables["RSRC"]:
        key = f"rsrc_id {row.get('rsrc_id')}"
        resource = Resource(
            row.get("rsrc_name") or row.get("rsrc_short_name", key),
            _KINDS.get(row.get("rsrc_type", ""), "labour"),
            group=roles.get(row.get("role_id"), ""),
            availability=_availability(rates[key]),
            calendar=calendars.get(row.get("clndr_id")),
            rate=max((each.number("cost_per_qty") or 0 for each in rates[key]), default=0),
        )
        yield key, resource


def _availability(rates: list[Fields]) -> list[Availability]:
    """Each rate holds until the next. The first date is mostly just when it was entered."""
    units = [row.number("max_qty_per_hr") for row in rates]
    if not any(units):
        return []
    changes = [row.moment("start_date") for row in rates[1:]]
    periods = zip_longest(units, [None, *changes], changes)
    return [Availability(most or 0, since, until) for most, since, until in periods]


def _assignments(
    rows: list[Fields],
    tasks: dict[str, Task | None],
    resources: dict[str, Resource],
    remarks: Remarks,
) -> Iterator[Assignment]:
    for row in rows:
        if (task := tasks.get(row.get("task_id", ""))) is None:
            continue
        row.owner = f"an assignment to activity {task.label}"
        key = "rsrc_id" if "rsrc_id" in row else "role_id"
        if (resource := resources.get(f"{key} {row.get(key)}")) is None:
            remarks.warn("Resources that are not in the file are left out", f"on {task.label}")
            continue
        if resource.kind == "material":
            yield Assignment(task, resource, row.number("target_qty") or 0)
            continue
        if "curv_id" in row or "target_crv" in row:
            remarks.warn(
                "Resource curves are not carried over, so the crew is constant", task.label
            )
        work, units = _minutes(row, "target_qty"), row.number("target_qty_per_hr")
        if not units:
            units = work / task.duration if work and task.duration else 1
        yield Assignment(task, resource, units, work)
