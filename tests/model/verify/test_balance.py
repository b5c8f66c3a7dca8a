import json
from decimal import Decimal
from fractions import Fraction

import pytest

from taktline.model.line import Line, Task
from taktline.model.results.balance import BalanceResult, exact
from taktline.model.verify import verify_balance


def station(number, load, tasks, back="", **more):
    return {"station": number, "load": load, "tasks": [*tasks], "return_tasks": [*back], **more}


def broken(of_a=None, of_line=None, **changes):
    tasks = [
        Task(name="a", time=4, **of_a or {}),
        Task(name="b", time=6, predecessors=["a"]),
        Task(name="c", time=5, predecessors=["b"]),
    ]
    stated = {
        "status": "optimal",
        "objective": "stations",
        "lower_bound": 2,
        "cycle_time": 10,
        "stations": [station(1, 10, "ab"), station(2, 5, "c")],
    }
    result = BalanceResult.model_validate(stated | changes)
    return {each.rule for each in verify_balance(Line(tasks=tasks, **of_line or {}), result)}


U = [station(1, 9, "a", "c"), station(2, 6, "b")]
EQUIPPED = {
    "of_line": {"equipment": {"X": 3, "Y": 1}},
    "stations": [station(1, 10, "ab", equipment="X"), station(2, 5, "c", equipment="Y")],
}
MIXED = {"of_a": {"times": {"X": 8}}, "of_line": {"models": {"X": 1, "Y": 1}}}


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({}, None),
        ({"stations": U, "shape": "u"}, None),
        ({"stations": U}, "shape"),
        ({"stations": [station(1, 4, "a"), station(3, 11, "bc")]}, "stations"),
        ({"stations": [station(1, 10, "ab")]}, "tasks"),
        ({"stations": [station(1, 10, "ab"), station(2, 9, "ca")]}, "tasks"),
        ({"stations": [station(1, 10, "ab"), station(2, 5, "cz")]}, "tasks"),
        ({"stations": [station(1, 10, "ba"), station(2, 5, "c")]}, "precedence"),
        (
            {"stations": [station(1, 10, "a", "b"), station(2, 5, "", "c")], "shape": "u"},
            "precedence",
        ),
        ({"stations": [station(1, 9, "ab"), station(2, 5, "c")]}, "load"),
        ({"cycle_time": "9.9999999"}, "cycle time"),
        ({"cycle_time": None}, "cycle time"),
        ({"of_a": {"stations": [1], "together_with": ["b"], "apart_from": ["c"]}}, None),
        ({"of_a": {"stations": [2]}}, "allowed stations"),
        ({"of_a": {"together_with": ["c"]}}, "together"),
        ({"of_a": {"apart_from": ["b"]}}, "apart"),
        ({"of_a": {"current_station": 2}, "moved": [{"task": "a", "from": 2, "to": 1}]}, None),
        ({"of_a": {"current_station": 2}, "moved": []}, "moved"),
        ({"lower_bound": 3}, "bound"),
        ({"lower_bound": 1}, "status"),
        ({"lower_bound": 1, "status": "feasible"}, None),
        ({"status": "infeasible"}, "status"),
        (EQUIPPED | {"cost": 4}, None),
        (EQUIPPED | {"cost": 3}, "cost"),
        (EQUIPPED | {"of_a": {"times": {"Y": 4}}}, "equipment"),
        (EQUIPPED | {"of_line": {}}, "equipment"),
        ({"of_line": EQUIPPED["of_line"]}, "equipment"),
        (MIXED, None),
        (MIXED | {"mixed_models": "every"}, "cycle time"),
        (
            MIXED
            | {
                "stations": [
                    station(1, 10, "ab", model_loads={"X": 14, "Y": 7}),
                    station(2, 5, "c"),
                ]
            },
            "load",
        ),
    ],
)
def test_each_rule_from_both_sides(changes, rule):
    assert broken(**changes) == ({rule} if rule else set())


def test_numbers_and_moves_are_written_as_the_format_has_them():
    move = {"task": "a", "from": 2, "to": 1}
    result = BalanceResult(
        status="feasible", objective="cost", cost="3.0", cycle_time="0.3", moved=[move]
    )
    text = result.model_dump_json()
    assert '"cycle_time":0.3,"cost":3,' in text
    assert json.loads(text)["moved"] == [move]
    assert BalanceResult.model_validate_json(text) == result


def test_only_a_quotient_cut_short_is_read_as_a_fraction():
    assert exact(Decimal(str(1 / 3))) == Fraction(1, 3)
    assert exact(Decimal("0.3333")) == Fraction(3333, 10000)
