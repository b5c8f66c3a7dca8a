"""What a re-plan starts from: the previous plan, the actuals, and the time."""

import os
from collections.abc import Sequence
from datetime import date, datetime, time
from pathlib import Path

from taktline.connector.cells import dates
from taktline.connector.cells.outcomes import CellError
from taktline.connector.output.preserve_edits import versions
from taktline.connector.output.publish import was_edited
from taktline.connector.output.results import read_plan
from taktline.connector.plant.actual_rows import accumulated
from taktline.connector.plant.actuals import read_actuals
from taktline.connector.sources.dispatch import Source
from taktline.connector.sources.options import DEFAULT_OPTIONS, ReadOptions
from taktline.model.calendar import HORIZON_YEARS
from taktline.model.findings import Finding, InputError
from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult
from taktline.model.tables import Actual

Previous = PlanResult | str | os.PathLike[str]
Actuals = Source | Sequence[Actual]

_TRACKER = "tracker.xlsx"


def previous_plan(previous: Previous | None) -> PlanResult | None:
    """The plan itself, or that in a file or an output folder. Raises InputError."""
    if previous is None or isinstance(previous, PlanResult):
        return previous
    return read_plan(_plan_file(previous))


def with_actuals(
    plant: Plant,
    previous: Previous | None,
    actuals: Actuals | None,
    options: ReadOptions = DEFAULT_OPTIONS,
) -> tuple[Plant, tuple[Finding, ...]]:
    """The plant, its actuals updated from the previous plan's tracker and then from `actuals`.

    Raises InputError if any has an error, rather than plan on a part of them.
    """
    reports: list[Actual] = []
    findings: list[Finding] = []
    if not (previous is None or isinstance(previous, PlanResult)):
        reports += _tracker_edits(_plan_file(previous), plant, options, findings)
    if isinstance(actuals, Sequence) and all(isinstance(each, Actual) for each in actuals):
        reports += [each for each in actuals if isinstance(each, Actual)]
    elif actuals is not None:
        read, found = read_actuals(actuals, plant, options)  # type: ignore[arg-type]
        reports += read
        findings += found
    unique = tuple(dict.fromkeys(findings))  # `actuals` may be that same tracker.
    if any(each.severity == "error" for each in unique):
        raise InputError(unique)
    return plant.replace(actuals=accumulated(plant.actuals, reports)), unique


def unread_tracker_warnings(
    folder: Path, plant: Plant, options: ReadOptions
) -> tuple[Finding, ...]:
    """A warning for each edited tracker in the folder that has actuals which the plant lacks."""
    known = {each.work_order for each in plant.actuals}
    findings = []
    for tracker in filter(was_edited, versions(folder / _TRACKER)):
        reports, _ = read_actuals(tracker, plant, options)
        if any(each.work_order not in known for each in reports):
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


def _tracker_edits(
    plan_file: Path, plant: Plant, options: ReadOptions, findings: list[Finding]
) -> list[Actual]:
    """What was typed into a plan's tracker. Its pre-filled values must not undo newer actuals."""
    edited = list(filter(was_edited, versions(plan_file.with_name(_TRACKER))))
    stations = read_plan(plan_file).stations if edited else ()
    known = {a.work_order: a for each in stations if each.replan for a in each.replan.actuals}
    typed: list[Actual] = []
    for tracker in edited:
        reports, found = read_actuals(tracker, plant, options)
        new = list(filter(None, (_new_in(each, known.get(each.work_order)) for each in reports)))
        message = f"Read what was typed into it. Work orders with a new report: {len(new)}."
        findings += [*found, Finding(severity="note", source=tracker.name, message=message)]
        typed += new
    return typed


def _new_in(row: Actual, known: Actual | None) -> Actual | None:
    """What a tracker row adds to `known`: all of it if progress changed, else only its remarks."""
    if (
        known is None
        or row.remaining is not None
        or (row.start, row.end) != (known.start, known.end)
    ):
        return row
    if (row.incidents, row.note) == (known.incidents, known.note):
        return None
    return row.model_copy(update={"start": None, "end": None})
