"""MS Project XML (MSPDI) to a Project."""

from collections.abc import Iterator

from taktline.connector.names import fold, id_key
from taktline.connector.sources.limits import MOST_WORK_ORDERS, Budget, check
from taktline.connector.sources.projects.elements import Element, parse_project
from taktline.connector.sources.projects.mspdi_calendars import Calendars
from taktline.connector.sources.projects.project import (
    Assignment,
    Availability,
    Bound,
    DateRule,
    Link,
    Project,
    Remarks,
    Resource,
    Task,
    WorkCalendar,
)
from taktline.model.tables import Event

_TEXT1 = "188743731"
_ID_ALIASES = ("workorder", "workorderid", "order", "wo", "id")
_DEEPEST_OUTLINE = 100
_ESTIMATED = 32  # Added to a format that is shown with a question mark.
_ELAPSED_FORMATS, _PERCENT_FORMATS = (4, 6, 8, 10, 12, 20), (19, 20)
_EVENTS: dict[int, tuple[Event, Event]] = {
    0: ("finish", "finish"),
    1: ("finish", "start"),
    2: ("start", "finish"),
    3: ("start", "start"),
}
_AS_LATE_AS_POSSIBLE = 1
_CONSTRAINTS: dict[int, tuple[Event, Bound]] = {
    2: ("start", "on"),
    3: ("finish", "on"),
    4: ("start", "or later"),
    5: ("start", "or sooner"),
    6: ("finish", "or later"),
    7: ("finish", "or sooner"),
}
_MATERIAL, _COST = 0, 2
# MS Project has no type for equipment, so planners say it in the Group.
_EQUIPMENT = ("equip", "machine", "maschine", "maquina", "tool", "jig", "betriebsmittel", "outil")
_HOLD = "To hold a date, give the task a constraint."


def read_mspdi(text: str, budget: Budget, remarks: Remarks) -> Project:
    """Raises RefusalError if the file is damaged or too large."""
    root = parse_project(text, budget)
    calendars = Calendars(root, budget)
    calendar = calendars.get(root.get("CalendarUID", "1"))
    if calendar is None:
        remarks.warn("The project has no calendar, so it works Mon-Fri 08:00-12:00 and 13:00-17:00")
    if not root.flag("ScheduleFromStart", default=True):
        remarks.warn("The project is scheduled from its finish, but is planned from its start")
    elements = _task_elements(root, remarks)
    tasks = _tasks(elements, _ids(root, elements, remarks), calendars, remarks)
    resources = dict(_resources(root, calendars, remarks))
    return Project(
        root.get("Title", ""),
        calendar or WorkCalendar("Standard"),
        root.moment("StartDate"),
        root.moment("FinishDate"),
        root.moment("StatusDate"),
        list(tasks.values()),
        [link for uid in tasks for link in _links(elements[uid], tasks[uid], tasks, remarks)],
        list(resources.values()),
        list(_assignments(root, tasks, resources, remarks)),
    )


def _task_elements(root: Element, remarks: Remarks) -> dict[str, Element]:
    """By UID, in the order of the outline."""
    every, found = root.all("Tasks", "Task"), {}
    check(len(every), MOST_WORK_ORDERS, "tasks")
    for each in every:
        each.owner = f'task {each.get("UID", "")} "{each.get("Name", "")}"'
    if all("ID" in each for each in every):
        every.sort(key=lambda each: each.whole("ID"))
    for each in every:
        uid = each.get("UID", "")
        if each.flag("IsNull"):
            remarks.note("Blank rows are left out", each.get("ID", uid))
        elif each.flag("ExternalTask"):
            remarks.warn("Tasks of other projects are left out", each.get("Name", uid))
        elif not uid or uid in found:
            raise each.fault("UID", "number of its own")
        else:
            found[uid] = each
    return found


