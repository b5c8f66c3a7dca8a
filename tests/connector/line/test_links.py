import pytest

from taktline.connector.line.reading import read_line
from tests.support.inputs import as_frames


def read(head, *rows, **more):
    timed = [[name, 1, *links] for name, *links in rows]
    return read_line(as_frames({"Tasks": [["Task", "Time", *head], *timed], **more}))


def links(reading):
    return [(first, task.name) for task in reading.line.tasks for first in task.predecessors]


def test_successors_add_to_the_predecessors():
    reading = read(["Predecessors", "Successors"], ["A", None, "B, C"], ["B", "A", "-"], ["C", "B"])
    assert sorted(links(reading)) == [("A", "B"), ("A", "C"), ("B", "C")]


@pytest.mark.parametrize(("last", "cause"), [("Z", 'no task "Z"'), ("A", "in a loop")])
def test_a_wrong_successor_is_an_error(last, cause):
    [finding] = read(["Successors"], ["A", "B"], ["B", last]).findings
    assert finding.severity == "error"
    assert cause in finding.message


@pytest.mark.parametrize("heading", ["Predecessors", "Successors"])
@pytest.mark.parametrize("none", [0, "0", "-", 0.0])
def test_nought_is_no_link(heading, none):
    assert links(read([heading], ["1", none], ["20", none])) == []


def test_nought_is_a_link_where_a_task_has_that_id():
    assert links(read(["Predecessors"], [0], [1, 0])) == [("0", "1")]


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Links", [["From", "To"], ["A", "B"], ["A", "C"]]),
        ("Sheet2", [["Predecessor", "Successor", "Type"], ["A", "B", "FS"], ["A", "C"]]),
        ("Precedence", [["Task", "Predecessor"], ["A", 0], ["B", "A"], ["C", "A"]]),
        ("Order of work", [["Task", "Successors"], ["A", "B; C"]]),
    ],
)
def test_a_sheet_of_links(name, rows):
    assert links(read([], "A", "B", "C", **{name: rows})) == [("A", "B"), ("A", "C")]


@pytest.mark.parametrize("row", [["A", "Z"], ["A", "B", "SS"], ["A", "B", "FS", 2]])
def test_a_link_that_a_line_cannot_have_is_an_error(row):
    assert read([], "A", "B", Links=[["From", "To", "Type", "Lag"], row]).line is None


@pytest.mark.parametrize(("name", "row"), [("Hours", ["06:00", "14:00"]), ("Links unused", "AB")])
def test_another_sheet_with_those_headings_is_left_alone(name, row):
    assert links(read([], "A", "B", **{name: [["From", "To"], list(row)]})) == []


@pytest.mark.parametrize("column", ["Predecessors", "Successors"])
def test_an_entry_with_a_type_or_a_lag_is_refused_unless_it_is_plain(column):
    assert len(links(read([column], ["A"], ["B", "AFS"]))) == 1
    for text in ("A SS", "AFS-2h"):
        (error,) = [f for f in read([column], ["A"], ["B", text]).findings if f.severity == "error"]
        assert "only finish-to-start" in error.message


@pytest.mark.parametrize(("column", "plain", "other"), [("Link type", "FS", "SS"), ("Lag", 0, 2)])
def test_a_column_that_gives_a_link_a_type_or_a_lag_is_refused(column, plain, other):
    assert links(read(["Predecessors", column], ["A"], ["B", "A", plain])) == [("A", "B")]
    assert read(["Predecessors", column], ["A"], ["B", "A", other]).line is None
