from datetime import UTC, date, datetime

import pytest

from taktline.connector.plant.reading import read_plant
from taktline.model.plant import Plant
from taktline.model.results.ledger import Cycle, LedgerExtract, Report
from taktline.model.results.plan import Change, Replan
from taktline.model.tables import Actual, Station, WorkOrder
from taktline.solver.control import Options
from taktline.solver.station.planning import plan_plant
from taktline.templates.plan.progress import progress
from taktline.templates.plan.workbooks.bar_chart import bar_chart
from taktline.templates.plan.workbooks.tracker import tracker
from tests.support.drawn_plans import (
    E1,
    M1,
    M2,
    MONDAY,
    extent,
    opened,
    planned,
    row_of,
    said,
    texts,
    values,
)
from tests.support.replans import plan_at

both = pytest.mark.parametrize("draw", [bar_chart, tracker])

# As things stand at minute 240: A took an hour longer, and B began before A was reported done.
JOBS = (
    ("A", 0, 180, (M1, M2)),
    ("B", 150, 330, (M1,)),
    ("C", 330, 450, (M1,)),
    ("D", 600, 660, (E1,)),
)
PAST = {
    "A": {"state": "finished", "standard": (0, 120), "first": (0, 120)},
    "B": {"state": "started", "standard": (120, 300), "first": (120, 300)},
    "C": {"first": (300, 420)},
    "D": {"first": (540, 600)},
}


def at(hour, minute=0):
    return datetime(2027, 1, 4, hour - 1, minute, tzinfo=UTC)  # Paris is an hour ahead.


REPORTS = (
    Actual(work_order="A", start=at(8), end=at(11), incidents=("F", "Q"), note="=No rivets"),
    Actual(work_order="B", start=at(10, 30), remaining=90),
)


def replanned(past=PAST, replan=(), **fields):
    plant, plan = planned(JOBS, names={M1: {"Day": "Operator 014"}}, **fields)
    (station,) = plan.stations
    orders = [o.model_copy(update=past.get(o.work_order, {})) for o in station.work_orders]
    given = {"now": 240, "actuals": REPORTS, "previous_operators": station.operators}
    update = {"work_orders": orders, "replan": Replan(**given | dict(replan))}
    return plant, plan.model_copy(update={"stations": (station.model_copy(update=update),)})


def bars(sheet, row, first=11):
    return [
        extent(sheet, c)
        for c in sheet[row][first - 1 :]
        if c.fill.fill_type and c.border.left.style
    ]


def labels(sheet, row):
    return [text.split("\n")[0] for text in values(sheet, row)]


@pytest.fixture(scope="module")
def chart():
    return opened(bar_chart(*replanned()))


@pytest.fixture(scope="module")
def track():
    return opened(tracker(*replanned()))


def test_std_keeps_the_standard_and_real_has_the_actuals(chart):
    sheet = chart["S1"]  # Cells of 15 minutes, from column 11.
    row, day = row_of(sheet, "A"), datetime(2027, 1, 4, 8)
    assert values(sheet, row)[2:9] == [4, 2, "Mechanic", day, day.replace(hour=10), 1, "STD"]
    assert values(sheet, row + 1) == [
        *("finished", "Incident F, Q: =No rivets", day, day.replace(hour=11), "REAL")
    ]
    assert (bars(sheet, row), bars(sheet, row + 1)) == ([(11, 18)], [(11, 22)])


def test_started_work_is_solid_up_to_the_line_for_now_and_paler_after(chart):
    sheet = chart["S1"]
    row = row_of(sheet, "B") + 1
    assert bars(sheet, row) == [(21, 26), (27, 32)]
    assert sheet.cell(row, 21).fill.fgColor != sheet.cell(row, 27).fill.fgColor
    assert values(sheet, row)[0] == "started, 1 h 30 to go"
    assert sheet.cell(row_of(sheet, "D") + 1, 27).border.left.style == "mediumDashed"


