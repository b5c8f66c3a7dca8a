"""People, absences, overtime and the second goal, in everything that shows a plan."""

from datetime import date, datetime, time

import pytest

from taktline.model.calendar import Shift
from taktline.model.results.plan import Change, PlanResult, Replan, Seat, Shortage
from taktline.model.results.tradeoff import Curve, CurvePoint, TradeoffResult
from taktline.model.tables import Absence, Area, Operator
from taktline.templates.html.page import report_page
from taktline.templates.plan import changes, progress, team
from taktline.templates.plan.assignments import Assignments, utilisation
from taktline.templates.plan.console import summary_lines
from taktline.templates.plan.report.data import chart_data
from taktline.templates.plan.report.section import plan_section
from taktline.templates.plan.wording import names_text
from taktline.templates.plan.workbooks.bar_chart import bar_chart
from taktline.templates.plan.workbooks.tracker import tracker
from taktline.templates.tradeoff import console as tradeoff_console
from taktline.templates.tradeoff.figures import curve_table
from taktline.templates.tradeoff.section import tradeoff_section
from tests.support.drawn_plans import E1, M1, M2, opened, planned, row_of, said, texts, values

TWO_SHIFTS = (
    Shift(name="Early", start=time(6), end=time(14)),
    Shift(name="Late", start=time(14), end=time(22)),
)
TUESDAY = date(2027, 1, 5)


def seat(operator, position=M1, shift="Day", **fields):
    profile = position.split()[0]
    return Seat(operator=operator, profile=profile, shift=shift, position=position, **fields)


def staffed(jobs, entries, operators=(), tables=(), **fields):
    """As `planned`, with the people listed as (name, profile, shift) and these entries' fields."""
    plant, plan = planned(jobs, **fields)
    (station,) = plan.stations
    orders = [o.model_copy(update=entries.get(o.work_order, {})) for o in station.work_orders]
    rows = [Operator(name=name, profile=profile, shift=shift) for name, profile, shift in operators]
    plant = plant.replace(operators=rows, **dict(tables))
    ends_at = plant.timeline("S1").end_at(station.cycle_end)
    station = station.model_copy(update={"work_orders": orders, "ends_at": ends_at})
    return plant, PlanResult(stations=[station], status=station.status)


def rows(plant, plan):
    return {row.label: row for row in Assignments(plant, plan.stations[0]).rows}


def work(row):
    return {each.order.work_order: each.periods for each in row.work}


def labels(sheet, row):
    return [text.split("\n")[0] for text in values(sheet, row)]


def lines_of(sheet, who):
    return [[value for value in row[1:] if value] for row in sheet.values if row[0] == who]


def jan(day, hour):
    return datetime(2027, 1, day, hour)


def understaffed():
    """A runs from the Early shift into the Late one, for which nobody is listed."""
    entries = {
        "A": {"people": [seat("Ann", M1, "Early")], "vacancies": [seat(None, M1, "Late")]},
        "B": {"people": [seat("Bob", M2, "Early")]},
    }
    starts_at, ends_at = (jan(4, hour).replace(tzinfo=planned()[0].zone) for hour in (14, 16))
    short = {"profile": "Mechanic", "shift": "Late", "people": 1, "work_orders": ["A"]}
    return staffed(
        [("A", 360, 600, (M1,)), ("B", 0, 420, (M2,))],
        entries,
        [("Ann", "Mechanic", "Early"), ("Bob", "Mechanic", None)],
        shifts=TWO_SHIFTS,
        cycle=960,
        status="optimal",
        team="size by shift",
        operators_by_shift={"Early": {"Mechanic": 2}, "Late": {"Mechanic": 1}},
        people_needed=3,
        shortages=[Shortage(starts_at=starts_at, ends_at=ends_at, **short)],
    )


def interrupted(assumed=False):
    """On Tuesday morning Ann is ill and the Bay is shut. Cy stands in on B; C waits for the Bay."""
    started = {"state": "started", "standard": (240, 720)}
    entries = {
        "A": {"state": "finished", "standard": (0, 240), "people": [seat("Gone")]},
        "B": started | {"people": [seat("Ann", until=480), seat("Cy", since=480)]},
        "C": started | {"resumes": 720, "people": [seat("Bob", M2)]},
    }
    absences = [
        Absence(name="Ann", since=TUESDAY, reason="Migraine"),
        Absence(name="Bay", kind="area", since=jan(5, 8), until=jan(5, 12)),
    ]
    return staffed(
        [("A", 0, 240, (M1,)), ("B", 240, 720, (M1,)), ("C", 240, 960, (M2,))],
        entries,
        [(name, "Mechanic", None) for name in ("Ann", "Bob", "Cy")],
        {"absences": absences, "areas": [Area(name="Bay", capacity=2)]},
        cycle=960,
        replan=Replan(now=480, assumed=assumed),
    )


