"""The report's section on a ramp-up."""

from markupsafe import Markup

from taktline.model.line import Line
from taktline.model.results.rampup import Bottleneck, RampUpResult
from taktline.templates.excel.sheets import Column
from taktline.templates.html import charts, lines
from taktline.templates.html.page import Section
from taktline.templates.rampup import answer, front
from taktline.templates.rampup.choices import EVERY_CHOICE, differ_only_in_cycle_times, key_points
from taktline.templates.rampup.point import STATIONS_REMARK, PointFigures

_MAX_PERIODS_UNFOLDED, _MAX_TASKS_UNFOLDED = 12, 100
_PERIODS_HEIGHT = 220  # Pixels: two such charts share a printed page.


def rampup_section(line: Line, result: RampUpResult) -> Section:
    """The front, then each choice by period and by station."""
    result = answer.with_settings(line, result)
    choices = key_points(result)
    points = [PointFigures(line, result, name, point) for name, point in choices]
    stations = [_stations(line, each) for each in points]
    if differ_only_in_cycle_times(choices):
        stations = [stations[0] | {"name": EVERY_CHOICE}]
    bottleneck = result.bottleneck if result.front else None
    return lines.section(
        front.TITLE,
        "rampup.html",
        result=result,
        answer=answer.answer(result),
        misses_target=answer.misses_target(result),
        settings=answer.settings_text(result),
        other_reasons=answer.other_reasons(result),
        remarks=list(front.remarks(result)),
        bottleneck=bottleneck and _bottleneck(line, result, bottleneck),
        front=result.front and _front(result),
        periods=[_periods(each) for each in points],
        folds_periods=(result.periods or 0) > _MAX_PERIODS_UNFOLDED,
        stations=stations,
        tiles=lines.tile_kind(line),
        stations_remark=STATIONS_REMARK,
        folds_tasks=len(line.tasks) > _MAX_TASKS_UNFOLDED,
    )


def _front(result: RampUpResult) -> dict[str, object]:
    points = sorted(result.front, key=lambda each: each.adjustments)
    columns, rows = front.front_columns(result.unit), front.front_rows(result, points)
    whole = lines.table(columns, rows, [index for index, row in enumerate(rows) if row[0]])
    is_abridged, chart = front.is_abridged(result), Markup()
    if len(points) > 1:
        chart = charts.scatter(front.FRONT_TITLE, *front.front_plot(result, points))
    return {
        "title": front.FRONT_TITLE,
        "terms": front.TERMS,
        "chart": chart,
        "table": lines.table(columns, (row for row in rows if row[0])) if is_abridged else whole,
        "all_points": is_abridged and whole,
    }


def _bottleneck(line: Line, result: RampUpResult, bottleneck: Bottleneck) -> dict[str, object]:
    point = answer.nearest(result)
    nearest = PointFigures(line, result, "Nearest to the target", point)
    run, remark = nearest.bottleneck_run(bottleneck.tasks)
    title, markers = (
        f"What holds back station {bottleneck.station}",
        nearest.markers(len(point.cycle_times)),
    )
    end = float(point.cycle_times[-1])
    chart, table = lines.schedule(title, "Station", result.unit, run, end, markers)
    return {"title": title, "remark": remark, "chart": chart, "table": table}


def _periods(point: PointFigures) -> dict[str, object]:
    title = f"{point.name}: cycle time by period"
    return {
        "title": title,
        "remark": f"{point.cycle_remark}.",
        "chart": charts.scatter(title, *point.cycle_plot(), _PERIODS_HEIGHT),
        "table": lines.table(*point.cycle_table()),
    }


def _stations(line: Line, point: PointFigures) -> dict[str, object]:
    columns = [Column("Task"), Column("Designation")]
    return {
        "name": point.name,
        "table": lines.table(*point.station_table()),
        "lists": [
            lines.table(columns, ((task, line.task[task].designation) for task in tasks))
            for tasks in point.tasks_by_station
        ],
    }
