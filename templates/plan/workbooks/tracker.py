"""The performance tracker: for each station a STD and a REAL row per operator, shift by shift."""

from collections import defaultdict
from itertools import pairwise, zip_longest
from typing import NamedTuple

from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult, StationPlan
from taktline.templates.excel import sheets
from taktline.templates.excel.drawing import PIXELS_PER_CHARACTER, fitting_pixels
from taktline.templates.excel.sheets import THIN, Book, CellStyle, Sheet
from taktline.templates.excel.time_grid import PAGE_CELLS, Band, TimeGrid, cell_lengths
from taktline.templates.plan import absences, products, progress, status, team, wording
from taktline.templates.plan.assignments import Assignment, Assignments, Row
from taktline.templates.plan.bars import ABSENCE_COLOUR, Bar, drawn_length, real_bar
from taktline.templates.plan.changes import draw_changes, has_previous
from taktline.templates.plan.open_work import open_sentences
from taktline.templates.plan.periods import holds
from taktline.templates.plan.stale import plant_as_planned
from taktline.templates.plan.workbooks import canvas, lanes
from taktline.templates.plan.workbooks.actuals import INCIDENTS, draw_actuals, draw_left_open
from taktline.templates.plan.workbooks.canvas import Canvas
from taktline.templates.plan.workbooks.no_schedule import explain_no_schedule
from taktline.templates.plan.workbooks.work_lists import draw_work_lists
from taktline.templates.text.wording import period_text

_GRID_PIXELS = 1_300
_MAX_CELLS = 4_000
_TIME_ROW = canvas.SHIFT_ROW + 1
_NAME_HEIGHT = 13
_MIN_BLANK, _MAX_BLANK = 14, 32
_KEY = (
    "W wait | grey: off | ◆ milestone | ↔ movable | » expected rest | +2 more: see the work lists"
)

_RULED = CellStyle(top=THIN, bottom=THIN)
_RECORD = CellStyle(top=sheets.FAINT, bottom=sheets.FAINT)
_KIND = CellStyle(size=8, align="center", colour=sheets.MUTED, top=THIN, bottom=THIN, right=THIN)
_SECTION = CellStyle(bold=True, shrink=True, fill=sheets.PALE, top=THIN, bottom=THIN)
_POSITION = _SECTION.replace(size=11, top=None, bottom=None)
_NOTE = CellStyle(wrap=True)
_ALERT = _NOTE.replace(colour=sheets.RED)
_INCIDENT_COLOUR = "F6C9C4"
_WAIT = _RULED.replace(size=9, italic=True, align="center", colour=sheets.MUTED, left=THIN)
_ABSENT = _WAIT.replace(italic=False, shrink=True, colour=sheets.INK, fill=ABSENCE_COLOUR)
_OFF = _WAIT.replace(fill="E4E4E4")


