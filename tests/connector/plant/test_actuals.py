import io
import sqlite3
from contextlib import closing
from datetime import date, datetime, time

import openpyxl
import pytest

from taktline.connector.plant.actual_rows import by_work_order
from taktline.connector.plant.actuals import read_actuals
from taktline.connector.plant.reading import read_plant
from taktline.connector.sources.options import ReadOptions
from taktline.connector.tables.pipeline import gather
from taktline.connector.tables.trackers import is_tracker
from taktline.model.calendar import Shift
from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, PlanResult, StationPlan
from taktline.model.schema.plant import PLANT_TABLES
from taktline.model.tables import Actual, Station, WorkOrder
from taktline.templates.plan.workbooks.tracker import tracker

PLANT = Plant(
    stations=[Station(name="Stations", cycle_time=960, start=date(2027, 1, 4))],
    work_orders=[
        WorkOrder(name=name, stations=["Stations"], duration=60, min_operators=0, max_operators=0)
        for name in ("0010", "B", "7/10", "7/20")
    ],
    timezone="Europe/Paris",
)
HEAD = "Work order,Actual start,Actual end,Remaining,Incident,Note\n"


def at(hour, minute=0, day=4):
    return datetime(2027, 1, day, hour, minute, tzinfo=PLANT.zone)


def combined(*arguments):
    readings, findings = read_actuals(*arguments)
    return by_work_order(row for each in readings for row in each.rows), findings


@pytest.fixture
def read(tmp_path):
    def read(text, plant=PLANT, **options):
        (tmp_path / "export.csv").write_text(text, "utf-8")
        return combined(tmp_path / "export.csv", plant, ReadOptions(**options))

    return read


def write_plant(folder):
    (folder / "stations.csv").write_text("Station,Cycle time,Start\nStations,16,2027-01-04\n")
    (folder / "work_orders.csv").write_text("Work order,Workload\n0010,1\nB,1\n7/10,1\n7/20,1\n")


def write_tracker(path, start):
    times = {"start": 0, "end": 60, "starts_at": at(8), "ends_at": at(9)}
    entries = [PlannedOrder(work_order=name, operators=0, **times) for name in PLANT.work_order]
    cycle = {"cycle_time": 960, "starts_at": at(8), "ends_at": at(16, day=5)}
    station = StationPlan(station="Stations", status="optimal", work_orders=entries, **cycle)
    book = openpyxl.load_workbook(io.BytesIO(tracker(PLANT, PlanResult(stations=[station]))))
    sheet = book["Actuals"]
    sheet.cell(2, [cell.value for cell in sheet[1]].index("Actual start") + 1, start)
    book.save(path)


def test_a_row_is_a_report_in_the_plants_zone_unless_it_is_blank(read):
    reports, findings = read(HEAD + '10,2027-01-04 08:30,,90 min,"q, M;F",No rivets\nB,,,,,\n')
    said = {"remaining": 90, "incidents": ("Q", "M", "F"), "note": "No rivets"}
    assert (reports, findings) == ((Actual(work_order="0010", start=at(8, 30), **said),), ())


def test_a_bare_date_is_the_working_day_and_an_offset_counts(read):
    (whole, utc), _ = read(HEAD + "B,2027-01-04,2027-01-05\n0010,2027-01-04T08:00Z\n")
    assert (whole.start, whole.end, utc.start) == (at(8), at(16, day=5), at(9))


def test_midnight_is_midnight_where_a_shift_works_then(read):
    text = HEAD + "B,2027-01-04 23:00,2027-01-05 00:00\n"
    nights = PLANT.replace(shifts=[Shift(name="Night", start=time(22), end=time(6))])
    assert read(text, nights)[0][0].end == at(0, day=5)


def test_a_faulty_row_costs_only_its_own_report(read):
    rows = "0010,2027-01-04 10:00,2027-01-04 09:00\n7/10,,,,X\nB,,,1\nGone,,,2\n"
    reports, findings = read(HEAD + rows)
    assert [each.work_order for each in reports] == ["B", "Gone"]
    where = [(each.severity, each.cell) for each in findings]
    assert where == [("error", "C2"), ("error", "E3"), ("warning", "A5")]


