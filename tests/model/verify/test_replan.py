"""Each way of breaking a re-plan is caught, and each breach by begun work is a warning."""

import pytest

from taktline.model.tables import Area, Resource
from taktline.model.verify import verify_plan
from tests.support.replans import link, published, replanned, reported
from tests.support.stations import order, station

REPORTS = {"A": (0, 50), "B": (60,)}
FREE = station(*(order(name, 60) for name in "ABCD"), cycle=480)
PLANT = reported(FREE, **REPORTS)
TIMELINE = PLANT.timeline("S")
BAY, RIG = Area(name="Bay", capacity=1), Resource(name="Rig", capacity=1)
GLUE = Resource(name="Glue", capacity=1, type="consumable")


@pytest.fixture(scope="module")
def first():
    return published(FREE, A=0, B=60, C=100, D=200)


@pytest.fixture(scope="module")
def plan(first):
    """At minute 90: A is finished, B runs until 120, and C and D are planned for two operators."""
    return replanned(PLANT, first, 90)


def edited(plan, replan=None, entry=None, **fields):
    old = plan.stations[0]
    orders = [e.model_copy(update=(entry or {}).get(e.work_order, {})) for e in old.work_orders]
    update = {"replan": old.replan.model_copy(update=replan or {}), "work_orders": tuple(orders)}
    update["finish"] = max(each.end for each in orders)
    new = old.model_copy(update=update | fields)
    return plan.model_copy(update={"stations": (new,), "status": None, "cost": None})


def at(start, end):
    dates = {"starts_at": TIMELINE.start_at(start), "ends_at": TIMELINE.end_at(end)}
    return {"start": start, "end": end, **dates}


def with_orders(names, tables=None, **fields):
    orders = [o.model_copy(update=fields) if o.name in names else o for o in PLANT.work_orders]
    return PLANT.replace(work_orders=orders, **(tables or {}))


def broken(plant, plan):
    return {violation.rule for violation in verify_plan(plant, plan)}


@pytest.mark.parametrize(
    ("edits", "rule"),
    [
        ({"entry": {"C": at(80, 140)}}, "now"),
        ({"replan": {"now": 95}}, "now"),
        ({"entry": {"A": at(5, 50)}}, "actuals"),
        ({"entry": {"A": at(0, 60)}}, "actuals"),
        ({"entry": {"A": {"ends_at": TIMELINE.end_at(51)}}}, "actuals"),
        ({"entry": {"A": {"state": "planned", **at(300, 360)}}}, "actuals"),
        ({"entry": {"B": at(60, 150)}}, "actuals"),
        ({"entry": {"B": {"ends_at": TIMELINE.end_at(130)}}}, "actuals"),
        ({"entry": {"B": {"state": "finished", **at(60, 90)}}}, "actuals"),
        ({"entry": {"D": {"state": "finished", **at(0, 60)}}}, "actuals"),
        ({"replan": {"actuals": ()}}, "actuals"),
        ({"replan": {"assumed": True}}, "actuals"),
        ({"entry": {"D": at(200, 250)}}, "mode"),
        ({"entry": {"D": at(440, 500)}, "replan": {"overrun": 20}}, "cycle time"),
        ({"entry": {"D": at(440, 500)}, "replan": {"overrun": 30}, "status": "late"}, "late"),
        ({"status": "late"}, "late"),
        ({"replan": {"lapsed": ("C",)}}, "lapsed"),
        ({"replan": {"previous_operators": {"Operator": 3}}}, "declared operators"),
        ({"operators": {"Operator": 1}}, "declared operators"),
        ({"operators": {"Operator": 3}, "cost": 3, "status": "feasible"}, "positions"),
        ({"entry": {n: {"crew": ("Operator 1",)} for n in "BC"}}, "one place at a time"),
        ({"entry": {"A": {"crew": ("Operator 9",)}}}, "team size"),
    ],
)
def test_a_broken_replan_is_caught(plan, edits, rule):
    assert rule in broken(PLANT, edited(plan, **edits))


def test_begun_work_needs_a_replan(plan):
    bare = plan.stations[0].model_copy(update={"replan": None})
    assert "now" in broken(PLANT, plan.model_copy(update={"stations": (bare,)}))


@pytest.mark.parametrize("report", [{"A": (0, 55)}, {"B": (60, None, 5)}, {"C": (80,)}])
def test_the_plants_reports_must_be_the_plans(plan, report):
    assert broken(reported(FREE, **REPORTS | report), plan) == {"actuals"}
    assert broken(FREE, plan) == set()


