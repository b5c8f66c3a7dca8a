import random
from datetime import date, time
from itertools import pairwise

import pytest

from taktline.model.calendar import Calendar, Shift, Timeline
from taktline.templates.excel.time_grid import PAGE_CELLS, Band, TimeGrid
from taktline.templates.plan.workbooks import lanes
from taktline.templates.plan.workbooks import pagination as bar_pages
from taktline.templates.plan.workbooks.canvas import Bar
from tests.support.drawn_plans import MONDAY

DAY = Shift(name="Day", start=time(8), end=time(16))
SHORT_FRIDAY = (
    Shift(name="Day", start=time(7), end=time(15), days=range(4), breaks=[(time(9), time(9, 10))]),
    Shift(name="Day", start=time(7), end=time(12), days=[4]),
)
ROUND_THE_CLOCK = tuple(
    Shift(name=name, start=time(hour), end=time((hour + 8) % 24), days=range(7))
    for name, hour in (("Early", 6), ("Late", 14), ("Night", 22))
)


def grid_of(shifts=(DAY,), length=4800, step=15, start=MONDAY):
    return TimeGrid(Timeline(Calendar(shifts=shifts, timezone="Europe/Paris"), start), length, step)


def random_case(seed):
    rng = random.Random(seed)
    shifts = rng.choice([(DAY,), SHORT_FRIDAY, ROUND_THE_CLOCK])
    grid = grid_of(shifts, step=rng.choice([2, 5, 15, 60, 480]), start=date(2027, 10, 28))
    bars, reached = [], 0
    while (start := reached + rng.choice([0, 0, 1, 50])) < grid.length:
        reached = min(grid.length, start + rng.choice([0, 1, 3, 3, 20, 90, 700]))
        bars.append(Bar(str(len(bars)), start, reached, "FFFFFF"))
    return grid, bars


def test_a_short_friday_is_drawn_shorter():
    assert [day.size for day in grid_of(SHORT_FRIDAY, 4 * 470 + 300).days] == [32] * 4 + [20]


def test_a_night_shift_belongs_to_the_day_it_starts_and_gains_the_hour_of_a_clock_change():
    grid = grid_of(ROUND_THE_CLOCK, 25 * 60, 60, date(2027, 10, 30))
    assert [(day.on, day.size) for day in grid.days] == [(date(2027, 10, 30), 25)]
    assert [(s.label, s.size) for s in grid.shifts] == [("Early", 8), ("Late", 8), ("Night", 9)]


def test_days_too_narrow_for_a_heading_give_way_to_weeks():
    assert [day.label for day in grid_of(step=120).days] == ["Days 1–5", "Days 6–10"]


def test_a_day_too_wide_for_a_page_breaks_between_shifts():
    grid = grid_of(ROUND_THE_CLOCK, 1440, 5)
    assert grid.windows() == [Band(0, 96), Band(96, 192), Band(192, 288)]


def test_short_work_at_the_end_of_a_day_stays_in_that_day():
    assert grid_of().cells(477, 480) == Band(31, 32)


@pytest.mark.parametrize("seed", range(60))
def test_a_row_shows_every_bar_near_its_time_and_gives_no_cell_twice(seed):
    grid, bars = random_case(seed)
    bars = [bar for bar in bars if bar.end > bar.start]
    placed = lanes.slots(grid, bars)
    assert {bar for slot in placed for bar in slot.bars} == set(bars)
    parts = [*placed, *lanes.gaps(grid, placed)]
    cells = [cell for part in parts for cell in range(part.first, part.stop)]
    assert sorted(cells) == list(range(grid.size))
    for slot in placed:
        assert slot.stop > slot.first
        for bar in slot.bars:
            assert grid.cell(bar.start) - 1 <= slot.first
            assert slot.stop <= grid.cell(bar.end) + 2


@pytest.mark.parametrize("seed", range(60))
def test_pages_hold_each_bar_once_with_its_start_in_view(seed):
    grid, bars = random_case(seed)
    cells = [grid.cells(bar.start, bar.end) for bar in bars]
    pages = bar_pages.pages(grid, cells, 10)
    assert [index for page in pages for index in page.bars] == list(range(len(bars)))
    for page in pages:
        assert len(page.bars) <= 10
        assert page.window.size <= PAGE_CELLS
        assert all(page.window.first <= cells[i].first < page.window.stop for i in page.bars)


def test_days_that_only_long_work_reaches_are_printed_too():
    grid, cells = grid_of(), [Band(0, 200), Band(1, 2)]
    further = bar_pages.continuations(grid, cells, bar_pages.pages(grid, cells, 10), 10)
    assert further == [(range(1), Band(96, 192)), (range(1), Band(192, 288))]


def test_overlapping_bars_are_stacked():
    bars = [Bar("", start, end, "") for start, end in ((0, 9), (3, 5), (5, 12), (9, 10))]
    rows = lanes.stacked(bars)
    assert [len(row) for row in rows] == [2, 2]
    assert all(a.end <= b.start for row in rows for a, b in pairwise(row))
