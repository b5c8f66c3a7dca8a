"""The report's sections on balances, layouts, ramp-ups and trade-offs, in a real browser."""

import re

import pytest

from taktline.model.line import Line, Task
from taktline.model.results.layout import LayoutPlan, LayoutResult
from taktline.model.results.plan import PlanResult, StationPlan
from taktline.model.results.rampup import Bottleneck
from taktline.model.results.tradeoff import Curve, CurvePoint, TradeoffResult
from taktline.templates.balance.section import balance_section
from taktline.templates.html.lines import cell_text
from taktline.templates.html.page import report_page
from taktline.templates.layout.section import layout_section
from taktline.templates.rampup.section import rampup_section
from taktline.templates.tradeoff.section import tradeoff_section
from tests.support.drawn_plans import JOBS, planned
from tests.templates.balance import test_workbook as balances
from tests.templates.layout import test_workbook as layouts
from tests.templates.rampup import test_workbook as rampups

PHONE, DESK = {"width": 360, "height": 700}, {"width": 1280, "height": 800}
HOSTILE = "\"'></title></svg><img src=x onerror=alert(1)><script>alert(1)</script>{{7*7}}&amp;"


@pytest.fixture
def show(open_report):
    return lambda *sections, viewport=DESK: open_report(report_page(sections), viewport=viewport)


def balance(line, *stations, **fields):
    return balance_section(line, balances.result_of(line, stations, **fields))


def layout(*plans, line=layouts.LINE, **fields):
    return layout_section(line, LayoutResult(unit=line.unit, layouts=plans, **fields))


def rampup(*front, line=rampups.LINE, **fields):
    return rampup_section(line, rampups.result_of(*front, **fields))


def tradeoff(jobs_by_hours, name="S1", reason="Too short."):
    """A station whose cycle is 40 h today. No jobs stand for a cycle that is impossible."""
    points = []
    for hours, jobs in jobs_by_hours.items():
        none = StationPlan(station=name, status="infeasible", cycle_time=60, reasons=[reason])
        plan = planned(jobs, 60 * hours, name)[1] if jobs else PlanResult(stations=[none])
        status = plan.stations[0].status
        points.append(CurvePoint.of(60 * hours, plan.model_copy(update={"status": status})))
    curve = Curve(stations=[name], cycle_time=2400, points=points)
    return tradeoff_section(planned(name=name)[0], TradeoffResult(curves=[curve]))


def said(page, selector):
    return [" ".join(text.split()) for text in page.locator(selector).all_text_contents()]


def column(page, heading):
    """The cells under this heading, in every table that has it."""
    return page.evaluate(
        """heading => [...document.querySelectorAll("th")]
            .filter(th => th.textContent == heading)
            .flatMap(th => [...th.closest("table").tBodies[0].rows]
                .map(row => row.cells[th.cellIndex].textContent))""",
        heading,
    )


def shape(page, tip):
    """Where the first shape is drawn whose tooltip begins so, without its outline."""
    return page.evaluate(
        """tip => [...document.querySelectorAll("svg title")]
            .find(title => title.textContent.startsWith(tip))
            .parentNode.getBoundingClientRect().toJSON()""",
        tip,
    )


@pytest.mark.parametrize(
    ("value", "number_format", "text"),
    [
        (0.1 + 0.2, "General", "0.3"),
        (12_000_000.0, "General", "12000000"),
        (6, "0.00", "6.00"),
        (0.926, "0.0%", "92.6%"),
        (0.125, '+0.0%;-0.0%;"–"', "+12.5%"),
        (0, '+0.0%;-0.0%;"–"', "–"),
        ("0010", "0.00", "0010"),
        (None, "0.00", ""),
    ],
)
def test_a_cell_reads_as_in_the_workbook(value, number_format, text):
    assert cell_text(value, number_format) == text


