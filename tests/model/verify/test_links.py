"""Links, clock time, unbroken work and fixed starts: each rule just kept, and just broken."""

from datetime import date, time

import pytest

from taktline.model.calendar import Holiday, Shift
from taktline.model.tables import Absence, Actual, Area, Mode, Resource, Station
from taktline.model.verify import breaches_by_begun_work, completed_plan, verify_plan
from tests.support.clock_plans import FRIDAY, cure, link, plant_of, when, work, written
from tests.support.schedules import plan_of

A, B, CURE = work("A", 4), work("B", 2), cure("C", 24)
ELAPSED = {"clock": "elapsed"}
SATURDAY, MONDAY = date(2027, 1, 9), date(2027, 1, 11)
SPRING = {"start": date(2027, 3, 26), "timezone": "Europe/Berlin"}  # Sunday has 23 hours.
AUTUMN = {"start": date(2027, 10, 29), "timezone": "Europe/Berlin"}  # Sunday has 25.
HOLIDAY = {"holidays": [Holiday(day=MONDAY)]}


def broken(plant, plan=None, **times):
    return {each.rule for each in verify_plan(plant, plan or written(plant, **times))}


def with_entry(plan, **fields):
    (station,) = plan.stations
    entries = tuple(each.model_copy(update=fields) for each in station.work_orders)
    stations = (station.model_copy(update={"work_orders": entries}),)
    return plan.model_copy(update={"stations": stations})


@pytest.mark.parametrize(
    ("rule", "tables", "kept", "not_kept"),
    [
        (link("A", "B", "start-start", 2), {}, "Fri 14", "Fri 13:59"),
        (link("A", "B", "start-start", -1), {}, "Fri 11", "Fri 10:59"),
        (link("A", "B", "finish-finish"), {}, "Fri 14", "Fri 13:59"),
        (link("A", "B", "finish-finish", 1), {}, "Fri 15", "Fri 14:59"),
        (link("A", "B", "start-finish", 1), {}, "Fri 11", "Fri 10:59"),
        (link("A", "B", hours=-3), {}, "Fri 13", "Fri 12:59"),
        (link("A", "B", percent=50), {}, "Mon 10", "Mon 9:59"),
        (link("A", "B", percent=-25), {}, "Fri 15", "Fri 14:59"),
        (link("A", "B", "start-start", 1, percent=33.33), {}, "Fri 14:20", "Fri 14:19"),
        (link("A", "B", hours=2), HOLIDAY, "Tue 10", "Tue 9:59"),
        (link("A", "B", hours=66, **ELAPSED), {}, "Mon 10", "Mon 9:59"),
        (link("A", "B", hours=66, **ELAPSED), SPRING, "Mon 11", "Mon 10:59"),
        (link("A", "B", hours=66, **ELAPSED), AUTUMN, "Mon 9", "Mon 8:59"),
        (link("A", "B", hours=90, **ELAPSED), HOLIDAY, "Tue 10", "Tue 9:59"),
        (link("A", "B", percent=50, **ELAPSED), {}, "Mon 8", "Fri 15:59"),
        (link("A", "B", "finish-finish", 1, **ELAPSED), {}, "Fri 14:01", "Fri 14"),
        (link("A", "B", "max lag", 1), {}, "Mon 9", "Mon 9:01"),
        (link("A", "B", "max lag", 64, **ELAPSED), {}, "Mon 8", "Mon 8:01"),
        (link("A", "B", "max lag", 64, **ELAPSED), SPRING, "Mon 9", "Mon 9:01"),
        (link("A", "B", "max lag", 64, **ELAPSED), {}, "Mon 8", "Fri 15:59"),
    ],
)
def test_a_link_after_work_from_noon_to_the_end_of_friday(rule, tables, kept, not_kept):
    plant = plant_of(A, B, rule, **tables)
    assert broken(plant, A="Fri 12", B=kept) == set()
    assert broken(plant, A="Fri 12", B=not_kept) == {rule.type}