def witnessed():
    """Bob has two trades: he is A's further Electrician, and then B's Mechanic."""
    further = {"also": {"Electrician": 1}, "also_crew": (E1,)}
    entries = {
        "A": further | {"people": [seat("Ann"), seat("Bob", E1)]},
        "B": {"people": [seat("Bob")]},
    }
    listed = [("Ann", "Mechanic", None), ("Bob", "Mechanic", None), ("Bob", "Electrician", None)]
    plant, plan = staffed(
        [("A", 0, 240, (M1,)), ("B", 240, 360, (M1,))],
        entries,
        listed,
        cycle=480,
        team="listed",
        people_needed=2,
    )
    update = {"operators": {"Mechanic": 1, "Electrician": 1}}
    return plant, PlanResult(stations=[plan.stations[0].model_copy(update=update)])


def test_each_shift_has_rows_of_its_own_people_and_vacancies_alone():
    found = rows(*understaffed())
    assert {label: work(row) for label, row in found.items()} == {
        "Ann (Mechanic 1, Early)": {"A": [(360, 480)]},
        "Bob (Mechanic 2, Early)": {"B": [(0, 420)]},
        "Mechanic 1 (Late: to be staffed)": {"A": [(480, 600)]},
    }
    assert [row.on_duty for row in found.values()] == [[(0, 480)], [(0, 480)], [(480, 960)]]


def test_a_stale_plan_is_not_cut_by_shifts_that_have_changed_since():
    plant, plan = understaffed()
    (station,) = plan.stations
    stale = PlanResult(stations=[station.model_copy(update={"stale_since": station.ends_at})])
    shorter = [
        each.model_copy(update={"breaks": ((each.start, time(each.start.hour + 1)),)})
        for each in TWO_SHIFTS
    ]
    sheet = opened(tracker(plant.replace(shifts=shorter), stale))["Work lists S1"]
    assert [line[:3] for line in lines_of(sheet, "Ann")] == [[jan(4, 12), jan(4, 16), "A"]]


def test_utilisation_is_over_each_shifts_own_team():
    plant, plan = understaffed()
    assert utilisation(plant, plan.stations[0]) == pytest.approx((240 + 420) / (3 * 480))


def test_a_shortage_is_on_every_summary_and_beside_the_status():
    plant, plan = understaffed()
    words = "1 more Mechanic on the Late shift, Mon 4 Jan 14:00 to 16:00, for A"
    people = "3 people in all: Early 2 (Mechanic 2), Late 1 (Mechanic 1)."
    first, *others = summary_lines(plan)
    assert first == "S1: 2 operators (Mechanic 2), 3 people, proven optimal; understaffed"
    assert {f"  warning: Find {words}.", f"  {people}"} <= set(others)
    for book in (opened(draw(plant, plan)) for draw in (bar_chart, tracker)):
        assert said(book, words) == said(book, people) == 1
        assert book["S1"]["A1"].value.endswith("UNDERSTAFFED")
    page = plan_section(plant, plan).html
    assert all(text in page for text in (words, people, "card understaffed alarming"))
    assert "understaffed" not in plan_section(*witnessed()).html


def test_of_many_shortages_the_first_are_given_and_the_rest_counted():
    (station,) = understaffed()[1].stations
    station = station.model_copy(update={"shortages": station.shortages * 13})
    assert team.shortage_sentences(station)[10:] == [
        "The bar chart's Summary lists 3 more shortages."
    ]
    assert len(team.shortage_sentences(station, in_full=True)) == 13


def test_a_trade_off_counts_people_and_warns_of_shortages():
    plant, plan = understaffed()
    curve = Curve(stations=["S1"], cycle_time=960, points=[CurvePoint.of(960, plan)] * 2)
    result = TradeoffResult(curves=[curve])
    for text in (
        "\n".join(tradeoff_console.summary_lines(result)),
        tradeoff_section(plant, result).html,
    ):
        assert all(words in text for words in ("3 people", "At 16 h: Find 1 more", "its own size"))
        assert text.count("Find 1 more") == 1
    columns, (row, _) = curve_table(plant, curve)
    assert row[[each.heading for each in columns].index("People")] == 3