@pytest.mark.parametrize(
    "head",
    [
        "Order;Activity;ActStartDateExecution;ActStartTimeExecution;"
        "ActFinishDateExecutn;ActFinishTimeExecutn",
        "AUFNR;VORNR;ISDD;ISDZ;IEDD;IEDZ",
        "Work Order;Operation;Actual Start Date;Actual Start Time;Actual End Date;Actual End Time",
        "Orden;Operación;Fecha de inicio real;Hora de inicio real;Fecha fin real;Hora fin real",
    ],
)
def test_exports_with_date_and_time_apart(read, head):
    rows = "7;0010;04.01.2027;08:15:00;04.01.2027;093000\n7;0020;00000000;000000;00000000;000000\n"
    report = Actual(work_order="7/10", start=at(8, 15), end=at(9, 30))
    assert read(f"{head}\n{rows}") == ((report,), ())


def test_a_lone_column_of_times_may_hold_the_dates(read):
    reports, _ = read("Work Order,Actual Start Time\nB,2027-01-04 08:15\n")
    assert reports[0].start == at(8, 15)


@pytest.mark.parametrize(("left", "end"), [(0, at(14)), (1, None)])
def test_partial_confirmations_combine_in_order_of_time(read, left, end):
    rows = f"B,2027-01-04 13:00,2027-01-04 14:00,{left},Q\nB,2027-01-04 09:00,2027-01-04 10:00,3,M"
    [report], _ = read(HEAD + rows)
    assert (report.start, report.end, report.remaining) == (at(9), end, 60 * left)
    assert report.incidents == ("Q", "M")


@pytest.mark.parametrize(("status", "end"), [("REL PCNF", None), ("REL CNF", at(10))])
def test_a_status_tells_a_partial_confirmation(read, status, end):
    head = "Order,Actual start,Actual end,System status\n"
    assert read(f"{head}B,2027-01-04 09:00,2027-01-04 10:00,{status}")[0][0].end == end


def test_a_source_without_actuals_is_an_error_but_an_empty_table_is_not(read):
    assert [each.message for each in read("Work order,Workload\nB,1\n")[1]] == [
        "It holds no Actuals."
    ]
    assert read(HEAD) == ((), ())


def test_settings_for_other_tables_do_no_harm(read):
    columns = {"work_orders": {"workload": "VGE01"}, "actuals": {"remaining": "Open"}}
    reports, findings = read("Order,Open\nB,2\n", columns=columns, tables={"stations": "Line"})
    assert (reports[0].remaining, findings) == (120, ())


def test_a_tracker_gives_only_its_actuals_alone_or_beside_the_plant(tmp_path):
    write_plant(tmp_path)
    assert not is_tracker(gather(tmp_path, PLANT_TABLES, ReadOptions()).grids)
    write_tracker(tmp_path / "tracker.xlsx", datetime(2027, 1, 4, 8, 30))
    assert is_tracker(gather(tmp_path / "tracker.xlsx", PLANT_TABLES, ReadOptions()).grids)
    reports = (Actual(work_order="0010", start=at(8, 30)),)
    assert combined(tmp_path / "tracker.xlsx", PLANT) == (reports, ())
    reading = read_plant(tmp_path, timezone=PLANT.timezone)
    assert (reading.plant.actuals, reading.findings) == (reports, ())
    write_tracker(tmp_path / "tracker.xlsx", "soon")
    assert read_plant(tmp_path, timezone=PLANT.timezone).plant is None


def test_actuals_from_a_database(tmp_path):
    write_plant(tmp_path)
    with closing(sqlite3.connect(tmp_path / "mes.db")) as database:
        database.executescript(
            "CREATE TABLE actuals (work_order, actual_start);"
            "INSERT INTO actuals VALUES ('B', '2027-01-04 08:30:00');"
        )
    url, reports = f"sqlite:///{tmp_path / 'mes.db'}", (Actual(work_order="B", start=at(8, 30)),)
    assert read_plant([tmp_path, url], timezone=PLANT.timezone).plant.actuals == reports
    options = ReadOptions(queries={"work_orders": "SELECT * FROM afvc"})
    assert combined(url, PLANT, options) == (reports, ())


def test_reports_accumulate():
    done = Actual(work_order="B", start=at(8), end=at(9), note="Late parts")

    def after(**fields):
        report = done.updated_by(Actual(work_order="B", **fields))
        return report.start, report.end, report.note

    assert after(end=at(10)) == (at(8), at(10), "Late parts")
    assert after(remaining=30) == (at(8), None, "Late parts")
    assert after(start=at(11), note="Again") == (at(11), None, "Again")
