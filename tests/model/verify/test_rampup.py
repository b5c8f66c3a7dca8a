import json
from decimal import Decimal

import pytest

from taktline.model.line import Line, Task
from taktline.model.results.rampup import RampUpResult, adjustments, ramp_up_time
from taktline.model.verify import verify_rampup
from taktline.model.verify.line import rampup

CREW = {"resources": {"Crew": 1}}
TASKS = {
    "a": {"times_by_repetition": [4, 3, 2], **CREW},
    "b": {"time": 2, **CREW},
    "c": {"times_by_repetition": [5, 4, 2], "predecessors": ["a"], **CREW},
    "d": {"time": 1, "predecessors": ["c"]},
}
SETTINGS = {"stations": 2, "periods": 5, "target_cycle_time": 4, "max_cycle_time": 8}
# Station 1 takes 6, 5, 4, 4, 4 for a and then b. Station 2 takes -, 6, 5, 3, 3 for c and then d.
STATIONS = {"a": 1, "b": 1, "c": 2, "d": 2}
STARTS = {"a": [0] * 5, "b": [4, 3, 2, 2, 2], "c": [None, 0, 0, 0, 0], "d": [None, 5, 4, 2, 2]}
SIDE_BY_SIDE = STARTS | {"b": [4, 3, 2, 1, 2]}  # With a, in period 4 only.


def line_with(tasks=None, **fields):
    every = [Task(name=n, **each | (tasks or {}).get(n, {})) for n, each in TASKS.items()]
    return Line(tasks=every, **{"resources": {"Crew": 3}} | SETTINGS | fields)


LINE = line_with()


def point(cycles=(6, 6, 5, 4, 4), target=4, **fields):
    exact = [Decimal(str(cycle)) for cycle in cycles]
    return {
        "adjustments": adjustments(exact),
        "ramp_up_time": float(ramp_up_time(exact, 2, target)),
        "cycle_times": cycles,
        "stations": STATIONS,
        "resources": {"Crew": [1, 1]},
        "starts": STARTS,
    } | fields


def violations(*front, line=LINE, **fields):
    """Of a file that has only the keys which every tool must write, and these."""
    file = {"format": "taktline.rampup", "version": 1, "status": "optimal", "front": front}
    return verify_rampup(line, RampUpResult.model_validate_json(json.dumps(file | fields)))


def broken(*front, **fields):
    return {each.rule for each in violations(*front, **fields)}


def test_a_minimal_file_from_another_tool_is_accepted():
    front = point([6] * 5), point([6, 6, 6, 4, 4]), point()
    assert [each["ramp_up_time"] for each in front] == [30, 18, 17]
    assert not broken(*front)


@pytest.mark.parametrize(
    ("fields", "rule"),
    [
        ({"stations": {"a": 1, "b": 1, "c": 2}}, "tasks"),
        ({"stations": STATIONS | {"x": 1}}, "tasks"),
        ({"starts": STARTS | {"x": [0] * 5}}, "tasks"),
        ({"stations": STATIONS | {"d": 3}}, "station"),
        ({"stations": STATIONS | {"a": 0}}, "station"),
        ({"starts": {name: STARTS[name] for name in "abc"}}, "starts"),
        ({"starts": STARTS | {"a": [0] * 4}}, "starts"),
        ({"starts": STARTS | {"a": [0] * 6}}, "starts"),
        ({"starts": STARTS | {"c": [0] * 5}}, "starts"),
        ({"starts": STARTS | {"c": [None, None, 0, 0, 0]}}, "starts"),
        ({"starts": STARTS | {"a": [0, 0, 0, 0, None]}}, "starts"),
        ({"starts": STARTS | {"a": [0, 0, -1, 0, 0]}}, "starts"),
        ({"starts": STARTS | {"a": [0, 0, "1e999999", 0, 0]}}, "numbers"),
        ({"starts": STARTS | {"a": [0, 0, "0e-999999", 0, 0]}}, "numbers"),
        ({"cycle_times": ["9e999999"] * 5}, "numbers"),
        ({"cycle_times": []}, "cycle time"),
        ({"cycle_times": [6, 6, 5, 4, 4, 4]}, "cycle time"),
        ({"resources": {"Crew": [1, 1], "Crane": [0, 0]}}, "resources"),
        ({"resources": {"Crew": [1]}}, "resources"),
        ({"resources": {"Crew": [4, -1]}}, "resources"),
        ({"resources": {}}, "resources"),
        ({"ramp_up_time": 16}, "ramp-up time"),
        ({"ramp_up_time": 17.001}, "ramp-up time"),
        ({"adjustments": 1}, "adjustments"),
        ({"adjustments": 3}, "adjustments"),
    ],
)
def test_one_change_to_a_valid_point_breaks_its_rule(fields, rule):
    assert broken(point(**fields)) == {rule}