def test_progress_is_standard_work_against_the_first_plan(chart, track):
    plant, plan = replanned()
    assert progress(plant, plan.stations[0]) == pytest.approx((330 / 600, 360 / 600, 60))
    found = dict(zip(*list(chart["Summary"].values)[2:4], strict=True))
    assert [found[key] for key in ("Done", "First plan by now", "Slip (h)")] == [0.55, 0.6, 1]
    for book in (chart, track):
        assert said([book["S1"]], "55% done; first plan 60% by now. Ends 1 h later")


def test_in_use_never_exceeds_the_team_and_the_peak_is_that_from_now(chart):
    found = values(chart["S1"], row_of(chart["S1"], "Mechanic"))
    assert (found[1], found[3:8]) == (" team 2, peak 1", [2, 2, 2, 1, 1])


def test_overlapping_reports_get_a_row_each_and_incidents_their_type(track):
    sheet = track["S1"]
    row = row_of(sheet, M1)
    assert labels(sheet, row)[:6] == [M1, "STD", "A", "B", "C", "W"]
    assert labels(sheet, row + 1) == ["Operator 014", "REAL", "A"]
    assert labels(sheet, row + 2) == ["REAL", "B", "»B"]
    found = {kind: labels(sheet, row_of(sheet, f"Incidents {kind}"))[1:] for kind in "FPQ"}
    assert found == {"F": ["A"], "P": [], "Q": ["A"]}
    assert said([sheet], "No rivets")


def test_begun_work_with_no_standard_times_has_no_std_bar():
    sheet = opened(bar_chart(*replanned({"A": {"state": "finished"}})))["S1"]
    row = row_of(sheet, "A")
    assert (bars(sheet, row), bars(sheet, row + 1)) == ([], [(11, 22)])


@both
def test_an_assumed_past_is_said_and_not_drawn_or_filled_in(draw):
    book = opened(draw(*replanned(replan={"assumed": True, "actuals": ()})))
    sheet = book["S1"]
    assert said([sheet], "taken to have gone to plan")
    assert all(labels(sheet, c.row)[-1] == "REAL" for r in sheet for c in r if c.value == "REAL")
    assert draw is bar_chart or not any(any(row[6:]) for row in list(book["Actuals"].values)[1:])


@both
def test_a_late_station_shows_overrun_reasons_and_warnings(draw):
    replan = {"overrun": 60, "warnings": ["B is odd."]}
    book = opened(draw(*replanned(replan=replan, cycle=600, status="late", reasons=["Too long."])))
    assert book["S1"]["A1"].value.endswith("LATE")
    assert all(said(book, words) for words in ("Overrun 1 h.", "Too long.", "Warning: B is odd."))


@both
@pytest.mark.parametrize("name", ["S1", "Renamed"])
def test_a_stale_plan_is_marked_and_drawn_though_the_plant_has_changed(draw, name):
    _, plan = replanned(stale_since=at(23), starts_at=at(8))
    today = Plant(
        stations=[Station(name=name, cycle_time=60, start=date(2027, 3, 1))],
        work_orders=[WorkOrder(name="New", stations=[name], duration=5)],
        timezone="Europe/Paris",
    )
    book = opened(draw(today, plan))
    assert book["S1"]["A1"].value.endswith("STALE")
    assert datetime(2027, 1, 4) in values(book["S1"], 3)
    assert said([book["Changes"]], "not planned since Mon 04 Jan 2027 23:00")
    assert draw is bar_chart or ("New" in texts(book["Actuals"])) == (name == "S1")


@both
def test_changes_say_what_moved_by_how_much_and_for_whom(draw):
    was = planned([("C", 300, 420, (M2,)), ("X", 500, 560, (E1,))])[1].stations[0].work_orders
    changes = [
        Change(work_order="C", kind="moved", before=was[0]),
        Change(work_order="D", kind="added"),
        Change(work_order="X", kind="removed", before=was[1]),
    ]
    replan = {"changes": changes, "previous_operators": {"Mechanic": 2}}
    sheet = opened(draw(*replanned(replan=replan)))["Changes"]
    assert {
        "S1: 3 work orders changed (1 moved, 1 added, 1 removed).",
        "The team was 2 (Mechanic 2) and is now 3 (Mechanic 2, Electrician 1).",
        "Mechanic 1 (Operator 014) gains C.",
        "Electrician 1 (to be staffed) gains D; loses X.",
    } <= set(texts(sheet))
    times = datetime(2027, 1, 4, 13), datetime(2027, 1, 4, 13, 30)
    assert list(sheet.values)[-3] == ("S1", "C", "Fit C", "moved", 0.5, *times, 2, 2, M2, M1)