class _Height(NamedTuple):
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
    teams = {each.station: Assignments(plant, each) for each in plan.stations if each.has_schedule}
    for station in plan.stations:
        sheet = book.sheet(station.station)
        if station.has_schedule:
            left = open_sentences(plant, plan, station)
            _StationTracker(sheet, teams[station.station]).draw(left)
        else:
            explain_no_schedule(sheet, plant, station)
    for name, assignments in teams.items():
        if assignments.station.work_orders:
            draw_work_lists(book.sheet(f"Work lists {name}"), assignments)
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
        progress.standard_minutes(plant, order)
        for order in station.work_orders
        if wording.workers(order)
    )
    short = times[len(times) // 5] if times else length
    wanted = min(short / 6, length / PAGE_CELLS, max(shift / 32, length / 1_000))
    minimum = max(wanted, shift / PAGE_CELLS, length / _MAX_CELLS)
    return TimeGrid(timeline, length, next(step for step in cell_lengths() if step >= minimum))


def _std(work: list[Assignment]) -> list[list[Bar]]:
    """Rows of bars. Several, where other work has taken the time of work that has begun."""
    return lanes.stacked(bar for each in work for bar in each.std)


def _real(work: list[Assignment]) -> list[list[Bar]]:
    """Rows of bars. Several, where actuals overlap."""
    return lanes.stacked(bar for each in work for bar in each.real)


class _StationTracker:
    def __init__(self, sheet: Sheet, assignments: Assignments) -> None:
        plant, station = assignments.plant, assignments.station
        self.sheet, self.plant, self.station, self.assignments = sheet, plant, station, assignments
        self.grid = _grid(plant, station)
        names = [name for each in assignments.rows for name in (each.title, *each.details)]
        widths = [fitting_pixels(names, 125, 190), 34]
        self.canvas = Canvas(sheet, station, self.grid, widths, _GRID_PIXELS)
        self.actuals = progress.actuals(station)
        self.designations = {
            each.work_order: wording.designation(plant, each) for each in station.work_orders
        }
        self.row = _TIME_ROW + 1
        self.groups: list[list[_Height]] = []

    def draw(self, left_open: list[str]) -> None:
        sheet, station = self.sheet, self.station
        self.canvas.headings(station.station, _TIME_ROW)
        self._subtitles()
        for row in self.assignments.rows:
            self._operator(row)
        others: dict[str, list[Assignment]] = {"Unattended work": [], "No position": []}
        milestones = []
        for each in self.assignments.unassigned:
            if not progress.standard_minutes(self.plant, each.order):
                milestones.append(each)
            else:
                others["No position" if each.order.operators else "Unattended work"].append(each)
        for heading, work in others.items():
            for kind, rows in (("STD", _std(work)), ("REAL", _real(work))):
                for bars in rows:
                    self._keep_together([self._lane(self.row, heading, kind, bars)])
        for name, periods in absences.out_of_use(self.assignments).items():
            bars = [Bar(absences.OUT_OF_USE, *each, ABSENCE_COLOUR) for each in periods]
            self._keep_together([self._lane(self.row, name, "", bars)])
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
        size = " · ".join([*team.size_parts(station), wording.status_text(station)])
        sheet.across(canvas.DATE_ROW, 1, 2, size, CellStyle(shrink=True))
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

    def _operator(self, who: Row) -> None:
        sheet, top = self.sheet, self.row
        std = [lanes.slots(self.grid, bars) for bars in _std(who.work) or [[]]]
        rows = []
        for row, placed in enumerate(std, top):
            self.canvas.rule_row(row, _RULED, ())
            sheet.put(row, 1, None, _POSITION)
            sheet.put(row, 2, "STD", _KIND)
            rows.append(
                _Height(lanes.draw_slots(self.canvas, self.designations, row, placed), blank=False)
            )
        sheet.put(top, 1, who.title, _POSITION.replace(top=THIN))
        real = _real(who.work) or [[]]
        # Whoever is still at started work is not waiting, though its standard time is over.
        rests = [lanes.slots(self.grid, [bar]) for bars in real for bar in bars if bar.expected]
        self._gaps(top, who, [slot for placed in (*std, *rests) for slot in placed])
        names = who.details
        is_vacant = all(name.endswith(wording.UNSTAFFED) for name in names)
        name_style = CellStyle(size=9, fill=sheets.PALE, italic=is_vacant, wrap=len(names) > 1)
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
            rows.append(_Height(max(minimum, height), blank=False) if bars else _Height(minimum))
        self._keep_together(rows)

    def _gaps(self, row: int, who: Row, placed: list[lanes.Slot]) -> None:
        """Fill the time between the bars: waiting, absent, or not due at the station."""
        grid = self.grid
        edges = {grid.nearest_edge(at) for period in (*who.on_duty, *who.absent) for at in period}
        cuts = sorted({*edges, *self.canvas.markers})
        for gap in lanes.gaps(grid, placed):
            inside = (cell for cell in cuts if gap.first < cell < gap.stop)
            for first, stop in pairwise([gap.first, *inside, gap.stop]):
                cells, middle = Band(first, stop), (grid.edges[first] + grid.edges[stop]) // 2
                if holds(who.absent, middle):
                    self.canvas.put(row, cells, absences.ABSENT, _ABSENT)
                elif holds(who.on_duty, middle):
                    self.canvas.put(row, cells, "W", _WAIT)
                else:
                    self.canvas.put(row, cells, None, _OFF)

    def _lane(
        self, row: int, heading: str, kind: str, bars: list[Bar], rule: CellStyle = _RULED
    ) -> _Height:
        self.canvas.rule_row(row, rule, self.grid.shifts)
        self.sheet.put(row, 1, heading, _SECTION)
        self.sheet.put(row, 2, kind, _KIND)
        height = lanes.draw_slots(self.canvas, self.designations, row, lanes.slots(self.grid, bars))
        return _Height(height, blank=False) if bars else _Height()

    def _incidents_and_milestones(self, milestones: list[Assignment]) -> None:
        """The rows for what went wrong, with the incidents reported, and the milestones."""
        incidents: dict[str, list[Bar]] = defaultdict(list)
        for order in self.station.work_orders:
            if actual := self.actuals.get(order.work_order):
                bar = real_bar(self.plant, self.grid.timeline, order)
                for kind in set(actual.incidents):
                    incidents[kind].append(bar._replace(colour=_INCIDENT_COLOUR))
        wanted: list[tuple[str, str, list[list[Bar]], CellStyle]] = [
            ("Non-conformities", "", [], _RULED),
            ("Alerts", "", [], _RULED),
            *((f"Incidents {k}", "", lanes.stacked(incidents[k]), _RECORD) for k in INCIDENTS),
            ("Test milestones", "STD", _std(milestones), _RULED),
            ("Test milestones", "REAL", _real(milestones), _RULED),
        ]
        rows: list[_Height] = []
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
        for order in wording.by_start(station):  # The grid has no room for nights and weekends.
            if order.clock == "elapsed" and order.standard_length > order.end - order.start:
                when = period_text(order.starts_at, order.ends_at)
                at = real_bar(self.plant, self.grid.timeline, order).start
                dated.append((at, f"{order.work_order} · runs by the clock, {when}.", _NOTE))
        for window in windows:  # A narrow bar has no room to say where it is from.
            start, end = self.grid.edges[window.first], self.grid.edges[window.stop]
            shown = (
                o for o in station.work_orders if start <= max(o.start, o.end - 1) and o.start < end
            )
            dated += [(start, text, _NOTE) for text in products.travelled_sentences(shown)]
        now, upcoming = progress.now_minute(station), products.next_sentence(self.plant, station)
        dated += [(now, text, _ALERT) for text in (*status.alerts(self.plant, station), *left_open)]
        for order in (each for each in station.work_orders if each.state == "started"):
            if handovers := status.handovers(self.grid.timeline, station, order):
                dated.append((now, f"{order.work_order} · {'; '.join(handovers)}.", _NOTE))
        remarks = " ".join(team.sentences(station)), upcoming, *station.notes
        dated += [(now, text, _NOTE) for text in remarks if text]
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
            self._keep_together([_Height(height, blank=False)])

    def _keep_together(self, rows: list[_Height]) -> None:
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