def test_remaining_gives_the_end(first):
    plant = reported(FREE, B=(60, None, 5))
    shorter = edited(replanned(plant, first, 90), entry={"B": at(60, 94)})
    assert broken(plant, shorter) == {"actuals"}


def test_assumed_work_stands_where_it_was_planned(first):
    moved = edited(replanned(FREE, first, 90), entry={"A": at(5, 65)})
    assert broken(FREE, moved) == {"actuals"}


def test_late_excuses_an_overrun_and_a_due_and_nothing_else(plan):
    late = edited(plan, {"overrun": 20}, {"D": at(440, 500)}, status="late")
    assert broken(with_orders("D", due=300), late) == set()
    assert broken(with_orders("D", not_before=450), late) == {"not before"}
    assert broken(with_orders("D", due=250), plan) == {"due"}


def test_late_excuses_nothing_before_the_cycle(first):
    late = edited(replanned(FREE, first, 0), {"overrun": 20}, {"D": at(440, 500)}, status="late")
    assert "cycle time" in broken(FREE, late)


def test_lapsed_excuses_only_a_rule_after_begun_work(plan):
    lapsed = edited(plan, {"lapsed": ("D",)})
    after_begun = PLANT.replace(constraints=[link("A", "D", "max lag")])
    assert (broken(after_begun, plan), broken(after_begun, lapsed)) == ({"max lag"}, set())
    both = PLANT.replace(constraints=[link(name, "D", "max lag") for name in "AC"])
    assert broken(both, lapsed) == {"max lag"}


@pytest.mark.parametrize(
    ("plant", "rule"),
    [
        (PLANT.replace(constraints=[link("B", "C")]), "precedence"),
        (PLANT.replace(constraints=[link("C", "B", "non-parallel")]), "non-parallel"),
        (with_orders("BC", {"areas": [BAY]}, areas=("Bay",)), "area capacity"),
        (with_orders("BC", {"areas": [BAY]}, areas=("Bay",), closes=("Bay",)), "closed area"),
    ],
)
def test_planned_work_keeps_every_rule_against_started_work(plan, plant, rule):
    assert rule in broken(plant, plan)


@pytest.mark.parametrize("resource", [RIG, GLUE])
def test_only_begun_work_may_overload_a_resource(plan, resource):
    def using(names, amount, total):
        needs = {resource.name: amount}
        plant = with_orders(names, {"resources": [resource]}, resources=needs)
        entry = {name: {"resources": needs} for name in names}
        return broken(plant, edited(plan, entry=entry, resources={resource.name: total}))

    assert (using("B", 2, 2), using("BC", 1, 2)) == (set(), {"resource capacity"})


def test_max_operators_binds_only_beyond_the_published_team(plan):
    plant = reported(station(*FREE.work_orders, cycle=480, max_operators=1), **REPORTS)
    assert broken(plant, plan) == set()
    assert broken(plant, edited(plan, {"previous_operators": {"Operator": 1}})) == {"max operators"}


def test_a_stale_station_is_not_judged_by_todays_input(plan):
    today = with_orders("D", duration=90)
    assert broken(today, plan) == {"mode"}
    assert broken(today, edited(plan, stale_since=plan.as_of)) == set()


@pytest.mark.parametrize(
    ("plant", "warning"),
    [
        (with_orders("B", not_before=70), "B began 10 min before its Not before."),
        (with_orders("A", due=45), "A ended 5 min after it was due."),
        (with_orders("B", due=100), "B will end 20 min after it was due."),
        (with_orders("A", min_operators=2, max_operators=2), "A began with a crew that"),
        (PLANT.replace(constraints=[link("D", "B")]), "B began before D had ended."),
        (PLANT.replace(constraints=[link("A", "B", lag=20)]), "but must wait 20."),
        (PLANT.replace(constraints=[link("A", "B", "max lag", 5)]), "at most 5 are allowed."),
    ],
)
def test_a_breach_by_begun_work_is_a_warning(first, plant, warning):
    (found,) = replanned(plant, first, 90).stations[0].replan.warnings
    assert warning in found


def test_clashes_within_begun_work_are_warnings(first):
    tables = {"areas": [BAY], "constraints": [link("A", "B", "non-parallel")]}
    plant = with_orders("AB", tables, areas=("Bay",), closes=("Bay",))
    plan = replanned(plant, first, 50, A=(0,), B=(10,))
    assert plan.stations[0].replan.warnings == (
        "A and B ran at the same time, which they must not.",
        "Area Bay has room for 1 operators, but held 2 (A, B).",
        "B used area Bay while A closed it.",
        "A used area Bay while B closed it.",
    )
