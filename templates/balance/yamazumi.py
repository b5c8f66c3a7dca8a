"""The yamazumi: each station's tasks stacked against the cycle time, a chart to a page."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal

from taktline.model.line import Line
from taktline.templates.balance.figures import (
    StationTask,
    StationWork,
    load_axis,
    reference_lines,
    span_text,
    stacking_remark,
)
from taktline.templates.excel import charts, sheets
from taktline.templates.excel.charts import ChartWriter, Segment, Stack
from taktline.templates.excel.sheets import Sheet

_MIN_STATIONS, _MAX_STATIONS = 6, 25  # In a full chart, by the length of the tasks' names.
_LETTERS_PER_CHART = 135  # So many letters of a label fit across a chart.
_PAGE_ROWS = charts.TALL_ROWS + 3
_PAGE_COLUMNS = 14


def draw_yamazumi(
    chart_writer: ChartWriter,
    sheet: Sheet,
    line: Line,
    cycle: Decimal,
    stations: Sequence[StationWork],
) -> None:
    """Fill the sheet with charts that share one scale."""
    axis = load_axis(line, cycle, stations)
    pages = list(_pages(stations))
    for index, page in enumerate(pages):
        top = index * _PAGE_ROWS + 1
        sheet.put(top, 1, f"Load of {span_text(page)}", sheets.TITLE)
        sheet.put(top + 1, 1, stacking_remark(line, page), sheets.REMARK)
        letters = _LETTERS_PER_CHART // (len(page) + 2)
        stacks = [Stack(str(each.number), _segments(each.steps, letters)) for each in page]
        chart_writer.stacks(
            sheet, top + 2, "Station", axis, stacks, reference_lines(line, cycle, page)
        )
    sheet.widths([10] * _PAGE_COLUMNS)
    rows = len(pages) * _PAGE_ROWS
    sheet.print_only([(1, 1, rows, _PAGE_COLUMNS)])
    sheet.break_pages(range(_PAGE_ROWS, rows, _PAGE_ROWS))


def _pages(stations: Sequence[StationWork]) -> Iterator[list[StationWork]]:
    longest = max(len(step.task.name) for each in stations for step in each.steps)
    maximum = min(max(_LETTERS_PER_CHART // max(longest, 1) - 2, _MIN_STATIONS), _MAX_STATIONS)
    # Even pages, so that the last one does not hold a lone station.
    size = math.ceil(len(stations) / math.ceil(len(stations) / maximum))
    page: list[StationWork] = []
    for station in stations:
        segments = sum(len(each.steps) for each in (*page, station))
        if page and (len(page) == size or segments > charts.MAX_SEGMENTS):
            yield page
            page = []
        page.append(station)
    yield page


def _segments(steps: Sequence[StationTask], letters: int) -> list[Segment]:
    size = math.ceil(len(steps) / charts.MAX_SEGMENTS) or 1
    runs = (steps[start : start + size] for start in range(0, len(steps), size))
    return [
        Segment(
            _label(run, letters),
            float(sum(each.time for each in run)),
            run[0].colour(index),
        )
        for index, run in enumerate(runs)
    ]


def _label(run: Sequence[StationTask], letters: int) -> str:
    task = run[0].task
    if len(run) > 1:
        return f"{task.name} … {run[-1].task.name}"
    has_room = task.designation and letters >= len(task.name) + 8
    return sheets.safe_text(f"{task.name} {task.designation}" if has_room else task.name, letters)
