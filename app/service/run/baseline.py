"""The baseline that a re-plan stays close to: each station's last plan with a schedule."""

from contextlib import suppress
from itertools import takewhile
from pathlib import Path

from pydantic import ValidationError

from taktline.connector.output.durable import read_if_intact, write_atomically
from taktline.connector.output.results import result_json
from taktline.connector.runs.folders import BASELINE, PLAN, Runs
from taktline.model.results.ledger import Cycle
from taktline.model.results.plan import PlanResult
from taktline.service.run.postprocess import open_store
from taktline.service.run.state import Run

_FROM_STORE = ".from-store"


def load_baseline(run: Run) -> PlanResult | None:
    """The baseline that the store gave, else that of the newest run, `latest` or the store."""
    runs, current = run.runs, run.runs.current()
    if found := find_baseline(runs):
        plan, path = found
        is_usual = current and path.parent == runs.folder(current.id)
        if not (is_usual or path.parent.name == _FROM_STORE):
            run.add_message(f"The last run's plan is gone or damaged, so {path} stood in.")
        return plan
    with run.continue_on_error("No previous plan could be found, so all is planned afresh."):
        if stored := open_store(run).current_plan():
            run.add_message("The previous plan's files are gone, so it was taken from the store.")
        return stored
    return None


def find_baseline(runs: Runs) -> tuple[PlanResult, Path] | None:
    """The baseline in an output folder, and its file."""
    if path := _from_store(runs):
        with suppress(OSError, ValidationError):
            return PlanResult.model_validate_json(path.read_bytes()), path
    places = [(runs.folder(each), name) for each in runs.ids() for name in (BASELINE, PLAN)]
    for folder, name in [*places, (runs.latest.path, PLAN)]:
        if content := read_if_intact(folder, name):
            with suppress(ValidationError):
                return PlanResult.model_validate_json(content), folder / name
    return None


def replace_baseline(runs: Runs, plan: PlanResult) -> None:
    """Have this serve as the baseline until a run publishes a plan, however many fail before."""
    path = runs.out / _FROM_STORE / f"{max(runs.ids(), default='0')}.json"
    write_atomically(path, result_json(plan))
    for other in path.parent.glob("*.json"):
        if other != path:
            other.unlink()


def _from_store(runs: Runs) -> Path | None:
    """Its file is named after the newest run at the time."""
    path = max((runs.out / _FROM_STORE).glob("*.json"), default=None)
    if path is None:
        return None
    since = takewhile(lambda each: each.id > path.stem, runs.records())
    return None if any(each.published and each.outcome != "failed" for each in since) else path


def joined_baseline(earlier: PlanResult, later: PlanResult) -> PlanResult:
    """The cycles of `earlier`, then the newer ones of `later`, which was made without knowing it.

    A station has the later plan if that is of its last cycle.
    """
    if not (earlier.ledger and later.ledger):
        return later
    lanes: dict[str, list[Cycle]] = {each.station: [] for each in later.ledger.cycles}
    names = {each.id: each.station for each in later.ledger.cycles}
    renamed = {c.station: names[c.id] for c in earlier.ledger.cycles if c.id in names}
    for cycle in earlier.ledger.cycles:
        station = renamed.get(cycle.station, cycle.station)
        lanes.setdefault(station, []).append(cycle.model_copy(update={"station": station}))
    by_id = {each.id: each for each in later.ledger.cycles}
    for cycle in later.ledger.cycles:
        lane = lanes[cycle.station]
        if all(each.id != cycle.id and each.starts_at < cycle.starts_at for each in lane):
            if lane and lane[-1].left_at is None:
                left_at = by_id.get(lane[-1].id, lane[-1]).left_at
                left_at = left_at or min(lane[-1].ends_at, cycle.starts_at)
                lane[-1] = lane[-1].model_copy(update={"left_at": left_at})
            lane.append(cycle)
    last = {lane[-1].id for lane in lanes.values()}
    stations = {renamed.get(each.station, each.station): each for each in earlier.stations}
    stations |= {each.station: each for each in later.stations if each.cycle in last}
    cycles = tuple(cycle for lane in lanes.values() for cycle in lane)
    ledger = later.ledger.model_copy(update={"cycles": cycles})
    return later.model_copy(update={"stations": tuple(stations.values()), "ledger": ledger})


def next_baseline(baseline: PlanResult | None, plan: PlanResult) -> PlanResult:
    """The new plan, in which a station that is missing or unscheduled keeps its old schedule."""
    stations = {each.station: each for each in plan.stations}
    for old in baseline.stations if baseline else ():
        new = stations.get(old.station)
        if old.has_schedule and not (new and (new.has_schedule or new.cycle != old.cycle)):
            stations[old.station] = old
    kept = {"timezone": plan.timezone, "as_of": plan.as_of, "ledger": plan.ledger}
    return PlanResult(stations=tuple(stations.values()), **kept)