def _ids(root: Element, elements: dict[str, Element], remarks: Remarks) -> dict[str, str]:
    """Text1 where that holds ids, and else the Unique ID, which outlasts inserted rows."""
    work = {uid: each for uid, each in elements.items() if not _is_summary(each)}
    texts = {uid: text for uid, each in work.items() if (text := _text1(each, "Value"))}
    alias = fold(next((_text1(each, "Alias") for each in root.all("ExtendedAttributes")), ""))
    ids = {uid: uid for uid in work} | texts
    are_distinct = len(set(map(id_key, ids.values()))) == len(ids)
    if texts and (alias in _ID_ALIASES or (not alias and len(texts) == len(work))):
        if are_distinct:
            remarks.note("Each work order's id is its task's Text1")
            return ids
        if alias:
            message = "Text1 repeats an id, so each work order's id is its task's Unique ID"
            remarks.warn(message, remedy="Give each task a Text1 of its own.")
    if any(each.get("ID", uid) != uid for uid, each in work.items()):
        remarks.note("Each work order's id is its task's Unique ID, and not its row number")
    return {}


def _text1(element: Element, key: str) -> str:
    fields = element.all("ExtendedAttribute")
    return next((each.get(key, "") for each in fields if each.get("FieldID") == _TEXT1), "")


def _is_summary(element: Element) -> bool:
    is_project = element.get("UID") == "0" and element.get("OutlineLevel") == "0"
    return element.flag("Summary", default=is_project)


def _level(element: Element) -> int:
    return element.whole("OutlineLevel", element.get("OutlineNumber", "").count(".") + 1)


def _tasks(
    elements: dict[str, Element], ids: dict[str, str], calendars: Calendars, remarks: Remarks
) -> dict[str, Task]:
    tasks: dict[str, Task] = {}
    above: list[tuple[int, Task]] = []
    for uid, element in elements.items():
        task = tasks[uid] = _task(element, ids.get(uid, uid), calendars)
        while above and above[-1][0] >= _level(element):
            above.pop()
        if above:
            task.parent = above[-1][1]
            task.parent.is_summary = True
            task.is_active &= task.parent.is_active
        above.append((_level(element), task))
        check(len(above), _DEEPEST_OUTLINE, "outline levels")
    parents = {task.parent for task in tasks.values()}
    for uid, task in tasks.items():
        if task.is_summary and task not in parents and _level(elements[uid]):
            message = "Summary tasks or inserted projects with no task under them count as work"
            remarks.warn(message, task.label, "Delete them, or put their tasks into this file.")
            task.is_summary = False
        if task.is_active and not task.is_summary and not task.actual_start:
            _remark_on_scheduling(elements[uid], task, remarks)
    return tasks


def _task(element: Element, name: str, calendars: Calendars) -> Task:
    duration = element.minutes("Duration" if "Duration" in element else "ManualDuration")
    task = Task(
        name,
        element.get("Name", ""),
        0 if duration is None and element.flag("Milestone") else duration,
        is_summary=_is_summary(element),
        is_active=element.flag("Active", default=True),
        is_elapsed=element.whole("DurationFormat") % _ESTIMATED in _ELAPSED_FORMATS,
        calendar=calendars.get(element.get("CalendarUID")),
        start=element.moment("Start"),
        finish=element.moment("Finish"),
        work=element.minutes("Work") or 0,
        actual_start=element.moment("ActualStart"),
        actual_end=element.moment("ActualFinish"),
        remaining=element.minutes("RemainingDuration"),
        complete=element.number("PercentComplete") or 0,
    )
    if kind := _CONSTRAINTS.get(element.whole("ConstraintType")):
        if not (when := element.moment("ConstraintDate") or getattr(task, kind[0])):
            raise element.fault("ConstraintDate", "date")
        task.rules.append(DateRule(*kind, when))
    if deadline := element.moment("Deadline"):
        task.rules.append(DateRule("finish", "or sooner", deadline))
    return task


