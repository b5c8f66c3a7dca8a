"""The performance tracker: for each station a STD and a REAL row per operator, shift by shift."""

from collections import defaultdict
from itertools import pairwise, zip_longest
from typing import NamedTuple

from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, PlanResult, Position, StationPlan
from taktline.model.wording import counted
from taktline.templates.excel import sheets
from taktline.templates.excel.drawing import PIXELS_PER_CHARACTER, fitting_pixels
from taktline.templates.excel.sheets import THIN, Book, CellStyle, Sheet
from taktline.templates.excel.time_grid import PAGE_CELLS, Band, TimeGrid, cell_lengths
from taktline.templates.plan import products, progress, status, wording
from taktline.templates.plan.bars import Bar, drawn_length, planned_bar, real_bar, split_at_now
from taktline.templates.plan.changes import draw_changes, has_previous
from taktline.templates.plan.open_work import open_sentences
from taktline.templates.plan.stale import plant_as_planned
from taktline.templates.plan.workbooks import canvas, lanes
from taktline.templates.plan.workbooks.actuals import INCIDENTS, draw_actuals, draw_left_open
from taktline.templates.plan.workbooks.canvas import Canvas
from taktline.templates.plan.workbooks.no_schedule import explain_no_schedule
from taktline.templates.plan.workbooks.work_lists import draw_work_lists

_GRID_PIXELS = 1_300
_MAX_CELLS = 4_000
_TIME_ROW = canvas.SHIFT_ROW + 1
_NAME_HEIGHT = 13
_MIN_BLANK, _MAX_BLANK = 14, 32
_KEY = "W wait | ◆ milestone | ↔ movable | » expected rest | +2 two more: see the work lists"

_RULED = CellStyle(top=THIN, bottom=THIN)
_RECORD = CellStyle(top=sheets.FAINT, bottom=sheets.FAINT)
_KIND = CellStyle(size=8, align="center", colour=sheets.MUTED, top=THIN, bottom=THIN, right=THIN)
_SECTION = CellStyle(bold=True, shrink=True, fill=sheets.PALE, top=THIN, bottom=THIN)
_POSITION = _SECTION.replace(size=11, top=None, bottom=None)
_NOTE = CellStyle(wrap=True)
_ALERT = _NOTE.replace(colour=sheets.RED)
_INCIDENT_COLOUR = "F6C9C4"
_WAIT = _RULED.replace(size=9, italic=True, align="center", colour=sheets.MUTED, left=THIN)


class _Row(NamedTuple):
    """A row's least height. One that is left `blank` to write in grows where the page has room."""

    minimum: float = _MIN_BLANK
    blank: bool = True


def tracker(plant: Plant, plan: PlanResult) -> bytes:
    """The workbook `tracker.xlsx`. The plant's stations must have their starts."""
    book, plant = Book("Performance tracker"), plant_as_planned(plant, plan)
    actuals = book.sheet("Actuals")
    draw_actuals(actuals, plant, plan)
    left_open = book.sheet("Left open") if products.open_count(*plan.stations) else None
    changes = book.sheet("Changes") if has_previous(plan) else None
    for station in plan.stations:
        sheet = book.sheet(station.station)
        if station.has_schedule:
            _StationTracker(sheet, plant, station).draw(open_sentences(plant, plan, station))
        else:
            explain_no_schedule(sheet, plant, station)
    for station in plan.stations:
        if station.work_orders:
            draw_work_lists(book.sheet(f"Work lists {station.station}"), plant, station)
    if changes:
        draw_changes(changes, plant, plan)
        book.move_to_end(changes)
    book.move_to_end(actuals)
    if left_open:
        draw_left_open(left_open, plant, plan)
        book.move_to_end(left_open)
    return book.to_bytes()


