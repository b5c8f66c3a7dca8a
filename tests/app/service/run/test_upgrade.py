"""The service goes on from five nights and two cycles of version 0.1.0. See two_cycles.py."""

import json
import shutil
from datetime import UTC, datetime
from pathlib import Path
from zipfile import ZipFile

import pytest

from taktline.connector.runs.journal import Journal
from tests.support.nights import Site
from tests.support.postgres import execute
from tests.support.quick_runs import quicken

ARCHIVE = Path(__file__).with_name("two-cycles-0.1.0.zip")
ROWS = "SELECT id, first_run_id, station, cycle_start, report FROM taktline_actuals ORDER BY id"


def thursday(hour, minute=0):
    return datetime(2027, 1, 7, hour, minute, tzinfo=UTC)


FRIDAY = datetime(2027, 1, 8, 4, tzinfo=UTC)
CORRECTED = {"A": thursday(11, 30), "B": thursday(15, 30)}


@pytest.fixture
def site(tmp_path, monkeypatch):
    quicken(monkeypatch)
    with ZipFile(ARCHIVE) as archive:
        archive.extractall(tmp_path)
    site = Site(tmp_path)
    site.source["url"] = f"sqlite:///{tmp_path / 'erp.db'}"
    return site


def ends(site):
    return {name: each.end for name, each in site.actuals.items()}


def test_every_report_is_kept_and_no_source_undoes_a_correction(site):
    files = sorted((site.out / "actuals").iterdir())
    reports = sum(len(json.loads(each.read_bytes())["reports"]) for each in files)
    rows = execute(site.store_url, ROWS)
    for _ in range(2):
        assert site.run(FRIDAY).outcome == "done"
        assert ends(site) == CORRECTED
    assert len(Journal(site.out).ledger.reports) == reports == 7
    assert execute(site.store_url, "SELECT count(*) FROM taktline_reports") == [(reports,)]
    assert execute(site.store_url, ROWS) == rows


def test_a_lost_folder_is_made_good_from_the_old_store(site):
    shutil.rmtree(site.out)
    (site.inbox / "actuals.csv").unlink()
    execute(site.source["url"], "DELETE FROM actuals")
    for _ in range(2):
        assert site.run(FRIDAY).outcome == "done"
        assert ends(site) == CORRECTED


@pytest.mark.slow
def test_a_lost_store_is_filled_from_the_old_folder(site):
    rows = execute(site.store_url, ROWS)
    (site.root / "store.db").unlink()
    site.run(FRIDAY)
    assert execute(site.store_url, ROWS) == rows
    assert len(site.store.recorded_ids()) == 6
