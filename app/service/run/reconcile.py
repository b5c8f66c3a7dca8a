"""Keeping the output folder and the store in step, either of which may be from an older backup."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import groupby

from taktline.connector.runs.cycles import EndedCycles
from taktline.connector.runs.journal import STORE, Journal, kept_file
from taktline.connector.runs.repeats import without_repeats
from taktline.connector.store import Store, StoreError
from taktline.model.ledger.entries import Entry
from taktline.model.ledger.state import PlantState
from taktline.model.results.ledger import LedgerExtract
from taktline.model.results.plan import PlanResult
from taktline.model.results.run import RunRecord
from taktline.model.wording import counted
from taktline.service.run.baseline import (
    find_baseline,
    joined_baseline,
    next_baseline,
    replace_baseline,
)
from taktline.service.run.postprocess import open_store, store_runs
from taktline.service.run.state import Run

_REPEAT = "a restore, as read twice"


def reconcile(run: Run) -> None:
    """Before a run begins, give the folder and the store what only the other has."""
    # A store that is down is reported when the run is stored.
    with run.continue_on_error("The folder was not compared with the store."), suppress(StoreError):
        journal = Journal(run.runs.out)
        journal.upgrade()
        store = open_store(run)
        recorded = store.recorded_ids()
        if (last := max(recorded, default="")) >= run.id:
            run.id = run.runs.new_id(datetime.fromisoformat(last) + timedelta(milliseconds=1))
        _exchange(run, store, journal, recorded)


def keep_record(run: Run, state: PlantState) -> None:
    """Keep the ended cycles and store the reports, before a new plan takes the last one's place."""
    with run.continue_on_error("An ended cycle is not up to date in the folder cycles."):
        archive = EndedCycles(run.runs.out)
        if state.previous:
            archive.keep_plans(state.previous, state.cycles)
        ended = [each for each in state.cycles if each.left_at]
        for error in archive.keep_reports(ended, state.reports, state.plant.zone):
            raise error
    before = state.previous.ledger if state.previous else None
    unsettled = {each.id for each in state.cycles if not each.settled_at}
    recent = {each.id for each in state.reports if each.cycle in unsettled}
    recent.update(each.id for each in (before.reports if before else ()))
    whole = LedgerExtract.model_construct(cycles=state.cycles, reports=state.reports)
    with run.continue_on_error("The reports are not in the store yet."), suppress(StoreError):
        store = open_store(run)
        if not _missed(run, store.recorded_ids()):  # Else the store was down when the run began.
            store.file_reports(run.record("failed"), Journal(run.runs.out).entries, whole, recent)


def store_run(run: Run, record: RunRecord) -> None:
    """Record a run that has ended, after all that the store lacks. Raises StoreError."""
    store, journal = open_store(run), Journal(run.runs.out)
    recorded = store.recorded_ids()
    # The store may have come back since the run began, with a plan that must not be overwritten.
    if _exchange(run, store, journal, recorded):
        run.add_message("This run was planned without what the store had. Run it again.")
    store_runs(run, store, [record])


def _missed(run: Run, recorded: set[str]) -> list[RunRecord]:
    """The earlier runs that the store lacks, oldest first."""
    missing = set(run.runs.ids()) - recorded - {run.id}
    return [e for e in run.runs.records() if e.id in missing][::-1] if missing else []


def _exchange(run: Run, store: Store, journal: Journal, recorded: set[str]) -> bool:
    """The folder takes first, so that nothing is overwritten. Returns whether it took anything."""
    stored = store.entry_ids()
    took = [_take_plan(run, store), _take_entries(run, store, journal, stored)]
    missed = _missed(run, recorded)
    store_runs(run, store, missed)
    if lacking := [each for each in journal.entries if each.id not in stored]:
        store.add_entries(lacking)
    if ended := [each for each in missed if not each.interrupted]:
        run.add_message(f"The store lacked {counted(len(ended), 'earlier run')}, now recorded.")
    return any(took)


