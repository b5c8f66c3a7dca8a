"""The baseline that a re-plan stays close to: each station's last plan with a schedule."""

from contextlib import suppress

from pydantic import ValidationError

from taktline.connector.output.durable import read_if_intact
from taktline.connector.runs.folders import BASELINE, PLAN
from taktline.model.results.plan import PlanResult
from taktline.service.run.postprocess import open_store
from taktline.service.run.state import Run


def load_baseline(run: Run) -> PlanResult | None:
    """The baseline from the newest run that has one, else from `latest`, else from the store."""
    runs, current = run.runs, run.runs.current()
    places = [(runs.folder(each), name) for each in runs.ids() for name in (BASELINE, PLAN)]
    places.append((runs.latest.path, PLAN))
    for folder, name in places:
        if content := read_if_intact(folder, name):
            with suppress(ValidationError):
                found = PlanResult.model_validate_json(content)
                if not current or folder != runs.folder(current.id):
                    run.add_message(
                        f"The last run's plan is gone or damaged, so {folder / name} stood in."
                    )
                return found
    with run.continue_on_error("No previous plan could be found, so all is planned afresh."):
        if stored := open_store(run).current_plan():
            run.add_message("The previous plan's files are gone, so it was taken from the store.")
        return stored
    return None


def next_baseline(baseline: PlanResult | None, plan: PlanResult) -> PlanResult:
    """The new plan, in which a station that is missing or unscheduled keeps its old schedule."""
    stations = {each.station: each for each in plan.stations}
    for old in baseline.stations if baseline else ():
        new = stations.get(old.station)
        if old.has_schedule and not (new and (new.has_schedule or new.cycle != old.cycle)):
            stations[old.station] = old
    kept = {"timezone": plan.timezone, "as_of": plan.as_of, "ledger": plan.ledger}
    return PlanResult(stations=tuple(stations.values()), **kept)
