"""The bar chart: a summary, then for each station a STD and a REAL row per work order."""

import math
from itertools import groupby
from typing import NamedTuple

from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, PlanResult, StationPlan
from taktline.model.wording import counted
from taktline.templates.excel import sheets
from taktline.templates.excel.drawing import MILESTONE, bar_style, fitting_pixels, text_pixels
from taktline.templates.excel.sheets import FAINT, Book, CellStyle, Sheet, Value
from taktline.templates.excel.time_grid import PAGE_CELLS, Band, TimeGrid, cell_lengths
from taktline.templates.plan import absences, products, progress, status, wording
from taktline.templates.plan.assignments import Assignments
from taktline.templates.plan.bars import (
    EXPECTED,
    PAUSED,
    Bar,
    darkened,
    drawn_length,
    profile_colour,
    real_bars,
    std_bars,
)
from taktline.templates.plan.changes import draw_changes, has_previous
from taktline.templates.plan.movable import draw_movable_work, movable_rows
from taktline.templates.plan.open_work import draw_open_work
from taktline.templates.plan.stale import plant_as_planned
from taktline.templates.plan.summary import draw_summary
from taktline.templates.plan.workbooks import canvas, pagination, strips
from taktline.templates.plan.workbooks.canvas import Canvas
from taktline.templates.plan.workbooks.no_schedule import explain_no_schedule
from taktline.templates.plan.workbooks.pagination import Page

_GRID_PIXELS = 700
_MAX_CELLS = 2_000
_USUAL_PAGE_ORDERS = 25
_MAX_FROZEN_PROFILES = 6
_STD_HEIGHT, _REAL_HEIGHT, _FILLED_REAL_HEIGHT = 14, 10, 13
_KEY = "◆ milestone  |  grey bar: unattended  |  ► runs on past the page  |  » expected rest"

_TEXT = CellStyle()
_CENTRED = CellStyle(align="center")
_DATE_TIME = CellStyle(align="right", shrink=True, number_format=wording.SHORT_DATE_TIME)
_COLUMNS = {
    "Work order": CellStyle(bold=True, shrink=True, number_format=sheets.TEXT),
    "Designation": _TEXT,
    "Workload": CellStyle(align="right", shrink=True, number_format='0.00" h"'),
    "Operators": _CENTRED,
    "Profile": CellStyle(shrink=True),
    "Area": CellStyle(size=9),
    "Start": _DATE_TIME,
    "End": _DATE_TIME,
}
_SLIP = CellStyle(size=9, align="right", shrink=True, number_format='+0.00" h";-0.00" h";"–"')
_KIND = CellStyle(size=8, align="center", colour=sheets.MUTED)
_REAL = CellStyle(bottom=FAINT)
_REAL_LABEL = _KIND.replace(size=7, bottom=FAINT)
_AFTER_BAR = CellStyle(size=9, colour=sheets.MUTED, align="left")
_BEFORE_BAR = _AFTER_BAR.replace(align="right")


class _Rows(NamedTuple):
    """A work order's two rows: its standard times, its bars, and the cells that they span."""

    order: PlannedOrder
    standard: PlannedOrder | None
    std: list[Bar]
    real: list[Bar]
    cells: Band


def bar_chart(plant: Plant, plan: PlanResult) -> bytes:
    """The workbook `bar-chart.xlsx`. The plant's stations must have their starts."""
    book, plant = Book("Bar chart"), plant_as_planned(plant, plan)
    draw_summary(book.sheet("Summary"), plant, plan)
    if products.open_count(*plan.stations):
        draw_open_work(book.sheet("Open work"), plant, plan)
    if has_previous(plan):
        draw_changes(book.sheet("Changes"), plant, plan)
    if movable_rows(plant, plan):
        draw_movable_work(book.sheet("Movable work"), plant, plan)
    for station in plan.stations:
        sheet = book.sheet(station.station)
        if station.has_schedule:
            _StationChart(sheet, plant, station).draw()
        else:
            explain_no_schedule(sheet, plant, station)
    return book.to_bytes()


def _grid(plant: Plant, station: StationPlan) -> TimeGrid:
    """A grid that puts one to three days on a page: fewer where the work is short and dense."""
    timeline, length = plant.timeline(station.station), drawn_length(station)
    day, times = timeline.calendar.day_minutes, [o.end - o.start for o in station.work_orders]
    page_of_work = (length * _USUAL_PAGE_ORDERS + 2 * sum(times)) / max(1, len(times))
    on_page = min(length, day * min(3, math.ceil(2 * page_of_work / day)))
    minimum = max(on_page / PAGE_CELLS, length / _MAX_CELLS)
    return TimeGrid(timeline, length, next(step for step in cell_lengths() if step >= minimum))


