"""What the solver and the verifier both rely on, against values worked out in the comments.

A fault in shared code misleads both alike, so no expected value here comes from running code.
"""

import ast
from datetime import UTC, date, datetime, time
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest

from taktline.model import verify
from taktline.model.calendar import Holiday, Shift
from taktline.model.line import Line, Task
from taktline.model.plant import Plant, crew_minutes
from taktline.model.results.balance import as_decimal, exact, model_time, task_time
from taktline.model.results.layout import LayoutPlan, StagedTask, cost_of, folded_use, price_of
from taktline.model.results.plan import (
    PlannedOrder,
    PlanResult,
    StationPlan,
)
from taktline.model.results.rampup import ramp_up_time
from taktline.model.results.tradeoff import CurvePoint, at_cycle_time, cycle_time_of, hours_text
from taktline.model.tables import (
    Actual,
    Area,
    Constraint,
    Mode,
    Profile,
    Resource,
    Station,
    WorkOrder,
)
from taktline.model.wording import listed

ROOT = Path(__file__).parents[2]

# Each has a test below or in test_roster.py, and is named in the verifier's docstring.
PINNED = {
    *("modes", "able_profiles", "areas_at", "cost"),
    *("calendar", "timeline", "shift_names"),
    *("start_at", "end_at", "minute_at", "day_of_end", "earliest", "latest"),
    *("spans", "crew_shifts", "after_regular", "cycle_end", "seats"),
    *("stretches", "people", "presence", "absent"),
    *("is_ordered", "needs_one_station"),
    *("cycle_time_of", "at_cycle_time", "of"),
    *("steady_time", "time_after", "task_time", "model_time", "exact", "as_decimal"),
    *("folded_use", "ramp_up_time", "has_schedule", "listed", "hours_text"),
}
# One side calls these through those, or through the ledger.
PINNED_INDIRECTLY = {"crew_minutes", "resolution", "price_of", "shows_progress"}
LOOK_UPS = {"station", "work_order", "profile", "resource", "task", "replace", "rows_of", "zone"}
# Properties of results that at most one side reads; the other has an attribute of the same name.
HOMONYMS = {"name", "reasons", "title", "value", "add", "has_begun", "may_be_late", "time", "moved"}
HOMONYMS |= {"start", "end", "rows"}


def nodes(folder, leaving_out=None):
    every = (ROOT / folder).rglob("*.py")
    files = [file for file in every if leaving_out not in file.relative_to(ROOT).parts]
    return [node for file in files for node in ast.walk(ast.parse(file.read_bytes()))]


def names_used(folder):
    """What a folder imports from the model, and every attribute that it reads on anything."""
    names = set()
    for node in nodes(folder):
        if isinstance(node, ast.Attribute):
            names.add(node.attr)
        elif isinstance(node, ast.ImportFrom) and (node.module or "").startswith("taktline.model"):
            names |= {each.name for each in node.names}
    return names


def test_the_solver_and_the_verifier_share_only_the_pinned_functions():
    functions = {
        node.name
        for node in nodes("model", leaving_out="verify")
        if isinstance(node, ast.FunctionDef) and not node.name.startswith("_")
    }
    shared = functions & names_used("solver") & names_used("model/verify")
    assert {"modes", "earliest"} <= shared
    assert shared - LOOK_UPS - HOMONYMS - PINNED == set()


def test_the_verifier_says_what_it_shares():
    named = {quoted.rpartition(".")[2] for quoted in verify.__doc__.split("`")[1::2]}
    assert named >= PINNED | PINNED_INDIRECTLY


# The day shift works 8:00-12:00 and 12:30-16:00, 240 + 210 = 450 min, and the late shift
# 16:00-18:00, 120 min: 570 a day. The cycle starts on Friday 8 January, and Monday is a holiday.
PLANT = Plant(
    stations=[
        Station(name="S", cycle_time=1000, start=date(2027, 1, 8)),
        Station(name="T", cycle_time=333, calendar="Nights"),
        Station(name="U", cycle_time=2000),
    ],
    profiles=[
        Profile(name="Helper", cost=0.1),
        Profile(name="Fitter", covers=["Helper"], cost=1.5),
        Profile(name="Lead", covers=["Fitter"]),
    ],
    resources=[Resource(name="Jig", cost=0.2), Resource(name="Rig")],
    areas=[
        Area(name="Bay", capacity=2),
        Area(name="Bay", capacity=5, station="T"),
        Area(name="Pit", capacity=1, station="T"),
    ],
    shifts=[
        Shift(name="Late", start=time(16), end=time(18)),
        Shift(name="Day", start=time(8), end=time(16), breaks=[(time(12), time(12, 30))]),
        Shift(name="Night", start=time(22), end=time(6), calendar="Nights"),
    ],
    holidays=[Holiday(day=date(2027, 1, 11)), Holiday(day=date(2027, 1, 12), calendar="Nights")],
)
FITTER = {"Fitter": 1}


