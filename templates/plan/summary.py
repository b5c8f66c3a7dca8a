"""The bar chart's first sheet: each station's team, status and remarks."""

from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult, StationPlan
from taktline.templates.excel import sheets
from taktline.templates.excel.caveats import draw_caveats
from taktline.templates.excel.sheets import BODY, CellStyle, Column, Sheet, Value
from taktline.templates.plan import absences, products, progress, team, wording
from taktline.templates.plan.assignments import Assignments, utilisation
from taktline.templates.plan.open_work import open_sentences
from taktline.templates.plan.status import alerts, as_of_text

_NUMBER = BODY.replace(align="center")
_DATE_TIME = _NUMBER.replace(number_format="d mmm yyyy hh:mm")
_PROGRESS = (
    *(
        Column(name, 9, _NUMBER.replace(number_format="0%"))
        for name in ("Done", "First plan by now")
    ),
    Column("Slip (h)", 8, _NUMBER.replace(number_format=sheets.SIGNED_HOURS)),
)
_OVERRUN = Column("Overrun (h)", 9, _NUMBER.replace(number_format=sheets.HOURS))
_HEADER_ROW = 3
_STATION_WIDTH = 20
_ATTENTION = Column("Attention", 23, BODY.replace(bold=True, wrap=True, colour=sheets.RED))


def draw_summary(sheet: Sheet, plant: Plant, plan: PlanResult) -> None:
    """One row per station, a total, and below them the reasons, notes, resources and a key."""
    stations = plan.stations
    profiles = [name for name in plant.profile if any(name in s.operators for s in stations)]
    has_attention = any(map(_attention, stations))
    columns = [
        Column("Station", _STATION_WIDTH, BODY.replace(bold=True, wrap=True)),
        Column("Status", 10, BODY.replace(shrink=True)),
        *([_ATTENTION] if has_attention else []),
        Column("Operators", 10, _NUMBER.replace(bold=True)),
        Column("People", 8, _NUMBER.replace(bold=True)),
        *(Column(name, 10, _NUMBER) for name in profiles),
        *(Column(name, 8, _NUMBER) for name in ("Cost", "Lower bound")),
        Column("Utilisation", 10, _NUMBER.replace(number_format="0%")),
        *(Column(name, 9, _NUMBER) for name in ("Work orders", "Cycle time (h)")),
        *(Column(name, 17, _DATE_TIME) for name in ("Start", "Work ends", "Cycle ends")),
    ]
    under_way = any(map(progress.is_under_way, stations))
    columns += _PROGRESS if under_way else ()
    overruns = [each.replan.overrun if each.replan else 0 for each in stations]
    sheet.put(1, 1, "Plan summary", sheets.TITLE)
    when = as_of_text(plant, plan)
    sheet.put(2, 1, f"{when}Times are in {plan.timezone or plant.timezone}.", sheets.REMARK)
    rows = [_row(plant, s, profiles) + (_progress(plant, s) if under_way else []) for s in stations]
    if under_way or any(overruns):
        columns.append(_OVERRUN)
        for values, overrun in zip(rows, overruns, strict=True):
            values.append(sheets.in_hours(overrun) or None)
    if has_attention:
        for values, station in zip(rows, stations, strict=True):
            values.insert(2, _attention(station))
    row = sheet.table(_HEADER_ROW, columns, rows)
    for index, station in enumerate(stations, _HEADER_ROW + 1):
        name_height = sheets.wrapped_height(products.title(plant, station), _STATION_WIDTH)
        attention_height = sheets.wrapped_height(_attention(station), _ATTENTION.width)
        sheet.height(index, max(name_height, attention_height) + 2)
        if station.stale_since or station.status not in ("optimal", "feasible"):
            status = "STALE" if station.stale_since else station.status
            sheet.put(index, 2, status, BODY.replace(bold=True, colour=sheets.RED))
    if len(stations) > 1:
        row += 1
        complete = all(each.has_schedule for each in stations)
        total: list[Value] = ["All stations" if complete else "Those with a plan", plan.status]
        total += [wording.attention(*stations)] if has_attention else []
        total += [sum(each.headcount for each in stations), team.people_count(*stations)]
        total += [sum(each.operators.get(name, 0) for each in stations) for name in profiles]
        total += [plan.cost, plan.lower_bound]
        total += [None] * (len(columns) - len(total))
        for index, (column, value) in enumerate(zip(columns, total, strict=True), 1):
            sheet.put(row, index, value, column.style.replace(bold=True, fill=sheets.PALE))
    width = sum(column.width for column in columns)
    remarks = _remarks(plant, plan)
    for index, (text, style) in enumerate(remarks, row + 2):
        sheet.paragraph(index, len(columns), text, width, style)
    row = draw_caveats(sheet, row + 2 + len(remarks), len(columns), width, plant.caveats)
    for index, text in enumerate(_key(plan), row):
        sheet.paragraph(index, len(columns), text, width, sheets.REMARK)
    sheet.freeze(_HEADER_ROW, 1)
    sheet.print_setup("Plan summary", title_rows=_HEADER_ROW)


