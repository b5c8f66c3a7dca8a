"""Each rule of re-planning, on a station small enough to work out by hand."""

from datetime import UTC, date, datetime, timedelta

import pytest

from taktline.model.calendar import Holiday
from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult
from taktline.model.tables import Actual, Area, Mode, Operator, Profile, Resource, Station
from tests.support.replans import changed, entries, link, published, replanned, reported, times
from tests.support.stations import MONDAY, order, solved, station

SUNDAY = datetime(2027, 1, 3, 22, tzinfo=UTC)


def row(cycle=480, **tables):
    """One operator: A and then B, a gap, and C."""
    orders = [order(name, 60) for name in "ABC"]
    plant = station(*orders, cycle=cycle, constraints=[link("A", "B")], **tables)
    return plant, published(plant, A=0, B=60, C=180)


def only(plan):
    return plan.stations[0]


def test_a_plan_on_track_does_not_move():
    plant, first = row()
    plan = replanned(plant, first, 90, A=(0, 60), B=(60,))
    assert (times(plan), changed(plan)) == (times(first), {})
    assert [e.state for e in only(plan).work_orders] == ["finished", "started", "planned"]
    assert (only(plan).status, only(plan).replan.warnings) == ("optimal", ())


def test_a_plan_on_track_does_not_move_to_save_a_resource():
    orders = [order(name, 60, resources={"Rig": 1}) for name in "ABC"]
    plant = station(*orders, cycle=480, resources=[Resource(name="Rig", cost=5)])
    first = published(plant, A=0, B=120, C=120)
    assert changed(replanned(plant, first, 60, A=(0, 60))) == {}


def test_a_slip_moves_only_what_it_must_and_counts_from_the_first_plan():
    plant, first = row()
    second = replanned(plant, first, 60, A=(0, None, 30))
    assert changed(second) == {"B": "moved"}
    third = replanned(plant, second, 120, A=(0, 100), B=(100,))
    assert changed(third) == {}
    assert {name: e.slip for name, e in entries(third).items()} == {"A": 40, "B": 40, "C": 0}


@pytest.mark.parametrize("reports", [{}, {"A": (0, None, 30)}])
@pytest.mark.parametrize("has_previous", [True, False])
def test_running_twice_changes_nothing(reports, has_previous):
    plant, first = row()
    once = replanned(plant, first if has_previous else None, 60, **reports)
    twice = replanned(plant, PlanResult.model_validate_json(once.model_dump_json()), 60, **reports)
    assert (entries(twice), changed(twice)) == (entries(once), {})


def test_an_early_finish_frees_its_operators():
    plant = station(order("A", 120), order("B", 60), cycle=180)
    first = published(plant, A=0, B=120)
    more = plant.replace(work_orders=[*plant.work_orders, order("N", 60)])
    plan = replanned(more, first, 60, A=(0, 60))
    assert (only(plan).headcount, times(plan)["N"], changed(plan)) == (1, (60, 120), {"N": "added"})
    assert only(replanned(more, first, 60, A=(0,))).headcount == 2


@pytest.mark.parametrize("has_previous", [True, False])
def test_standard_times_stay_and_progress_counts_once(has_previous):
    plant = station(order("A", 300), cycle=960)
    plan = published(plant, A=0) if has_previous else None
    for now, report, end in [(50, (0,), 300), (100, (0, None, 400), 500), (150, (0,), 300)]:
        plan = replanned(plant, plan, now, A=report)
        assert (entries(plan)["A"].end, entries(plan)["A"].standard) == (end, (0, 300))


def test_a_remaining_runs_down_unless_it_is_reported_again():
    plant, first = row()
    second = replanned(plant, first, 30, A=(0, None, 100))
    assert times(replanned(plant, second, 60))["A"] == (0, 130)
    repeated = replanned(plant, second, 60, A=(0, None, 100))
    assert times(repeated)["A"] == (0, 160)
    assert "same Remaining" in only(repeated).replan.warnings[0]


def test_work_orders_may_be_added_removed_and_changed():
    plant, first = row()
    tonight = plant.replace(work_orders=[order("A", 60), order("B", 90), order("N", 30)])
    plan = replanned(tonight, first, 60, A=(0, 60), C=(0, 10))
    assert changed(plan) == {"B": "resized", "C": "removed", "N": "added"}


@pytest.mark.parametrize("reports", [{}, {"A": (0,)}])
def test_begun_work_outlives_its_profile_and_resource(reports):
    plant = station(
        order("A", 60, resources={"Rig": 1}), cycle=480, resources=[Resource(name="Rig")]
    )
    tonight = station(order("A", 60), cycle=480, profiles=[Profile(name="Fitter")])
    plan = replanned(tonight, published(plant, A=0), 30, **reports)
    assert (only(plan).operators, times(plan)) == ({"Fitter": 1}, {"A": (0, 60)})