@pytest.mark.parametrize(
    ("second", "rule", "kept", "not_kept"),
    [
        (B, link("C", "B"), "Mon 8", "Fri 15:59"),
        (B, link("C", "B", hours=1), "Mon 9", "Mon 8:59"),
        (B, link("C", "B", hours=-1), "Fri 15", "Fri 14:59"),
        (B, link("C", "B", percent=175), "Mon 9", "Mon 8:59"),  # 42 clock hours.
        (B, link("C", "B", "finish-finish"), "Fri 14:01", "Fri 14"),
        (cure("B", 2), link("C", "B"), "Sat 15", "Sat 14:59"),
        (cure("B", 2), link("C", "B", "max lag", 1, **ELAPSED), "Sat 16", "Sat 16:01"),
        (cure("B", 2), link("C", "B", "max lag"), "Mon 8", "Sat 14:59"),
        (cure("B", 2), link("C", "B", "same day", 1, **ELAPSED), "Sat 16", "Sat 15:59"),
        (work("B", 0), link("C", "B"), "Sat 15", "Fri 16"),
    ],
)
def test_a_link_after_a_cure_that_ends_on_saturday(second, rule, kept, not_kept):
    plant = plant_of(CURE, second, rule)
    assert broken(plant, C="Fri 15", B=kept) == set()
    assert broken(plant, C="Fri 15", B=not_kept) == {rule.type}


def test_milestones_pass_clock_time_on_and_otherwise_go_by_their_minutes():
    gates = work("M", 0), work("N", 0), link("M", "N")
    plant = plant_of(CURE, *gates, link("C", "M"))
    assert broken(plant, C="Fri 15", M="Sat 15", N="Sat 15") == set()
    assert broken(plant, C="Fri 15", M="Sat 15", N="Fri 16") == {"precedence"}
    assert broken(plant_of(*gates), M="Mon 8", N="Fri 16") == set()
    due = work("M", 0, due=FRIDAY)
    assert broken(plant_of(due), M="Mon 8") == set()
    assert broken(plant_of(CURE, due, link("C", "M")), C="Fri 15", M="Sat 15") == {"due"}


def test_a_percentage_is_of_the_mode_chosen_or_with_clock_time_of_the_longest():
    modes = [Mode(operators=0, duration=120), Mode(operators=0, duration=240)]
    first = work("A", 2, modes=modes)
    for second, kept, not_kept in ((B, "Fri 11", "Fri 10:59"), (cure("B", 2), "Fri 12", "Fri 11")):
        plant = plant_of(first, second, link("A", "B", percent=50))
        assert broken(plant, A="Fri 8", B=kept) == set()
        assert broken(plant, A="Fri 8", B=not_kept) == {"precedence"}


def test_across_stations_a_link_only_orders_them():
    stations = [Station(name=name, cycle_time=480, start=FRIDAY) for name in "ST"]
    orders = work("A", 4, stations=["S", "T"]), work("B", 2, stations=["S", "T"])
    plant = plant_of().replace(
        stations=stations, work_orders=orders, constraints=[link("A", "B", "start-start", 9)]
    )
    a, b = ({each.name: (0, plant.modes(each)[0])} for each in orders)
    assert broken(plant, plan_of(plant, S=a, T=b)) == set()
    assert broken(plant, plan_of(plant, S=b, T=a)) == {"start-start"}


def test_linked_work_that_overlaps_still_keeps_a_non_parallel_rule():
    plant = plant_of(A, B, link("A", "B", "start-start"), link("A", "B", "non-parallel"))
    assert broken(plant, A="Fri 8", B="Fri 12") == set()
    assert broken(plant, A="Fri 8", B="Fri 11") == {"non-parallel"}