class _StationChart:
    def __init__(self, sheet: Sheet, plant: Plant, station: StationPlan) -> None:
        self.sheet, self.plant, self.station = sheet, plant, station
        self.title, self.grid = products.title(plant, station), _grid(plant, station)
        self.orders = wording.by_start(station)
        self.profiles = [name for name, peak in station.operators.items() if peak]
        self.absences = absences.strips(Assignments(plant, station))
        self.header_row = canvas.SHIFT_ROW + len(self.profiles) + len(self.absences) + 1
        self.actuals = progress.actuals(station)
        self.under_way = progress.is_under_way(station)
        self.columns = _COLUMNS | ({"Slip": _SLIP} if self.under_way else {}) | {"": _KIND}
        self.real_styles = [
            style.replace(size=8, bold=False, colour=sheets.MUTED, bottom=FAINT)
            for style in self.columns.values()
        ]
        is_filled = self.actuals or any(each.resumes or each.pauses for each in self.orders)
        self.real_height = _FILLED_REAL_HEIGHT if is_filled else _REAL_HEIGHT
        self.canvas = Canvas(sheet, station, self.grid, self._widths(), _GRID_PIXELS)

    def draw(self) -> None:
        self._headings()
        for row, profile in enumerate(self.profiles, canvas.SHIFT_ROW + 1):
            strips.draw_load(self.canvas, row, profile, profile_colour(self.plant, profile))
        for row, strip in enumerate(self.absences.items(), self.header_row - len(self.absences)):
            strips.draw_absences(self.canvas, row, *strip)
        titles = canvas.TITLE_HEIGHT + (self.header_row - 1) * canvas.HEADING_HEIGHT
        rows_per_page = max(
            1, int(self.canvas.page_points - titles) // (_STD_HEIGHT + self.real_height)
        )
        rows = sorted(map(self._rows, self.orders), key=lambda each: each.cells.first)
        cells = [each.cells for each in rows]
        pages = pagination.pages(self.grid, cells, rows_per_page)
        for page in pages:
            days = [
                day for day in self.grid.days if 0 <= day.first - page.window.first < PAGE_CELLS
            ]
            for index in page.bars:
                row, each = self._row(index), rows[index]
                self._std_text(row, each.order, each.standard)
                self._real_text(row + 1, each.order, days)
                for bar in each.std:
                    self._bar(row, bar, wording.crew_label(each.order), page.window)
                self._real_bars(row + 1, each.real, page.window)
        self._print(pages, pagination.continuations(self.grid, cells, pages, rows_per_page))
        few = len(self.profiles) <= _MAX_FROZEN_PROFILES
        self.sheet.freeze(self.header_row if few else canvas.SHIFT_ROW, 2)

    def _row(self, index: int) -> int:
        return self.header_row + 1 + 2 * index

    def _rows(self, order: PlannedOrder) -> _Rows:
        timeline = self.grid.timeline
        standard = progress.at_standard_times(timeline, order)
        std = std_bars(self.plant, timeline, order)
        real = real_bars(self.plant, timeline, self.station, order)
        cells = [self.grid.cells(bar.start, bar.end) for bar in (*std, *real)]
        cells = cells or [self.grid.cells(order.start, order.end)]
        whole = Band(min(each.first for each in cells), max(each.stop for each in cells))
        return _Rows(order, standard, std, real, whole)

    def _widths(self) -> list[int]:
        texts = (wording.designation(self.plant, each) for each in self.orders)
        areas = (wording.areas_text(self.plant, self.station, each) for each in self.orders)
        designation = fitting_pixels(texts, 130 if self.under_way else 76, 230)
        area = min(160, 360 - designation)
        return [
            fitting_pixels((each.work_order for each in self.orders), 76, 140),
            designation,
            *(64, 66),
            fitting_pixels(self.profiles, 56, 100),
            fitting_pixels(areas, 44, area),
            *((84, 84, 52, 34) if self.under_way else (84, 84, 34)),
        ]

    def _headings(self) -> None:
        sheet, station = self.sheet, self.station
        self.canvas.headings(f"{self.title} · bar chart", self.header_row)
        headline = wording.headline(station), products.next_sentence(self.plant, station)
        sheet.put(canvas.DAY_ROW, 1, " · ".join(filter(None, headline)))
        key = f"One cell is {self.grid.step} min of work."
        if any(wording.is_movable(self.plant, each) for each in self.orders):
            key += f" {wording.MOVABLE} marks movable work."
        banner, red = status.banner(self.plant, station), sheets.REMARK.replace(colour=sheets.RED)
        alerts = status.alerts(self.plant, station)
        if remarks := len(alerts) + len(station.notes):
            key += f" See {counted(remarks, 'remark')} on the Summary sheet."
        sheet.put(canvas.DATE_ROW, 1, key, red if alerts else sheets.REMARK)
        if banner:
            sheet.across(
                canvas.SHIFT_ROW, 1, len(self.columns), banner, CellStyle(bold=True, shrink=True)
            )
        for column, (heading, style) in enumerate(self.columns.items(), 1):
            header_style = sheets.HEADER.replace(
                align=style.align or "left", wrap=False, shrink=True
            )
            sheet.put(self.header_row, column, heading, header_style)

    def _std_text(self, row: int, order: PlannedOrder, standard: PlannedOrder | None) -> None:
        from_input = self.plant.work_order[order.work_order]
        workload: float = order.operators * progress.standard_minutes(self.plant, order)
        is_given = from_input.duration is None and not (from_input.modes or order.travelled_from)
        if from_input.workload is not None and is_given:
            workload = from_input.workload
        also = sum(order.also.values())
        values: dict[str, Value] = {
            "Work order": order.work_order,
            "Designation": wording.designation(self.plant, order) or None,
            "Workload": sheets.in_hours(workload),
            "Operators": f"{order.operators} + {also}" if also else order.operators,
            "Profile": order.profile,
            "Area": wording.areas_text(self.plant, self.station, order) or None,
            "Start": standard.starts_at if standard else None,
            "End": standard.ends_at if standard else None,
            "Slip": sheets.in_hours(order.slip) if order.first else None,
            "": "STD",
        }
        for column, (heading, style) in enumerate(self.columns.items(), 1):
            if values[heading] is not None:
                self.sheet.put(row, column, values[heading], style)
        self.sheet.height(row, _STD_HEIGHT)

    def _real_text(self, row: int, order: PlannedOrder, days: list[Band]) -> None:
        self.sheet.height(row, self.real_height)
        self.sheet.put(row, len(self.columns), "REAL", _REAL_LABEL)
        self.canvas.rule_row(row, _REAL, days)
        values: dict[str, Value] = {}
        if progress.is_reported(self.station, order):
            values = {
                "Designation": status.state_text(self.station, order),
                "Start": order.starts_at,
            }
            if order.state == "finished":
                values["End"] = order.ends_at
        for column, heading in enumerate(self.columns, 1):
            if heading in values:
                self.sheet.put(row, column, values[heading], self.real_styles[column - 1])
        if text := status.incident_text(self.actuals.get(order.work_order)):
            self.sheet.across(row, 3, 6, text, _REAL.replace(size=8, colour=sheets.RED))

    def _real_bars(self, row: int, bars: list[Bar], window: Band) -> None:
        """Where the work done and the expected rest fall in one cell, the work done is shown."""
        reached = 0
        for bar in bars:
            cells = self.grid.cells(bar.start, bar.end)
            if cells.stop > reached:
                start = bar.start if cells.first >= reached else self.grid.edges[reached]
                label = EXPECTED if bar.expected else PAUSED if bar.paused else ""
                shown = darkened(bar)._replace(start=start)
                self._bar(row, shown, label, window, reached >= window.stop)
                reached = cells.stop

    def _bar(self, row: int, bar: Bar, label: str, window: Band, follows: bool = False) -> None:
        """Draw a bar of a STD or REAL row, and its label wherever the page has room for it."""
        cells, style = self.grid.cells(bar.start, bar.end), bar_style(bar.colour)
        needed = text_pixels(label, _AFTER_BAR.size) / self.canvas.cell_pixels + 1
        if cells.first >= window.stop and not follows:
            self.sheet.put(row, self.canvas.column(window.stop - 1), "►", _BEFORE_BAR)
        if bar.start == bar.end:
            fits = window.stop - cells.stop >= needed + 1
            text = f"{MILESTONE} {label}".strip() if fits else MILESTONE
            self.canvas.put(row, cells, text, _TEXT if fits else _CENTRED)
        elif cells.first < window.stop < cells.stop:
            shown, rest = Band(cells.first, window.stop), Band(window.stop, cells.stop)
            text = f"{label} ►" if shown.size >= needed + 2 else "►"
            self.canvas.put(row, shown, text, style.replace(size=9, align="right", right=None))
            self.canvas.put(row, rest, None, style.replace(left=None))
        elif cells.size >= needed or len(label) <= 1:
            self.canvas.put(row, cells, label, style.replace(size=9))
        else:
            self.canvas.put(row, cells, None, style)
            if bar.paused:  # The cells beside it are the work's own.
                return
            if window.stop - cells.stop >= needed:
                self.sheet.put(row, self.canvas.column(cells.stop), f" {label}", _AFTER_BAR)
            elif cells.first - window.first >= needed:
                self.sheet.put(row, self.canvas.column(cells.first - 1), label, _BEFORE_BAR)

    def _print(self, pages: list[Page], further: list[Page]) -> None:
        self.canvas.print_setup(f"Bar chart · {self.title}", self.header_row, _KEY)
        areas = []
        for window, group in groupby([*pages, *further], key=lambda page: page.window):
            same_days = list(group)
            top, stop = self._row(same_days[0].bars.start), self._row(same_days[-1].bars.stop)
            # An area that opens the grid takes in the titles beside and above it.
            left = self.canvas.column(window.first) if window.first else 1
            right = self.canvas.column(window.stop - 1)
            areas.append((1 if top == self._row(0) else top, left, stop - 1, right))
        whole_titles = (1, 1, self.header_row, self.canvas.column(self.grid.window(0).stop - 1))
        self.sheet.print_only(areas or [whole_titles])
        self.sheet.break_pages(rows=[self._row(page.bars.start) - 1 for page in pages[1:]])