def test_a_predecessor_may_be_at_an_earlier_station_but_not_a_later_one():
    assert not broken(point(), line=line_with({"d": {"predecessors": ["b", "c"]}}))
    assert broken(point(), line=line_with({"b": {"predecessors": ["d"]}})) == {"precedence"}


def test_a_station_counts_repetitions_from_its_own_first_product():
    # In period 3, c has been done once and takes 4; at station 1 it would take 2.
    (found,) = violations(point(starts=STARTS | {"d": [None, 5, 3.9, 2, 2]}))
    assert found.rule == "precedence"
    assert found.message.startswith("Point 1: Period 3, station 2: Task d starts at 3.9")


def test_stations_share_no_more_than_the_capacity():
    assert not broken(point(resources={"Crew": [2, 1]}))
    assert broken(point(resources={"Crew": [2, 2]})) == {"resources"}


def test_a_station_uses_only_its_own_amount():
    assert not broken(point(starts=SIDE_BY_SIDE, resources={"Crew": [2, 1]}))
    (found,) = violations(point(starts=SIDE_BY_SIDE, resources={"Crew": [1, 2]}))
    assert "Period 4, station 1: The station has 1 of Crew, but uses 2 at 1 (a, b)" in found.message


@pytest.mark.parametrize(
    ("a", "b", "capacity", "rules"),
    [
        ("zones", "zones", 1, {"zones"}),
        ("zones", "zones", 2, set()),
        ("closes", "zones", 2, {"closed zones"}),
        ("closes", "closes", 1, set()),
    ],
)
def test_zones_bind_tasks_that_run_at_once_in_one_station(a, b, capacity, rules):
    inside = {"a": {a: ["Bay"]}, "b": {b: ["Bay"]}, "c": {"zones": ["Bay"]}}
    line = line_with(inside, zones={"Bay": capacity})
    assert not broken(point(), line=line)
    assert broken(point(starts=SIDE_BY_SIDE, resources={"Crew": [2, 1]}), line=line) == rules


def test_a_task_takes_no_capacity_once_it_takes_no_time():
    for curve, rules in (([2, 2, 2, 0], set()), ([2, 2, 2, 1, 0], {"resources", "zones"})):
        line = line_with(
            {"a": {"zones": ["Z"]}, "b": {"zones": ["Z"], "times_by_repetition": curve}}
        )
        assert broken(point(starts=SIDE_BY_SIDE), line=line) == rules


@pytest.mark.parametrize(
    ("good", "bad", "words"),
    [
        ([6, 6, 5, 4, 4], [6, 6, 4.9, 4, 4], "Period 3, station 2: Task d ends at 5"),
        ([8, 8, 5, 4, 4], [8.1, 8.1, 5, 4, 4], "above the max"),
        ([7, 7, 6, 4, 4], [7, 6, 6, 4, 4], "while the line fills"),
        ([6, 6, 5, 5, 5], [6, 6, 5, 4, 5], "rises to 5 in period 5"),
    ],
)
def test_cycle_times(good, bad, words):
    assert not broken(point(good))
    (found,) = violations(point(bad))
    assert (found.rule, words in found.message) == ("cycle time", True)


