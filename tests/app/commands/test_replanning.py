import json
from datetime import datetime
from pathlib import Path

import pytest
from openpyxl import load_workbook

import taktline
from taktline.connector.output.publish import was_edited
from tests.support.random_cases import sweep

PLAN = ("plan", "plant", "--workers", "1", "--time-limit", "2")
AGAIN = (*PLAN, "--previous", "out", "--as-of", "2027-01-04 10:00")


@pytest.fixture(autouse=True)
def _planned(_clean_surroundings, run, monkeypatch):
    """Two stations, each with a chain of two 3 h work orders in an 8 h cycle."""
    monkeypatch.setenv("TAKTLINE_TIMEZONE", "Europe/Paris")
    Path("plant").mkdir()
    stations = "Station,Cycle time,Start\nS1,8,2027-01-04\nS2,8,2027-01-04\n"
    orders = "Work order,Station,Workload,Predecessors\nA,S1,3,\nB,S1,3,A\nC,S2,3,\nD,S2,3,C\n"
    Path("plant/stations.csv").write_text(stations)
    Path("plant/work_orders.csv").write_text(orders)
    assert run(*PLAN, "--as-of", "2027-01-01").exit_code == 0


def stations():
    return {s["station"]: s for s in json.loads(Path("out/plan.json").read_bytes())["stations"]}


def entry(name):
    return next(o for s in stations().values() for o in s["work_orders"] if o["work_order"] == name)


def type_in(name, start=datetime(2027, 1, 4, 8), remaining=2, file="out/tracker.xlsx"):
    book = load_workbook(file)
    headings = [cell.value for cell in book["Actuals"][1]]
    row = next(row for row in book["Actuals"] if row[0].value == name)
    row[headings.index("Actual start")].value = start
    row[headings.index("Remaining (h)")].value = remaining
    book.save(file)
    return Path(file).read_bytes()


def kept():
    return [each.read_bytes() for each in Path("out").glob("*edited*")]


def test_what_was_typed_is_read_in_and_kept_and_a_second_run_changes_nothing(run):
    assert not was_edited(Path("out/tracker.xlsx"))
    typed = type_in("A")
    result = run(*AGAIN)
    assert result.exit_code == 0
    assert (entry("A")["state"], entry("A")["end"], entry("B")["start"]) == ("started", 240, 240)
    for words in ("Changes: 1 moved.", "Assumed: 0 finished, 1 started", "is kept as"):
        assert words in result.stdout
    assert run(*AGAIN).stdout.count("Changes: none.") == 2
    assert (entry("A")["end"], kept()) == (240, [typed])


@pytest.mark.slow
def test_a_tracker_saved_with_only_a_note_added_keeps_the_remaining_time(run):
    type_in("A")
    run(*AGAIN)
    book = load_workbook("out/tracker.xlsx")
    book["Actuals"].cell(2, [c.value for c in book["Actuals"][1]].index("Note") + 1, "No rivets")
    book.save("out/tracker.xlsx")
    assert "not known" not in run(*AGAIN).stderr
    assert (entry("A")["end"], stations()["S1"]["replan"]["actuals"][0]["note"]) == (
        240,
        "No rivets",
    )


@pytest.mark.slow
def test_without_previous_an_edited_tracker_is_only_kept(run):
    assert "--previous" not in run(*PLAN).stderr
    first = type_in("A")
    assert "this run does not read it" in run(*PLAN).stderr
    second = type_in("C")
    run(*PLAN)
    assert entry("A")["state"] == "planned"
    assert sorted(kept()) == sorted([first, second])


@pytest.mark.slow
def test_a_tracker_given_as_actuals_is_read_but_is_no_plant(run):
    type_in("A")
    assert "This is a tracker" in run("check", "out/tracker.xlsx").stdout
    result = run(*PLAN, "--actuals", "out/tracker.xlsx", "--as-of", "2027-01-04 10:00")
    assert (entry("A")["state"], "does not read" in result.stderr) == ("started", False)


def test_a_fault_in_the_tracker_stops_the_run_and_replaces_nothing(run):
    typed = type_in("A", start="soon")
    result = run(*AGAIN)
    assert (result.exit_code, Path("out/tracker.xlsx").read_bytes()) == (2, typed)
    assert "(Actual start)" in result.stderr


@pytest.mark.slow
def test_an_open_workbook_is_spared_and_its_stand_in_is_read_too(run):
    lock, before = Path("out/~$tracker.xlsx"), Path("out/tracker.xlsx").read_bytes()
    lock.touch()
    result = run(*AGAIN)
    assert (result.exit_code, Path("out/tracker.xlsx").read_bytes()) == (0, before)
    assert "tracker (new).xlsx" in result.stdout
    typed = type_in("A", file="out/tracker (new).xlsx")
    lock.unlink()
    run(*AGAIN)
    assert (entry("A")["end"], kept()) == (240, [typed])
    assert not Path("out/tracker (new).xlsx").exists()


def test_a_late_station_is_written_and_verify_holds_it_to_the_actuals(run):
    for hours in (4, 5):
        Path(f"{hours}.csv").write_text(f"Order,Started,Remaining\nA,2027-01-04 08:00,{hours}")
    result = run(*AGAIN, "--actuals", "4.csv")
    assert (result.exit_code, stations()["S1"]["status"]) == (3, "late")
    assert result.stdout.count("ends 1 h after the cycle") == 1
    verify = ("verify", "plant", "out/plan.json", "--actuals")
    assert "no rule broken" in run(*verify, "4.csv").stdout
    assert "Station S1, actuals" in run(*verify, "5.csv").stdout


@pytest.mark.slow
def test_a_station_left_out_keeps_its_plan_and_its_reports(run):
    before = stations()["S2"]["work_orders"]
    assert (
        run(*PLAN, "--previous", "out", "--as-of", "2027-01-02", "--station", "S1").exit_code == 0
    )
    assert (stations()["S2"]["work_orders"], stations()["S2"]["stale_since"]) == (before, None)
    type_in("C")
    assert "Stale" in run(*AGAIN, "--station", "S1").stdout
    assert stations()["S2"]["work_orders"] == before
    run(*AGAIN)
    assert (entry("C")["end"], stations()["S2"]["stale_since"]) == (240, None)


@pytest.mark.parametrize(
    "flags", sweep(["--as-of soon", "--as-of 9027-01-04", "--previous plant", "--actuals plant"], 1)
)
def test_an_unusable_option_exits_2(run, flags):
    assert run(*PLAN, *flags.split()).exit_code == 2


def test_the_api_takes_records_or_paths():
    plant = taktline.read_plant("plant", timezone="Europe/Paris")
    start = datetime(2027, 1, 4, 8, tzinfo=plant.zone)
    actuals = [taktline.Actual(work_order="A", start=start, remaining=120)]
    how = {"workers": 1, "as_of": datetime(2027, 1, 4, 10)}
    plan = taktline.plan(plant, 2, previous="out/plan.json", actuals=actuals, **how)
    assert [each.kind for each in plan.stations[0].replan.changes] == ["moved"]
    assert taktline.plan(plant, 2, previous=plan, **how).stations[0].replan.changes == ()
    type_in("C")
    with pytest.warns(UserWarning, match="is kept as"):
        taktline.export(plan)
