from datetime import datetime, time

import pytest

from taktline.model.calendar import Shift
from taktline.model.tables import Station, WorkOrder
from taktline.templates.excel.sheets import RED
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
    texts,
    values,
)

both = pytest.mark.parametrize("draw", [bar_chart, tracker])


@pytest.fixture(scope="module")
def chart():
    return opened(bar_chart(*planned(cost=3, lower_bound=2, notes=["Mind the crane."])))


@pytest.fixture(scope="module")
def track():
    return opened(tracker(*planned(names={M1: {"Day": "Operator 014"}}, notes=["Mind the crane."])))


def test_the_pointer_to_remarks_is_red_only_for_an_alert(chart):
    def is_red(book):
        key = next(cell for cell in book["S1"]["A"] if "1 remark" in str(cell.value))
        return key.font.color.rgb.endswith(RED)

    assert is_red(opened(bar_chart(*planned(reasons=["The crane is overbooked."]))))
    assert not is_red(chart)


def test_the_summary_has_team_bound_utilisation_end_and_notes(chart):
    assert chart.sheetnames == ["Summary", "S1"]
    header, row = list(chart["Summary"].values)[2:4]
    found = dict(zip(header, row, strict=True))
    assert [found[key] for key in ("Operators", "Mechanic", "Lower bound")] == [3, 2, 2]
    assert found["Utilisation"] == pytest.approx((2 * 120 + 240 + 3) / (3 * 2400))
    assert found["Work ends"] == datetime(2027, 1, 5, 15)
    assert "S1: Mind the crane." in texts(chart["Summary"])


def test_work_orders_are_in_order_of_start_with_a_std_and_an_empty_real_row(chart):
    sheet = chart["S1"]
    row = row_of(sheet, "0010")
    assert [c.value for c in sheet["A"][row - 1 :: 2]] == ["0010", "0030", "0020", "0040", "0050"]
    start, end = datetime(2027, 1, 4, 8), datetime(2027, 1, 4, 10)
    assert values(sheet, row)[:8] == ["0010", "Fit 0010", 4, 2, "Mechanic", start, end, "STD"]
    assert values(sheet, row + 1) == ["REAL"]


@pytest.mark.parametrize(
    ("name", "columns", "profile"),
    [("0020", (34, 49), "Mechanic"), ("0030", (14, 14), "Electrician")],
)
def test_a_bar_lies_at_its_time_in_the_colour_of_the_legend(chart, name, columns, profile):
    sheet = chart["S1"]  # Cells of 15 minutes, from column 10.
    (bar,) = [cell for cell in sheet[row_of(sheet, name)] if cell.fill.fill_type]
    assert extent(sheet, bar) == columns
    assert bar.fill.fgColor == sheet.cell(row_of(sheet, profile), 1).fill.fgColor


def test_operators_in_use_are_the_most_at_once_in_each_hour(chart):
    sheet = chart["S1"]
    assert values(sheet, row_of(sheet, "Mechanic"))[3:14] == [2, 2, 0, 0, 0, 0, 1, 1, 1, 1, 0]
    assert values(sheet, row_of(sheet, "Electrician"))[3:6] == [0, 1, 0]


def test_milestones_and_unattended_work_are_shown(chart, track):
    assert {"◆ milestone", "unattended"} <= set(texts(chart["S1"]))
    sheet = track["S1"]
    assert values(sheet, row_of(sheet, "Test milestones"))[2] == "◆0040"
    assert values(sheet, row_of(sheet, "Unattended work"))[2].startswith("0050")


def test_a_dense_chart_prints_on_full_pages():
    jobs = [(f"W{n}", n * 12, n * 12 + 12, (M1,)) for n in range(200)]
    sheet = opened(bar_chart(*planned(jobs)))["S1"]
    assert len(sheet.row_breaks.brk) < 10
    assert sheet.print_area.count("!") > 1


def test_an_operator_has_labelled_bars_and_waits_and_an_empty_real_row(track):
    sheet = track["S1"]
    row = row_of(sheet, M1)
    labels = [text.split("\n")[0] for text in values(sheet, row)]
    assert labels[:7] == [M1, "STD", "0010", "W", "0020", "0020", "W"]
    assert values(sheet, row + 1) == ["Operator 014", "REAL"]
    assert values(sheet, row_of(sheet, M2) + 1) == ["to be staffed", "REAL"]
    assert {"Non-conformities", "Alerts", "Incidents Q", "Mind the crane."} <= set(texts(sheet))


def test_names_are_given_shift_by_shift():
    shifts = [
        Shift(name="Late", start=time(14), end=time(22)),
        Shift(name="Night", start=time(22), end=time(6)),
    ]
    book = opened(tracker(*planned(shifts=shifts, names={M1: {"Night": "4711"}})))
    assert "Late: to be staffed\nNight: 4711" in texts(book["S1"])


def test_work_orders_that_share_a_cell_are_counted_and_listed():
    book = opened(tracker(*planned([("A", 0, 1, (M1,)), ("B", 1, 2, (M1,))])))
    assert "A +1" in texts(book["S1"])
    assert {"A", "B"} <= set(texts(book["Work lists S1"]))


