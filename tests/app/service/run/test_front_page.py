"""What the page that people open says when something is wrong, and that it stops saying it."""

import html
import re
import sys
import threading
from datetime import timedelta

import pytest

from taktline.connector.inbox import inbox
from taktline.connector.output.durable import changed_files, checksums, digest, read_if_intact
from taktline.service.loop import Service
from taktline.service.run import runner
from tests.support.browser import browser, open_report  # noqa: F401
from tests.support.erp import erp_of
from tests.support.nights import EVE, ORDERS, STATIONS, Site, monday, type_into
from tests.support.quick_runs import quicken
from tests.support.windows import as_on_windows

DAY = timedelta(days=1)


@pytest.fixture
def site(tmp_path, monkeypatch):
    quicken(monkeypatch)
    return Site(tmp_path)


def said(site):
    """The notices in plain text. The page must be as its checksum says."""
    page = (site.latest / "report.html").read_bytes()
    assert checksums(site.latest)["report.html"] == digest(page)
    [notices] = re.findall(r"</template>(.*?)</aside>\n<script>", page.decode(), re.DOTALL)
    return " ".join(html.unescape(re.sub("<.*?>", " ", notices)).split())


@pytest.mark.slow
def test_a_killed_night_and_a_failed_one_are_plain_until_a_good_one(site, monkeypatch):
    good = site.run()
    assert said(site) == ""
    with monkeypatch.context() as patch:
        patch.setattr(runner, "plan_in_children", lambda *_: sys.exit())
        with pytest.raises(SystemExit):
            site.run(monday(2))
        assert "has not finished. It began on Mon 04 Jan 2027, 02:00" in said(site)
        runner.refresh_latest(site.settings)
        assert "There is no new plan" in said(site)
        assert "cut off" in said(site)
        patch.setattr(runner, "plan_in_children", lambda *_: 1 / 0)
        site.run(monday(3))
    assert "run of Mon 04 Jan 2027, 03:00 failed" in said(site)
    assert "The plan below is from Sun 03 Jan 2027, 02:00" in said(site)
    assert b"failed." not in read_if_intact(site.folder(good), "report.html")
    site.run()
    assert (said(site), (site.out / "kept").exists()) == ("", False)


def test_the_service_shows_a_refused_file_and_a_lost_inbox_between_runs(site):
    site.run()
    service = Service(site.settings, "UTC", threading.Event())
    site.drop("work_orders.csv", ORDERS + "D,S1,<b>soon\n")
    service.poll()
    assert re.match("work_orders.csv was not accepted.*cell C5.*<b>soon", said(site))
    site.drop("work_orders.csv", ORDERS)
    site.drop("actuals.csv", "Work order,Actual start\nA,never\n")
    service.poll()
    assert re.match("Rows of actuals.csv were left out.*cell B2", said(site))
    (site.inbox / "actuals.csv").unlink()
    for name, notice in (("away", "The inbox cannot be reached"), ("inbox", "$")):
        next(site.root.glob("[ai]*")).rename(site.root / name)
        service.poll()
        runner.refresh_latest(site.settings)
        assert re.match(notice, said(site))
    assert changed_files(site.latest) == []


def test_a_store_that_is_down(site):
    working, site.store_url = site.store_url, f"sqlite:///{site.inbox}"
    site.run()
    assert said(site).startswith("The results database is behind")
    site.store_url = working
    site.run()
    assert said(site) == ""


@pytest.mark.slow
def test_a_cycle_that_is_over(site):
    assert (site.run().outcome, site.status["cycle_is_over"]) == ("done", False)
    record = site.run(monday(2) + 7 * DAY)
    assert (record.outcome, site.status["cycle_is_over"]) == ("done", True)
    assert said(site).startswith("The cycle is over at S1.")
    site.drop("stations.csv", STATIONS.replace("01-04", "01-11"))
    site.run(monday(2) + 7 * DAY)
    assert (said(site), site.status["cycle_is_over"]) == ("", False)


def test_held_products_and_open_work_are_named(site):
    site.drop("serials.csv", "Serial\n101\n102\n")
    site.drop("work_orders.csv", "Work order,Station,Workload,Travels\nA,S1,4,no\nB,S1,4,yes\n")
    head = "Work order,Serial,Actual start,Actual end\n"
    site.drop("actuals.csv", head + "A,101,2027-01-04 08:00,\nB,101,2027-01-04 08:00,\n")
    assert "The product 101 is held at S1 by A." in site.run(monday(2) + 2 * DAY).messages
    site.drop("actuals.csv", head + "A,101,2027-01-04 08:00,2027-01-06 09:00\n")
    record = site.run(monday(10) + 2 * DAY)
    assert (record.outcome, record.messages) == ("done", ("Work is left open at S1: B of 101.",))