def _grid(plant: Plant, station: StationPlan) -> TimeGrid:
    """Cells so fine that most labels lie flat, as long as a page still holds a whole shift."""
    timeline, length = plant.timeline(station.station), drawn_length(station)
    calendar = timeline.calendar
    shift = min(length, calendar.day_minutes / len(calendar.shift_names))
    times = sorted(
        progress.standard_minutes(plant, order) for order in station.work_orders if order.crew
    )
    short = times[len(times) // 5] if times else length
    wanted = min(short / 6, length / PAGE_CELLS, max(shift / 32, length / 1_000))
    minimum = max(wanted, shift / PAGE_CELLS, length / _MAX_CELLS)
    return TimeGrid(timeline, length, next(step for step in cell_lengths() if step >= minimum))


class _StationTracker:
    def __init__(self, sheet: Sheet, plant: Plant, station: StationPlan) -> None:
        self.sheet, self.plant, self.station = sheet, plant, station
        self.grid = _grid(plant, station)
        self.team = wording.team(station)
        self.shifts = plant.calendar(station.station).shift_names
        names = [name for each in self.team for name in wording.operator_names(each, self.shifts)]
        names += [each.position for each in self.team]
        widths = [fitting_pixels(names, 125, 190), 34]
        self.canvas = Canvas(sheet, station, self.grid, widths, _GRID_PIXELS)
        self.actuals = progress.actuals(station)
        self.started = {each.work_order for each in station.work_orders if each.state == "started"}
        self.designations = {
            each.work_order: wording.designation(plant, each) for each in station.work_orders
        }
        self.row = _TIME_ROW + 1
        self.groups: list[list[_Row]] = []

    def draw(self, left_open: list[str]) -> None:
        sheet, station = self.sheet, self.station
        self.canvas.headings(station.station, _TIME_ROW)
        self._subtitles()
        work = defaultdict(list)
        others: dict[str, list[PlannedOrder]] = {"Unattended work": [], "No position": []}
        milestones = []
        for order in station.work_orders:
            for position in order.crew:
                work[position].append(order)
            if not progress.standard_minutes(self.plant, order):
                milestones.append(order)
            elif not order.crew:
                others["No position" if order.operators else "Unattended work"].append(order)
        for each in self.team:
            self._operator(each, work[each.position])
        for heading, orders in others.items():
            for kind, rows in (("STD", self._std(orders)), ("REAL", self._real(orders))):
                for bars in rows:
                    self._keep_together([self._lane(self.row, heading, kind, bars)])
        self._incidents_and_milestones(milestones)
        self._notes(left_open)
        self._print()
        sheet.freeze(_TIME_ROW, 2)

    def _subtitles(self) -> None:
        """What stands under the title and above the grid, and so on every printed page."""
        sheet, station = self.sheet, self.station
        bold = CellStyle(bold=True, shrink=True)
        if product := products.product(self.plant, station.serial):
            sheet.across(canvas.DAY_ROW, 1, 2, f"Serial {product}", bold.replace(size=12))
        else:
            sheet.put(canvas.DAY_ROW, 1, "Performance tracker", CellStyle(bold=True))
        team = f"{counted(station.headcount, 'operator')} · {station.status}"
        sheet.put(canvas.DATE_ROW, 1, team)
        step = f"One cell is {self.grid.step} min."
        if left_open := products.open_count(station):
            sheet.across(canvas.SHIFT_ROW, 1, 2, left_open, bold.replace(colour=sheets.RED))
        else:
            sheet.put(canvas.SHIFT_ROW, 1, step, sheets.REMARK)
        sheet.across(_TIME_ROW, 1, 2, "Operator", sheets.HEADER.replace(align="left"))
        parts = status.banner(self.plant, station), step if left_open else ""
        if banner := " ".join(filter(None, parts)):
            for window in self.grid.windows():
                first, last = self.canvas.column(window.first), self.canvas.column(window.stop - 1)
                sheet.across(1, first, last, f" {banner}", bold)

    def _std(self, orders: list[PlannedOrder]) -> list[list[Bar]]:
        """Rows of bars. Several, where other work has taken the time of work that has begun."""
        timeline = self.grid.timeline
        entries = (progress.at_standard_times(timeline, order) for order in orders)
        return lanes.stacked(planned_bar(self.plant, timeline, e) for e in entries if e)

    def _real(self, orders: list[PlannedOrder]) -> list[list[Bar]]:
        """Rows of bars. Several, where actuals overlap."""
        reported = (order for order in orders if progress.is_reported(self.station, order))
        now = progress.now_minute(self.station)
        return [
            [
                part
                for bar in row
                for part in (split_at_now(bar, now) if bar.work_order in self.started else [bar])
            ]
            for row in lanes.stacked(map(self._bar, reported))
        ]

    def _bar(self, order: PlannedOrder) -> Bar:
        """A work order's bar at its actual or currently planned times."""
        return real_bar(self.plant, self.grid.timeline, order)

    def _operator(self, position: Position, orders: list[PlannedOrder]) -> None:
        sheet, top = self.sheet, self.row
        std = [lanes.slots(self.grid, bars) for bars in self._std(orders) or [[]]]
        rows = []
        for row, placed in enumerate(std, top):
            self.canvas.rule_row(row, _RULED, ())
            sheet.put(row, 1, None, _POSITION)
            sheet.put(row, 2, "STD", _KIND)
            rows.append(
                _Row(lanes.draw_slots(self.canvas, self.designations, row, placed), blank=False)
            )
        sheet.put(top, 1, position.position, _POSITION.replace(top=THIN))
        real = self._real(orders) or [[]]
        # Whoever is still at started work is not waiting, though its standard time is over.
        rests = [lanes.slots(self.grid, [bar]) for bars in real for bar in bars if bar.expected]
        for gap in lanes.gaps(self.grid, [slot for placed in (*std, *rests) for slot in placed]):
            markers = sorted(cell for cell in self.canvas.markers if gap.first < cell < gap.stop)
            for first, stop in pairwise([gap.first, *markers, gap.stop]):
                self.canvas.put(top, Band(first, stop), "W", _WAIT)
        names = wording.operator_names(position, self.shifts)
        name_style = CellStyle(
            size=9, fill=sheets.PALE, italic=not position.names, wrap=len(names) > 1
        )
        for index, bars in enumerate(real):
            row, minimum = top + len(rows), 0 if index else _NAME_HEIGHT * len(names)
            ruled = name_style.replace(
                shrink=not name_style.wrap, bottom=THIN if bars is real[-1] else None
            )
            sheet.put(row, 1, None if index else "\n".join(names), ruled)
            sheet.put(row, 2, "REAL", _KIND)
            height = lanes.draw_slots(
                self.canvas, self.designations, row, lanes.slots(self.grid, bars)
            )
            rows.append(_Row(max(minimum, height), blank=False) if bars else _Row(minimum))
        self._keep_together(rows)

    def _lane(
        self, row: int, heading: str, kind: str, bars: list[Bar], rule: CellStyle = _RULED
    ) -> _Row:
        self.canvas.rule_row(row, rule, self.grid.shifts)
        self.sheet.put(row, 1, heading, _SECTION)
        self.sheet.put(row, 2, kind, _KIND)
        height = lanes.draw_slots(self.canvas, self.designations, row, lanes.slots(self.grid, bars))
        return _Row(height, blank=False) if bars else _Row()

    def _incidents_and_milestones(self, milestones: list[PlannedOrder]) -> None:
        """The rows for what went wrong, with the incidents reported, and the milestones."""
        incidents: dict[str, list[Bar]] = defaultdict(list)
        for order in self.station.work_orders:
            if actual := self.actuals.get(order.work_order):
                for kind in set(actual.incidents):
                    incidents[kind].append(self._bar(order)._replace(colour=_INCIDENT_COLOUR))
        wanted: list[tuple[str, str, list[list[Bar]], CellStyle]] = [
            ("Non-conformities", "", [], _RULED),
            ("Alerts", "", [], _RULED),
            *((f"Incidents {k}", "", lanes.stacked(incidents[k]), _RECORD) for k in INCIDENTS),
            ("Test milestones", "STD", self._std(milestones), _RULED),
            ("Test milestones", "REAL", self._real(milestones), _RULED),
        ]
        rows: list[_Row] = []
        for heading, label, stack, rule in wanted:
            for bars in stack or [[]]:
                rows.append(self._lane(self.row + len(rows), heading, label, bars, rule))
        self._keep_together(rows)

    def _notes(self, left_open: list[str]) -> None:
        """Put each note on the page of its work, and the station's remarks on the current page."""
        windows, station = self.grid.windows(), self.station
        dated = [
            (order.start, f"{order.work_order} · {status.incident_text(actual)}", _NOTE)
            for order in wording.by_start(station)
            if (actual := self.actuals.get(order.work_order)) and actual.note
        ]
        for window in windows:  # A narrow bar has no room to say where it is from.
            start, end = self.grid.edges[window.first], self.grid.edges[window.stop]
            shown = (
                o for o in station.work_orders if start <= max(o.start, o.end - 1) and o.start < end
            )
            dated += [(start, text, _NOTE) for text in products.travelled_sentences(shown)]
        now, upcoming = progress.now_minute(station), products.next_sentence(self.plant, station)
        dated += [(now, text, _ALERT) for text in (*status.alerts(self.plant, station), *left_open)]
        dated += [(now, text, _NOTE) for text in (upcoming, *station.notes) if text]
        pages = [
            [(text, style) for at, text, style in dated if w.first <= self.grid.cell(at) < w.stop]
            for w in windows
        ]
        for line in zip_longest(*pages):
            self.sheet.style_row(self.row, sheets.PLAIN)
            height = 0.0
            for window, note in zip(windows, line, strict=True):
                if note:
                    first, last = (self.canvas.column(c) for c in (window.first, window.stop - 1))
                    self.sheet.across(self.row, first, last, *note)
                    width = window.size * self.canvas.cell_pixels / PIXELS_PER_CHARACTER
                    height = max(height, sheets.wrapped_height(note[0], width))
            self._keep_together([_Row(height, blank=False)])

    def _keep_together(self, rows: list[_Row]) -> None:
        """Close the next rows as a group that no page break may cut."""
        self.groups.append(rows)
        self.row += len(rows)

    def _fit_rows(self) -> list[int]:
        """Set the tallest rows that need the fewest pages. Returns the rows that end a page."""
        choices = (self._paged(blank) for blank in range(_MAX_BLANK, _MIN_BLANK - 1, -1))
        row, ends = _TIME_ROW, []
        for page in min(choices, key=len):
            for height in page:
                row += 1
                self.sheet.height(row, height)
            ends.append(row)
        return ends[:-1]

    def _paged(self, blank: int) -> list[list[float]]:
        """The heights of the rows, page by page, if those to write in are `blank` high."""
        titles = canvas.TITLE_HEIGHT + (_TIME_ROW - 1) * canvas.HEADING_HEIGHT
        pages: list[list[float]] = []
        for group in self.groups:
            heights = [max(row.minimum, blank) if row.blank else row.minimum for row in group]
            if not pages or titles + sum(pages[-1]) + sum(heights) > self.canvas.page_points:
                pages.append([])
            pages[-1] += heights
        return pages

    def _print(self) -> None:
        title = products.title(self.plant, self.station)
        self.canvas.print_setup(f"Performance tracker · {title}", _TIME_ROW, _KEY)
        ends = [self.canvas.column(window.stop - 1) for window in self.grid.windows()]
        self.sheet.print_only([(1, 1, self.row - 1, ends[-1])])
        self.sheet.break_pages(self._fit_rows(), ends[:-1])