def january(day, hour, minute=0, second=0):
    return datetime(2027, 1, day, hour, minute, second, tzinfo=UTC)


def modes(**fields):
    found = PLANT.modes(WorkOrder(name="W", stations=["S"], **fields))
    return [(each.profile, each.operators, each.duration, each.resources) for each in found]


def test_a_crew_shares_the_workload_but_not_the_setup():
    # 10 + 91 / 2 = 55.5 and 10 + 91 / 3 = 40.33, each rounded up.
    assert modes(workload=101, setup=10, profiles=["Lead"], max_operators=3) == [
        ("Lead", 1, 101, {}),
        ("Lead", 2, 56, {}),
        ("Lead", 3, 41, {}),
    ]
    assert crew_minutes((0.1 + 0.2) * 60, 0, 1) == 18  # 0.3 h, though the float is a little more.


def test_a_duration_holds_for_any_crew_and_a_milestone_has_none():
    assert modes(duration=30, profiles=["Lead"], min_operators=0, max_operators=2) == [
        (None, 0, 30, {}),
        ("Lead", 1, 30, {}),
        ("Lead", 2, 30, {}),
    ]
    assert modes(duration=0) == [(None, 0, 0, {})]


def test_a_listed_mode_passes_to_covering_profiles_that_have_none_of_their_own():
    rows = [
        Mode(profile="Helper", operators=1, duration=60, resources={"Jig": 0, "Rig": 2}),
        Mode(profile="Lead", operators=1, duration=40),
    ]
    assert modes(modes=rows, resources={"Jig": 1}) == [
        ("Helper", 1, 60, {"Rig": 2}),
        ("Fitter", 1, 60, {"Rig": 2}),
        ("Lead", 1, 40, {"Jig": 1}),
    ]


def test_further_people_take_seats_but_no_time_and_may_be_of_a_covering_profile():
    order = WorkOrder(
        name="W", stations=["S"], workload=60, profiles=["Lead"], max_operators=2, also_needs=FITTER
    )
    assert [(m.operators, m.duration, m.also, m.seats) for m in PLANT.modes(order)] == [
        (1, 60, {"Fitter": 1}, {"Lead": 1, "Fitter": 1}),
        (1, 60, {"Lead": 1}, {"Lead": 2}),
        (2, 30, {"Fitter": 1}, {"Lead": 2, "Fitter": 1}),
        (2, 30, {"Lead": 1}, {"Lead": 3}),
    ]


def test_further_people_watch_unattended_work_but_no_milestone():
    def seats(duration):
        needs = FITTER | {"Lead": 2}
        crew = {"min_operators": 0, "max_operators": 0}
        order = WorkOrder(name="W", stations=["S"], duration=duration, also_needs=needs, **crew)
        return [mode.seats for mode in PLANT.modes(order)]

    assert seats(30) == [{"Fitter": 1, "Lead": 2}, {"Lead": 3}]
    assert seats(0) == [{}]


def test_an_entry_counts_its_seats_as_a_mode_does():
    times = {"start": 0, "end": 60, "starts_at": january(8, 8), "ends_at": january(8, 9)}
    also = FITTER | {"Lead": 1}
    entry = PlannedOrder(work_order="W", profile="Lead", operators=2, also=also, **times)
    assert entry.seats == {"Lead": 3, "Fitter": 1}


def test_covering_is_transitive_and_one_way():
    assert PLANT.able_profiles(["Helper"]) == ("Helper", "Fitter", "Lead")
    assert PLANT.able_profiles(["Fitter"]) == ("Fitter", "Lead")
    assert PLANT.able_profiles([]) == ("Helper", "Fitter", "Lead")


def test_a_stations_own_area_wins():
    found = [{name: area.capacity for name, area in PLANT.areas_at(s).items()} for s in "ST"]
    assert found == [{"Bay": 2}, {"Bay": 5, "Pit": 1}]


def test_the_cost_of_a_station():
    # 3 * 0.1 + 2 * 1.5 + 1 * 1 + 2 * 0.2 + 7 * 0 = 4.7
    assert PLANT.cost({"Helper": 3, "Fitter": 2, "Lead": 1}, {"Jig": 2, "Rig": 7}) == 4.7


def test_a_calendar_has_its_own_shifts_and_the_common_holidays_too():
    common, nights = PLANT.calendar("S"), PLANT.calendar("T")
    assert (common.shift_names, {day.day for day in common.holidays}) == (("Day", "Late"), {11})
    assert (nights.shift_names, {day.day for day in nights.holidays}) == (("Night",), {11, 12})


