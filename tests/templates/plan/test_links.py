"""Links, elapsed work and their warnings, as planners read them."""

import pytest

from taktline.model.results.plan import PlanResult, Replan
from taktline.model.tables import Constraint
from taktline.templates.plan import status
from taktline.templates.plan.console import summary_lines
from taktline.templates.plan.report.data import chart_data
from taktline.templates.plan.report.section import plan_section
from taktline.templates.plan.wording import link_text
from taktline.templates.plan.workbooks.bar_chart import bar_chart
from taktline.templates.plan.workbooks.tracker import tracker
from tests.support.drawn_plans import M1, opened, planned, records, said
from tests.support.sequences import jan, row

WARNING = "16 clock hours pass between A and Cure."


def overnight(actual=None, **of_cure):
    """The cure lies wholly in Monday night, at the cycle's end."""
    jobs = ("A", 0, 480, (M1,)), ("Cure", 480, 480, ())
    replan = actual and Replan(now=480, actuals=[actual])
    plant, plan = planned(jobs, cycle=480, warnings=[WARNING], replan=replan)
    (station,), (a, cure) = plan.stations, plant.work_orders
    a = a.model_copy(update={"fixed_start": jan(4).date(), "uninterrupted": True})
    nobody = {"min_operators": 0, "max_operators": 0}
    cure = cure.model_copy(update={"clock": "elapsed", "duration": 720, **nobody})
    entry = station.work_orders[1].model_copy(
        update={"clock": "elapsed", "ends_at": jan(5, 4)} | of_cure
    )
    station = station.model_copy(update={"work_orders": (station.work_orders[0], entry)})
    return plant.replace(work_orders=[a, cure]), PlanResult(stations=[station])


def details(plant, plan):
    return chart_data(plant, plan, plan.stations[0])["orders"]


@pytest.mark.parametrize(
    ("fields", "text"),
    [
        ({"type": "precedence"}, ""),
        ({"type": "precedence", "lag": -180}, "lead 3 h"),
        ({"type": "start-start", "lag": 120}, "start to start, lag 2 h"),
        ({"type": "finish-finish", "percent": 50}, "finish to finish, lag 50 %"),
        (
            {"type": "start-finish", "lag": 30, "clock": "elapsed"},
            "start to finish, lag 30 min elapsed",
        ),
        ({"type": "max lag", "lag": 60, "clock": "elapsed"}, "max lag 1 h elapsed"),
        ({"type": "same day", "lag": 5}, "same day, lag 5 min"),
    ],
)
def test_a_link_is_worded_by_its_type_and_lag(fields, text):
    assert link_text(Constraint(first="A", second="B", **fields)) == text


def test_the_console_and_the_report_warn_and_give_true_dates():
    plant, plan = overnight()
    assert f"  warning: {WARNING}" in summary_lines(plan)
    assert WARNING in plan_section(plant, plan).html
    a, cure = details(plant, plan)
    assert (a["fixedStart"], a["uninterrupted"]) == ("Mon 4 Jan 08:00", True)
    assert " ".join(cure["planned"].split()).endswith("16:00 – Tue 5 Jan 04:00 (12 h elapsed)")
    assert cure["std"] == (479, 480)
    assert not {"fixedStart", "uninterrupted"} & cure.keys()


@pytest.mark.slow
def test_the_workbooks_warn_and_draw_no_milestone():
    chart, track = (opened(make(*overnight())) for make in (bar_chart, tracker))
    assert said([chart["Summary"]], WARNING) == said([track["S1"]], WARNING) == 1
    assert not said([chart["S1"], track["S1"]], "◆")
    assert said([track["S1"]], "Cure · runs by the clock, Mon 4 Jan 16:00 to Tue 5 Jan 04:00")
    assert said([track["Work lists S1"]], "(fixed start, uninterrupted)")
    assert records(track["Actuals"])[1]["Planned end"] == jan(5, 4).replace(tzinfo=None)


@pytest.mark.parametrize(
    ("end", "text"), [(5, "started, to Tue 5 Jan 05:00"), (7, "started, end not reported")]
)
def test_begun_elapsed_work_keeps_its_planned_dates_beside_its_own(end, text):
    standard = {"standard": (480, 480), "standard_at": (jan(4, 16), jan(5, 4))}
    own = {"state": "started", "starts_at": jan(4, 17), "ends_at": jan(5, end)}
    plant, plan = overnight(row("Cure", jan(4, 17)), **standard, **own)
    (station,) = plan.stations
    assert status.state_text(station, station.work_orders[1]) == text
    cure = details(plant, plan)[1]
    assert cure["planned"].startswith("Mon 4 Jan 16:00 – Tue 5 Jan 04:00")
    assert cure["real"] == (479, 480)
