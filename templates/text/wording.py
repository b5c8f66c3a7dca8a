"""Wording that the workbooks and the report share for every kind of result."""

from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal

from taktline.model.line import Line, Task

STATUS_MEANINGS = {
    "optimal": "proven: no plan needs less",
    "feasible": "keeps every rule; one that needs less may exist",
    "late": "the best plan found, but work ends after the cycle or after it is due",
    "infeasible": "proven: no plan can keep every rule",
    "unknown": "no plan was found in the time allowed",
}
TASK_DETAILS = ("Designation", "Resources", "Zones")


def decimal_text(value: Decimal | None) -> str:
    """A number in a sentence. No thousands separator: 2,100 would look like a line's layout."""
    return f"{(value or Decimal(0)).normalize():f}"


def datetime_text(moment: datetime) -> str:
    """`Mon 4 Jan 08:00`."""
    return f"{moment:%a} {moment.day} {moment:%b %H:%M}"


def period_text(start: datetime, end: datetime) -> str:
    """`Mon 4 Jan 08:00 to 16:00`, with the second date only if it is another."""
    until = f"{end:%H:%M}" if start.date() == end.date() else datetime_text(end)
    return f"{datetime_text(start)} to {until}"


def duration_text(minutes: int) -> str:
    """`45 min`, `2 h`, `2 h 05`."""
    hours, rest = divmod(minutes, 60)
    if not hours:
        return f"{rest} min"
    return f"{hours} h {rest:02}" if rest else f"{hours} h"


def serial_text(serial: str, variant: str | None) -> str:
    """`102 (Cargo)`."""
    return f"{serial} ({variant})" if variant else serial


def with_serial(title: str, serial: str | None) -> str:
    """`S1, serial 102`; the title alone where products are not named."""
    return f"{title}, serial {serial}" if serial else title


def used_resources(line: Line) -> list[str]:
    """The resources that some task needs."""
    return [name for name in line.resources if any(t.resources.get(name) for t in line.tasks)]


def task_details(task: Task) -> tuple[str, str, str]:
    """The texts under the headings `TASK_DETAILS`."""
    needs = "; ".join(f"{name}: {amount}" for name, amount in task.resources.items() if amount)
    zones = (crew_text(task.zones), f"closes {crew_text(task.closes)}" if task.closes else "")
    return task.designation, needs, "; ".join(filter(None, zones))


def crew_text(crew: Iterable[str]) -> str:
    """`Mechanic 1, 2` for the positions `Mechanic 1` and `Mechanic 2`."""
    parts, previous = [], None
    for position in crew:
        profile, _, number = position.rpartition(" ")
        parts.append(number if profile == previous else position)
        previous = profile
    return ", ".join(parts)
