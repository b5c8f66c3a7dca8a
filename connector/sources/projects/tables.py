"""A Project as the tables of a one-station plant, so that the usual reader checks it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime

from taktline.connector.sources.grids import Cell, ExactTime, Grid, GridRow
from taktline.connector.sources.limits import Budget, RefusalError
from taktline.connector.sources.projects.crews import Cells, Crews
from taktline.connector.sources.projects.network import work_links
from taktline.connector.sources.projects.project import Link, Project, Remarks, Task
from taktline.connector.sources.projects.schedule import Schedule
from taktline.model.calendar import Shift
from taktline.model.wording import plain

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_ALWAYS_THERE = ("Duration (min)", "From", "Until")

_Row = tuple[str, Mapping[str, str | float | date | None]]  # What findings call it, and its cells.


@dataclass(frozen=True)
class ProjectGrid(Grid):
    """A table made from a project file. It has no cells to look up, so `labels` names each row."""

    labels: Mapping[int, str] = field(default_factory=dict, compare=False)


def project_grids(
    project: Project, source: str, cycle_time: str | float | None, budget: Budget, remarks: Remarks
) -> list[Grid]:
    """Every table that has rows. Raises RefusalError if the project cannot be planned at all."""
    work = _work(project, remarks)
    attended = {each.task for each in project.assignments if each.resource.kind == "labour"}
    schedule = Schedule(project, work, attended, remarks)
    crews, calendar = Crews(project, work, schedule, remarks), schedule.calendar
    station: Cells = {
        "Station": " ".join(project.name.replace(";", " ").split()),
        "Cycle time": f"{schedule.cycle_minutes()} min" if cycle_time is None else cycle_time,
        "Start": schedule.start,
    }
    tables: dict[str, Iterable[_Row]] = {
        "Stations": [("The project", station)],
        "Work orders": [_order(task, schedule, crews) for task in work],
        "Constraints": (_link(each, schedule) for each in work_links(project.links, work, remarks)),
        "Shifts": map(_shift, calendar.shifts + calendar.overtime),
        "Holidays": (("The calendar", {"Date": day}) for day in sorted(calendar.holidays)),
        "Profiles": _of_resources(crews.profiles()),
        "Operators": _of_resources(crews.operators()),
        "Resources": _of_resources(crews.resources()),
        "Absences": _of_resources(crews.absences()),
        "Actuals": _actuals(project, work, schedule, remarks),
    }
    grids = (_grid(source, name, list(rows), budget) for name, rows in tables.items())
    return [grid for grid in grids if grid.labels]


def _work(project: Project, remarks: Remarks) -> list[Task]:
    tasks = [task for task in project.tasks if not task.is_summary]
    for task in tasks:
        if not task.is_active:
            remarks.warn("Inactive tasks are left out", task.label)
        elif task.parent and task.parent.name != "0":
            message = "Summary tasks are no work, and pass their links and dates to their tasks"
            remarks.note(message, task.parent.label)
    if not (work := [task for task in tasks if task.is_active]):
        raise RefusalError("The project has no task to plan.", "Add tasks, and export it again.")
    return work


def _order(task: Task, schedule: Schedule, crews: Crews) -> _Row:
    cells: Cells = {
        "Work order": task.name,
        "Designation": None if task.title == task.name else task.title,
        "Duration (min)": task.duration,
        "Clock": "elapsed" if task.is_elapsed else None,
    }
    return f"Task {task.label}", {**cells, **crews.cells(task), **schedule.limits(task)}


def _link(link: Link, schedule: Schedule) -> _Row:
    cells: Cells = {
        "Type": "precedence" if link.events == ("finish", "start") else "-".join(link.events),
        "From": link.first.name,
        "To": link.second.name,
        "Lag (min)": f"{plain(link.percent)}%" if link.percent else link.lag or None,
        "Clock": "elapsed" if schedule.is_elapsed(link) else None,
    }
    return f"The link from {link.first.label} to {link.second.label}", cells


def _shift(shift: Shift) -> _Row:
    return "The calendar", {
        "Shift": shift.name,
        "Start": f"{shift.start:%H:%M}",
        "End": f"{shift.end:%H:%M}",
        "Days": None if shift.on else "; ".join(_WEEKDAYS[day] for day in sorted(shift.days)),
        "Breaks": "; ".join(f"{first:%H:%M}-{last:%H:%M}" for first, last in shift.breaks),
        "Date": shift.on,
    }


def _of_resources(rows: Iterable[Cells]) -> Iterator[_Row]:
    return ((f'The resource "{next(iter(row.values()))}"', row) for row in rows)


def _actuals(
    project: Project, work: list[Task], schedule: Schedule, remarks: Remarks
) -> Iterator[_Row]:
    begun = {task: cells for task in work if (cells := schedule.progress(task))}
    times = [
        each for cells in begun.values() for each in cells.values() if isinstance(each, datetime)
    ]
    if times:
        latest = max(*times, project.status_date or times[0])
        remedy = f'To plan from the time of its progress, give --as-of "{latest:%Y-%m-%d %H:%M}".'
        remarks.warn("The project has progress, so what remains is planned from now", remedy=remedy)
    for task, cells in begun.items():
        yield f"Task {task.label}", {"Work order": task.name, **cells}


def _grid(source: str, name: str, rows: list[_Row], budget: Budget) -> ProjectGrid:
    filled = {key for _, cells in rows for key, cell in cells.items() if cell not in (None, "")}
    every = dict.fromkeys(key for _, cells in rows for key in cells)
    headings = [key for key in every if key in filled or key in _ALWAYS_THERE]
    budget.add_cells(len(headings) * len(rows))
    lines = [GridRow(1, [*headings])]
    for number, (_, cells) in enumerate(rows, 2):
        lines.append(GridRow(number, [_cell(cells.get(key)) for key in headings]))
    labels = {number: label for number, (label, _) in enumerate(rows, 2)}
    return ProjectGrid(source, name, lines, labels=labels)


def _cell(value: str | float | date | None) -> Cell:
    if isinstance(value, datetime):
        return ExactTime.combine(value, value.time())
    return float(value) if isinstance(value, int) else None if value == "" else value
