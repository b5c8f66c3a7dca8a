import pytest

from taktline.connector.line.reading import read_line
from tests.support.inputs import as_frames, read, tables

CHAIN = [["A", 0.42, None], ["B", 0.31, "A"], ["C", 0.55, "B"], ["D", 0.27, "C"]]
LOOSE = [row[:2] for row in CHAIN]


def line_of(rows):
    reading = read_line(as_frames({"Tasks": [["Task", "Time (min)", "Predecessors"], *rows]}))
    said = [each.message for each in reading.findings if each.severity == "warning"]
    return [task.name for task in reading.line.tasks], said


@pytest.mark.parametrize(
    ("rows", "label"),
    [(CHAIN, "SMV"), (LOOSE, "Work content"), (LOOSE, "合计"), (CHAIN, "Garment")],
)
def test_a_sure_total_is_left_out_with_a_warning(rows, label):
    names, [said] = line_of([*rows, [label, 1.55]])
    assert names == list("ABCD")
    assert label in said
    assert "is not counted as work" in said


def test_a_row_that_may_be_work_is_kept_with_a_warning():
    names, [said] = line_of([*LOOSE, ["Inspect", 1.55]])
    assert names[-1] == "Inspect"
    assert "but is counted as work" in said


@pytest.mark.parametrize(
    "rows",
    [
        [*CHAIN, ["SMV", 1.5]],
        [*CHAIN, ["SMV", 1.55, "D"]],
        [["A", 1, "SMV"], ["B", 2], ["SMV", 3]],
        [["A", 1], ["B", 2], ["C", 3]],
    ],
)
def test_another_time_a_link_or_an_ordinary_id_makes_it_work(rows):
    assert line_of(rows) == ([row[0] for row in rows], [])


def test_subtotals_and_their_total_in_a_plant():
    rows = [["W1", "1 h"], ["W2", "2 h"], ["Soma", "3 h"], ["W3", 4], ["W4", 1], ["Soma", 5]]
    content = tables(
        Stations=[["Station", "Cycle time"], ["S1", 16]],
        Work_orders=[["Work order", "Workload"], *rows, ["Razem", 8]],
    )
    reading = read(as_frames(content))
    assert list(reading.plant.work_order) == ["W1", "W2", "W3", "W4"]
    assert [each.severity for each in reading.findings] == ["warning"] * 3