@pytest.mark.parametrize(
    ("minute", "ends", "starts", "day"),
    [
        (0, january(8, 8), january(8, 8), 0),
        (240, january(8, 12), january(8, 12, 30), 0),  # Either side of the break.
        (300, january(8, 13, 30), january(8, 13, 30), 0),  # 240 + 60
        (570, january(8, 18), january(12, 8), 0),  # Either side of the weekend and the holiday.
        (571, january(12, 8, 1), january(12, 8, 1), 1),
        (1000, january(12, 15, 40), january(12, 15, 40), 1),  # 570 + 240 + 190
    ],
)
def test_working_minutes_as_dates_and_back(minute, ends, starts, day):
    timeline = PLANT.timeline("S")
    assert (timeline.end_at(minute), timeline.start_at(minute)) == (ends, starts)
    assert timeline.minute_at(ends) == timeline.minute_at(starts) == minute
    assert timeline.day_of_end(minute) == day


@pytest.mark.parametrize(
    ("limit", "earliest", "latest"),
    [
        (75, 75, 75),
        (date(2027, 1, 12), 570, 1140),  # The second working day: 570 to 2 * 570.
        (date(2027, 1, 9), 570, 570),  # Saturday.
        (january(8, 9, 0, 30), 61, 60),  # 60.5 min, rounded to the safe side.
        (january(8, 12, 15), 240, 240),  # In the break.
        (date(2027, 1, 7), 0, -1),  # Before the start.
        (january(8, 7), 0, -1),
    ],
)
def test_not_before_and_due_in_working_minutes(limit, earliest, latest):
    timeline = PLANT.timeline("S")
    assert (timeline.earliest(limit), timeline.latest(limit)) == (earliest, latest)


def test_a_night_shift_loses_the_hour_that_the_clocks_skip():
    night = Shift(name="Night", start=time(22), end=time(6), days=range(7))
    station = Station(name="S", cycle_time=1, start=date(2027, 3, 27))
    timeline = Plant(stations=[station], shifts=[night], timezone="Europe/Berlin").timeline("S")
    # 22:00 +01:00 to 6:00 +02:00 is 21:00 to 4:00 UTC: 7 h, or 420 min.
    assert timeline.latest(date(2027, 3, 27)) == 420
    assert timeline.end_at(420) == datetime(2027, 3, 28, 4, tzinfo=UTC)


@pytest.mark.parametrize(
    ("kind", "meaning"),
    [
        ("precedence", (True, 15, False)),
        ("same day", (True, 15, True)),
        ("max lag", (True, 0, True)),  # Its lag is the longest wait, not the shortest.
        ("non-parallel", (False, 0, False)),
    ],
)
def test_what_each_type_of_constraint_means(kind, meaning):
    rule = Constraint(type=kind, first="A", second="B", lag=15)
    assert (rule.is_ordered, rule.least_gap, rule.needs_one_station) == meaning


@pytest.mark.parametrize(
    ("report", "progress"),
    [
        ({"start": january(7, 20)}, True),
        ({"end": january(8, 8)}, True),
        ({"remaining": 0}, True),
        ({"status": "done"}, True),
        ({"status": "withdrawn", "end": january(8, 8)}, False),
        ({"note": "Parts missing", "incidents": ["P"]}, False),
    ],
)
def test_which_reports_show_progress(report, progress):
    assert Actual(work_order="W", **report).shows_progress == progress


def test_stations_keep_their_proportion_at_another_cycle_time():
    assert cycle_time_of(PLANT, ["T", "S"]) == 1000
    changed = at_cycle_time(PLANT, ["T", "S"], 400)
    # 333 * 400 / 1000 = 133.2, rounded up. U is not in the group.
    assert [each.cycle_time for each in changed.stations] == [400, 134, 2000]


def test_a_point_of_a_curve_sums_up_its_stations():
    def station(name, cycle, team, crew, end):
        dates = {"starts_at": january(8, 8), "ends_at": january(8, 9)}
        times = {"start": 10, "end": end, **dates}
        work = [PlannedOrder(work_order=name, profile="Fitter", operators=crew, **times)]
        return StationPlan(
            station=name, status="feasible", cycle_time=cycle, operators=team, work_orders=work
        )

    stations = [
        station("S", 100, {"Fitter": 2}, crew=2, end=70),
        station("T", 50, {"Fitter": 1, "Lead": 1}, crew=1, end=50),
    ]
    plan = PlanResult(status="feasible", cost=5.5, lower_bound=4, stations=stations)
    point = CurvePoint.of(100, plan)
    assert (point.operators, point.cost, point.lower_bound) == ({"Fitter": 3, "Lead": 1}, 5.5, 4)
    assert point.utilisation == 0.5333  # (2 * 60 + 1 * 40) / (2 * 100 + 2 * 50) = 160 / 300