def test_a_balance_has_its_figures_and_stacks_its_tasks_to_scale(show):
    page = show(balance(balances.line_of({"a": 4, "b": 6, "c": 5}), "ba", "c", lower_bound=2))
    assert said(page, ".verdict") == ["2 stations at a cycle time of 10 s. feasible"]
    stats = dict(zip(said(page, ".stat .name"), said(page, ".stat b"), strict=True))
    assert [stats[each] for each in ("Lower bound", "Efficiency", "Idle time (s)")] == [
        "2",
        "75.0%",
        "5",
    ]
    assert (column(page, "Load (s)"), column(page, "Task")) == (["10", "5"], ["b", "a", "c"])
    a, b, c, cycle = (shape(page, tip) for tip in ("a\n", "b\n", "c\n", "Cycle time 10 s"))
    assert (a["bottom"], a["top"]) == pytest.approx((b["top"], cycle["top"]), abs=1.5)
    assert (c["bottom"], c["height"]) == pytest.approx((b["bottom"], b["height"] * 5 / 6), abs=1.5)


@pytest.mark.slow
def test_a_balance_shows_its_way_back_overloads_moves_and_equipment(show):
    u_line = balances.line_of({"a": 4, "b": 5}, shape="u")
    task = Task(name="a", times={"X": 8, "Y": 12}, current_station=2)
    mixed = Line(tasks=[task], cycle_time=10, models={"X": 3, "Y": 1})
    fitted = Line(tasks=[task], cycle_time=10, equipment={"X": 90, "Y": 5})
    page = show(
        balance(u_line, "a", back={1: "b"}),
        balance(u_line, "ab"),
        balance(mixed, "a"),
        balance(fitted, "a", equipment="X", objective="cost", cost=90),
    )
    assert column(page, "Leg") == ["", "way back"]
    assert "ones are on the way back" in said(page, "#result-1")[0]
    assert "None of these is on the way back" in said(page, "#result-2")[0]
    assert column(page, "Overload (s)") == ["2.00", "", "2.00"]  # The overloads, then all models.
    assert column(page, "From station") == ["2", "2"]
    assert "with equipment that costs 90." in said(page, "#result-4 .verdict")[0]
    assert said(page, "#result-4 h4") == ["Station 1 · 8 s · X"]


@pytest.mark.slow
def test_a_long_line_is_folded_in_even_parts_that_hold_every_task(show):
    names = [f"t{number}" for number in range(26)]
    line = balances.line_of(dict.fromkeys(names, 9))
    page = show(*(balance(line, *zip(names[:count])) for count in (25, 26)))
    assert said(page, "#result-1 summary") == []
    assert said(page, "#result-2 summary") == ["Stations 1 to 13", "Stations 14 to 26"]
    assert column(page, "Task")[25:] == names
    last = page.locator("#result-2 h4").last
    assert not last.is_visible()
    page.emulate_media(media="print")
    assert last.is_visible()


@pytest.mark.slow
def test_a_bar_shows_its_whole_name_or_none(show):
    name = "Bracket 12 on the left side"
    page = show(balance(balances.line_of({name: 9, "b": 9}), [name], "b"))
    labels = page.locator("foreignObject:visible")
    assert labels.all_text_contents() == [name, "b"]
    page.set_viewport_size(PHONE)
    assert labels.all_text_contents() == ["b"]


@pytest.mark.slow
def test_layouts_are_ranked_and_drawn_to_scale(show):
    page = show(layout(layouts.serial(status="feasible", lower_bound=7), layouts.parallel()))
    assert "Layout 2,1 (3 workstations) is the fastest" in said(page, ".verdict")[0]
    assert said(page, "tr.marked td") == ["2,1", "★ best", "3", "6", "–", "6", "optimal", "18", "3"]
    assert column(page, "Above the best") == ["–", "+33.3%"]
    best, other = shape(page, "2,1 ★"), shape(page, "1,1,1\n")
    assert best["width"] == pytest.approx(other["width"] * 6 / 8, abs=1.5)
    a, b = shape(page, "a\nStage 1, 0 to 8 min"), shape(page, "b\nStage 2, 14 to 17 min")
    assert b["left"] - a["left"] == pytest.approx(a["width"] * 14 / 8, abs=2)
    # Folded on 6 min, a (1 fitter, 8 min) and b (2 fitters, 3 min) use 14 of 24 minutes.
    assert said(page, "h4")[0] == "Fitter: peak 3 of 4, 58.3% utilised"


