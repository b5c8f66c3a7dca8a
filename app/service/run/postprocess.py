"""What is updated from the run folders: `latest`, the store, retention and the status file."""

import json
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from taktline.connector.output.durable import read_if_intact, write_atomically
from taktline.connector.runs.folders import PLAN, PLANT, Runs
from taktline.connector.store import Store
from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult
from taktline.model.results.run import RunRecord
from taktline.service.run.state import Run

STATUS = "status.json"
_STORE_TIMEOUT = 10  # Seconds. The plan is published by then, and the next run tries again.


def open_store(run: Run) -> Store:
    """Raises StoreError."""
    return Store(run.settings.store.url.get_secret_value(), _STORE_TIMEOUT)


def update_latest(runs: Runs) -> bool:
    """Switch `latest` to the newest published run, and return whether it had to be switched."""
    current = runs.current()
    if current is None or not runs.latest.needs_switch(current.id):
        return False
    if (content := runs.files_for_latest(current.id)) is None:
        return False
    runs.latest.switch(runs.latest.prepare(current.id, content))
    return True


def store_runs(run: Run, store: Store, records: Iterable[RunRecord]) -> None:
    """Record these runs from their folders."""
    for each in records:
        folder = run.runs.folder(each.id)
        written, given = read_if_intact(folder, PLAN), read_if_intact(folder, PLANT)
        written = None if each.outcome == "failed" else written  # That is an earlier run's.
        plan = PlanResult.model_validate_json(written) if written else None
        plant = Plant.model_validate_json(given) if given else None
        store.record(
            each,
            plan,
            plant.actuals if plant and plan else (),
            {order.name: order.designation for order in plant.work_orders} if plant else None,
            {name: plant.calendar(name) for name in plant.station} if plant else None,
        )


def remove_old_runs(run: Run, is_recorded: bool) -> None:
    """Remove the runs older than `keep_days`, but only once the store is up to date."""
    days, now = run.settings.output.keep_days, datetime.now(UTC)
    if days is None or not is_recorded:
        return
    current, cutoff = run.runs.current(), now - timedelta(days=days)
    needed = {run.id, current and current.id, run.runs.latest.run_id()}
    for each in list(run.runs.records()):
        if each.finished_at < cutoff and each.id not in needed:
            with run.continue_on_error(f"The old run {each.id} was not removed."):
                run.runs.remove(run.runs.folder(each.id))
    open_store(run).prune(days, now)


def refresh_status(runs: Runs) -> None:
    """Rewrite the status between runs, keeping the last run's view of the inbox and the store."""
    before = json.loads((runs.out / STATUS).read_bytes())
    write_status(runs, next(runs.records()), before["inbox_is_current"], before["store_is_current"])


def write_status(
    runs: Runs, last: RunRecord, inbox_is_current: bool, store_is_current: bool
) -> None:
    """The state after a run, for monitoring."""
    current = runs.current()
    plan = current and read_if_intact(runs.folder(current.id), PLAN)
    stations = json.loads(plan)["stations"] if plan else ()
    status = {
        "format": "taktline.status",
        "version": 1,
        **last.model_dump(mode="json", exclude={"format", "version", "inputs"}),
        "current_run": current and current.id,
        "current_since": current and current.model_dump(mode="json")["finished_at"],
        "latest_is_current": bool(current and runs.latest.shows_only(current.id)),
        "inbox_is_current": inbox_is_current,
        "store_is_current": store_is_current,
        "cycle_is_over": any(each.get("cycle_is_over") for each in stations),
        "people_needed": {each["station"]: each.get("people_needed") for each in stations},
        "shortages": [
            {"station": each["station"], **shortage}
            for each in stations
            for shortage in each.get("shortages", ())
        ],
    }
    write_atomically(runs.out / STATUS, json.dumps(status, indent=2).encode() + b"\n")
