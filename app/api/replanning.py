"""What a re-plan starts from: the previous plan, the actuals, and the time."""

import os
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time
from pathlib import Path

from taktline.api.question import other_questions
from taktline.connector.cells import dates
from taktline.connector.cells.outcomes import CellError
from taktline.connector.output.preserve_edits import versions
from taktline.connector.output.publish import was_edited
from taktline.connector.output.results import read_plan
from taktline.connector.plant.actual_rows import by_work_order
from taktline.connector.plant.actuals import read_actuals
from taktline.connector.runs.journal import Journal
from taktline.connector.sources.dispatch import Source
from taktline.connector.sources.options import DEFAULT_OPTIONS, ReadOptions
from taktline.model.calendar import HORIZON_YEARS
from taktline.model.findings import Finding, InputError
from taktline.model.ledger.entries import Ledger
from taktline.model.ledger.intake import (
    DATABASE,
    SourceRows,
    news_in,
    own_readings,
    readings_of,
    withdrawals_in,
)
from taktline.model.ledger.previous import with_ledger
from taktline.model.ledger.state import PlantState, derive
from taktline.model.plant import Plant
from taktline.model.results.ledger import Report
from taktline.model.results.plan import PlanResult
from taktline.model.tables import Actual
from taktline.model.verify import completed_plan, verify_plan

Previous = PlanResult | str | os.PathLike[str]
Actuals = Source | Sequence[Actual]

_TRACKER = "tracker.xlsx"


def current_state(
    plant: Plant,
    previous: Previous | None,
    actuals: Actuals | None,
    as_of: datetime,
    options: ReadOptions = DEFAULT_OPTIONS,
) -> tuple[PlantState, tuple[Finding, ...]]:
    """Where the plant stands, by the previous plan's ledger and the news since.

    News comes from the plant's own Actuals, then the previous plan's tracker, then `actuals`.
    Raises InputError if any of these has an error, rather than plan on a part of them.
    """
    before = previous_plan(previous, plant)
    ledger = Ledger(extract=before.ledger if before else None)
    readings = own_readings(plant, ledger)
    findings: list[Finding] = []
    trackers: list[SourceRows] = []
    if not (previous is None or isinstance(previous, PlanResult)):
        file = _plan_file(previous)
        journal = Journal(file.parent)  # Of decisions made with `taktline actuals`.
        findings += journal.findings
        for entry in journal.entries:
            ledger.add(entry)
        for tracker in filter(was_edited, versions(file.with_name(_TRACKER))):
            typed, found = read_actuals(tracker, plant, options)
            trackers += typed
            findings += found
    given, found = _given_actuals(actuals, plant, options)
    findings += found
    if any(each.severity == "error" for each in findings):
        raise InputError(dict.fromkeys(findings))
    for reading in (*readings, *trackers, *(each for each in given if each not in trackers)):
        entry = news_in(reading, ledger.blank_entry(reading.source, as_of), ledger, plant, before)
        if reading.kind == "snapshot":
            said = withdrawals_in(ledger, entry)
            findings += [Finding(severity="warning", table="Actuals", message=e) for e in said]
        elif reading.kind == "tracker" and reading.rows:
            message = (
                f"Read what was typed into it. Work orders with a new report: {len(entry.reports)}."
            )
            findings.append(Finding(severity="note", source=reading.source, message=message))
        if entry.has_news:
            ledger.add(entry)
    for station, name, answered, asked in other_questions(plant, before) if before else ():
        message = f'{station} had the {name} "{answered}" in the previous plan, and now "{asked}".'
        findings.append(Finding(severity="note", message=message))
    plant = plant.with_caveats(each for each in findings if each.cell)
    return derive(plant, ledger, before, as_of), tuple(dict.fromkeys(findings))


def previous_plan(previous: Previous | None, plant: Plant) -> PlanResult | None:
    """The plan itself, or that in a file or an output folder, with a ledger. Raises InputError."""
    if previous is None:
        return None
    plan = previous if isinstance(previous, PlanResult) else read_plan(_plan_file(previous))
    stations = tuple(
        completed_plan(plant, each) if each.station in plant.station else each
        for each in plan.stations
    )
    fields = {name: getattr(plan, name) for name in PlanResult.model_fields}
    return with_ledger(plant, PlanResult(**fields | {"stations": stations}))


