"""`plan.xml` among the published files: only on request, and never beside a newer plan."""

from pathlib import Path

import pytest

import taktline
from taktline.connector.output import renames
from taktline.connector.output.publish import was_edited
from taktline.settings import OutputSettings
from tests.support.nights import Site, monday
from tests.support.quick_runs import quicken

PLAN = ("plan", "plant.xlsx", "--time-limit", "5", "--workers", "1")
EXPORT = (*PLAN, "--export", "msproject")
XML = Path("out/plan.xml")


class Exporting(Site):
    @property
    def settings(self):
        output = OutputSettings(folder=self.out, export="msproject")
        return super().settings.model_copy(update={"output": output})


@pytest.fixture
def plan(tiny_station):
    return taktline.plan(tiny_station, 5, workers=1, as_of="2027-01-03")


def projects():
    return {each.name: each.read_bytes() for each in Path("out").glob("*.xml")}


@pytest.mark.slow
def test_it_is_written_on_request_and_marked_once_a_newer_plan_is_not_exported(run, workbook):
    workbook()
    assert f"Wrote {XML}" in run(*EXPORT).stdout
    first, result = XML.read_bytes(), run(*PLAN)
    [(name, content)] = projects().items()
    assert (name.startswith("plan (out of date "), content) == (True, first)
    assert f"showed an earlier plan, and is now {Path('out', name)}" in result.stdout


def test_an_unknown_format_is_refused_before_the_search(run, workbook):
    workbook()
    result = run(*PLAN, "--export", "mpp")
    assert (result.exit_code, Path("out").exists()) == (2, False)
    assert "msproject" in result.output


@pytest.mark.slow
def test_it_can_be_planned_from_where_it_lies_but_not_be_overwritten(run, workbook):
    workbook()
    run(*EXPORT)
    before, again = projects(), ("plan", str(XML), *PLAN[2:])
    assert run(*again).exit_code == 0
    assert "would overwrite the input" in run(*again, "--export", "msproject").output
    assert projects() == before


@pytest.mark.slow
def test_the_setting_stands_for_the_flag(run, workbook, monkeypatch):
    workbook()
    monkeypatch.setenv("TAKTLINE_OUTPUT__EXPORT", "msproject")
    assert (run(*PLAN).exit_code, list(projects())) == (0, ["plan.xml"])
    monkeypatch.setenv("TAKTLINE_OUTPUT__EXPORT", "mpp")
    assert "output.export cannot be 'mpp'" in run(*PLAN).output


def test_nothing_is_written_in_an_unknown_format_or_of_a_broken_plan(plan):
    with pytest.raises(ValueError, match="Choose from: msproject"):
        taktline.export(plan, also="mpp")
    station = plan.stations[0].model_copy(update={"work_orders": plan.stations[0].work_orders[1:]})
    with pytest.raises(taktline.BrokenPlanError):
        taktline.export(plan.model_copy(update={"stations": (station,)}), also="msproject")
    assert not Path("out").exists()


@pytest.mark.slow
def test_it_is_overwritten_unless_somebody_changed_it(plan):
    for _ in range(2):
        assert XML in taktline.export(plan, also="msproject")
    assert list(projects()) == ["plan.xml"]
    XML.write_bytes(edited := XML.read_bytes().replace(b"Drill", b"Ream"))
    with pytest.warns(UserWarning, match=r"is kept as .*plan \(edited"):
        taktline.export(plan, also="msproject")
    assert (edited in projects().values(), was_edited(XML)) == (True, False)


@pytest.mark.slow
def test_another_programs_file_of_that_name_is_left_alone(plan):
    XML.parent.mkdir()
    XML.write_bytes(b"<Project/>")
    taktline.export(plan)
    assert projects() == {"plan.xml": b"<Project/>"}


@pytest.mark.slow
@pytest.mark.parametrize("also", [None, "msproject"])
def test_a_failure_leaves_it_with_the_plan_that_it_shows(plan, monkeypatch, also):
    def refusing(source, target):
        if target.name == "report.html":
            raise PermissionError(13, "Permission denied")
        source.replace(target)

    taktline.export(plan, also="msproject")
    before = XML.read_bytes()
    later = taktline.plan(plan.plant.replace(timezone="Asia/Tokyo"), 5, as_of="2027-01-03")
    monkeypatch.setattr(renames, "replace", refusing)
    with pytest.raises(taktline.OutputError):
        taktline.export(later, also=also)
    assert XML.read_bytes() == before


@pytest.mark.slow
def test_the_nightly_run_publishes_it_for_as_long_as_the_setting_says(tmp_path, monkeypatch):
    quicken(monkeypatch)
    site = Exporting(tmp_path)
    folder = site.folder(site.run())
    assert (site.latest / "plan.xml").read_bytes() == (folder / "plan.xml").read_bytes()
    assert Site(tmp_path).run().outcome == "done"
    assert not (site.latest / "plan.xml").exists()


@pytest.mark.slow
def test_the_nightly_run_keeps_an_edited_one_and_says_once_that_it_is_no_report(
    tmp_path, monkeypatch
):
    quicken(monkeypatch)
    site = Exporting(tmp_path)
    site.run()
    file, begun = site.latest / "plan.xml", b"<ActualStart>2027-01-04T08:00:00</ActualStart>"
    file.write_bytes(file.read_bytes().replace(b"<ActualDuration>", begun + b"<ActualDuration>"))
    said = [" ".join(site.run(monday(hour)).messages) for hour in (9, 10)]
    assert ["Progress is not read" in each for each in said] == [True, False]
    assert (site.actuals, len(list(site.out.glob("kept/*plan.xml")))) == ({}, 1)
