"""Collecting the actuals from every source into the journal, before anything is planned."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

from pydantic import ValidationError

from taktline.api import kinds
from taktline.connector.output.durable import digest, read_if_intact
from taktline.connector.plant.actuals import actuals_from, read_actuals
from taktline.connector.plant.added_rows import added_reports, index_of
from taktline.connector.runs.folders import PLAN
from taktline.connector.runs.journal import Journal
from taktline.connector.sources.files import SUFFIXES
from taktline.connector.tables.pipeline import Gathered
from taktline.model.findings import Finding
from taktline.model.ledger.entries import Ledger
from taktline.model.ledger.intake import DATABASE, SourceRows, news_in, own_readings, withdrawals_in
from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult
from taktline.model.schema.actuals import ACTUALS
from taktline.model.wording import counted
from taktline.service.run.bookings import load_index, save_index
from taktline.service.run.inputs import Inputs, inbox_for
from taktline.service.run.state import Run

_EXPORTS = tuple(f"_{name}" for name in kinds.PLAN.export_files.values())


def keep_edits(run: Run) -> None:
    """Copy aside whatever people have saved among the published files."""
    for folder in run.runs.editable():
        with run.continue_on_error(f"The edits in {folder} stay there until they can be read."):
            for path, copy in run.runs.keep_edits(folder):
                run.add_message(f"{path} was edited or added, and is kept as {copy}.")


def collect_actuals(run: Run, plant: Plant, inputs: Inputs, previous: PlanResult | None) -> Ledger:
    """The ledger with tonight's news: from Work orders, trackers, the inbox, then the database."""
    collector = _Collector(run, plant, previous)
    if inputs.reading.plant:  # Else the plant is an earlier night's, and has no news.
        in_orders = own_readings(plant, collector.journal.ledger)[0]
        collector.take(in_orders.source, "", [in_orders], ())
    collector.read_kept()
    collector.read_dropped(inputs)
    if source := inputs.database_actuals:
        collector.read_database(source)
    return collector.journal.ledger


class _Collector:
    def __init__(self, run: Run, plant: Plant, previous: PlanResult | None) -> None:
        self._run, self._plant, self._previous = run, plant, previous
        self.journal = journal = Journal(run.runs.out)
        run.findings += journal.findings

    def read_kept(self) -> None:
        run = self._run
        for path, run_id in run.runs.kept_files():
            origin = f"kept/{path.name}"
            if path.suffix.lower() not in SUFFIXES or self.journal.position(origin, "kept"):
                continue
            if path.name.endswith(_EXPORTS):
                # Saved again, it would report the plan's own estimates as news from the floor.
                run.add_message(f"Progress is not read from {origin}. Report it in the tracker.")
                self.take(origin, "kept", (), ())
                continue
            readings, findings = read_actuals(path, self._plant)
            if not (readings or any(each.table == ACTUALS.name for each in findings)):
                run.add_message(f"No Actuals could be read from {origin}.")
                findings = ()
            content, printed = run_id and read_if_intact(run.runs.folder(run_id), PLAN), None
            with suppress(ValidationError):
                printed = PlanResult.model_validate_json(content) if content else None
            if taken := self.take(origin, "kept", readings, findings, printed):
                run.archive_input(ACTUALS.name, origin, origin, path.read_bytes(), taken)

    def read_dropped(self, inputs: Inputs) -> None:
        run, read_up_to, versions = self._run, 0, {}
        for each in inputs.dropped_actuals:
            origin = f"inbox/{each.copy.name}"
            rows = [] if each.journalled else [grid.rows for grid in each.read().grids or ()]
            version = each.journalled or digest(repr(rows).encode(errors="replace"))
            # Read it if it is new, or dropped again, when the journal has it before an older one.
            if self.journal.position(origin, version) <= read_up_to:
                options = run.settings.source.options()
                taken = self.take(origin, version, *actuals_from(each.read(), self._plant, options))
                run.archive_input(ACTUALS.name, origin, origin, each.copy.read_bytes(), taken)
            read_up_to, versions[each.version] = self.journal.position(origin, version), version
        if versions and (inbox := inbox_for(run.settings)):
            with suppress(OSError):  # It only saves time.
                inbox.mark_journalled(versions)

    def read_database(self, source: Gathered) -> None:
        run, journal, plant = self._run, self.journal, self._plant
        options, grids = run.settings.source.options(), source.grids or []
        index = load_index(run.runs.out, journal) if len(grids) == 1 else None
        if index and (found := added_reports(grids[0], index, plant, options)):
            reports, index = found
            self.take(DATABASE, "", [SourceRows(DATABASE, tuple(reports), "added")], index.findings)
            save_index(run.runs.out, journal, index)
            return
        readings, findings = actuals_from(source, plant, options)
        self.take(DATABASE, "", readings, findings)
        # While a row is faulty, the ledger may hold reports that the table no longer has.
        if readings and len(readings[0].rows) == len(journal.ledger.held_by(DATABASE)) > 0:
            index = index_of(grids[0], readings[0].rows, findings, plant, options)
            save_index(run.runs.out, journal, index)

    def take(
        self,
        origin: str,
        version: str,
        readings: Iterable[SourceRows],
        findings: Sequence[Finding],
        printed: PlanResult | None = None,
    ) -> int:
        """Journal the news of one source, in one entry, and return how many reports that is."""
        run, journal, readings = self._run, self.journal, list(readings)
        run.findings += findings
        if errors := sum(each.severity == "error" for each in findings):
            text = (
                f"The Actuals from {origin} have {counted(errors, 'error')}; the rest were taken."
            )
            run.add_message(text)
        entry = journal.blank_entry(origin, run.id, run.as_of, version)
        if readings:
            whole = readings[0]._replace(rows=tuple(row for each in readings for row in each.rows))
            entry = news_in(whole, entry, journal.ledger, self._plant, self._previous, printed)
            for message in (
                withdrawals_in(journal.ledger, entry) if whole.kind == "snapshot" else ()
            ):
                run.add_message(message)
        journal.add(entry)
        return len(entry.reports)