def starting_solution(
    initial: Previous | None, state: PlantState
) -> tuple[PlanResult | None, tuple[Finding, ...]]:
    """The plan to start the search from, with a warning if it does not fit. Raises InputError."""
    if (plan := previous_plan(initial, state.plant)) is None:
        return None, ()
    stations = [e for e in plan.stations if e.has_schedule and e.station in state.plant.station]
    work = {entry.work_order for each in stations for entry in each.work_orders}
    if work.isdisjoint(state.plant.work_order):
        message = "The starting solution has no schedule for this input's work, so it is not used."
    elif any(each.has_begun or each.before for each in state.stations.values()):
        message = "This is a re-plan, so the starting solution serves only as a guide."
    elif broken := verify_plan(state.plant, plan):
        message = f"The starting solution serves only as a guide, as it breaks a rule. {broken[0]}"
    else:
        return plan, ()
    return plan, (Finding(severity="warning", message=message),)


def with_actuals(
    plant: Plant, actuals: Source, options: ReadOptions
) -> tuple[Plant, tuple[Finding, ...]]:
    """The plant with a source's actuals after its own. Raises InputError if one has an error."""
    readings, findings = read_actuals(actuals, plant, options)
    if any(each.severity == "error" for each in findings):
        raise InputError(findings)
    later = [actual for each in readings for actual in by_work_order(each.rows)]
    return plant.replace(actuals=[*plant.actuals, *later]), findings


def unread_tracker_warnings(
    folder: Path, plant: Plant, options: ReadOptions, reports: Iterable[Report] = ()
) -> tuple[Finding, ...]:
    """A warning for each edited tracker in the folder that has actuals which a run lacks."""
    known = {each.work_order for each in (*plant.actuals, *(report.actual for report in reports))}
    findings = []
    for tracker in filter(was_edited, versions(folder / _TRACKER)):
        readings, _ = read_actuals(tracker, plant, options)
        if any(row.work_order not in known for each in readings for row in each.rows):
            message = "It was filled in, but this run does not read it, and plans without it."
            remedy = (
                "To count its reports, run again with --actuals and the copy that is kept. "
                f'Next time, add --previous "{folder}".'
            )
            findings.append(
                Finding(severity="warning", source=str(tracker), message=message, remedy=remedy)
            )
    return tuple(findings)


def time_of_planning(as_of: date | str | None, plant: Plant, order: str | None = None) -> datetime:
    """The moment in the plant's zone; by default now. A date is its 00:00. Raises InputError."""
    now = datetime.now(plant.zone).replace(microsecond=0)
    try:
        when = dates.moment(as_of, order) if isinstance(as_of, str) else as_of or now
    except CellError as error:
        message = f"The time of planning cannot be read. {error.message}"
        raise InputError([Finding(message=message, remedy=error.remedy)]) from None
    if abs(when.year - now.year) > HORIZON_YEARS:
        message = f"The time of planning is in the year {when.year}."
        raise InputError([Finding(message=message, remedy="Check the date.")])
    moment = when if isinstance(when, datetime) else datetime.combine(when, time())
    return moment.astimezone(plant.zone) if moment.tzinfo else moment.replace(tzinfo=plant.zone)


def _plan_file(previous: str | os.PathLike[str]) -> Path:
    path = Path(previous)
    return path / "plan.json" if path.is_dir() else path


def _given_actuals(
    actuals: Actuals | None, plant: Plant, options: ReadOptions
) -> tuple[list[SourceRows], tuple[Finding, ...]]:
    if actuals is None:
        return [], ()
    if isinstance(actuals, Sequence) and all(isinstance(each, Actual) for each in actuals):
        records = [each for each in actuals if isinstance(each, Actual)]
        return [each._replace(kind="records") for each in readings_of("the program", records)], ()
    readings, findings = read_actuals(actuals, plant, options)  # type: ignore[arg-type]
    # Else it and the plant's own table would each withdraw the other's rows.
    named = {DATABASE: "the database of actuals"} if plant.actuals_are_snapshot else {}
    return [
        each._replace(source=named.get(each.source, each.source)) for each in readings
    ], findings