def test_a_better_team_replaces_the_published_one_only_before_the_cycle():
    plant = station(*(order(name, 60) for name in "ABC"), cycle=480)
    first = published(plant, A=0, B=0, C=300)
    before = replanned(plant, first, SUNDAY)
    assert (only(before).headcount, list(changed(before).values()).count("moved")) == (1, 1)
    after = replanned(plant, first, 70, A=(0, 60), B=(0, 60))
    assert (only(after).headcount, len(only(after).positions), changed(after)) == (2, 2, {})


@pytest.mark.parametrize("trade", ["Fitter", "Wirer"])
def test_an_equal_team_does_not_replace_the_published_one(trade):
    profiles = [Profile(name="Fitter"), Profile(name="Wirer")]
    first = published(station(order("A", 60, profiles=[trade]), cycle=480, profiles=profiles), A=99)
    plan = replanned(station(order("A", 60), cycle=480, profiles=profiles), first, SUNDAY)
    assert (only(plan).operators, changed(plan)) == ({trade: 1}, {})


def test_a_lower_max_operators_does_not_shrink_a_team_at_work():
    plant = station(order("A", 60), order("B", 60), cycle=480)
    fewer = station(*plant.work_orders, cycle=480, max_operators=1)
    assert only(replanned(fewer, published(plant, A=60, B=60), 30)).headcount == 2


def test_ending_in_time_comes_before_the_team():
    plant, first = row(cycle=240)
    plan = replanned(plant, first, 60, A=(0, None, 120))
    assert (only(plan).status, only(plan).headcount) == ("optimal", 2)


@pytest.mark.parametrize(
    ("limit", "overrun", "reason"), [(None, 20, "A → B"), (1, 80, "No team can avoid")]
)
def test_a_late_station_gets_the_least_overrun_and_the_reason(limit, overrun, reason):
    plant, first = row(cycle=240, max_operators=limit)
    plan = only(replanned(plant, first, 60, A=(0, None, 140)))
    assert (plan.status, plan.replan.overrun) == ("late", overrun)
    assert "after the cycle" in plan.reasons[0]
    assert reason in plan.reasons[1]


def test_nothing_is_late_before_the_cycle():
    plant, first = row()
    longer = plant.replace(work_orders=[order("A", 500), *plant.work_orders[1:]])
    assert replanned(longer, first, SUNDAY).status == "infeasible"


def test_a_missed_due_is_late_and_excuses_no_other():
    orders = [order("A", 60), order("B", 60, due=120), order("C", 60, due=180)]
    orders += [order("D", 10, due=250)]
    plant = station(*orders, cycle=480, max_operators=1, constraints=[link("A", "B")])
    plan = only(replanned(plant, published(plant, A=0, B=60, C=120, D=240), 60, A=(0, None, 30)))
    assert (plan.status, plan.replan.overrun) == ("late", 0)
    assert [reason[0] for reason in plan.reasons] == ["B", "C"]


@pytest.mark.parametrize(("kind", "now"), [("max lag", 100), ("same day", 480)])
def test_a_rule_past_saving_lapses_with_a_warning(kind, now):
    plant = station(
        order("A", 60), order("B", 60), cycle=960, constraints=[link("A", "B", kind, 10)]
    )
    first = published(plant, A=0, B=70)
    assert only(replanned(plant, first, 65, A=(0, 60))).replan.lapsed == ()
    plan = only(replanned(plant, first, now, A=(0, 60)))
    assert (plan.status, plan.replan.lapsed) == ("optimal", ("B",))
    assert "B can no longer" in plan.replan.warnings[0]


def test_with_no_report_the_past_went_to_plan_until_one_comes():
    plant, first = row()
    plan = replanned(plant, first, 90)
    assert (times(plan), changed(plan), only(plan).replan.assumed) == (times(first), {}, True)
    assert "taken to have gone to plan" in only(plan).notes[0]
    later = replanned(plant, plan, 100, A=(0, 60))
    assert (entries(later)["B"].state, only(later).replan.assumed) == ("planned", False)


def test_a_new_holiday_changes_dates_but_not_the_cycle():
    plant = station(order("A", 60), order("B", 60), cycle=1920)
    first = published(plant, A=500, B=1500)
    plan = replanned(plant.replace(holidays=[Holiday(day=date(2027, 1, 5))]), first, 1000)
    assert times(plan) == times(first)


def test_a_changed_start_is_a_new_cycle_that_ignores_old_reports():
    plant, first = row()
    plant = reported(plant, A=(0, 60), B=(60,))
    old = replanned(plant, first, 90)
    moved = plant.replace(stations=[Station(name="S", cycle_time=480, start=date(2027, 1, 11))])
    new = replanned(moved, old, SUNDAY + timedelta(days=7))
    assert {e.state for e in entries(new).values()} == {"planned"}
    assert (changed(new), only(new).replan.previous_operators) == ({}, None)
    assert only(replanned(moved, new, 30)).replan.actuals == ()


