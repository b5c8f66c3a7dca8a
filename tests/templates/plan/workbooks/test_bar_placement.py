"""Which cells, lanes and pages the bars get."""

import random
from datetime import date
from itertools import pairwise

import pytest

from taktline.templates.excel.time_grid import PAGE_CELLS, Band
from taktline.templates.plan.bars import Bar
from taktline.templates.plan.workbooks import lanes, pagination
from tests.support.random_cases import sweep
from tests.templates.excel.test_time_grid import DAY, ROUND_THE_CLOCK, SHORT_FRIDAY, grid_of


def random_case(seed):
    rng = random.Random(seed)
    shifts = rng.choice([(DAY,), SHORT_FRIDAY, ROUND_THE_CLOCK])
    grid = grid_of(shifts, step=rng.choice([2, 5, 15, 60, 480]), start=date(2027, 10, 28))
    bars, reached = [], 0
    while (start := reached + rng.choice([0, 0, 1, 50])) < grid.length:
        reached = min(grid.length, start + rng.choice([0, 1, 3, 3, 20, 90, 700]))
        bars.append(Bar(str(len(bars)), start, reached, "FFFFFF"))
    return grid, bars


@pytest.mark.parametrize("seed", sweep(range(60), 15))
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


@pytest.mark.parametrize("seed", sweep(range(60), 15))
def test_pages_hold_each_bar_once_with_its_start_in_view(seed):
    grid, bars = random_case(seed)
    cells = [grid.cells(bar.start, bar.end) for bar in bars]
    pages = pagination.pages(grid, cells, 10)
    assert [index for page in pages for index in page.bars] == list(range(len(bars)))
    for page in pages:
        assert len(page.bars) <= 10
        assert page.window.size <= PAGE_CELLS
        assert all(page.window.first <= cells[i].first < page.window.stop for i in page.bars)


def test_days_that_only_long_work_reaches_are_printed_too():
    grid, cells = grid_of(), [Band(0, 200), Band(1, 2)]
    further = pagination.continuations(grid, cells, pagination.pages(grid, cells, 10), 10)
    assert further == [(range(1), Band(96, 192)), (range(1), Band(192, 288))]


def test_overlapping_bars_are_stacked():
    bars = [Bar("", start, end, "") for start, end in ((0, 9), (3, 5), (5, 12), (9, 10))]
    rows = lanes.stacked(bars)
    assert [len(row) for row in rows] == [2, 2]
    assert all(a.end <= b.start for row in rows for a, b in pairwise(row))