def _attention(station: StationPlan) -> str:
    """What the status beside it does not tell."""
    marks = products.standstill_flag(station), team.shortage_flag(station)
    flags = *map(str.upper, marks), products.open_count(station)
    return "\n".join(filter(None, flags))


def _row(plant: Plant, station: StationPlan, profiles: list[str]) -> list[Value]:
    planned = station.has_schedule
    return [
        products.title(plant, station),
        station.status,
        station.headcount if planned else None,
        team.people_count(station),
        *(station.operators.get(name) for name in profiles),
        station.cost,
        station.lower_bound,
        utilisation(plant, station),
        len(station.work_orders) if planned else None,
        round(station.cycle_time / 60, 2),
        station.starts_at,
        progress.work_ends_at(station),
        station.ends_at,
    ]


def _progress(plant: Plant, station: StationPlan) -> list[Value]:
    if not progress.is_under_way(station):
        return [None] * len(_PROGRESS)
    done, due, slip = progress.progress(plant, station)
    shown = "assumed" if progress.is_assumed(station) else done
    return [shown, due, sheets.in_hours(slip)]


def joint_proof(plan: PlanResult) -> list[str]:
    """Stations that share work have a bound only together."""
    sharing = [s.station for s in plan.stations if s.has_schedule and s.lower_bound is None]
    if not sharing or plan.cost is None or plan.lower_bound is None:
        return []
    proof = f"no plan can cost less than {plan.lower_bound:.10g}"
    is_proven = plan.status == "optimal" and not team.has_finish_goal(*plan.stations)
    return [
        f"{', '.join(sharing)} share work, so have no lower bound of their own. All stations cost "
        f"{plan.cost:.10g}; {'that is proven optimal' if is_proven else proof}."
    ]


def _remarks(plant: Plant, plan: PlanResult) -> list[tuple[str, CellStyle]]:
    remarks = [(text, sheets.PLAIN) for text in joint_proof(plan)]
    for station in plan.stations:
        remarks += [
            (f"{station.station}: {t}", CellStyle(colour=sheets.RED))
            for t in (*alerts(plant, station, in_full=True), *open_sentences(plant, plan, station))
        ]
        notes = team.sentences(station)
        notes += absences.sentences(Assignments(plant, station)) if station.has_schedule else []
        notes += products.travelled_sentences(station.work_orders)
        notes += [products.next_sentence(plant, station), *station.notes]
        remarks += [(f"{station.station}: {text}", sheets.PLAIN) for text in notes if text]
        if used := ", ".join(f"{name} × {n}" for name, n in (station.resources or {}).items() if n):
            remarks.append((f"{station.station} uses {used}.", sheets.PLAIN))
    return remarks


def _key(plan: PlanResult) -> list[str]:
    key = [
        *team.status_key(plan.stations),
        f"{team.SIZE_KEY} Lower bound – no plan can cost less.",
        "Utilisation – the share of the team's time that is planned work.",
    ]
    if any(map(progress.is_under_way, plan.stations)):
        key += [
            "Done – the share of the standard work, beside what the cycle's first plan had by now.",
            "Slip – how much later the work ends than in that plan. Overrun – than the cycle.",
        ]
    return key