def _remark_on_scheduling(element: Element, task: Task, remarks: Remarks) -> None:
    if element.whole("ConstraintType") == _AS_LATE_AS_POSSIBLE:
        remarks.warn('"As late as possible" is not carried over', task.label, _HOLD)
    if element.flag("Manual") and not any(rule.bound == "on" for rule in task.rules):
        message = "Manually scheduled tasks are planned by their links, and not held to their dates"
        remarks.warn(message, task.label, _HOLD)
    if element.number("LevelingDelay"):
        remarks.warn("Levelling delays are left out, as the work is levelled anew", task.label)
    if element.flag("IsSubproject"):
        remarks.warn("The tasks of inserted projects are not in this file", task.label)


def _links(
    element: Element, task: Task, tasks: dict[str, Task], remarks: Remarks
) -> Iterator[Link]:
    for link in element.all("PredecessorLink"):
        first = tasks.get(link.get("PredecessorUID", ""))
        if first is None or link.flag("CrossProject"):
            message = "Links from other projects, or from tasks that are not there, are left out"
            remarks.warn(message, f"to {task.label}", _HOLD)
            continue
        if (events := _EVENTS.get(link.whole("Type", 1))) is None:
            raise link.fault("Type", "type of link")
        form, lag = link.whole("LagFormat") % _ESTIMATED, link.number("LinkLag") or 0
        minutes, percent = (0.0, lag) if form in _PERCENT_FORMATS else (lag / 10, 0.0)
        yield Link(first, task, events, minutes, percent, form in _ELAPSED_FORMATS, task.calendar)


def _resources(
    root: Element, calendars: Calendars, remarks: Remarks
) -> Iterator[tuple[str, Resource]]:
    for each in root.all("Resources", "Resource"):
        uid, group = each.get("UID", ""), each.get("Group", "")
        if each.flag("IsNull") or (uid == "0" and "Name" not in each):
            continue
        name = each.get("Name", f"Resource {uid}")
        each.owner = f'the resource "{name}"'
        if each.whole("Type", 1) == _COST or each.flag("IsCostResource") or each.flag("IsBudget"):
            remarks.note("Cost and budget resources are left out", name)
        elif each.whole("Type", 1) == _MATERIAL:
            yield uid, Resource(name, "material", rate=each.number("StandardRate") or 0)
        else:
            resource = Resource(
                name,
                "equipment" if fold(group).startswith(_EQUIPMENT) else "labour",
                each.flag("IsGeneric"),
                group,
                _availability(each),
                calendars.get(each.get("CalendarUID")),
                each.number("StandardRate") or 0,
            )
            yield uid, resource


def _availability(resource: Element) -> list[Availability]:
    found = []
    for each in resource.all("AvailabilityPeriods", "AvailabilityPeriod") or [resource]:
        units = each.number("MaxUnits" if each is resource else "AvailableUnits")
        since, until = each.moment("AvailableFrom"), each.moment("AvailableTo")
        # MS Project writes the ends of its own calendar for "NA".
        since = since if since and since.year > 1984 else None
        until = until if until and until.year < 2049 else None
        found.append(Availability(1 if units is None else units, since, until))
    return found


def _assignments(
    root: Element, tasks: dict[str, Task], resources: dict[str, Resource], remarks: Remarks
) -> Iterator[Assignment]:
    known = {each.get("UID") for each in root.all("Resources", "Resource")}
    for each in root.all("Assignments", "Assignment"):
        if (task := tasks.get(each.get("TaskUID", ""))) is None:
            continue
        each.owner = f"an assignment to task {task.label}"
        if (resource := resources.get(each.get("ResourceUID", ""))) is None:
            if each.whole("ResourceUID") > 0 and each["ResourceUID"] not in known:
                remarks.warn("Resources that are not in the file are left out", f"on {task.label}")
            continue
        units, work = each.number("Units"), each.minutes("Work")
        if resource.kind == "material" and work and not each.flag("HasFixedRateUnits", True):
            units = work / 60  # Units is then a rate, and Work holds the amount as hours.
        if each.whole("WorkContour") and resource.kind != "material":
            remarks.warn("Work contours are not carried over, so the crew is constant", task.label)
        yield Assignment(task, resource, 1 if units is None else units, work)
