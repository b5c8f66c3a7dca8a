"""Collecting the actuals from every source into the journal, before anything is planned."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime

from pydantic import ValidationError

from taktline.connector.output.durable import digest, read_if_intact
from taktline.connector.plant.actuals import actuals_from, read_actuals
from taktline.connector.runs.folders import PLAN
from taktline.connector.runs.journal import Journal
from taktline.connector.sources.files import SUFFIXES
from taktline.connector.store import StoreError
from taktline.connector.tables.trackers import is_tracker
from taktline.model.findings import Finding
from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult
from taktline.model.schema.plant import ACTUALS
from taktline.model.tables import Actual
from taktline.model.wording import counted
from taktline.service.run.inputs import Inputs
from taktline.service.run.postprocess import open_store
from taktline.service.run.state import Run
from taktline.solver.station.replan.standing import standing


def keep_edits(run: Run) -> None:
    """Copy aside whatever people have saved among the published files."""
    for folder in run.runs.editable():
        with run.continue_on_error(f"The edits in {folder} stay there until they can be read."):
            for path, copy in run.runs.keep_edits(folder):
                run.add_message(f"{path} was edited or added, and is kept as {copy}.")


def with_actuals(run: Run, plant: Plant, inputs: Inputs, previous: PlanResult | None) -> Plant:
    """The plant with all actuals so far. New ones are read from trackers, inbox, then database."""
    journal, options = Journal(run.runs.out / "actuals"), run.settings.source.options()
    run.findings += journal.findings
    if not journal.reports:
        with suppress(StoreError):  # Reported later, when the run is stored.
            if stored := [each.actual for each in open_store(run).actuals()]:
                journal.add("the store", "", run.id, stored)
    _read_kept(run, journal, plant, previous)
    _read_dropped(run, journal, plant, inputs, previous)
    if source := inputs.database_actuals:
        reports, findings = actuals_from(source, plant, options)
        _add_findings(run, "the database", findings)
        journal.add("the database", "", run.id, reports)
    return plant.replace(actuals=_current_actuals(journal.reports, plant, previous, run.as_of))


def _read_kept(run: Run, journal: Journal, plant: Plant, previous: PlanResult | None) -> None:
    for path, run_id in run.runs.kept_files():
        origin = f"kept/{path.name}"
        if path.suffix.lower() not in SUFFIXES or journal.position(origin, "kept"):
            continue
        reports, findings = read_actuals(path, plant)
        if reports or any(each.table == ACTUALS.name for each in findings):
            _add_findings(run, origin, findings)
        else:
            run.add_message(f"No Actuals could be read from {origin}.")
        printed = run_id and read_if_intact(run.runs.folder(run_id), PLAN)
        shown = previous
        with suppress(ValidationError):
            shown = PlanResult.model_validate_json(printed) if printed else previous
        if taken := journal.add(origin, "kept", run.id, _typed_values(reports, shown)):
            run.archive_input(ACTUALS.name, origin, origin, path.read_bytes(), taken)


def _read_dropped(
    run: Run, journal: Journal, plant: Plant, inputs: Inputs, shown: PlanResult | None
) -> None:
    read_up_to = 0
    for file, copy in inputs.dropped_actuals:
        origin, grids = f"inbox/{file.name}", file.grids or []
        version = digest(repr([grid.rows for grid in grids]).encode(errors="replace"))
        # Read it if it is new, or was dropped again: then the journal has it before an older file.
        if journal.position(origin, version) <= read_up_to:
            reports, findings = actuals_from(file, plant, run.settings.source.options())
            _add_findings(run, origin, findings)
            new = _typed_values(reports, shown) if is_tracker(grids) else reports
            taken = journal.add(origin, version, run.id, new)
            run.archive_input(ACTUALS.name, origin, origin, copy.read_bytes(), taken)
        read_up_to = journal.position(origin, version)


def _add_findings(run: Run, origin: str, findings: Sequence[Finding]) -> None:
    run.findings += findings
    if errors := sum(each.severity == "error" for each in findings):
        run.add_message(
            f"The Actuals from {origin} have {counted(errors, 'error')}; the rest were taken."
        )


def _typed_values(reports: Iterable[Actual], shown: PlanResult | None) -> Iterator[Actual]:
    """Only what was typed into a tracker: its pre-filled values may have been corrected since."""
    replans = [each.replan for each in shown.stations if each.replan] if shown else []
    printed = {each.work_order: each for replan in replans for each in replan.actuals}
    for report in reports:
        before = printed.get(report.work_order) or Actual(work_order=report.work_order)
        typed = {name: value for name, value in report if value and value != getattr(before, name)}
        if report.remaining is not None:  # That cell is always printed empty.
            typed["remaining"] = report.remaining
        elif typed and "end" not in typed:
            typed["remaining"] = before.remaining
        if typed:
            yield Actual(work_order=report.work_order, **typed)


def _current_actuals(
    reports: Sequence[Actual], plant: Plant, previous: PlanResult | None, as_of: datetime
) -> tuple[Actual, ...]:
    """Merge each work order's actuals, but not across cycles, in which its name may recur."""
    since = {s: standing(plant, s, (), previous, as_of).reports_from for s in plant.station}
    found: dict[str, Actual] = {}
    for report in reports:
        order, earlier = plant.work_order.get(report.work_order), found.get(report.work_order)
        began = order and since[order.stations[0]]
        is_over = earlier and earlier.end and began and earlier.end <= began
        found[report.work_order] = earlier.updated_by(report) if earlier and not is_over else report
    return tuple(found.values())
