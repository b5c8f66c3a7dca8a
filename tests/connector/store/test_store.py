import re
from datetime import UTC, datetime, time
from itertools import permutations
from pathlib import Path

import pytest

from taktline.connector.store import Store, StoreError
from taktline.model.calendar import Calendar, Shift
from taktline.model.ledger.entries import Entry, Ledger
from taktline.model.results.ledger import Cycle, LedgerExtract, OpenWork
from taktline.model.results.plan import PlanResult, Position, Replan, Seat, Shortage
from taktline.model.results.run import RunInput
from taktline.model.tables import Actual
from tests.support.postgres import execute
from tests.support.stored_runs import MONDAY, at, order_of, plan_of, run_of, station_of

MANUAL = (Path(__file__).parents[3] / "docs/it/store.md").read_text("utf-8")
SHORTAGE = Shortage(
    profile="NDT", shift="Day", people=2, starts_at=at(1), ends_at=at(3), work_orders=["A", "Ü"]
)


@pytest.fixture
def store(database_url):
    with Store(database_url) as opened:
        yield opened


def moment(value):
    return datetime.fromisoformat(value).replace(tzinfo=UTC) if isinstance(value, str) else value


def two_products():
    """Product 101 has taken A on to S2, while S1 has its own A, and B of product 100 is open."""
    times = {"starts_at": MONDAY, "ends_at": at(8), "first_planned_at": MONDAY}
    cycles = [
        Cycle(id="S2 100", station="S2", serial="100", left_at=MONDAY, **times),
        Cycle(id="S1 102", station="S1", serial="102", **times),
        Cycle(id="S2 101", station="S2", serial="101", **times),
    ]
    left = OpenWork(work_order="B", serial="100", remaining=30, station="S2", cycle="S2 100")
    second = {"station": "S2", "serial": "101", "cycle": "S2 101", "cycle_is_over": True}
    stations = [
        station_of(order_of("A"), serial="102", cycle="S1 102"),
        station_of(order_of("A", travelled_from="S1"), left_open=[left], **second),
    ]
    return PlanResult(stations=stations, ledger=LedgerExtract(cycles=cycles))


def test_the_views_tell_products_apart(store, database_url):
    store.record(run_of(1, interrupted="stopped"), two_products())

    def view(name, columns):
        return execute(database_url, f"SELECT {columns} FROM taktline_current_{name} ORDER BY 1")

    for name in ("work_orders", "assignments"):
        assert view(name, "cycle, work_order, serial, travelled_from") == [
            ("S1 102", "A", "102", None),
            ("S2 101", "A", "101", "S1"),
        ]
    assert view("stations", "serial, cycle_is_over") == [("101", True), ("102", False)]
    assert view("open_work", "work_order, serial, remaining_minutes") == [("B", "100", 30)]
    assert view("cycles", "serial, left_at IS NULL") == [("100", 0), ("101", 1), ("102", 1)]
    assert store.history()[0].run.interrupted == "stopped"
    store.record(run_of(2), plan_of("A"))
    assert view("cycles", "serial") == []
    assert sorted(each.stations[0].serial for each in store.last_plans()) == ["101", "102"]


def test_entries_come_back_whole_and_their_reports_show_a_withdrawal(store, database_url):
    reports = [Actual(work_order="A", end=at(1), cycle="S1 102"), Actual(work_order="?", note="\0")]
    first = Entry(id="1", origin="a\0.csv", version="v", made_at=at(2), reports=reports)
    second = Entry(id="2", origin="hand", made_at=at(3), withdrawn=first.report_ids[:1])
    for day, entries in enumerate([[first], [first], [first, second]]):
        filed = [
            each.model_copy(update={"cycle": each.actual.cycle})
            for each in Ledger(entries).reports.values()
        ]
        whole = LedgerExtract(cycles=two_products().ledger.cycles, reports=filed)
        store.file_reports(run_of(day), entries, whole, set(first.report_ids))
    assert store.entries(store.entry_ids()) == [first, second]
    query = "SELECT work_order, cycle, withdrawn_by FROM taktline_reports"
    assert set(execute(database_url, query)) == {("A", "S1 102", "hand"), ("?", None, None)}
    assert [(e.run_id, e.station, e.actual.end, e.actual.status) for e in store.actuals()] == [
        ("run-000", "S1", at(1), None),
        ("run-000", None, None, None),
        ("run-002", "S1", None, "withdrawn"),
    ]