def test_a_label_too_long_for_its_bar_keeps_its_end():
    book = opened(tracker(*planned([("ORDER-2027-000123-0040", 0, 3, (M1,))])))
    label = book["S1"].cell(row_of(book["S1"], M1), 3)
    assert (label.value[0], label.value[-5:], label.alignment.text_rotation) == ("…", "-0040", 90)


def test_tracker_pages_break_between_days(track):
    sheet = track["S1"]
    after_breaks = [sheet.cell(2, each.id + 1).value for each in sheet.col_breaks.brk]
    assert after_breaks == ["Day 2", "Day 3", "Day 4", "Day 5"]


def test_a_large_team_breaks_between_operators():
    jobs = [(f"W{n}", 0, 60, (f"Mechanic {n}",)) for n in range(1, 31)]
    sheet = opened(tracker(*planned(jobs)))["S1"]
    assert {sheet.cell(each.id, 2).value for each in sheet.row_breaks.brk} == {"REAL"}


def test_each_work_list_starts_a_page_and_names_the_others_in_the_crew(track):
    sheet = track["Work lists S1"]
    tops = [sheet.cell(each.id + 1, 1).value for each in sheet.row_breaks.brk]
    assert tops == [
        f"{M2} · to be staffed",
        f"{E1} · to be staffed",
        "Milestones and unattended work",
    ]
    assert values(sheet, 3)[3:] == ["0010", "Fit 0010", M2]


def test_actuals_is_a_table_with_empty_entries_and_a_list_of_incidents(track):
    sheet = track["Actuals"]
    header, *rows = sheet.values
    assert header[6:11] == ("Actual start", "Actual end", "Remaining (h)", "Incident", "Note")
    assert all(heading.startswith("Planned") for heading in header[1:6])
    assert sorted(row[0] for row in rows) == ["0010", "0020", "0030", "0040", "0050"]
    assert not any(value for row in rows for value in row[6:])
    (choices,) = [rule for rule in sheet.data_validations.dataValidation if rule.type == "list"]
    assert (choices.formula1, str(choices.sqref)) == ('"F,P,Q,I,M"', "J2:J6")


def test_station_sheets_are_set_up_for_screen_and_paper(chart, track):
    for sheet, frozen, columns in ((chart["S1"], "C8", "$A:$I"), (track["S1"], "C6", "$A:$B")):
        assert (sheet.freeze_panes, sheet.print_title_cols) == (frozen, columns)
        assert sheet.print_title_rows == f"$1:${int(frozen[1]) - 1}"
        assert sheet.page_setup.orientation == "landscape"
        assert sheet.page_setup.scale >= 60
        assert values(sheet, 3)[1] == datetime(2027, 1, 4)


@both
def test_a_station_with_no_schedule_shows_its_reasons(draw):
    case = planned(status="infeasible", reasons=["Too long."], work_orders=[], operators={})
    book = opened(draw(*case))
    assert "Too long." in texts(book["S1"])
    assert draw is bar_chart or "0010" in texts(book["Actuals"])


@both
def test_stations_that_were_not_planned_are_left_out(draw):
    plant, plan = planned()
    plant = plant.replace(
        stations=[*plant.stations, Station(name="S2", cycle_time=60, start=MONDAY)],
        work_orders=[*plant.work_orders, WorkOrder(name="other", stations=["S2"], duration=5)],
    )
    assert not {"S2", "other"} & {text for s in opened(draw(plant, plan)) for text in texts(s)}


@both
def test_an_overrun_is_drawn_and_marked(draw):
    sheet = opened(draw(*planned(cycle=480, status="late")))["S1"]
    assert values(sheet, 2)[1:] == ["Day 1", "Day 2 (overrun)"]


@both
@pytest.mark.parametrize("name", ["summary", "ACTUALS", "=A1", "it's a/b, & c!" * 5])
def test_any_station_name_works_and_no_cell_is_a_formula(draw, name):
    book = opened(draw(*planned([("=1+1", 0, 60, (M1,))], cycle=60, name=name)))
    assert {"Summary", "Actuals"} & set(book.sheetnames)
    assert all(len(each) <= 31 for each in book.sheetnames)
    assert any("=1+1" in texts(sheet) for sheet in book)
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)


@both
@pytest.mark.parametrize("cycle", [1, 7, 481, 525_600])
def test_any_cycle_fits_the_columns_of_a_sheet(draw, cycle):
    sheet = opened(draw(*planned([("A", 0, cycle, (M1,))], cycle=cycle)))["S1"]
    assert sheet.max_column < 5_000
    assert any(text.split("\n")[0] == "A" for text in texts(sheet))


@both
def test_a_station_with_no_work_still_has_its_days(draw):
    assert "Day 5" in texts(opened(draw(*planned([])))["S1"])


@pytest.mark.parametrize(("moment", "column"), [("end_at", 41), ("start_at", 42)])
def test_a_milestone_between_two_days_is_drawn_on_the_day_of_its_date(moment, column):
    plant, plan = planned([("M", 480, 480, ())])
    (station,), at = plan.stations, getattr(plant.timeline("S1"), moment)(480)
    order = station.work_orders[0].model_copy(update={"starts_at": at, "ends_at": at})
    stations = [station.model_copy(update={"work_orders": [order]})]
    sheet = opened(bar_chart(plant, plan.model_copy(update={"stations": stations})))["S1"]
    assert sheet.cell(row_of(sheet, "M"), column).value.startswith("◆")