def test_starts_kept_from_the_period_before_must_still_end_within_the_cycle():
    kept = STARTS | {"b": [4, 3, 3, 3, 3]}
    assert not broken(point([6, 6, 5, 5, 5], starts=kept))
    assert broken(point([6, 6, 5, 5, 4], starts=kept)) == {"cycle time"}


def test_the_periods_that_fill_the_line_count_even_at_the_target():
    line = line_with(target_cycle_time=6)
    assert not broken(point([6] * 5, ramp_up_time=12), line=line)
    assert broken(point([6] * 5, ramp_up_time=0), line=line) == {"ramp-up time"}


@pytest.mark.parametrize(
    ("in_line", "in_file", "rule"),
    [
        ({"stations": 1}, {"station_count": 2}, "station"),
        ({"stations": None}, {"station_count": 2}, "settings"),
        ({"periods": 6}, {"periods": 5}, "starts"),
        ({"target_cycle_time": 4.5}, {"target_cycle_time": 4}, "cycle time"),
        ({"target_cycle_time": None}, {"target_cycle_time": 4}, "settings"),
        ({"max_cycle_time": 5}, {"max_cycle_time": 6}, "cycle time"),
    ],
)
def test_settings_in_the_file_override_the_line(in_line, in_file, rule):
    assert rule in broken(point(), line=line_with(**in_line))
    assert not broken(point(), line=line_with(**in_line), **in_file)


@pytest.mark.parametrize("key", ["station_count", "periods", "target_cycle_time", "max_cycle_time"])
@pytest.mark.parametrize("value", [0, -3, 10**60])
def test_nonsense_settings_are_reported(key, value):
    assert broken(point(), **{key: value})


def test_a_line_without_plain_times_is_reported():
    line = line_with({"d": {"time": None, "times": {"Robot": 1}}}, equipment={"Robot": 1})
    assert broken(point(), line=line) == {"duration"}


def test_each_point_improves_on_the_one_before():
    assert not broken(point([7, 7, 7, 4, 4]), point([7, 7, 6, 4, 4]))
    assert broken(point([6, 6, 6, 4, 4]), point([6.5, 6.5, 5, 4, 4])) == {"front"}
    assert broken(point([7, 7, 7, 4, 4]), point([6, 6, 6, 4, 4])) == {"front"}


@pytest.mark.parametrize(
    ("status", "bound", "rules"),
    [
        ("optimal", 17, set()),
        ("feasible", 16, set()),
        ("optimal", 16, {"status"}),
        ("feasible", 18, {"bound"}),
    ],
)
def test_bounds_and_proofs(status, bound, rules):
    front = point([6] * 5, lower_bound=30), point(lower_bound=bound)
    assert broken(*front, status=status) == rules


def test_the_status_says_whether_there_is_a_front():
    assert broken() == broken(point(), status="unknown") == {"status"}
    assert not broken(status="infeasible") | broken(status="infeasible", reasons=["Too slow."])
    assert broken(status="infeasible", reasons=[]) == {"reasons"}


def test_shared_schedules_are_checked_once_and_others_afresh(monkeypatch):
    calls, check = [], rampup.breaches
    monkeypatch.setattr(rampup, "breaches", lambda *case: calls.append(case) or check(*case))
    violations(point())
    for_one = len(calls)
    assert not broken(point([6] * 5), point([6, 6, 6, 4, 4]), point())
    assert len(calls) == 2 * for_one > 0
    for other in ({"starts": SIDE_BY_SIDE}, {"resources": {"Crew": [1, 0]}}):
        (found,) = violations(point([6] * 5), point(**other))
        assert found.message.startswith("Point 2:")