def test_one_team_on_two_shifts_is_twice_the_people():
    lines = list(summary_lines(planned(shifts=TWO_SHIFTS, people_needed=6)[1]))
    assert lines[0].endswith("(Mechanic 2, Electrician 1), 6 people, feasible")
    assert lines[-1] == "  6 people in all: 3 on each of 2 shifts."


def test_a_team_with_an_idle_position_says_how_many_have_work():
    (station,) = understaffed()[1].stations
    update = {"team": "size", "operators_by_shift": None, "people_needed": 4}
    station, whole = station.model_copy(update=update), "4 people in all: 2 on each of 2 shifts."
    assert team.sentences(station) == [whole]
    assert team.sentences(station.model_copy(update={"shortages": ()})) == [
        f"{whole} The work to come needs only 2 of them."
    ]


def test_a_person_who_works_at_two_stations_counts_once():
    (station,) = witnessed()[1].stations
    assert team.people_count(station, station.model_copy(update={"station": "S2"})) == 2


@pytest.mark.parametrize(
    ("status", "bound", "verdict", "proof"),
    [
        ("optimal", 900, "finish proven optimal", "15 h, and no plan can end sooner."),
        ("feasible", 840, "feasible", "15 h; no plan can take less than 14 h."),
    ],
)
def test_the_earliest_finish_is_set_against_the_cycle_and_its_bound(status, bound, verdict, proof):
    fields = {"status": status, "finish_bound": bound, "cost": 1, "lower_bound": 0}
    plant, plan = staffed([("A", 0, 900, (M1,))], {}, goal="earliest finish", **fields)
    first, *_, last = summary_lines(plan)
    assert first == f"S1: 1 operator (Mechanic 1), {verdict}"
    assert last == (
        "  Goal: earliest finish. The work ends Tue 5 Jan 15:00, 25 h before the cycle ends "
        f"(Fri 8 Jan 16:00). It takes {proof}"
    )
    page = plan_section(plant, plan).html
    assert ("ends sooner" in page, "needs less" in page) == (True, False)


def test_a_first_plan_that_is_late_has_its_overrun_and_no_progress():
    fields = {"status": "late", "team": "listed", "replan": Replan(overrun=120)}
    plant, plan = staffed([("A", 0, 600, (M1,))], {}, cycle=480, **fields)
    book = opened(bar_chart(plant, plan))
    found = dict(zip(*list(book["Summary"].values)[2:4], strict=True))
    assert (found["Overrun (h)"], "Done" in found, "Changes" in book) == (2, False, False)
    assert said(book, "Overrun 2 h.") == said(book, "listed people only") == 1


def test_the_past_keeps_its_names_and_a_stand_in_has_only_the_rest():
    found = {row.title: row for row in rows(*interrupted()).values()}
    assert {name: work(row) for name, row in found.items()} == {
        "Gone": {"A": [(0, 240)]},
        "Ann": {"B": [(240, 480)]},
        "Cy": {"B": [(480, 720)]},
        "Bob": {"C": [(240, 480), (720, 960)]},
    }
    assert (found["Gone"].on_duty, found["Ann"].absent) == ([], [(480, 960)])


def test_the_tracker_shows_absences_without_their_reason():
    book = opened(tracker(*interrupted()))
    sheet, lists = book["S1"], book["Work lists S1"]
    assert labels(sheet, row_of(sheet, "Ann")) == ["Ann", "STD", "W", "B", "Absent"]
    assert labels(sheet, row_of(sheet, "Bay")) == ["Bay", "Out of use"]
    assert "C · stands still until Tue 5 Jan 12:00." in texts(sheet)
    assert lines_of(lists, "Ann")[1] == [jan(5, 8), jan(5, 16), "Absent"]
    assert lines_of(lists, "Cy") == [[jan(5, 8), jan(5, 12), "B", "(started, stand-in) Fit B"]]
    assert lines_of(lists, "Bob")[1] == [jan(5, 12), jan(5, 16), "C", "(resumes) Fit C"]
    assert not said(book, "Migraine")


@pytest.mark.parametrize("assumed", [False, True])
def test_paused_work_holds_nobody_and_its_rest_is_drawn_from_when_it_resumes(assumed):
    plant, plan = interrupted(assumed)
    paused = chart_data(plant, plan, plan.stations[0])["orders"][-1]
    assert (paused["pauses"], paused["rest"]) == ([(480, 720)], (720, 960))
    assert progress.load(plan.stations[0], "Mechanic") == (
        [0, 240, 480, 720, 960],
        [1, 2, 1, 1, 0],
        1,
    )