def test_a_run_comes_back_as_it_was_and_is_recorded_once(store):
    assert (store.current_plan(), store.history(5), store.actuals()) == (None, [], [])
    source = RunInput(table="Stations", origin="plant.xlsx", sha256="ab", archived="a", rows=3)
    run = run_of(1, messages=["Déjà lu"], inputs=[source, RunInput(table="Areas", origin="SQL")])
    plan, report = plan_of("A", "B"), Actual(work_order="A", start=at(0))
    for _ in range(2):
        store.record(run, plan, [report])
    assert [(each.run, each.operators) for each in store.history(5)] == [(run, 2)]
    assert store.current_plan() == plan
    assert store.actuals() == [(report, "S1", MONDAY, run.id, run.as_of)]


def test_only_the_latest_published_plan_is_current(store, database_url):
    store.record(run_of(1), plan_of("First"))
    store.record(run_of(3), plan_of("Current"))
    store.record(run_of(2), plan_of("Missed"))
    store.record(run_of(4, published=False), plan_of("Unpublished"))
    store.record(run_of(5, published=False, outcome="failed"), None)
    assert store.current_plan() == plan_of("Current")
    rows = execute(database_url, "SELECT run_id, work_order FROM taktline_current_work_orders")
    assert rows == [("run-003", "Current")]
    assert [each.is_current for each in store.history(3)] == [False, False, True]


def test_a_failure_half_way_leaves_nothing_of_the_run(store, database_url):
    store.record(run_of(1), plan_of("A"))
    execute(database_url, "ALTER TABLE taktline_assignments RENAME TO elsewhere")
    with pytest.raises(StoreError, match="taktline_assignments"):
        store.record(run_of(2), plan_of("B"), [Actual(work_order="B", start=at(0))])
    assert (store.recorded_ids(), store.actuals()) == ({"run-001"}, [])
    assert store.current_plan() == plan_of("A")


def test_a_changed_report_is_a_new_row_and_a_repeated_one_is_not(store):
    for day, remaining in enumerate([30, 30, 60, 60, 30, 30]):
        store.record(run_of(day), plan_of("A"), [Actual(work_order="A", remaining=remaining)])
    found = [(each.run_id, each.actual.remaining) for each in store.actuals()]
    assert found == [("run-000", 30), ("run-002", 60), ("run-004", 30)]


def test_the_latest_report_comes_last_in_whatever_order_runs_are_recorded(store):
    for case, days in enumerate(permutations(range(3))):
        for day in days:
            report = Actual(work_order=str(case), remaining=[30, 60, 30][day])
            store.record(run_of(10 * case + day), None, [report])
    assert [each.actual.remaining for each in store.actuals()] == [30, 60, 30] * 6


def test_a_report_belongs_to_the_cycle_whose_plan_took_it(store):
    done, note = Actual(work_order="A", end=at(1)), Actual(work_order="B", note="No parts")
    store.record(run_of(1, published=False), None, [done])
    assert store.actuals()[0].cycle_start is None
    store.record(run_of(2), plan_of("A", "B"), [done, note])
    replan = Replan(reports_from=at(72), actuals=[note])
    store.record(run_of(3), plan_of("A", "B", starts_at=at(72), replan=replan), [done, note])
    found = [(each.actual, each.cycle_start) for each in store.actuals()]
    assert found == [(done, MONDAY), (note, MONDAY), (note, at(72))]


def test_pruning_keeps_recent_runs_the_current_plan_and_actuals(store, database_url):
    store.record(run_of(1), plan_of("A"), [Actual(work_order="A", end=at(1))])
    store.record(run_of(2), plan_of("B"))
    for day in (3, 4):
        store.record(run_of(day, published=False), None)
    assert store.prune(10**9, at(0)) == []
    assert store.prune(6, at(24 * 10)) == ["run-001", "run-003"]
    assert store.recorded_ids() == {"run-002", "run-004"}
    assert (store.current_plan(), len(store.actuals())) == (plan_of("B"), 1)
    assert execute(database_url, "SELECT run_id FROM taktline_assignments") == [("run-002",)]


def test_any_text_is_stored(store, database_url):
    names = ["A\0", "A\ufffd", "O'Ring; 5%\t\\N\n", "".join(map(str, range(5000)))]
    plan, reports = plan_of(*names, station="S\0"), [Actual(work_order="A\0", note="\0")]
    for day in (1, 2):
        run = run_of(day, messages=["\0"], inputs=[RunInput(table="Areas", origin="a\0.csv")])
        store.record(run, plan, reports, {"A\0": "\0"})
    assert (store.current_plan(), [each.actual for each in store.actuals()]) == (plan, reports)
    rows = execute(database_url, "SELECT work_order FROM taktline_current_work_orders")
    assert sorted(name for (name,) in rows) == sorted(["A\ufffd", *names[1:]])


