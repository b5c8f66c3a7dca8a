"""One run of the service: inputs and actuals in, verified results out, and nothing lost."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock, Timeout
from pydantic import ValidationError

from taktline.api import kinds
from taktline.api.plan import Plan
from taktline.api.question import with_question
from taktline.api.rendering import REPORT_FILE, report_sections
from taktline.connector.output.durable import checksums, read_if_intact
from taktline.connector.output.results import result_json
from taktline.connector.runs.folders import BASELINE, PLAN, PLANT, Runs
from taktline.connector.tables.pipeline import gc_paused
from taktline.model.findings import InputError
from taktline.model.ledger.state import PlantState, derive
from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult
from taktline.model.results.run import Outcome, RunRecord, Trigger
from taktline.service.execution.planning import plan_in_children
from taktline.service.run import front_page, notices, postprocess
from taktline.service.run.actuals import collect_actuals, keep_edits
from taktline.service.run.baseline import load_baseline, next_baseline
from taktline.service.run.inputs import read_inputs
from taktline.service.run.lines import line_files
from taktline.service.run.reconcile import keep_record, reconcile, store_run
from taktline.service.run.state import Run, StoppedError, summary_of
from taktline.settings import Settings
from taktline.templates.html.page import report_page

_KILLED = "The run was cut off before its end: killed, or the machine went down."
_STOPPED = "The run was stopped before its end."
_PLAN_NOT_SHOWN = (
    f"{REPORT_FILE} lacks the last plan, whose page is damaged or from another version of "
    "Taktline. Its workbooks are there."
)
_LATEST_BEHIND = "The new plan is in {}, but latest still shows the one before."


class BusyError(Exception):
    """Another run is using the output folder."""


class _NoPlantError(InputError):
    """The sources hold no plant, which is no error if they hold a line."""


def run_once(
    settings: Settings, *, as_of: datetime | None = None, trigger: Trigger, stop: threading.Event
) -> RunRecord:
    """Plan and publish. Raises BusyError; any other failure is a record that says so."""
    runs, now = Runs(settings.output.folder), datetime.now(UTC)
    run = Run(settings, runs, "", now, as_of or now.replace(microsecond=0), trigger)
    try:
        with _locked(runs.out):
            run.id = runs.new_id(now)
            return _postprocess(run, _solve_and_publish(run, stop))
    except OSError as error:  # Without the lock, nothing may be written.
        run.id = Runs.id_at(now)
        run.add_failure(error)
        run.add_message("The output folder cannot be used.")
        return run.record("failed")


def last_finished(settings: Settings) -> RunRecord | None:
    """The newest run that came to its own end, well or badly. One stopped or killed did not."""
    records = Runs(settings.output.folder).records()
    return next((each for each in records if not each.interrupted), None)


def refresh_latest(settings: Settings) -> None:
    """Between runs, finish a switch that an open workbook or a kill held up, and renew notices."""
    runs = Runs(settings.output.folder)
    with suppress(BusyError, OSError, ValueError, KeyError):
        if (current := runs.current()) and runs.latest.needs_switch(current.id):
            with _locked(runs.out):
                if postprocess.update_latest(runs):
                    postprocess.refresh_status(runs)
    with suppress(BusyError, OSError):
        if front_page.is_behind(settings, runs):
            with _locked(runs.out):
                front_page.renew_page(settings, runs)


@contextmanager
def _locked(out: Path) -> Iterator[None]:
    """The system releases this lock when its holder dies."""
    out.mkdir(parents=True, exist_ok=True)
    lock = FileLock(out / ".lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise BusyError(f"Another run is using {out}. Try again when it has ended.") from None
    try:
        yield
    finally:
        lock.release()


def _solve_and_publish(run: Run, stop: threading.Event) -> RunRecord:
    """Everything up to and including the switch of `latest`."""
    runs = run.runs
    try:
        _recover(run)
        reconcile(run)
        runs.begin(_as_killed(run.record("failed")))
        with suppress(OSError):  # Tried again at the end, which reports a failure.
            front_page.renew_page(run.settings, runs, under_way=run.id)
        files, outcome = _results(run, stop)
        page = _report_page(run, files)
        record = run.record(outcome, published=True)
        files[REPORT_FILE] = front_page.first_page(run, record, page)
        summary = run.summary(record)
        draft = runs.latest.prepare(run.id, files | runs.record_files(record, summary))
        runs.commit(record, summary, files | run.archive | run.next_state)
    except Exception as error:
        return _failed(run, error)
    with run.continue_on_error(_LATEST_BEHIND.format(runs.folder(run.id))):
        runs.latest.switch(draft)
        for name, successor in runs.latest.held().items():
            run.add_message(f"latest/{name} is open, so the new one is {successor} beside it.")
    return record


def _results(run: Run, stop: threading.Event) -> tuple[dict[str, bytes], Outcome]:
    """The files to publish. Plant and line fail independently; raises if there are no files."""
    files: dict[str, bytes] = {}
    plant_error, is_complete = None, True
    try:
        files, is_complete = _plan_files(run, stop)
    except StoppedError:
        raise
    except Exception as error:
        plant_error = error
    line = line_files(run, stop)
    if plant_error:
        earlier = _earlier_plan(run)
        if isinstance(plant_error, _NoPlantError) and line.is_present and earlier == {}:
            if not (line.is_new or line.is_complete):
                raise StoppedError(_STOPPED) if stop.is_set() else line.error
        elif line.is_new and earlier is not None:
            run.add_failure(plant_error)
            return earlier | line.files, "failed"
        else:
            raise plant_error
    return files | line.files, "done" if is_complete and line.is_complete else "incomplete"


def _report_page(run: Run, files: dict[str, bytes]) -> bytes:
    """`report.html`. A plan kept from an earlier run keeps its section of that run's page."""
    current = run.runs.current()
    earlier = read_if_intact(run.runs.folder(current.id), REPORT_FILE) if current else None
    sections = report_sections(files, run.sections, earlier)
    if len(sections) < sum(kind.json_file in files for kind in kinds.KINDS):
        run.add_message(_PLAN_NOT_SHOWN)
    return report_page(sections)