def test_no_change_is_a_sentence_and_a_first_plan_has_no_sheet(chart, track):
    for draw, book in ((bar_chart, chart), (tracker, track)):
        assert "S1: nothing has changed." in texts(book["Changes"])
        assert "Changes" not in opened(draw(*replanned(replan={"previous_operators": None})))


def read_back(folder, plant, plan):
    """The reports in a tracker, read beside a plant that has its work orders."""
    (folder / "tracker.xlsx").write_bytes(tracker(plant, plan))
    book = opened((folder / "tracker.xlsx").read_bytes())
    for sheet in book.worksheets[:-1]:
        book.remove(sheet)
    book.create_sheet("Stations").append(["Station", "Cycle time (h)"])
    book["Stations"].append(["S1", 40])
    book.create_sheet("Work orders").append(["Work order", "Station", "Duration (h)"])
    for name in plant.work_order:
        book["Work orders"].append([name, "S1", 1])
    book.save(folder / "plant.xlsx")
    reading = read_plant(folder / "plant.xlsx", timezone=plant.timezone)
    return {
        each.model_dump_json(exclude={"start", "end"}): times_of(each)
        for each in reading.plant.actuals
    }


def times_of(report):
    return [moment and moment.timestamp() for moment in (report.start, report.end)]


@pytest.mark.parametrize(
    "fields",
    [{}, {"stale_since": at(23)}, {"status": "unknown", "work_orders": (), "replan": None}],
)
def test_actuals_read_back_as_the_same_reports_without_remaining(tmp_path, fields):
    repeated_hour = datetime(2027, 10, 31, 1, 30, tzinfo=UTC)
    reports = (*REPORTS, Actual(work_order="Gone", start=repeated_hour, note="Scrapped"))
    plant, plan = replanned()
    dates = {"starts_at": at(8), "ends_at": at(16), "first_planned_at": at(2)}
    ledger = LedgerExtract(
        cycles=[Cycle(id="c", station="S1", work=list("ABCD"), **dates)],
        reports=[
            Report(id=each.work_order, entry=1, source="mes", made_at=at(12), actual=each)
            for each in reports
        ],
    )
    stations = (plan.stations[0].model_copy(update=fields),)
    plan = plan.model_copy(update={"stations": stations, "ledger": ledger, "as_of": at(12)})
    of_another_cycle = Actual(work_order="C", end=datetime(2026, 12, 1, tzinfo=UTC))
    assert read_back(tmp_path, plant.replace(actuals=[of_another_cycle]), plan) == {
        each.model_copy(update={"remaining": None}).model_dump_json(
            exclude={"start", "end"}
        ): times_of(each)
        for each in reports
    }


def test_actuals_has_date_cells_standard_times_and_the_last_remaining(track):
    planned_start, _, start, end, remaining, *_, last = list(track["Actuals"].values)[2][4:]
    assert (planned_start, start) == (datetime(2027, 1, 4, 10), datetime(2027, 1, 4, 10, 30))
    assert (end, remaining, last) == (None, None, 1.5)


@pytest.fixture(scope="module")
def solved_replan():
    plant = Plant(
        stations=[Station(name="S1", cycle_time=480, start=MONDAY)],
        work_orders=[WorkOrder(name=name, stations=["S1"], duration=120) for name in "ABC"],
        timezone="Europe/Paris",
    )
    options = Options(time_limit=1, workers=1)
    first = plan_plant(plant, options)
    opening = min(first.stations[0].work_orders, key=lambda order: order.start).work_order
    plant = plant.replace(actuals=[Actual(work_order=opening, start=at(8), remaining=120)])
    return plant, plan_at(plant, options, first, at(10))


@both
def test_a_real_replan_is_drawn(draw, solved_replan):
    book = opened(draw(*solved_replan))
    assert said([book["Changes"]], "moved")
    assert said([book["S1"]], "0% done")