@pytest.mark.parametrize(
    ("tables", "end", "wrong"),
    [
        ({}, "Mon 15", "Wed 15"),
        (SPRING, "Mon 16", "Mon 15"),
        (AUTUMN, "Mon 14", "Mon 15"),
        (HOLIDAY, "Mon 15", "Tue 15"),
    ],
)
def test_elapsed_work_takes_its_duration_in_true_time(tables, end, wrong):
    plant = plant_of(cure("C", 72), **tables)
    assert broken(plant, C=f"Fri 15 - {end}") == set()
    assert broken(plant, C=f"Fri 15 - {wrong}") == {"mode"}


def test_the_minutes_of_elapsed_work_are_those_of_its_dates():
    plant = plant_of(CURE, hours=8)
    plan = written(plant, C="Sun 8")
    assert broken(plant, plan) == set()
    assert broken(plant, with_entry(plan, start=479)) == {"dates"}
    assert broken(plant, with_entry(plan, operators=1)) == {"mode"}
    assert broken(plant, C="Sun 8:01") == {"cycle time"}
    assert broken(plant, C="Fri 7") == {"dates"}


def test_an_entry_need_not_state_its_clock_but_may_not_claim_another():
    plant = plant_of(CURE)
    (entry,) = completed_plan(plant, written(plant, C="Fri 15").stations[0]).work_orders
    assert entry.clock == "elapsed"
    assert broken(plant_of(A), with_entry(written(plant_of(A), A="Fri 8"), **ELAPSED)) == {"mode"}


@pytest.mark.parametrize(
    ("order", "rule", "kept", "not_kept"),
    [
        (cure("A", 24, not_before=when("Sat 10")), "not before", "Sat 10", "Sat 9:59"),
        (cure("A", 24, not_before=MONDAY), "not before", "Mon 8", "Mon 7:59"),
        (cure("A", 24, not_before=480), "not before", "Fri 16", "Fri 15:59"),
        (cure("A", 24, due=when("Sat 10")), "due", "Fri 10", "Fri 10:01"),
        (cure("A", 4, due=FRIDAY), "due", "Fri 12", "Fri 12:01"),
        (cure("A", 24, due=480), "due", "Sun 8", "Sun 8:01"),
        (cure("A", 24, fixed_start=when("Sat 10")), "fixed start", "Sat 10", "Sat 10:01"),
        (work("A", 4, fixed_start=when("Mon 10")), "fixed start", "Mon 10", "Mon 9:59"),
        (work("A", 4, fixed_start=MONDAY), "fixed start", "Mon 8", "Mon 8:01"),
        (work("A", 4, fixed_start=60), "fixed start", "Fri 9", "Fri 9:01"),
        (work("A", 0, fixed_start=MONDAY), "fixed start", "Mon 8", "Fri 16"),
        (work("A", 4, uninterrupted=True), "uninterrupted", "Fri 12", "Fri 12:01"),
        (work("A", 4, uninterrupted=True), "uninterrupted", "Mon 8", "Fri 15:59"),
        (cure("A", 4, uninterrupted=True), "uninterrupted", "Fri 12", "Fri 12:01"),
        (cure("A", 4, uninterrupted=True), "uninterrupted", "Mon 8", "Mon 7:59"),
        (cure("A", 4, uninterrupted=True), "uninterrupted", "Mon 12", "Sat 8"),
    ],
)
def test_a_work_orders_own_limits(order, rule, kept, not_kept):
    assert broken(plant_of(order), A=kept) == set()
    assert broken(plant_of(order), A=not_kept) == {rule}


def test_a_night_shift_is_one_working_day():
    night = Shift(name="Night", start=time(22), end=time(6), breaks=[(time(1), time(2))])
    plant = plant_of(work("A", 4, uninterrupted=True), shifts=[night])
    assert broken(plant, A="Fri 23") == set()
    assert broken(plant, A="Sat 3") == {"uninterrupted"}


@pytest.mark.parametrize(
    ("fixed", "start"),
    [(when("Sat 10"), "Mon 8"), (SATURDAY, "Mon 8"), (date(2027, 1, 7), "Fri 8")],
)
def test_a_fixed_start_outside_working_time_is_not_kept_at_the_next_chance(fixed, start):
    assert broken(plant_of(work("A", 4, fixed_start=fixed)), A=start) == {"fixed start"}


