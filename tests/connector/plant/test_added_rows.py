"""Reading only a table's new rows gives what reading all of it would, or declines."""

import pytest

from taktline.connector.plant.actuals import actuals_from
from taktline.connector.plant.added_rows import RowIndex, added_reports, index_of
from taktline.connector.sources.grids import GridRow
from taktline.connector.sources.options import ReadOptions
from taktline.connector.sources.sql.grids import DatabaseGrid
from taktline.connector.tables.pipeline import Gathered
from tests.support.sequences import jan, one_station, work

PLANT, OPTIONS = one_station(), ReadOptions()
OLD = [
    ["W1", "04/01/2027 08:00", "04/01/2027 12:00", None],
    ["W1", "14/01/2027 08:00", "14/01/2027 12:00", None],
    ["W2", "14/01/2027 08:00", "14/01/2027 12:00", None],
]
NEW = ["W2", "05/01/2027 08:00", "05/01/2027 12:00", None]


def grid(rows):
    lines = [["Work order", "Actual start", "Actual end", "Remaining (h)"], *rows]
    return DatabaseGrid("erp", "Actuals", [GridRow(n, cells) for n, cells in enumerate(lines, 1)])


def index(rows):
    [reading], findings = actuals_from(Gathered([grid(rows)]), PLANT, OPTIONS)
    made = index_of(grid(rows), reading.rows, findings, PLANT, OPTIONS)
    return RowIndex.model_validate_json(made.model_dump_json())


@pytest.mark.parametrize("rows", [[*OLD, NEW], [NEW, *reversed(OLD)]])
def test_a_new_row_is_read_in_the_date_order_that_the_old_ones_show(rows):
    [report], later = added_reports(grid(rows), index(OLD), PLANT, OPTIONS)
    assert (report.work_order, report.start) == ("W2", jan(5, 8))
    assert added_reports(grid(rows), later, PLANT, OPTIONS)[0] == []


def test_a_repeated_row_is_new_once_more():
    reports, _ = added_reports(grid([*OLD, OLD[0]]), index(OLD), PLANT, OPTIONS)
    assert [each.start for each in reports] == [jan(4, 8)]


@pytest.mark.parametrize(
    "rows",
    [
        OLD[1:],
        [*OLD[:2], NEW],
        [*OLD, ["W2", "01/15/2027 08:00", "01/15/2027 12:00", None]],
        [*OLD, ["W2", "05/01/2027 12:00", "05/01/2027 08:00", None]],
        [*OLD, ["W9", *NEW[1:]]],
    ],
    ids=["deleted", "changed", "another date order", "faulty", "unknown"],
)
def test_any_other_change_to_the_table_needs_a_whole_reading(rows):
    assert added_reports(grid(rows), index(OLD), PLANT, OPTIONS) is None


@pytest.mark.parametrize(
    ("plant", "options", "stands"),
    [
        (PLANT.replace(work_orders=[*PLANT.work_orders, work("W5", 1)]), OPTIONS, True),
        (PLANT.replace(work_orders=[work("w1", 1), work("W2", 1)], constraints=[]), OPTIONS, False),
        (PLANT.replace(timezone="UTC"), OPTIONS, False),
        (PLANT, ReadOptions(date_order="day first"), False),
    ],
    ids=["other work", "renamed work", "time zone", "settings"],
)
def test_the_index_stands_only_while_its_rows_would_be_read_the_same(plant, options, stands):
    assert (added_reports(grid(OLD), index(OLD), plant, options) is not None) == stands


def test_a_row_of_an_unknown_work_order_is_read_again_when_the_plant_gains_one():
    rows, plant = (
        [*OLD, ["w5", *NEW[1:]]],
        PLANT.replace(work_orders=[*PLANT.work_orders, work("W5", 1)]),
    )
    assert added_reports(grid(rows), index(rows), PLANT, OPTIONS)[1].findings
    assert added_reports(grid(rows), index(rows), plant, OPTIONS) is None