def _plan_files(run: Run, stop: threading.Event) -> tuple[dict[str, bytes], bool]:
    """The plan's files, and whether every station has a fresh schedule that is on time."""
    state = _read_state(run, load_baseline(run))
    plan = plan_in_children(state, run.settings, stop)
    if stop.is_set():
        raise StoppedError(_STOPPED)
    files = run.verify_and_render(state.plant, Plan(**dict(plan), plant=state.plant))
    run.next_state[BASELINE] = result_json(next_baseline(state.previous, plan))
    return files, not _flag_stations(run, plan) and kinds.PLAN.is_complete(plan)


def _earlier_plan(run: Run) -> dict[str, bytes] | None:
    """The published plan's files: empty if there is no plan, and None if they are damaged."""
    current = run.runs.current()
    if current is None:
        return None if (run.runs.latest.path / PLAN).exists() else {}
    folder = run.runs.folder(current.id)
    if PLAN not in checksums(folder):
        return {}
    names = (*kinds.PLAN.files, *kinds.PLAN.export_files.values())
    files = {name: content for name in names if (content := read_if_intact(folder, name))}
    if not files.keys() >= set(kinds.PLAN.files):
        return None
    if baseline := read_if_intact(folder, BASELINE):
        run.next_state[BASELINE] = baseline
    if PLANT not in run.archive and (plant := read_if_intact(folder, PLANT)):
        run.next_state[PLANT] = plant
    return files


def _as_killed(record: RunRecord) -> RunRecord:
    """The record of a run that never ends. Nothing that it did counts."""
    failed = {"outcome": "failed", "published": False, "inputs": ()}
    return record.model_copy(update=failed | {"interrupted": "killed", "messages": (_KILLED,)})


