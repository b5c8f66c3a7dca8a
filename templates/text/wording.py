"""How the workbooks put a result into words."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from operator import attrgetter

from taktline.model.line import Line, Task
from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, Position, StationPlan
from taktline.model.tables import WorkOrder
from taktline.model.wording import counted
from taktline.templates.excel.sheets import RED, TITLE, Sheet, Style
from taktline.templates.plan.status import alerts

UNSTAFFED = "to be staffed"
MOVABLE = "↔"
SHORT_DATE_TIME = "d mmm hh:mm"
STATUS_MEANINGS = {
    "optimal": "proven: no plan needs less",
    "feasible": "keeps every rule; one that needs less may exist",
    "late": "the best plan found, but work ends after the cycle or after it is due",
    "infeasible": "proven: no plan can keep every rule",
    "unknown": "no plan was found in the time allowed",
}
TASK_DETAILS = ("Designation", "Resources", "Zones")
_TEXT_WIDTH = 120


def by_start(station: StationPlan) -> list[PlannedOrder]:
    """A station's work in the order in which the floor meets it."""
    return sorted(station.work_orders, key=attrgetter("start", "end", "starts_at", "work_order"))


def figure(value: Decimal | None) -> str:
    """A number in a sentence. It has no thousands separator, which would read as a layout."""
    return f"{(value or Decimal(0)).normalize():f}"


def used_resources(line: Line) -> list[str]:
    """The resources that some task needs."""
    return [name for name in line.resources if any(t.resources.get(name) for t in line.tasks)]


def task_details(task: Task) -> tuple[str, str, str]:
    """The texts under the headings `TASK_DETAILS`."""
    needs = "; ".join(f"{name}: {amount}" for name, amount in task.resources.items() if amount)
    zones = (crew_text(task.zones), f"closes {crew_text(task.closes)}" if task.closes else "")
    return task.designation, needs, "; ".join(filter(None, zones))


def headline(station: StationPlan) -> str:
    """The station's size and status in a line."""
    work = counted(len(station.work_orders), "work order")
    return f"{work} · {counted(station.headcount, 'operator')} · {station.status}"


def crew_text(crew: Iterable[str]) -> str:
    """`Mechanic 1, 2` for the positions `Mechanic 1` and `Mechanic 2`."""
    parts, previous = [], None
    for position in crew:
        profile, _, number = position.rpartition(" ")
        parts.append(number if profile == previous else position)
        previous = profile
    return ", ".join(parts)


def doer(order: PlannedOrder) -> str:
    """The crew or, where there is none, why not."""
    start, end = order.standard or (order.start, order.end)
    return crew_text(order.crew) or order.profile or ("milestone" if start == end else "unattended")


def team(station: StationPlan) -> list[Position]:
    """Every position, also those that only the crews name."""
    named = {each.position: each for each in station.positions or ()}
    used = {(order.profile or "", name) for order in station.work_orders for name in order.crew}
    for profile, name in sorted(used, key=lambda pair: (pair[0], len(pair[1]), pair[1])):
        named.setdefault(name, Position(position=name, profile=profile))
    return list(named.values())


def holders(position: Position, shifts: Sequence[str]) -> list[str]:
    """Who fills a position, shift by shift."""
    if len(shifts) == 1 or not position.names:
        return [position.names.get(shifts[0], UNSTAFFED)]
    return [f"{shift}: {position.names.get(shift, UNSTAFFED)}" for shift in shifts]


def designation(order: WorkOrder) -> str:
    """What the work is, marked if the plan chose its station."""
    return (
        f"{MOVABLE} {order.designation}".strip() if len(order.stations) > 1 else order.designation
    )


def allowed_stations(plant: Plant, order: WorkOrder) -> str:
    """Where a work order may be done."""
    return "any" if 1 < len(order.stations) == len(plant.stations) else ", ".join(order.stations)


def areas_text(plant: Plant, order: PlannedOrder) -> str:
    """Where a work order is done."""
    return ", ".join(plant.work_order[order.work_order].areas)


def explain_no_schedule(sheet: Sheet, plant: Plant, station: StationPlan) -> None:
    """Fill the sheet of a station that has nothing to draw with the reasons."""
    sheet.widths([_TEXT_WIDTH])
    sheet.put(1, 1, f"{station.station}: no schedule", TITLE)
    verdict = f"Status: {station.status} ({STATUS_MEANINGS[station.status]})"
    sheet.put(2, 1, verdict, Style(bold=True, colour=RED))
    for row, text in enumerate((*alerts(plant, station), *station.notes), 4):
        sheet.paragraph(row, 1, text, _TEXT_WIDTH)
    sheet.print_setup(station.station)
