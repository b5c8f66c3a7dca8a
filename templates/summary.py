"""The bar chart's first sheet: each station's team, status and remarks."""

from taktline.model.plan import PlanResult, StationPlan
from taktline.model.plant import Plant
from taktline.templates import sheets
from taktline.templates.canvas import drawn_length
from taktline.templates.sheets import BODY, Column, Sheet, Style, Value
from taktline.templates.wording import STATUS_MEANINGS

_NUMBER = BODY.but(align="center")
_MOMENT = _NUMBER.but(number_format="d mmm yyyy hh:mm")
_HEADER_ROW = 3
_STATION_WIDTH = 20


def draw_summary(sheet: Sheet, plant: Plant, plan: PlanResult) -> None:
    """One row per station, a total, and below them the reasons, notes, resources and a key."""
    stations = plan.stations
    profiles = [name for name in plant.profile if any(name in s.operators for s in stations)]
    columns = [
        Column("Station", _STATION_WIDTH, BODY.but(bold=True, wrap=True)),
        Column("Status", 10),
        Column("Operators", 10, _NUMBER.but(bold=True)),
        *(Column(name, 10, _NUMBER) for name in profiles),
        *(Column(name, 8, _NUMBER) for name in ("Cost", "Lower bound")),
        Column("Utilisation", 10, _NUMBER.but(number_format="0%")),
        *(Column(name, 9, _NUMBER) for name in ("Work orders", "Cycle time (h)")),
        *(Column(name, 17, _MOMENT) for name in ("Start", "Work ends", "Cycle ends")),
    ]
    sheet.put(1, 1, "Plan summary", sheets.TITLE)
    sheet.put(2, 1, f"Times are in {plan.timezone or plant.timezone}.", sheets.REMARK)
    row = sheet.table(_HEADER_ROW, columns, (_row(each, profiles) for each in stations))
    for index, station in enumerate(stations, _HEADER_ROW + 1):
        sheet.height(index, sheets.wrapped_height(station.station, _STATION_WIDTH) + 2)
        if station.status not in ("optimal", "feasible"):
            sheet.put(index, 2, station.status, BODY.but(bold=True, colour=sheets.RED))
    if len(stations) > 1:
        row += 1
        complete = all(each.has_schedule for each in stations)
        total: list[Value] = ["All stations" if complete else "Those with a plan", plan.status]
        total.append(sum(each.headcount for each in stations))
        total += [sum(each.operators.get(name, 0) for each in stations) for name in profiles]
        total += [plan.cost, plan.lower_bound]
        total += [None] * (len(columns) - len(total))
        for index, (column, value) in enumerate(zip(columns, total, strict=True), 1):
            sheet.put(row, index, value, column.style.but(bold=True, fill=sheets.PALE))
    width = sum(column.width for column in columns)
    for index, (text, style) in enumerate(_remarks(plan), row + 2):
        sheet.paragraph(index, len(columns), text, width, style)
    sheet.freeze(_HEADER_ROW, 1)
    sheet.print_setup("Plan summary", title_rows=_HEADER_ROW)


def _row(station: StationPlan, profiles: list[str]) -> list[Value]:
    orders, planned = station.work_orders, station.has_schedule
    work = sum(order.operators * (order.end - order.start) for order in orders)
    paid = station.headcount * drawn_length(station)
    return [
        station.station,
        station.status,
        station.headcount if planned else None,
        *(station.operators.get(name) for name in profiles),
        station.cost,
        station.lower_bound,
        work / paid if paid else None,
        len(orders) if planned else None,
        round(station.cycle_time / 60, 2),
        station.starts_at,
        max(orders, key=lambda order: order.end).ends_at if orders else None,
        station.ends_at,
    ]


def _joint_proof(plan: PlanResult) -> list[str]:
    """Stations that share work have a bound only together."""
    sharing = [s.station for s in plan.stations if s.has_schedule and s.lower_bound is None]
    if not sharing or plan.cost is None or plan.lower_bound is None:
        return []
    proof = f"no plan can cost less than {plan.lower_bound:.10g}"
    return [
        f"{', '.join(sharing)} share work, so have no lower bound of their own. All stations cost "
        f"{plan.cost:.10g}; {'that is proven optimal' if plan.status == 'optimal' else proof}."
    ]


def _remarks(plan: PlanResult) -> list[tuple[str, Style]]:
    remarks = [(text, sheets.PLAIN) for text in _joint_proof(plan)]
    for station in plan.stations:
        remarks += [(f"{station.station}: {t}", Style(colour=sheets.RED)) for t in station.reasons]
        remarks += [(f"{station.station}: {text}", sheets.PLAIN) for text in station.notes]
        if used := ", ".join(f"{name} × {n}" for name, n in (station.resources or {}).items() if n):
            remarks.append((f"{station.station} uses {used}.", sheets.PLAIN))
    statuses = dict.fromkeys(station.status for station in plan.stations)
    key = [
        *(f"{status.capitalize()} – {STATUS_MEANINGS[status]}." for status in statuses),
        "Operators – the team of each shift. Lower bound – no plan can cost less.",
        "Utilisation – the share of the team's time that is planned work.",
    ]
    return remarks + [(text, sheets.REMARK) for text in key]
