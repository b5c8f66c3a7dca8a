from decimal import Decimal

import pytest

from taktline.model.line import Line, Task
from taktline.model.results.layout import LayoutResult
from taktline.model.verify import verify_layout
from taktline.model.verify.line.timed import Timed, precedence, resource_peak

# Layout 2,1 at a cycle of 5: stages from 0 to 10 and from 10 to 15. Cure overlaps itself from 0
# to 2 in each cycle, so two of Crew are in use then, and from 2 to 4 along with Fit.
TASKS = {
    "Cure": {"time": 7, "resources": {"Crew": 1}},
    "Fit": {"time": 2, "resources": {"Crew": 1}, "predecessors": ["Cure"]},
    "A": {"time": 2, "zones": ["Cabin"]},
    "B": {"time": 2, "zones": ["Cabin"]},
    "C": {"time": 2, "zones": ["Cabin"]},
    "Paint": {"time": 2, "closes": ["Cabin"]},
    "Sign": {"time": 0, "zones": ["Cabin"], "closes": ["Cabin"], "resources": {"Crew": 9}},
}
PLACES = {
    "Cure": (1, 0, 7),
    "Fit": (2, 12, 14),
    "A": (1, 0, 2),
    "B": (1, 0, 2),
    "C": (1, 2, 4),
    "Paint": (1, 4, 6),
    "Sign": (1, 1, 1),
}
COSTED = {"capacities": {"Crew": 2}, "cost": "5", "lower_bound": "5"}


def violations(places=None, tasks=None, line=None, top=None, **plan):
    """Of a file with only the keys that every tool writes, and these changes."""
    given = [Task(name=name, **task | (tasks or {}).get(name, {})) for name, task in TASKS.items()]
    settings = {"resources": {"Crew": 2}, "resource_costs": {"Crew": "2.5"}, "zones": {"Cabin": 2}}
    entries = [
        dict(zip(("task", "stage", "start", "end"), (name, *place), strict=True))
        for name, place in (PLACES | (places or {})).items()
        if place
    ]
    plan = {"layout": [2, 1], "status": "optimal", "cycle_time": 5, "lower_bound": 5} | {
        "tasks": entries + plan.pop("extra", []),
        **plan,
    }
    file = {"format": "taktline.layout", "version": 1, "layouts": [plan]} | (top or {})
    return verify_layout(
        Line(tasks=given, **settings | (line or {})), LayoutResult.model_validate(file)
    )


def rules(**changes):
    return {each.rule for each in violations(**changes)}


def at(**places):
    return {"places": places}


def costed(target=5, **changes):
    return COSTED | {"top": {"objective": "cost", "target_cycle_time": target}} | changes


BOTH_SIGNS = {"tasks": {"Paint": {"time": 0, "predecessors": ["Sign"]}}}
TWICE = [{"task": "Sign", "stage": 1, "start": 1, "end": 1}]


