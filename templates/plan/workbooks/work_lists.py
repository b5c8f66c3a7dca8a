"""What each operator does, when, where and with whom; each starts a page of their own."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from operator import itemgetter

from taktline.templates.excel import sheets
from taktline.templates.excel.sheets import BODY, CellStyle, Column, Sheet, Value
from taktline.templates.plan import products, progress, status, wording
from taktline.templates.plan.absences import ABSENT
from taktline.templates.plan.assignments import Assignment, Assignments, Row
from taktline.templates.plan.periods import Period, common

_Line = tuple[int, tuple[Value, ...]]
_DATE_TIME = BODY.replace(align="left", number_format="ddd d mmm hh:mm")
_COLUMNS = (
    Column("Who", 15, BODY.replace(shrink=True)),
    Column("Start", 17, _DATE_TIME),
    Column("End", 17, _DATE_TIME),
    Column("Work order", 16, BODY.replace(bold=True, shrink=True, number_format=sheets.TEXT)),
    Column("Designation", 40, BODY.replace(wrap=True)),
    Column("Area", 22, BODY.replace(wrap=True)),
    Column("With", 20, BODY.replace(wrap=True)),
)
_NO_CREW = "Milestones and unattended work"


def draw_work_lists(sheet: Sheet, team: Assignments) -> None:
    """One list per person or position, and a last one of the work that needs nobody."""
    plant, station, crews = team.plant, team.station, team.crews()
    lists = [each for each in team.rows if each.work or not each.is_person]
    if team.unassigned:
        lists.append(Row("", is_person=False, details=[_NO_CREW], work=team.unassigned))
    product = products.title(plant, station) if station.serial else ""
    marks = product, "STALE" * bool(station.stale_since), products.standstill_flag(station).upper()
    row, ends = sheet.table(1, _COLUMNS, ()), []
    sheet.height(row, 18)
    for who in lists:
        row += 1
        sheet.put(
            row,
            1,
            " · ".join(filter(None, (who.title, *who.details, *marks))),
            CellStyle(size=13, bold=True, colour=sheets.NAVY),
        )
        sheet.height(row, 24)
        for _, values in sorted(_lines(team, who, crews), key=itemgetter(0)):
            row += 1
            sheet.style_row(row, BODY)
            for index, (column, value) in enumerate(zip(_COLUMNS, values, strict=True), 1):
                if value:
                    sheet.put(row, index, value, column.style)
        ends.append(row)
    sheet.freeze(1)
    title = status.flagged_title(f"Work lists · {products.title(plant, station)}", station)
    sheet.print_setup(title, title_rows=1, scale=88)
    sheet.print_only([(1, 1, row, len(_COLUMNS))])
    sheet.break_pages(rows=ends[:-1])


def _lines(
    team: Assignments, who: Row, crews: Mapping[str, Sequence[tuple[Row, Assignment]]]
) -> Iterator[_Line]:
    """A line, after its first minute, for each unbroken time at a work order and each absence."""
    plant, station, timeline = team.plant, team.station, team.timeline
    has_trades = len({seat.profile for each in who.work for seat in each.seats}) > 1
    for each in who.work:
        order = each.order
        for period in each.periods or [(order.start, order.end)]:
            marks: list[str] = [order.state] if progress.is_reported(station, order) else []
            if period[0] == order.resumes:
                marks = ["resumes"]
            if any(seat.since is not None for seat in each.seats):
                marks.append("stand-in")
            if has_trades:
                marks.append(f"as {each.seats[0].profile}")
            from_input = plant.work_order[order.work_order]
            if order.state == "planned" and not order.travelled_from:
                marks += ["fixed start"] * (from_input.fixed_start is not None)
                marks += ["uninterrupted"] * from_input.uninterrupted
            what = wording.designation(plant, order)
            others = (
                row.title
                for row, theirs in crews.get(order.work_order, ())
                if row is not who and (not each.periods or common([period], theirs.periods))
            )
            values = (
                who.title or wording.crew_label(order),
                *_times(team, each, period),
                order.work_order,
                f"({', '.join(marks)}) {what}".strip() if marks else what,
                wording.areas_text(plant, station, order),
                wording.names_text(others),
            )
            yield period[0], values
    for start, end in who.absent:
        yield start, (who.title, timeline.start_at(start), timeline.end_at(end), "", ABSENT, "", "")


def _times(team: Assignments, assignment: Assignment, period: Period) -> tuple[datetime, datetime]:
    """The work order's own times where it has them, since actuals may lie outside the shifts."""
    order, (start, end) = assignment.order, period
    return (
        order.starts_at if start == order.start else team.timeline.start_at(start),
        order.ends_at if end == order.end else team.timeline.end_at(end),
    )