def test_nobody_is_shown_at_work_in_a_pause_of_the_past():
    past = {"state": "finished", "standard": (0, 120), "pauses": [(60, 180)]}
    entries = {"A": past | {"people": [seat("Ann")]}}
    (row,) = rows(*staffed([("A", 0, 240, (M1,))], entries, replan=Replan(now=300))).values()
    assert work(row)["A"] == [bar[1:3] for bar in row.work[0].real] == [(0, 60), (180, 240)]


def test_the_bar_chart_draws_who_and_what_is_missing():
    book = opened(bar_chart(*interrupted()))
    sheet = book["S1"]
    assert [values(sheet, row_of(sheet, each))[2:] for each in ("Absent", "Out of use")] == [
        ["Ann"],
        ["Bay"],
    ]
    assert {"paused", "paused, 4 h to go"} <= set(texts(sheet))
    assert "S1: Absent: Ann, Tue 5 Jan 08:00 to 16:00." in texts(book["Summary"])
    assert not said(book, "Migraine")


@pytest.mark.slow
def test_the_report_has_a_row_for_each_person_with_their_absence(open_report):
    content = report_page([plan_section(*interrupted())])
    assert b"Migraine" not in content
    page = open_report(content)
    assert page.locator(".use .absent").all_text_contents() == ["Ann", "Bay"]
    assert page.locator(".bar.pause").count() == 1
    page.click("[data-view=operators]")
    assert page.locator(".row:has(.absent) b").all_text_contents() == ["Ann"]
    page.fill("input", "cy")
    page.focus(".viewport")
    page.keyboard.press("End")
    assert "Cy stands in from Tue 5 Jan 08:00" in page.inner_text(".details")


def test_a_person_with_two_trades_has_one_list_and_further_people_count():
    plant, plan = witnessed()
    (station,) = plan.stations
    assert [row.title for row in rows(plant, plan).values()] == ["Ann", "Bob"]
    assert [
        each[2:] for each in lines_of(opened(tracker(plant, plan))["Work lists S1"], "Bob")
    ] == [
        ["A", "(as Electrician) Fit A", "Ann"],
        ["B", "(as Mechanic) Fit B"],
    ]
    assert progress.load(station, "Electrician").levels == [1, 0]
    assert utilisation(plant, station) == pytest.approx((2 * 240 + 120) / (2 * 480))


def test_further_people_have_their_rows_where_nobody_is_listed():
    entries = {"A": {"also": {"Electrician": 1}, "also_crew": (E1,)}}
    found = rows(*staffed([("A", 0, 60, (M1,))], entries))
    assert work(found[f"{E1} (to be staffed)"]) == {"A": [(0, 60)]}


def test_changes_are_told_by_person():
    plant, plan = witnessed()
    (station,) = plan.stations
    before = station.work_orders[1].model_copy(update={"people": [seat("Ann")]})
    change = Change(work_order="B", kind="crew", before=before)
    replan = Replan(previous_operators=station.operators, changes=[change])
    found = changes.sentences(plant, station.model_copy(update={"replan": replan}))
    assert [text for text, _ in found][2:] == [
        "Ann (Mechanic 1) loses B.",
        "Bob (Electrician 1, Mechanic 1) gains B.",
    ]


def test_overtime_is_marked_is_no_overrun_and_stays_in_its_peoples_rows():
    extra = Shift(name="Evening", start=time(16), end=time(20), on=date(2027, 1, 4))
    entries = {"A": {"people": [seat("Ann"), seat("Ann", shift="Evening")]}}
    fields = {"shifts": [extra], "cycle": 960, "overtime": 240}
    plant, plan = staffed([("A", 0, 1200, (M1,))], entries, [("Ann", "Mechanic", None)], **fields)
    assert [work(row) for row in rows(plant, plan).values()] == [{"A": [(0, 1200)]}]
    book = opened(bar_chart(plant, plan))
    assert "Overtime: Evening" in texts(book["S1"])
    assert "S1: Overtime: Evening, Mon 4 Jan 16:00 to 20:00." in texts(book["Summary"])
    assert not said(book, "overrun")
    assert chart_data(plant, plan, plan.stations[0])["cycle"] == 1200


def test_only_numbered_names_are_shortened():
    assert names_text(["Ann Lee", "Ann Roy", M1, M2]) == "Ann Lee, Ann Roy, Mechanic 1, 2"