def test_a_blank_start_stays_until_its_cycle_is_over():
    plant, first = row(cycle=960)
    blank = plant.replace(stations=[Station(name="S", cycle_time=960)])
    assert only(replanned(blank, first, SUNDAY + timedelta(days=1))).starts_at.date() == MONDAY
    assert only(replanned(blank, first, SUNDAY + timedelta(days=2))).starts_at.day == 6


def test_reports_accumulate():
    plant, first = row()
    second = replanned(plant, first, 30, A=(5,))
    third = replanned(plant, second, 90, A=(None, 70), B=(70,))
    noted = plant.replace(actuals=[Actual(work_order="A", incidents=["Q"])])
    fourth = replanned(noted, third, 100)
    assert times(fourth) == {"A": (5, 70), "B": (70, 130), "C": (180, 240)}
    assert only(fourth).replan.actuals[0].incidents == ("Q",)


@pytest.mark.parametrize(
    ("report", "state"),
    [((200,), "planned"), ((0, 100), "started"), ((40, 20), "finished"), ((None, 50), "finished")],
)
def test_odd_reports_still_give_a_plan(report, state):
    plant, first = row()
    assert entries(replanned(plant, first, 60, A=report))["A"].state == state


def test_work_out_of_order_and_overlapping_keeps_its_times_with_warnings():
    orders = [order(name, 60, areas=["Bay"]) for name in "ABC"]
    tables = {"areas": [Area(name="Bay", capacity=1)], "constraints": [link("A", "B")]}
    plant = station(*orders, cycle=480, max_operators=1, **tables)
    plan = replanned(plant, published(plant, A=0, B=60, C=120), 30, B=(0,), A=(10, None, 120))
    assert (times(plan)["A"], times(plan)["B"]) == ((10, 150), (0, 60))
    assert times(plan)["C"][0] >= 150
    assert only(plan).replan.warnings == (
        "B began before A had ended.",
        "Area Bay has room for 1 operators, but held 2 (B, A).",
    )


def test_what_finished_work_consumed_binds_the_rest():
    modes = [Mode(operators=1, duration=30, resources={"Glue": 1}), Mode(operators=1, duration=60)]
    orders = [order("A", 60, resources={"Glue": 2}), order("B", modes=modes, not_before=100)]
    glue = Resource(name="Glue", type="consumable", capacity=3)
    plant = station(*orders, cycle=130, resources=[glue])
    less = plant.replace(resources=[glue.model_copy(update={"capacity": 1})])
    plan = only(replanned(less, solved(plant), 70, A=(0, 60)))
    assert (plan.status, plan.replan.overrun, plan.resources) == ("late", 30, {"Glue": 2})


@pytest.mark.parametrize("added", [[], [order("N", 30, stations=("S", "T"))]])
def test_movable_work_stays_at_its_station(added):
    places = [
        Station(name="S", cycle_time=240, start=MONDAY),
        Station(name="T", cycle_time=240, start=date(2027, 1, 5)),
    ]
    orders = [order("A", 240), order("B", 60, stations=("T",)), order("M", 60, stations=("S", "T"))]
    plant = Plant(stations=places, work_orders=orders)
    first = solved(plant)
    assert changed(replanned(plant, first, SUNDAY)) == {}
    tonight = plant.replace(work_orders=[*orders, *added])
    plan = replanned(tonight, first, 60, A=(0, None, 200))
    assert [each.status == "late" for each in plan.stations] == [True, False]
    assert (plan.cost, changed(plan)) == (2, {each.name: "added" for each in added})
    assert changed(replanned(tonight, plan, 60, A=(0, None, 200))) == {}


def test_crews_and_named_operators_stay():
    people = [Operator(name=f"Operator 00{n}", profile="Operator") for n in (1, 2, 3)]
    plant = station(*(order(name, 60) for name in "ABCD"), cycle=480, operators=people)
    first = published(plant, A=0, B=0, C=100, D=100)
    plan = replanned(plant.replace(operators=people[::-1]), first, 50, A=(0, 40), B=(5,))
    assert only(plan).positions == only(first).positions
    assert all(e.crew == entries(first)[name].crew for name, e in entries(plan).items())


@pytest.mark.parametrize("start", [MONDAY, None])
def test_a_previous_plan_needs_only_the_public_keys(start):
    plant, first = row()
    keys = {"work_order", "profile", "operators", "start", "end", "starts_at", "ends_at", "crew"}
    kept = dict.fromkeys(("station", "status", "cycle_time", "operators", "cost"), True)
    bare = first.model_dump(include={"stations": {0: kept | {"work_orders": {"__all__": keys}}}})
    tonight = reported(plant, A=(0, None, 30))
    tonight = tonight.replace(stations=[Station(name="S", cycle_time=480, start=start)])
    plan = replanned(tonight, PlanResult(**bare), plant.timeline("S").start_at(60))
    assert (changed(plan), times(plan)["C"]) == ({"B": "moved"}, (180, 240))
