"""What the workbook and the report say of operators against cycle time."""

from itertools import groupby

from taktline.model.plant import Plant
from taktline.model.results.tradeoff import Curve, CurvePoint, hours_text
from taktline.model.wording import listed
from taktline.templates.excel import charts, sheets
from taktline.templates.excel.cells import CENTRED, Row
from taktline.templates.excel.charts import Axis, Trace
from taktline.templates.excel.sheets import BODY, Column
from taktline.templates.plan import team

TITLE = "Operators against cycle time"
_AMBER, _TEAL = "C77700", "2A8C82"
_MAX_SHORTAGES = 2


def curve_remark(plant: Plant, curve: Curve) -> str:
    """Today's cycle and the length of a day."""
    day = _day(plant, curve)
    today = f"Today's cycle is {hours_text(curve.cycle_time)}; a day is {hours_text(day)}."
    shared = " The stations share work, so their teams are added up."
    return " ".join([today + (shared if len(curve.stations) > 1 else ""), *question(curve)])


def question(curve: Curve) -> list[str]:
    """The team and the goal, where they are not the default."""
    stations = curve.points[0].plan.stations
    return list(dict.fromkeys(text for each in stations for text in team.question(each)))


def shortages(curve: Curve) -> list[str]:
    """Whom to find at each cycle time that the listed people cannot work."""
    found = []
    for text, alike in groupby(curve.points, _shortages):
        cycles = [hours_text(each.cycle_time) for each in alike]
        if text:
            found.append(f"At {' to '.join(dict.fromkeys((cycles[0], cycles[-1])))}: {text}")
    return found


def _shortages(point: CurvePoint) -> str:
    every = [team.shortage_text(s) for each in point.plan.stations for s in each.shortages]
    return f"Find {listed(every, most=_MAX_SHORTAGES, separator='; ')}." if every else ""


def curve_plot(plant: Plant, curve: Curve) -> tuple[Axis, Axis, list[Trace]]:
    """The axes and traces of a curve that has a schedule."""
    day = _day(plant, curve)
    planned = [(_hours(each.cycle_time), each) for each in curve.points if each.has_schedule]
    sizes = [(hours, each.headcount) for hours, each in planned]
    costs = [(hours, each.cost or 0) for hours, each in planned]
    bounds = [(hours, each.lower_bound or 0) for hours, each in planned if each.status != "optimal"]
    priced, today = costs != sizes, _hours(curve.cycle_time)
    cycles = [today, *(hours for hours, _ in sizes)]
    unit = day / 60 if max(cycles) >= 4 * day / 60 else 1 if max(cycles) >= 4 else 0.1
    x = Axis.round("Cycle time (h)", min(cycles), max(cycles), unit)
    highest = max(value for _, value in (*sizes, *costs))
    y = Axis.round("Operators, cost" if priced else "Operators", 0, 1.05 * highest)
    traces = [
        Trace("Today's cycle", [(today, 0), (today, y.maximum)], sheets.RED, "dashed"),
        Trace("Operators", charts.stepped(sizes), sheets.NAVY),
    ]
    if priced:
        traces.append(Trace("Cost", charts.stepped(costs), _TEAL))
    if bounds:
        traces.append(Trace("Lower bound" + (" of the cost" * priced), bounds, _AMBER, "dashes"))
    traces.append(Trace("Operators", sizes, sheets.NAVY, "labelled dots"))
    return x, y, traces


def curve_table(plant: Plant, curve: Curve) -> tuple[list[Column], list[Row]]:
    """A row for each point."""
    day = _day(plant, curve)
    points = curve.points
    profiles = [name for name in plant.profile if any(name in each.operators for each in points)]
    columns = [
        Column("Cycle time (h)", 10, CENTRED.replace(bold=True)),
        Column("Days", 8, CENTRED),
        Column("Status", 10),
        Column("Operators", 10, CENTRED.replace(bold=True)),
        Column("People", 8, CENTRED.replace(bold=True)),
        *(Column(name, 11, CENTRED) for name in profiles),
        *(Column(name, 8, CENTRED) for name in ("Cost", "Lower bound")),
        Column("Utilisation", 11, CENTRED.replace(number_format="0%")),
        Column("Remark", 56, BODY.replace(wrap=True)),
    ]
    rows = [_row(curve, point, profiles, day) for point in points]
    return columns, rows


def status_key(curve: Curve) -> list[str]:
    """What the statuses in the table mean."""
    meanings = {p.status: team.status_meaning(p.status, *p.plan.stations) for p in curve.points}
    return [*(f"{name.capitalize()} – {text}." for name, text in meanings.items()), team.SIZE_KEY]


def _day(plant: Plant, curve: Curve) -> int:
    return plant.calendar(curve.stations[0]).day_minutes


def _hours(minutes: int) -> float:
    return round(minutes / 60, 2)


def _row(curve: Curve, point: CurvePoint, profiles: list[str], day: int) -> Row:
    today = ["Today's cycle."] if point.cycle_time == curve.cycle_time else []
    return [
        _hours(point.cycle_time),
        round(point.cycle_time / day, 2),
        point.status,
        point.headcount if point.has_schedule else None,
        team.people_count(*point.plan.stations) if point.has_schedule else None,
        *(point.operators.get(name) for name in profiles),
        point.cost,
        point.lower_bound,
        point.utilisation,
        " ".join(filter(None, [*today, *point.reasons, _shortages(point)])),
    ]