@pytest.mark.slow
def test_passing_events_stay_for_a_working_day(site):
    erp, saturday = erp_of(site), monday(2) + 5 * DAY
    site.drop("stations.csv", STATIONS.replace("16", "80"))
    erp("INSERT INTO actuals VALUES ('A', '2027-01-04 08:00', NULL), ('B', 'soon', NULL)")
    site.run(monday(9))
    assert re.match("Rows of Actuals were left out.*soon.*Correct them there", said(site))
    erp("DELETE FROM actuals; INSERT INTO actuals VALUES ('B', '2027-01-04 08:00', NULL)")
    type_into(site.latest, "C", actual_start="never")
    for as_of in (saturday, saturday + 2 * DAY):
        site.run(as_of)
        assert "the database no longer had 1 report on A" in said(site)
        assert "On Sat 09 Jan 2027, 02:00, tracker.xlsx had 1 error" in said(site)
        assert "soon" not in said(site)
    site.run(saturday + 3 * DAY)
    assert said(site) == ""


@pytest.mark.slow
@pytest.mark.parametrize("by_service", [True, False])
def test_files_are_taken_in_while_the_database_is_down(site, monkeypatch, by_service):
    erp_of(site)
    site.run()
    (site.root / "erp.db").rename(site.root / "down")
    site.drop("work_orders.csv", ORDERS + "D,S1,1\n")
    site.drop("actuals.csv", "Work order,Actual start\nA,2027-01-04 08:00\nB,never\n")
    service = Service(site.settings, "UTC", threading.Event())
    if by_service:
        service.poll()
    assert site.run(monday(9)).outcome == "failed"
    answers = [site.inbox / f"{name}.csv.findings.txt" for name in ("work_orders", "actuals")]
    assert "NOT IN FORCE yet" in answers[0].read_text()
    assert "IN FORCE. It supplies Actuals" in answers[1].read_text()
    assert re.match("There is no new plan.*work_orders.csv is waiting", said(site))
    assert "2027-01-04T08:00" in "".join(each.read_text() for each in site.out.glob("actuals/*"))
    (site.root / "down").rename(site.root / "erp.db")
    monkeypatch.setattr(inbox, "_RETRY_SECONDS", 0)
    service.poll() if by_service else site.run(monday(9))
    assert "IN FORCE. It supplies Work orders" in answers[0].read_text()
    assert "cell B3" in answers[1].read_text()
    assert "waiting" not in said(site)


@pytest.mark.slow
def test_an_open_tracker_on_windows_holds_only_itself_back(site, monkeypatch):
    opened = as_on_windows(monkeypatch)
    site.drop("actuals.csv", "Work order,Actual start\nA,2027-01-04 08:00\n")
    site.run(monday(9))
    opened.add(site.latest / "tracker.xlsx")
    site.drop("actuals.csv", "Work order,Actual start\nA,2027-01-04 08:15\n")
    second = site.run(monday(9))
    assert second.outcome == "done"
    assert "the new one is tracker (new).xlsx" in second.messages[0]
    assert site.shown(but=["tracker.xlsx"]) == second.id
    new = (site.latest / "tracker (new).xlsx").read_bytes()
    assert new == read_if_intact(site.folder(second), "tracker.xlsx")
    assert re.match(r"tracker.xlsx shows an earlier plan.*use tracker \(new\).xlsx", said(site))
    assert site.status["latest_is_current"] is False
    type_into(site.latest, "A", note="Jig was busy")
    opened.clear()
    runner.refresh_latest(site.settings)
    assert (site.shown(), site.status["latest_is_current"], said(site)) == (second.id, True, "")
    site.run(monday(9))
    assert (site.actuals["A"].start, site.actuals["A"].note) == (monday(8, 15), "Jig was busy")


@pytest.mark.slow
def test_the_page_tells_by_itself_that_it_is_old(site, open_report):  # noqa: F811
    record = site.run(EVE.replace(year=2099))
    content, due = (site.latest / "report.html").read_bytes(), record.as_of + DAY
    notice = "text=This page is out of date"
    assert not open_report(content, due + timedelta(hours=1)).is_visible(notice)
    page = open_report(content, due + timedelta(hours=3))
    page.emulate_media(media="print")
    assert page.is_visible(notice)
    archive = page.context.new_page()
    archive.goto((site.folder(record) / "report.html").as_uri())
    assert archive.evaluate("new Date().getUTCFullYear()") == 2099
    assert not archive.is_visible(notice)