def test_the_query_in_the_manual(store, database_url):
    pair = order_of("Rivet", 1, 3, operators=2, crew=["Mechanic 1", "Mechanic 2"])
    here = station_of(order_of("Drill", state="finished"), pair)
    plan = PlanResult(stations=[here, station_of(order_of("Seal"), station="S2")])
    store.record(run_of(1), plan, designations={"Rivet": "Rivet the skin"})
    rows = execute(database_url, re.search(r"```sql\n(.*?)```", MANUAL, re.S)[1])
    assert [(*row[:4], *map(moment, row[4:])) for row in rows] == [
        ("Rivet", "Rivet the skin", "Mechanic 1", "Operator 014", at(1), at(3)),
        ("Rivet", "Rivet the skin", "Mechanic 2", None, at(1), at(3)),
    ]


def test_the_views_have_the_columns_in_the_manual(store, database_url):
    plan = two_products()
    short = plan.stations[0].model_copy(update={"shortages": (SHORTAGE,)})
    store.record(run_of(1), plan.model_copy(update={"stations": (short, *plan.stations[1:])}))
    views = re.findall(r"^\| `(taktline_current_\w+)` \|.*\| (`.*) \|$", MANUAL, re.M)
    assert len(views) == 6
    for view, columns in views:
        listed = execute(database_url, f"SELECT {columns.replace('`', '')} FROM {view}")
        assert listed == execute(database_url, f"SELECT * FROM {view}") != []


def test_a_station_has_its_question_its_finish_and_its_shortages(store, database_url):
    answer = {"team": "size", "goal": "earliest finish", "people_needed": 4, "finish": 120}
    store.record(run_of(1), plan_of("A", "B", shortages=[SHORTAGE], **answer))
    query = "SELECT team, goal, people_needed, finish_minutes, finishes_at"
    [(*values, end)] = execute(database_url, f"{query} FROM taktline_current_stations")
    assert (values, moment(end)) == ([*answer.values()], at(2))
    query = "SELECT station, profile, people, work_orders FROM taktline_current_shortages"
    assert execute(database_url, query) == [("S1", "NDT", 2, '["A", "Ü"]')]


def test_assignments_follow_the_seats_and_leave_out_waits(store, database_url):
    seat = {"profile": "Mechanic", "shift": "Day", "position": "Mechanic 1"}
    people = [Seat(operator="Ann", until=180, **seat), Seat(operator="Bob", since=180, **seat)]
    vacancy = Seat(profile="NDT", shift="Day", position="NDT 1")
    waits = {"state": "started", "pauses": [(60, 120)], "resumes": 300}
    order = order_of("A", 0, 6, people=people, vacancies=[vacancy], **waits)
    plan = PlanResult(stations=[station_of(order, replan=Replan(now=180))])
    store.record(run_of(1), plan, calendars={"S1": Calendar(timezone="Europe/Paris")})
    query = "SELECT seat_profile, operator, starts_at, ends_at FROM taktline_current_assignments"
    assert {(*row[:2], *map(moment, row[2:])) for row in execute(database_url, query)} == {
        ("Mechanic", "Ann", at(0), at(1)),
        ("Mechanic", "Ann", at(2), at(3)),
        ("Mechanic", "Bob", at(5), at(6)),
        *(("NDT", None, at(hour), at(hour + 1)) for hour in (0, 2, 5)),
    }


def test_assignments_are_cut_where_the_shift_changes(store, database_url):
    shifts = [
        Shift(name="Early", start=time(8), end=time(12)),
        Shift(name="Late", start=time(12), end=time(16)),
    ]
    names = {"Early": "Operator 001", "Late": "Operator 002"}
    position = Position(position="Mechanic 1", profile="Mechanic", names=names)
    station = station_of(order_of("A", 0, 1), order_of("B", 3, 6), positions=[position])
    calendars = {"S1": Calendar(shifts=shifts, timezone="Europe/Paris")}
    store.record(run_of(1), PlanResult(stations=[station]), calendars=calendars)
    query = "SELECT work_order, operator, starts_at, ends_at FROM taktline_current_assignments"
    assert sorted((*row[:2], *map(moment, row[2:])) for row in execute(database_url, query)) == [
        ("A", "Operator 001", at(0), at(1)),
        ("B", "Operator 001", at(3), at(4)),
        ("B", "Operator 002", at(4), at(6)),
    ]