def _recover(run: Run) -> None:
    runs = run.runs
    with run.continue_on_error("What an earlier run left could not be cleared up."):
        for dead in runs.unfinished():
            record = _as_killed(dead)
            runs.commit(record, summary_of(record), {})
            run.add_message(f"The run {dead.id} was cut off, and published nothing.")
    with suppress(OSError):  # This run's own switch reports what stands in the way.
        postprocess.update_latest(runs)
    keep_edits(run)
    for copy in runs.latest.retired():
        with run.continue_on_error("An old copy of latest was not removed."):
            runs.remove(copy)


@gc_paused()
def _read_state(run: Run, baseline: PlanResult | None) -> PlantState:
    """Where the plant stands. Raises InputError if its tables cannot be read.

    Even then the actuals are journalled first, against the last good plant.
    """
    inputs = read_inputs(run)
    plant = inputs.reading.plant or _last_good_plant(run.runs)
    if not (plant or inputs.is_present):
        raise _NoPlantError(inputs.reading.findings)
    run.findings += inputs.reading.findings
    if plant is None:
        raise InputError(inputs.reading.findings)
    known = len(run.findings)
    ledger = collect_actuals(run, plant, inputs, baseline)
    notices.note_actuals(run, plant, ledger, run.findings[known:])
    of_actuals = [each for each in run.findings[known:] if each.cell]
    plant = plant.with_caveats([*inputs.reading.findings, *of_actuals], inputs.reading.understood)
    solver = run.settings.solver
    asked = with_question(plant, solver.team, solver.goal) if inputs.reading.plant else plant
    state = derive(asked, ledger, baseline, run.as_of)
    keep_record(run, state)
    in_force = [actual for each in state.stations.values() for actual in each.actuals]
    run.plant = state.plant.replace(actuals=in_force)
    # Undated, so that it can stand in for the tables on a night when they cannot be read.
    run.archive[PLANT] = (
        plant.replace(actuals=in_force).model_dump_json(exclude_defaults=True).encode()
    )
    if not inputs.reading.plant:
        raise InputError(inputs.reading.findings)
    return state


def _last_good_plant(runs: Runs) -> Plant | None:
    current = runs.current()
    content = current and read_if_intact(runs.folder(current.id), PLANT)
    with suppress(ValidationError):
        return Plant.model_validate_json(content) if content else None
    return None


def _flag_stations(run: Run, plan: PlanResult) -> bool:
    """Add a message for each station that needs attention, and return whether any is stale."""
    for each in plan.stations:
        if each.stale_since or each.status not in ("optimal", "feasible"):
            state = "stale" if each.stale_since else each.status
            run.add_message(" ".join([f"{each.station} is {state}.", *each.reasons[:1]]))
    notices.note_stations(run, plan)
    return any(each.stale_since for each in plan.stations)


def _failed(run: Run, error: Exception) -> RunRecord:
    """Record the failure. On a full disk, try again without the archived inputs."""
    run.add_failure(error)
    run.runs.latest.discard_draft()
    record = run.record("failed")
    with suppress(OSError):
        run.runs.commit(record, run.summary(record), run.archive)
        return record
    run.inputs = [each.model_copy(update={"archived": None}) for each in run.inputs]
    record = run.record("failed")
    try:
        run.runs.commit(record, run.summary(record), {})
    except OSError:
        run.runs.abandon(run.id)
    return record


def _postprocess(run: Run, record: RunRecord) -> RunRecord:
    """Update the store and the status. A failure is only a message; the next run tries again."""

    def amended() -> RunRecord:
        return record.model_copy(update={"messages": tuple(run.messages)})

    is_recorded = False
    with run.continue_on_error("This run is not in the store yet; the next one will record it."):
        store_run(run, amended())
        is_recorded = True
    with run.continue_on_error("Old runs were not removed."):
        postprocess.remove_old_runs(run, is_recorded)
    with run.continue_on_error("The status file is out of date."):
        postprocess.write_status(run.runs, amended(), run.inbox_is_current, is_recorded)
    with run.continue_on_error(f"The notices on {REPORT_FILE} are out of date."):
        front_page.renew_page(run.settings, run.runs)
    if amended() != record and run.runs.folder(run.id).is_dir():
        with suppress(OSError):  # The caller and the status file have these messages too.
            run.runs.amend(amended(), run.summary(amended()))
    return amended()
