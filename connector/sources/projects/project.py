"""A project as either program holds it. Lengths of time are minutes, and dates have no zone."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal, NamedTuple

from taktline.connector.sources.limits import RefusalError
from taktline.model.findings import Finding, Severity
from taktline.model.tables import Event
from taktline.model.wording import listed

DAY = 24 * 60
WHOLE_DAY = (1 << DAY) - 1
EXPORT_AGAIN = "Export the project again."
MOST_BASES = 20
_LARGEST_NUMBER = 1e12
_YEARS = range(1900, 2200)

# Working hours as a set of bits, one for each minute from midnight. They may run into the next day.
Hours = int
Bound = Literal["on", "or later", "or sooner"]
ResourceKind = Literal["labour", "equipment", "material"]


def hours(first: int, last: int) -> Hours:
    """From one minute of the day to another. An end at or before the start is the next day's."""
    return ((1 << ((last - first) % DAY or DAY)) - 1) << first


OFFICE_HOURS = hours(8 * 60, 12 * 60) | hours(13 * 60, 17 * 60)
OFFICE_WEEK = (*[OFFICE_HOURS] * 5, 0, 0)


@dataclass(frozen=True, eq=False)
class WorkCalendar:
    """The hours of each weekday from Monday, and of the dates that differ, with its base's."""

    name: str
    week: tuple[Hours, ...] = OFFICE_WEEK
    exceptions: Mapping[date, Hours] = field(default_factory=dict)

    def on(self, day: date) -> Hours:
        """The hours that begin on a date."""
        return self.exceptions.get(day, self.week[day.weekday()])


class DateRule(NamedTuple):
    """A task's start or finish must be on a date, or on one side of it."""

    event: Event
    bound: Bound
    when: datetime


@dataclass(eq=False)
class Task:
    """`name` is the work order's id. `start` and `finish` are as the program scheduled them.

    No `calendar` means the project's. `work` is labour that the task itself states.
    """

    name: str
    title: str
    duration: float | None
    parent: "Task | None" = field(default=None, repr=False)
    is_summary: bool = False
    is_active: bool = True
    is_elapsed: bool = False
    calendar: WorkCalendar | None = None
    start: datetime | None = None
    finish: datetime | None = None
    rules: list[DateRule] = field(default_factory=list)
    work: float = 0
    actual_start: datetime | None = None
    actual_end: datetime | None = None
    remaining: float | None = None
    complete: float = 0

    @property
    def label(self) -> str:
        """What findings call it."""
        return self.name if self.title in ("", self.name) else f'{self.name} "{self.title}"'

    def lineage(self) -> Iterator["Task"]:
        """Itself, and then each summary above it."""
        task: Task | None = self
        while task:
            yield task
            task = task.parent


class Link(NamedTuple):
    """A lag that is not elapsed counts by the `calendar`, or else by the project's."""

    first: Task
    second: Task
    events: tuple[Event, Event]
    lag: float = 0
    percent: float = 0
    is_elapsed: bool = False
    calendar: WorkCalendar | None = None


class Availability(NamedTuple):
    """How many units of a resource there are in a period, which may be open at either end."""

    units: float
    since: datetime | None = None
    until: datetime | None = None


@dataclass(eq=False)
class Resource:
    """`group` is a person's trade. No `availability` means no limit."""

    name: str
    kind: ResourceKind
    is_generic: bool = False
    group: str = ""
    availability: list[Availability] = field(default_factory=list)
    calendar: WorkCalendar | None = None
    rate: float = 0


class Assignment(NamedTuple):
    """`units` are people or machines at once, or the whole amount of a material."""

    task: Task
    resource: Resource
    units: float
    work: float | None = None


@dataclass
class Project:
    """`status_date` is when its progress was taken."""

    name: str
    calendar: WorkCalendar
    start: datetime | None
    finish: datetime | None
    status_date: datetime | None
    tasks: list[Task]
    links: list[Link]
    resources: list[Resource]
    assignments: list[Assignment]


class Remarks:
    """What is assumed or not carried over. Each remark is made once, naming all it holds for."""

    def __init__(self) -> None:
        self._names: dict[tuple[Severity, str, str], dict[str, None]] = {}

    def warn(self, message: str, name: str = "", remedy: str = "") -> None:
        """Add a warning. The message has no full stop, as the names follow it."""
        self._names.setdefault(("warning", message, remedy), {})[name] = None

    def note(self, message: str, name: str = "", remedy: str = "") -> None:
        """As `warn`, for what changes no plan."""
        self._names.setdefault(("note", message, remedy), {})[name] = None

    def findings(self, source: str) -> Iterator[Finding]:
        """One for each remark."""
        for (severity, message, remedy), names in self._names.items():
            text = f"{message}: {listed(names)}." if any(names) else f"{message}."
            yield Finding(severity=severity, source=source, message=text, remedy=remedy)


class Fields(dict[str, str]):
    """The filled fields of one record of a file. An unreadable one raises RefusalError."""

    owner = "the project"

    def fault(self, key: str, expected: str) -> RefusalError:
        """The error for a field that is not what it should be."""
        message = (
            f'The {key} of {self.owner} is "{self.get(key, "")[:40]}", which is no {expected}.'
        )
        return RefusalError(message, EXPORT_AGAIN)

    def number(self, key: str) -> float | None:
        """Neither format has thousands marks, so a comma is a decimal mark."""
        if key not in self:
            return None
        try:
            if abs(number := float(self[key].replace(",", "."))) < _LARGEST_NUMBER:
                return number
        except ValueError:
            pass
        raise self.fault(key, "number")

    def whole(self, key: str, default: int = 0) -> int:
        """A code or a count."""
        number = self.number(key)
        return default if number is None else int(number)

    def moment(self, key: str) -> datetime | None:
        """To the minute. A year that neither program can schedule in stands for no date."""
        if self.get(key, "NA") == "NA":
            return None
        try:
            when = datetime.fromisoformat(self[key])
        except ValueError:
            raise self.fault(key, "date") from None
        return when.replace(tzinfo=None, second=0, microsecond=0) if when.year in _YEARS else None

    def flag(self, key: str, default: bool = False) -> bool:
        """A yes or no."""
        return self[key].lower() in ("1", "true", "y") if key in self else default