@pytest.mark.slow
def test_a_ramp_up_has_its_front_and_each_choice_by_period_and_station(show):
    page = show(rampup(*rampups.FRONT[:2], rampups.point(10, 10, 8, 6, 6, lower_bound=21)))
    assert "in period 4, after 28 min and 2 adjustments." in said(page, ".verdict")[0]
    assert column(page, "Ramp-up time (min)") == said(page, "text.value") == ["50", "30", "28"]
    assert column(page, "Gap") == ["", "", "25.0%"]
    assert column(page, "Cycle time (min)")[-5:] == ["10", "10", "8", "6", "6"]
    assert (column(page, "Station 2"), column(page, "Task")) == (["2", "2"], ["a", "b", "c"])
    assert not said(page, ".alert")


@pytest.mark.slow
def test_a_missed_target_is_an_alert_with_the_tasks_that_hold_it_back(show):
    held = Bottleneck(station=2, time=5, tasks=["b", "c"])
    only = rampups.point(10, 10, 10, 10, 5, target=4)
    page = show(rampup(only, target_cycle_time=4, bottleneck=held, reasons=["Add a station."]))
    answer, reason = said(page, ".alert")
    assert answer.endswith("the line gets down to 5 min, held back by station 2.")
    assert reason == "Add a station."
    assert said(page, "foreignObject") == ["b", "c"]
    assert column(page, "End (min)") == ["4", "5"]


@pytest.mark.slow
def test_a_trade_off_marks_today_and_says_why_a_cycle_is_impossible(show):
    page = show(tradeoff({10: (), 20: JOBS, 40: JOBS[:2], 50: JOBS[1:2]}))
    assert said(page, ".verdict") == [
        "3 operators at 20 h; 2 operators at 40 h (today); 1 operator at 50 h."
    ]
    assert column(page, "Operators") == ["", *said(page, "text.value")] == ["", "3", "2", "1"]
    assert said(page, "tr.marked td")[0] == "40"
    assert "At 10 h: Too short." in said(page, "p")


def test_a_trade_off_says_so_if_today_has_no_schedule():
    assert "No schedule at 40 h (today); 3 operators at 50 h." in tradeoff({40: (), 50: JOBS}).html


@pytest.mark.slow
def test_where_nothing_was_found_there_are_reasons_and_no_charts(show):
    line, why = balances.line_of({"a": 11}), ["Task a is too long."]
    page = show(
        balance(line, status="infeasible", reasons=why),
        layout(LayoutPlan(layout=(2,), status="infeasible", reasons=why)),
        rampup(status="infeasible", reasons=why),
        tradeoff({40: ()}, reason=why[0]),
        balance(line, status="unknown"),
        layout(LayoutPlan(layout=(2,), status="unknown")),
        rampup(status="unknown"),
    )
    sections = said(page, "section")
    assert all(why[0] in each and re.search("is possible|cannot", each) for each in sections[:4])
    assert all("was found in the time allowed" in each for each in sections[4:])
    assert not page.locator("figure").count()


def test_users_text_stays_text_and_never_widens_a_phones_page(show):
    name = HOSTILE + "W" * 60
    task = Task(name=name, designation=name, time=8, resources={name: 1})
    varied = [Task(name=name, times={name: 8})]
    line = Line(tasks=[task], cycle_time=10, resources={name: 1})
    only = rampups.point(
        *[8] * 5, stations={name: 1}, starts={name: [0] * 5}, resources={name: (1, 0)}
    )
    held = Bottleneck(station=1, time=8, tasks=[name])
    page = show(
        balance(
            line.replace(tasks=varied, equipment={name: 1}), [name], equipment=name, notes=[name]
        ),
        balance(line.replace(tasks=varied, models={name: 1}), [name]),
        layout(layouts.plan_of((1,), 8, (name, 1, 0, 8), capacities={name: 1}), line=line),
        rampup(only, line=line, bottleneck=held, reasons=[name]),
        tradeoff({10: (), 40: JOBS}, name=name, reason=name),
        viewport=PHONE,
    )
    assert all(name in each for each in said(page, "section"))
    assert not page.locator("main img, main script").count()
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    assert not page.evaluate(
        "[...document.querySelectorAll('th, td')].some(c => c.scrollWidth > c.clientWidth)"
    )
