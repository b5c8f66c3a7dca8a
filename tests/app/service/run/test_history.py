"""A night opens none of the history's files, and still finds what has changed among them."""

import shutil

import pytest

from taktline.connector.inbox import inbox, state
from taktline.connector.inbox.contents import FileReader
from taktline.connector.output import durable
from tests.support.nights import Site, monday, type_into
from tests.support.quick_runs import quicken


@pytest.fixture
def site(tmp_path, monkeypatch):
    quicken(monkeypatch)
    return Site(tmp_path)


def calls_of(monkeypatch, owner, name):
    calls, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: calls.append(given[-1]) or function(*given))
    return calls


def test_an_old_run_is_read_only_when_it_has_changed_until_that_succeeds(site, monkeypatch):
    old, _ = site.folder(site.run()), site.run()
    searched = calls_of(monkeypatch, durable, "changed_files")
    site.run()
    assert old not in searched
    type_into(old, "A", actual_start=monday(8))
    (site.out / "kept").write_text("in the way")
    assert "stay there until they can be read" in site.run().messages[0]
    (site.out / "kept").unlink()
    site.run(monday(9))
    assert site.actuals["A"].start == monday(8)


@pytest.mark.slow
def test_dropped_actuals_are_read_once_and_their_copies_go(site, monkeypatch):
    def drop(minute):
        site.drop("actuals.csv", f"Work order,Actual start\nA,2027-01-04 08:{minute}\n")
        site.run(monday(9))
        return site.actuals["A"].start.minute

    monkeypatch.setattr(inbox, "_MOST_JOURNALLED", 1)
    monkeypatch.setattr(state, "_RETENTION_SECONDS", -60)
    assert [drop(minute) for minute in (10, 20, 10)] == [10, 20, 10]
    assert len(list(site.out.glob(".inbox/copies/*/actuals.csv"))) == 1
    read = calls_of(monkeypatch, FileReader, "_read")
    site.run(monday(9))
    assert {each.name for each in read} == {"stations.csv", "work_orders.csv"}
    shutil.rmtree(site.out / "actuals")
    site.store_url += ".new"
    assert site.run(monday(9)).inputs[-1].origin == "inbox/actuals.csv"
