"""The performance tracker: for each station a STD and a REAL row per operator, shift by shift."""

from collections import defaultdict
from typing import NamedTuple

from taktline.model.plan import PlanResult, Position, StationPlan
from taktline.model.plant import Plant
from taktline.templates import canvas, lanes, sheets, wording
from taktline.templates.actuals import INCIDENTS, draw_actuals
from taktline.templates.canvas import Bar, Canvas
from taktline.templates.sheets import THIN, Book, Sheet, Style
from taktline.templates.time_grid import PAGE_CELLS, TimeGrid, steps
from taktline.templates.work_lists import draw_work_lists

_GRID_PIXELS = 1_300
_MOST_CELLS = 4_000
_TIME_ROW = canvas.SHIFT_ROW + 1
_NAME_HEIGHT = 13
_LEAST_BLANK, _MOST_BLANK = 14, 32
_KEY = "W wait  |  ◆ milestone  |  ↔ movable  |  +2 two more in this cell: see the work lists"

_RULED = Style(top=THIN, bottom=THIN)
_RECORD = Style(top=sheets.FAINT, bottom=sheets.FAINT)
_KIND = Style(size=8, align="center", colour=sheets.MUTED, top=THIN, bottom=THIN, right=THIN)
_SECTION = Style(bold=True, shrink=True, fill=sheets.PALE, top=THIN, bottom=THIN)
_WAIT = _RULED.but(size=9, italic=True, align="center", colour=sheets.MUTED, left=THIN)


class _Row(NamedTuple):
    """A row's least height. One that is left `blank` to write in grows where the page has room."""

    least: float = _LEAST_BLANK
    blank: bool = True


def tracker(plant: Plant, plan: PlanResult) -> bytes:
    """The workbook `tracker.xlsx`. The plant's stations must have their starts."""
    book = Book("Performance tracker")
    actuals = book.sheet("Actuals")
    draw_actuals(actuals, plant, plan)
    for station in plan.stations:
        sheet = book.sheet(station.station)
        if station.has_schedule:
            _StationTracker(sheet, plant, station).draw()
        else:
            wording.explain_no_schedule(sheet, station)
    for station in plan.stations:
        if station.work_orders:
            draw_work_lists(book.sheet(f"Work lists {station.station}"), plant, station)
    book.move_to_end(actuals)
    return book.to_bytes()


