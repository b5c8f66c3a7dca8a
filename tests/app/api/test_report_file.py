"""One report.html for all the results in a folder."""

import re
from pathlib import Path

import pytest

import taktline
from taktline import Line, Task

LINE = Line(tasks=[Task(name="<!--/section-->", time=4), Task(name="b", time=5)], cycle_time=5)
REPORT_FILE = Path("out/report.html")


def titles():
    return re.findall("<h1>(.*?)</h1>", REPORT_FILE.read_text("utf-8"))


@pytest.fixture
def export_plan(tiny_station):
    plan = taktline.plan(tiny_station, 20, method="cp", workers=1)
    return lambda: taktline.export(plan)


def export_balance():
    return taktline.export(taktline.balance(LINE, 20, method="cp", workers=1))


def test_results_share_one_page_in_whichever_order_they_come(export_plan):
    assert REPORT_FILE in export_balance()
    (balance,) = titles()
    export_plan()
    assert titles() == ["Plan", balance]
    page = REPORT_FILE.read_bytes()
    export_balance()
    assert REPORT_FILE.read_bytes() == page


@pytest.mark.parametrize(
    "damage",
    [
        lambda: Path("out/plan.json").unlink(),
        lambda: Path("out/plan.json").write_text("{}"),
        lambda: REPORT_FILE.write_bytes(REPORT_FILE.read_bytes().replace(b"Rivet", b"Forged")),
        lambda: REPORT_FILE.write_bytes(REPORT_FILE.read_bytes().replace(b"plan.css", b"../none")),
        lambda: REPORT_FILE.write_bytes(b"\xff<!--section 1--><!--/section-->"),
    ],
)
def test_a_section_that_no_longer_shows_its_result_is_left_out(export_plan, damage):
    export_plan()
    damage()
    export_balance()
    assert len(titles()) == 1
    assert "Plan" not in titles()