def _take_plan(run: Run, store: Store) -> bool:
    """Take the store's plan and cycles, if they come from a run that the folder never saw."""
    runs, stored_id = run.runs, store.current_id()
    ids = runs.ids()
    if (
        stored_id is None
        or stored_id in (run.plan_from_store, *ids)
        or (stored := store.current_plan()) is None
    ):
        return False
    found = find_baseline(runs)
    ours = found[0] if found else None
    planned = (each.id for each in runs.records() if each.published and each.outcome != "failed")
    if ours is None or stored_id > next(planned, ""):
        baseline = next_baseline(ours, stored)
        said = (
            f"The folder lacks the last plan, of run {stored_id}, so it was taken from the store."
        )
    elif stored_id > ids[-1] or not _descends(ours, stored):
        baseline = joined_baseline(stored, ours)
        said = (
            f"The folder went on without run {stored_id}, whose cycles were taken from the store."
        )
    else:
        return False  # The store is old, and its run has been removed from the folder since.
    archive, cycles = EndedCycles(runs.out), baseline.ledger.cycles if baseline.ledger else ()
    for plan in (*store.last_plans(), stored) if cycles else ():
        archive.keep_plans(plan, cycles)
    replace_baseline(runs, baseline)
    run.plan_from_store = stored_id
    has_inbox = run.settings.source.inbox is not None
    remedy = " Drop again any table that was dropped since the backup and has left the inbox."
    run.add_message(said + remedy * has_inbox)
    return True


def _descends(later: PlanResult, earlier: PlanResult) -> bool:
    """Whether a plan knows of another's cycles from when they were first planned."""
    if not (later.ledger and earlier.ledger):
        return True
    known = {(each.id, each.first_planned_at) for each in later.ledger.cycles}
    return any((each.id, each.first_planned_at) in known for each in earlier.ledger.cycles)


def _take_entries(run: Run, store: Store, journal: Journal, stored: set[str]) -> bool:
    """Merge the store's entries into the journal, so that nothing counts as read twice."""
    ours = list(journal.entries)
    if stored:
        lacking = stored - {each.id for each in ours}
        missing = store.entries(lacking) if lacking else []
    else:
        missing = list(_of_old_store(run, store, journal))
    if not missing:
        return False
    # Both come before the merge, after which a run that was killed would see no reason for them.
    _backdate_old_trackers(run, journal, missing)
    if stored and any(each.id not in stored and each.has_news for each in ours):
        last = max(ours[-1].id, missing[-1].id)
        blank = Entry(id=f"{last}+", origin=_REPEAT, run_id=run.id, made_at=run.as_of)
        repair = without_repeats(blank, ours, store.entries(stored))
        if repair.has_news:
            journal.merge([repair])
            twice = counted(len(repair.withdrawn), "report")
            run.add_message(f"Read twice while the store was down, and now counted once: {twice}.")
    journal.merge(missing)
    reports = counted(sum(len(each.reports) for each in missing), "report")
    changes = sum(len(each.withdrawn) + len(each.restored) for each in missing)
    also = f" and {counted(changes, 'withdrawal')}" if changes else ""
    run.add_message(f"The folder lacked {reports}{also}, now taken from the store.")
    return True


def _backdate_old_trackers(run: Run, journal: Journal, missing: list[Entry]) -> None:
    """A backup may hold a tracker half filled in, of which the store has read a later copy."""
    read = {kept: each for each in missing if (kept := kept_file(each.origin))}
    marks = {each.mark for each in read}
    later = {(kept.run_id, kept.name): each for kept, each in read.items()}
    for path, run_id in run.runs.kept_files():
        origin = f"kept/{path.name}"
        kept = kept_file(origin)
        if not (kept and run_id) or kept.mark in marks or journal.position(origin, "kept"):
            continue
        if twin := later.get((kept.run_id, kept.name)):
            journal.backdate(origin, kept, twin.made_at)
            run.add_message(f"{origin} is from a backup, so later reports overrule it.")


def _of_old_store(run: Run, store: Store, journal: Journal) -> Iterator[Entry]:
    """A store of version 0.1.0 has no entries, but the actuals that each run was first to read."""
    journalled, ids = {each.run_id for each in journal.entries}, run.runs.ids()
    first = min(journalled, default=None)
    for (run_id, as_of), rows in groupby(store.actuals(), lambda each: (each.run_id, each.as_of)):
        is_ours = run_id in ids or (ids and run_id < ids[-1])
        if run_id not in journalled and not (is_ours and first and first < run_id):
            reports = tuple(each.actual for each in rows)
            names = {"id": f"{run_id}/store", "origin": STORE, "run_id": run_id}
            yield Entry(made_at=as_of, is_one_off=True, reports=reports, **names)