def _grid(plant: Plant, station: StationPlan) -> TimeGrid:
    """Cells so fine that most labels lie flat, as long as a page still holds a whole shift."""
    timeline, length = plant.timeline(station.station), canvas.drawn_length(station)
    calendar = timeline.calendar
    shift = min(length, calendar.day_minutes / len(calendar.shift_names))
    times = sorted(order.end - order.start for order in station.work_orders if order.crew)
    short = times[len(times) // 5] if times else length
    wanted = min(short / 6, length / PAGE_CELLS, max(shift / 32, length / 1_000))
    least = max(wanted, shift / PAGE_CELLS, length / _MOST_CELLS)
    return TimeGrid(timeline, length, next(step for step in steps() if step >= least))


class _StationTracker:
    def __init__(self, sheet: Sheet, plant: Plant, station: StationPlan) -> None:
        self.sheet, self.plant, self.station = sheet, plant, station
        self.grid = _grid(plant, station)
        self.team = wording.team(station)
        self.shifts = plant.calendar(station.station).shift_names
        names = [name for each in self.team for name in wording.holders(each, self.shifts)]
        names += [each.position for each in self.team]
        widths = [canvas.fitting_pixels(names, 125, 190), 34]
        self.canvas = Canvas(sheet, self.grid, widths, _GRID_PIXELS)
        self.row = _TIME_ROW + 1
        self.groups: list[list[_Row]] = []

    def draw(self) -> None:
        sheet, station = self.sheet, self.station
        self.canvas.headings(station.station, _TIME_ROW, station.cycle_time)
        sheet.put(canvas.DAY_ROW, 1, "Performance tracker", Style(bold=True))
        team = f"{wording.counted(station.headcount, 'operator')} · {station.status}"
        sheet.put(canvas.DATE_ROW, 1, team)
        sheet.put(canvas.SHIFT_ROW, 1, f"One cell is {self.grid.step} min.", sheets.REMARK)
        sheet.across(_TIME_ROW, 1, 2, "Operator", sheets.HEADER.but(align="left"))
        work = defaultdict(list)
        unattended, milestones = [], []
        for order in station.work_orders:
            bar = canvas.planned_bar(self.plant, self.grid.timeline, order)
            for position in order.crew:
                work[position].append(bar)
            if order.start == order.end:
                milestones.append(bar)
            elif not order.crew:
                unattended.append(bar)
        for each in self.team:
            self._operator(each, work[each.position])
        for bars in lanes.stacked(unattended):
            self._keep_together([self._lane(self.row, "Unattended work", "STD", bars)])
        self._records(milestones)
        self._notes()
        self._print()
        sheet.freeze(_TIME_ROW, 2)

    def _operator(self, position: Position, bars: list[Bar]) -> None:
        sheet, row = self.sheet, self.row
        sheet.style_row(row, _RULED)
        placed = lanes.slots(self.grid, bars)
        height = lanes.draw_slots(self.canvas, self.plant, row, placed)
        for gap in lanes.gaps(self.grid, placed):
            self.canvas.put(row, gap, "W", _WAIT)
        names = wording.holders(position, self.shifts)
        sheet.put(row, 1, position.position, _SECTION.but(size=11, bottom=None))
        look = Style(size=9, fill=sheets.PALE, italic=not position.names, wrap=len(names) > 1)
        sheet.put(row + 1, 1, "\n".join(names), look.but(shrink=not look.wrap, bottom=THIN))
        sheet.put(row, 2, "STD", _KIND)
        sheet.put(row + 1, 2, "REAL", _KIND)
        self._keep_together([_Row(height, blank=False), _Row(_NAME_HEIGHT * len(names))])

    def _lane(self, row: int, heading: str, kind: str, bars: list[Bar]) -> _Row:
        self.canvas.rule_row(row, _RULED, self.grid.shifts)
        self.sheet.put(row, 1, heading, _SECTION)
        self.sheet.put(row, 2, kind, _KIND)
        height = lanes.draw_slots(self.canvas, self.plant, row, lanes.slots(self.grid, bars))
        return _Row(height, blank=False) if bars else _Row()

    def _records(self, milestones: list[Bar]) -> None:
        """The rows on which the floor writes what went wrong, and the milestones."""
        rows = [
            self._lane(self.row, "Non-conformities", "", []),
            self._lane(self.row + 1, "Alerts", "", []),
        ]
        for row, kind in enumerate(INCIDENTS, self.row + len(rows)):
            self.canvas.rule_row(row, _RECORD, self.grid.shifts)
            self.sheet.put(row, 1, f"Incidents {kind}", _SECTION)
            self.sheet.put(row, 2, None, _KIND)
            rows.append(_Row())
        for kind, bars in (("STD", milestones), ("REAL", [])):
            rows.append(self._lane(self.row + len(rows), "Test milestones", kind, bars))
        self._keep_together(rows)

    def _notes(self) -> None:
        cells = self.grid.window(0).size
        width = cells * self.canvas.cell_pixels / canvas.PIXELS_PER_CHARACTER
        for text in (*self.station.reasons, *self.station.notes):
            self.sheet.style_row(self.row, sheets.PLAIN)
            self.canvas.put(self.row, self.grid.window(0), text, Style(wrap=True))
            self._keep_together([_Row(sheets.wrapped_height(text, width), blank=False)])

    def _keep_together(self, rows: list[_Row]) -> None:
        """Close the next rows as a group that no page break may cut."""
        self.groups.append(rows)
        self.row += len(rows)

    def _fit_rows(self) -> list[int]:
        """Set the tallest rows that need the fewest pages. Returns the rows that end a page."""
        choices = (self._paged(blank) for blank in range(_MOST_BLANK, _LEAST_BLANK - 1, -1))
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
            heights = [max(row.least, blank) if row.blank else row.least for row in group]
            if not pages or titles + sum(pages[-1]) + sum(heights) > self.canvas.page_points:
                pages.append([])
            pages[-1] += heights
        return pages

    def _print(self) -> None:
        self.canvas.print_setup(f"Performance tracker · {self.station.station}", _TIME_ROW, _KEY)
        ends = [self.canvas.column(window.stop - 1) for window in self.grid.windows()]
        self.sheet.print_only([(1, 1, self.row - 1, ends[-1])])
        self.sheet.break_pages(self._fit_rows(), ends[:-1])
