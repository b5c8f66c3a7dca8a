import pytest

from taktline.model.findings import InputError
from taktline.model.line import Line, Task
from taktline.solver.balance.solve import balance_line
from taktline.solver.control import Options


def chain(a=None, c=None, **settings):
    tasks = [
        Task(name="a", **{"time": 4} | (a or {})),
        Task(name="b", time=6, predecessors=["a"]),
        Task(name="c", time=5, predecessors=["b"], **c or {}),
    ]
    return Line(tasks=tasks, **{"cycle_time": 10} | settings)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (chain(cycle_time="5.5"), "Task b takes 6 s, more than the cycle time of 5.5 s"),
        (chain({"time": None}, equipment={"X": 1}), "Task a can be done by no"),
        (chain({"together_with": ["c"]}), "along with b"),
        (chain({"together_with": ["b"], "apart_from": ["b"]}), "tasks a and b must be apart"),
        (chain(stations=1), "do not fit into 1 station"),
        (
            chain({"stations": [3], "apart_from": ["b"]}, {"stations": [2]}, cycle_time=20),
            "kept: task a must be at station 3 (Stations); task c must be at station 2 (Stations).",
        ),
    ],
)
def test_an_impossible_line_is_explained_by_name(line, words):
    result = balance_line(line, Options(effort=500))
    assert result.status == "infeasible"
    assert words in result.reasons[0]


def test_a_line_that_asks_for_nothing_is_told_what_to_give():
    with pytest.raises(InputError, match="Give Cycle time"):
        balance_line(chain(cycle_time=None), Options())


def test_a_stopped_search_claims_nothing():
    options = Options()
    options.stop.set()
    assert balance_line(chain(), options).status == "unknown"


def test_progress_is_in_the_units_of_the_line():
    news = []
    line = chain({"time": "4.25"}, cycle_time=None, stations=2)
    balance_line(line, Options(effort=100, on_progress=news.append))
    assert (news[-1].stage, news[-1].best, news[-1].bound) == ("done", 10.25, 10.25)


def test_the_shortest_cycle_spreads_work_over_all_stations():
    tasks = [Task(name=str(n), time=time) for n, time in enumerate([9, 2, 2, 2, 2])]
    result = balance_line(Line(tasks=tasks, stations=3), Options(effort=100))
    assert sorted(each.load for each in result.stations) == [4, 4, 9]