@pytest.mark.parametrize(
    ("rule", "broken", "kept"),
    [
        ("tasks", at(A=None), {}),
        ("tasks", {"extra": TWICE}, {"extra": TWICE} | at(Sign=None)),
        ("duration", at(C=(1, 2, "3.9")), at(C=(1, 2, "4.0"))),
        ("stage", at(C=(1, 9, 11)), at(C=(1, 8, 10))),
        ("stage", at(C=(2, 9, 11)), at(C=(2, 10, 12))),
        ("stage", at(C=(2, 14, 16)), at(C=(2, 13, 15))),
        (
            "precedence",
            at(Fit=(1, "6.9", "8.9")) | {"line": {"resources": {"Crew": 3}}},
            at(Fit=(1, 7, 9)),
        ),
        (
            "precedence",
            BOTH_SIGNS | at(Sign=(2, 10, 10), Paint=(1, 10, 10)),
            BOTH_SIGNS | at(Sign=(1, 10, 10), Paint=(2, 10, 10)),
        ),
        ("zones", at(C=(1, 1, 3)), at(C=(1, 1, 3)) | {"line": {"zones": {"Cabin": 3}}}),
        ("zones", {"line": {"zones": {}}}, {"line": {"zones": {}}} | at(B=(1, 6, 8))),
        ("closed zones", at(Paint=(1, 3, 5)), {"tasks": {"Paint": {"zones": ["Cabin"]}}}),
        (
            "closed zones",
            at(C=(1, 5, 7)) | {"tasks": {"C": {"closes": ["Cabin"]}}},
            at(C=(1, 5, 7)) | {"tasks": {"C": {"closes": ["Cabin"], "zones": []}}},
        ),
        ("resources", at(Fit=(2, 11, 13)), at(Fit=(2, 13, 15))),
        (
            "resources",
            {"line": {"resources": {"Crew": 1}}, "tasks": {"Fit": {"resources": {}}}},
            {"tasks": {"Fit": {"resources": {}}}},
        ),
        ("resources", {"capacities": {"Crew": 1}}, {"capacities": {"Crew": 2}}),
        (
            "resources",
            at(Fit=(2, 11, 13)) | {"capacities": {"Crew": 3}},
            {"capacities": {"Crew": 3}},
        ),
        ("bound", {"lower_bound": 6}, {"lower_bound": 5}),
        ("status", {"lower_bound": 4}, {"lower_bound": 4, "status": "feasible"}),
        ("status", {"lower_bound": None}, {"lower_bound": None, "status": "feasible"}),
        ("status", {"status": "unknown"}, {"status": "feasible"}),
        (
            "resources",
            costed(capacities={"Crew": 1}, cost=2.5, lower_bound=2.5),
            costed(line={"resources": {"Crew": 0}}),
        ),
        (
            "cost",
            costed(capacities={"Crew": 3}),
            costed(capacities={"Crew": 3}, cost=7.5, status="feasible"),
        ),
        (
            "cost",
            costed(line={"resource_costs": {}}),
            costed(line={"resource_costs": {}}, cost=2, lower_bound=2),
        ),
        ("cycle time", costed(6), costed(5)),
        ("cycle time", costed(None), costed(None, line={"target_cycle_time": 5})),
        ("bound", costed(lower_bound="5.5"), costed()),
    ],
)
def test_a_broken_rule_is_reported_and_its_neighbour_accepted(rule, broken, kept):
    assert rules(**broken) == {rule}
    assert rules(**kept) == set()


@pytest.mark.parametrize(
    ("rule", "nonsense"),
    [
        ("cycle time", {"cycle_time": 0}),
        ("cycle time", {"cycle_time": -5}),
        ("cycle time", {"cycle_time": None}),
        ("numbers", {"cycle_time": "1e-999999"}),
        ("numbers", at(Cure=(1, 0, "1e999999"))),
        ("stage", at(Cure=(1, 0, 7)) | {"cycle_time": "1e-35"}),
        ("layout", {"layout": []}),
        ("layout", {"layout": [2, 0]}),
        ("layout", {"top": {"layouts": []}}),
        ("stage", at(Cure=(1, -1, 6))),
        ("stage", at(A=(0, 0, 2))),
        ("stage", at(A=(3, 0, 2))),
        ("duration", at(Cure=(1, 7, 0))),
        ("duration", {"tasks": {"A": {"time": None}}, "line": {"models": {"M": 1}}}),
        ("tasks", at(Ghost=(1, 0, 1))),
        ("resources", {"capacities": {"Ghost": 1}}),
        ("resources", costed(capacities={})),
        ("cost", costed(cost=None)),
    ],
)
def test_nonsense_is_reported_without_a_crash(rule, nonsense):
    assert rule in rules(**nonsense)


@pytest.mark.parametrize("status", ["infeasible", "unknown"])
def test_a_layout_without_a_schedule_gives_reasons_unless_the_file_has_no_such_key(status):
    empty = {"places": dict.fromkeys(PLACES), "status": status, "cycle_time": None}
    assert rules(**empty, reasons=[]) == {"reasons"}
    assert rules(**empty, reasons=["Cure is too long."]) == set()
    assert rules(**empty) == set()


def test_a_message_names_the_layout_the_moment_and_the_tasks():
    (violation,) = violations(**at(Fit=(2, 11, 13)))
    assert violation.message == (
        "Layout 2,1: Resource Crew has a capacity of 2, but the products on the line use 3 at 1 "
        "into each cycle (Cure, Fit)."
    )


def timed(name, start, end):
    return Timed(Task(name=name, **TASKS[name]), Decimal(start), Decimal(end))


def test_a_peak_counts_neither_milestones_nor_tasks_back_to_back():
    cure, sign = timed("Cure", 0, 7), timed("Sign", 1, 1)
    assert resource_peak([cure, sign, timed("Fit", 7, 9)], "Crew") == (1, 0, ("Cure",))
    assert resource_peak([cure, sign, timed("Fit", 6, 8)], "Crew") == (2, 6, ("Cure", "Fit"))


def test_a_predecessor_outside_the_set_is_passed_over():
    assert not list(precedence([timed("Fit", 0, 2)]))
    assert list(precedence([timed("Fit", 0, 2), timed("Cure", 0, 7)]))