def test_a_late_plan_may_start_after_a_fixed_start_but_never_before():
    plant = plant_of(work("A", 4, fixed_start=when("Fri 11")))
    assert broken(plant, as_of="Fri 12", status="late", A="Fri 12") == set()
    assert broken(plant, as_of="Fri 12", A="Fri 12") == {"fixed start"}
    assert broken(plant, as_of="Fri 9", status="late", A="Fri 11") == {"late"}
    assert broken(plant, as_of="Fri 9", status="late", A="Fri 10") == {"late", "fixed start"}
    assert broken(plant, status="late", A="Fri 12") == {"fixed start"}


OVEN = {"resources": [Resource(name="Oven", capacity=1)]}
BAY = {"areas": [Area(name="Bay", capacity=1, counts="work orders")]}
SHARING = [
    ({"resources": {"Oven": 1}}, OVEN, (), "resource capacity"),
    ({"areas": ["Bay"]}, BAY, (), "area capacity"),
    (
        {"areas": ["Bay"], "closes": ["Bay"]},
        {"areas": [Area(name="Bay", capacity=None)]},
        (),
        "closed area",
    ),
    ({}, {}, [link("C", "B", "non-parallel")], "non-parallel"),
]


@pytest.mark.parametrize(("needs", "tables", "rules", "rule"), SHARING)
def test_elapsed_work_clashes_in_working_time_and_on_the_clock(needs, tables, rules, rule):
    plant = plant_of(cure("C", 24, **needs), cure("B", 2, **needs), *rules, **tables)
    assert broken(plant, C="Fri 15", B="Sat 15") == set()
    assert broken(plant, C="Fri 15", B="Sat 14:59") == {"clash on the clock"}
    assert broken(plant, as_of="Sat 10", C="Fri 15", B="Sat 14") == {"clash on the clock"}
    assert broken(plant, as_of="Sat 10", C="Fri 15", B="Sat 9") == set()
    assert warnings(plant, as_of="Sat 10", C="Fri 15", B="Sat 9")
    assert not warnings(plant, as_of="Sat 16", C="Fri 15", B="Sat 15")
    plant = plant_of(cure("C", 24, **needs), work("B", 2, **needs), *rules, **tables)
    assert broken(plant, C="Fri 15", B="Fri 13") == broken(plant, C="Fri 15", B="Mon 8") == set()
    assert broken(plant, C="Fri 15", B="Fri 13:01") == {rule}


@pytest.mark.parametrize(
    ("report", "as_of", "end", "wrong"),
    [
        ({}, "Sat 10", "Sat 15", "Sat 16"),
        ({"remaining": 120}, "Sat 10", "Sat 12", "Mon 10"),
        ({"complete": 50}, "Sat 10", "Sat 22", "Sat 15"),
        ({"end": when("Sat 9")}, "Sat 10", "Sat 9", "Sat 8"),
        (None, "Sat 10", "Sat 15", "Sat 14"),
        (None, "Sun 10", "Sat 15", "Sat 14"),
    ],
)
def test_begun_elapsed_work_ends_by_the_clock(report, as_of, end, wrong):
    actuals = [] if report is None else [Actual(work_order="C", start=when("Fri 15"), **report)]
    plant = plant_of(CURE, actuals=actuals)
    assert broken(plant, as_of=as_of, C=f"Fri 15 - {end}") == set()
    assert broken(plant, as_of=as_of, C=f"Fri 15 - {wrong}") == {"actuals"}


def test_a_plan_with_no_time_of_planning_may_be_from_any_moment_of_its_minute():
    plant = plant_of(CURE, actuals=[Actual(work_order="C", start=when("Fri 15"), remaining=120)])
    for end, rules in (("Sat 12", set()), ("Mon 10", set()), ("Mon 11", {"actuals"})):
        plan = written(plant, as_of="Sat 10", C=f"Fri 15 - {end}")
        assert broken(plant, plan.model_copy(update={"as_of": None})) == rules