def test_which_statuses_have_a_schedule():
    statuses = ("optimal", "feasible", "late", "infeasible", "unknown")
    plans = [StationPlan(station="S", status=each, cycle_time=1) for each in statuses]
    points = [CurvePoint.of(1, PlanResult(status=each, stations=[])) for each in statuses]
    assert [each.has_schedule for each in plans] == [True, True, True, False, False]
    assert [each.has_schedule for each in points] == [True, True, False, False, False]


def test_learning_shrinks_only_the_time_above_the_steady_time():
    curve = Task(name="a", time="2.5", first_time="12.5", learning_rate="0.8")
    table = Task(name="b", times_by_repetition=[9, 7, 6])
    line = Line(tasks=[curve, table])
    assert (line.resolution, curve.steady_time, table.steady_time) == (Decimal("0.1"), 2.5, 6)
    # The extra 10 falls to 80 % with each doubling: 8 for the second product and 6.4 for the
    # fourth. For the third it is 10 * 3 ** -0.3219 = 7.02, rounded up to 7.1.
    assert [str(line.time_after(curve, n)) for n in range(4)] == ["12.5", "10.5", "9.6", "8.9"]
    assert [line.time_after(table, n) for n in range(4)] == [9, 7, 6, 6]


def test_a_tasks_time_is_the_mean_of_the_models_by_share():
    some, every = Task(name="a", times={"X": 10, "Y": 4}), Task(name="b", time=5)
    line = Line(tasks=[some, every], models={"X": 1, "Y": 2, "Z": 4})
    assert [model_time(task, model) for task in (some, every) for model in "YZ"] == [4, 0, 5, 5]
    assert task_time(line, some) == Fraction(18, 7)  # (1 * 10 + 2 * 4 + 4 * 0) / (1 + 2 + 4)
    assert task_time(line, every) == 5


def test_equipment_with_no_time_cannot_do_a_task():
    some, every = Task(name="a", times={"Robot": "1.5"}), Task(name="b", time=5)
    line = Line(tasks=[some, every], equipment={"Robot": 9, "Hand": 1})
    assert [task_time(line, some, each) for each in line.equipment] == [Fraction(3, 2), None]
    assert [task_time(line, every, each) for each in line.equipment] == [5, 5]


def test_decimals_as_fractions_and_back():
    assert exact(Decimal("0.333")) == Fraction(333, 1000)
    assert exact(Decimal("0.333333333333333")) == Fraction(1, 3)  # All that a cell can hold.
    assert as_decimal(Fraction(5, 8)) == Decimal("0.625")
    assert as_decimal(Fraction(1, 3)) == Decimal("0.333333333333334")  # 15 digits, rounded up.


def test_resource_use_folded_onto_one_cycle():
    spans = {"a": (0, 7, 1), "b": (9, 11, 2), "c": (13, 13, 9)}
    tasks = [Task(name=n, time=e - s, resources={"Crew": k}) for n, (s, e, k) in spans.items()]
    staged = [StagedTask(task=n, stage=1, start=s, end=e) for n, (s, e, _) in spans.items()]
    plan = LayoutPlan(layout=[3], status="feasible", cycle_time=5, tasks=staged)
    # In a cycle of 5, a takes 1 throughout and 1 more in 0-2; b takes 2 in 4-5 and 0-1; c nothing.
    steps = [(0, 1 + 1 + 2), (1, 1 + 1), (2, 1), (4, 1 + 2)]
    assert folded_use(Line(tasks=tasks, resources={"Crew": 9}), plan, "Crew") == steps


def test_a_resource_with_no_cost_given_costs_one():
    line = Line(
        tasks=[Task(name="a", time=1)], resources={"X": 0, "Y": 0}, resource_costs={"X": "0.35"}
    )
    assert (price_of(line, "X"), price_of(line, "Y")) == (Fraction(35, 100), 1)
    assert cost_of(line, {"X": 3, "Y": 2}) == Fraction(305, 100)  # 3 * 0.35 + 2 * 1


def test_ramp_up_time_counts_the_filling_and_later_periods_above_the_target():
    cycles = [Decimal(each) for each in (19, 19, 15, 15, 12, 12)]
    assert ramp_up_time(cycles, 2, Decimal(12)) == 19 + 19 + 15 + 15
    assert ramp_up_time([Decimal(12)] * 6, 2, Decimal(12)) == 12 + 12


def test_wording():
    assert (hours_text(450), hours_text(100)) == ("7.5 h", "1.67 h")  # 450 / 60 and 100 / 60
    assert (listed("ABC", "or"), listed("ABC", most=2)) == ("A, B or C", "A, B and 1 more")
