"""A plan's section of the report: the stations at a glance, the bar chart, and what changed."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult, StationPlan
from taktline.templates.excel.sheets import Value
from taktline.templates.html.page import Section, render
from taktline.templates.plan import (
    absences,
    changes,
    movable,
    open_work,
    products,
    progress,
    status,
    summary,
    team,
    wording,
)
from taktline.templates.plan.assignments import Assignments, utilisation
from taktline.templates.plan.bars import profile_colour
from taktline.templates.plan.report.data import chart_data
from taktline.templates.plan.stale import plant_as_planned
from taktline.templates.text.wording import datetime_text

_SCRIPTS = tuple(f"{part}.js" for part in ("rows", "draw", "details", "print", "chart", "controls"))
_MAX_LISTED = 300  # A longer list is for a workbook's filter. The chart still marks every entry.


class _Card(NamedTuple):
    station: StationPlan
    title: str
    standstill: str
    left_open: str
    travelled: list[str]
    utilisation: float | None
    dates: dict[str, str]
    team: list[tuple[str, int, str]]
    progress: progress.Progress | None
    banner: str
    alerts: list[str]
    meaning: str
    understaffed: str
    people: int | None
    about: list[str]
    absences: list[str]


def plan_section(plant: Plant, plan: PlanResult) -> Section:
    """The plan's part of `report.html`. The plant's stations must have their starts."""
    plant = plant_as_planned(plant, plan)
    drawn = [each for each in plan.stations if each.has_schedule]
    html = render(
        "plan.html",
        plan=plan,
        drawn=drawn,
        as_of=status.as_of_text(plant, plan),
        timezone=plan.timezone or plant.timezone,
        size=team.size_parts(*drawn),
        meaning=plan.status and team.status_meaning(plan.status, *drawn),
        understaffed=team.shortage_flag(*drawn),
        key=[*team.status_key(plan.stations), team.SIZE_KEY],
        joint_proof=summary.joint_proof(plan),
        cards=[_card(plant, each) for each in plan.stations],
        chart=[chart_data(plant, plan, each) for each in drawn],
        work_lists={products.title(plant, each): _work_list(plant, each) for each in drawn},
        has_previous=changes.has_previous(plan),
        change_sentences={
            s.station: [text for text, _ in changes.sentences(plant, s)] for s in drawn
        },
        change_headings=[column.heading for column in changes.COLUMNS[1:]],
        changed={s.station: [_texts(r[1:]) for r in changes.change_rows(plant, s)] for s in drawn},
        movable_headings=[column.heading for column in movable.movable_columns(plan)],
        movable=list(map(_texts, movable.movable_rows(plant, plan))),
        open_count=products.open_count(*plan.stations),
        open_remark=open_work.REMARK,
        open_headings=[column.heading for column in open_work.COLUMNS],
        open_work=list(map(_texts, open_work.open_rows(plant, plan))),
        max_listed=_MAX_LISTED,
    )
    return Section("Plan", html, ("plan.css",), _SCRIPTS if drawn else ())


def _card(plant: Plant, station: StationPlan) -> _Card:
    dates = {
        "Start": station.starts_at,
        "Work ends": progress.work_ends_at(station),
        "Cycle ends": station.ends_at,
    }
    facts = {name: datetime_text(when) for name, when in dates.items() if when}
    facts["Next" if station.next_serial else "Next cycle"] = products.next_product(plant, station)
    reported = progress.is_under_way(station) and not progress.is_assumed(station)
    return _Card(
        station,
        products.title(plant, station),
        products.standstill_flag(station),
        products.open_count(station),
        products.travelled_sentences(station.work_orders),
        utilisation(plant, station),
        {name: text for name, text in facts.items() if text},
        [(name, n, profile_colour(plant, name)) for name, n in station.operators.items() if n],
        progress.progress(plant, station) if reported else None,
        status.progress_text(plant, station),
        status.alerts(plant, station),
        team.status_meaning(station.status, station),
        team.shortage_flag(station),
        team.people_count(station),
        team.sentences(station),
        absences.sentences(Assignments(plant, station)) if station.has_schedule else [],
    )


def _texts(row: Sequence[Value]) -> list[Value]:
    dated = (datetime_text(each) if isinstance(each, datetime) else each for each in row)
    return [f"{each:.2f}" if isinstance(each, float) else each for each in dated]


def _work_list(plant: Plant, station: StationPlan) -> list[list[str]]:
    """The table that replaces the chart where scripts are off, as in a mail program's preview."""
    return [
        [
            order.work_order,
            wording.designation(plant, order),
            datetime_text(order.starts_at),
            datetime_text(order.ends_at),
            wording.crew_label(order),
            status.state_text(station, order) if progress.is_reported(station, order) else "",
        ]
        for order in wording.by_start(station)
    ]