def test_the_time_of_planning_divides_elapsed_work_within_a_weekend():
    plant = plant_of(CURE)
    plan = written(plant, as_of="Sat 10", C="Fri 17")
    assert broken(plant, plan) == broken(plant, as_of="Sat 10", C="Sat 10") == set()
    for fields in ({"state": "planned"}, {"state": "finished"}, {"resumes": 480}):
        assert broken(plant, with_entry(plan, **fields)) == {"now on the clock"}


def test_started_elapsed_work_runs_on_through_an_outage_with_a_warning():
    out = Absence(name="Oven", kind="resource", since=MONDAY)
    plant = plant_of(cure("C", 72, resources={"Oven": 1}), absences=[out], **OVEN)
    assert broken(plant, C="Fri 15") == {"absence"}
    assert broken(plant, as_of="Sat 10", C="Fri 15") == set()
    assert warnings(plant, as_of="Sat 10", C="Fri 15") == [
        "C cannot pause, so it uses Oven while that is out."
    ]


def test_an_elapsed_max_lag_after_begun_work_binds_until_it_has_lapsed():
    plant = plant_of(A, B, link("A", "B", "max lag", 1, **ELAPSED))
    times = {"as_of": "Sat 10", "A": "Fri 12", "B": "Mon 8"}
    assert broken(plant, **times) == {"max lag"}
    assert broken(plant, replan={"lapsed": ["B"]}, **times) == set()


def warnings(plant, **times):
    return breaches_by_begun_work(plant, written(plant, **times).stations[0])


@pytest.mark.parametrize(
    ("rule", "kept", "not_kept", "warning"),
    [
        (link("A", "B", "start-start"), "Fri 12", "Fri 11", "B began before A had begun."),
        (
            link("A", "B", "start-start", 2),
            *("Fri 14", "Fri 13"),
            "B began 60 min after the start of A, but must wait 120.",
        ),
        (link("A", "B", "finish-finish"), "Fri 14", "Fri 13", "B ended before A had ended."),
        (
            link("A", "B", hours=-1),
            *("Fri 15", "Fri 14"),
            "B began 120 min before the end of A; at most 60 are allowed.",
        ),
        (
            link("A", "B", "max lag", 64, **ELAPSED),
            *("Mon 8", "Mon 9"),
            "B began 3900 clock min after A; at most 3840 are allowed.",
        ),
    ],
)
def test_a_link_that_begun_work_broke_is_only_a_warning(rule, kept, not_kept, warning):
    plant, times = plant_of(A, B, rule), {"as_of": "Tue 8", "A": "Fri 12"}
    assert warnings(plant, B=kept, **times) == []
    assert warnings(plant, B=not_kept, **times) == [warning]
    assert broken(plant, B=not_kept, **times) == set()


def test_work_may_begin_before_a_predecessor_that_only_its_finish_waits_for():
    plant = plant_of(work("A", 1), work("B", 6), link("A", "B", "finish-finish"))
    assert warnings(plant, as_of="Fri 9", A="Fri 13", B="Fri 8") == []
    late = warnings(plant, as_of="Fri 9", A="Fri 14", B="Fri 8")
    assert late == ["B will end before A had ended."]


def test_begun_work_is_exempt_from_its_fixed_start_and_its_one_day():
    plant = plant_of(work("A", 4, fixed_start=when("Fri 12"), uninterrupted=True))
    assert warnings(plant, as_of="Fri 14", A="Fri 12") == []
    assert broken(plant, as_of="Fri 14", A="Fri 13") == set()
    assert warnings(plant, as_of="Fri 14", A="Fri 13") == [
        "A began 60 min after its Fixed start.",
        "A is Uninterrupted, but will end after the working day it began on.",
    ]
