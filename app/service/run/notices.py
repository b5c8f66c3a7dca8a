"""What a run finds that a planner must hear of. It is saved with the run, for the page to show."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from zoneinfo import ZoneInfo

from pydantic import TypeAdapter, ValidationError

from taktline.connector.inbox.contents import errors_in
from taktline.connector.inbox.state import State
from taktline.connector.output.durable import read_if_intact
from taktline.connector.runs.folders import NOTICES, Runs
from taktline.machine import local_timezone
from taktline.model.calendar import Timeline
from taktline.model.findings import Finding, InputError
from taktline.model.ledger.entries import Ledger
from taktline.model.ledger.intake import DATABASE
from taktline.model.plant import Plant
from taktline.model.results.ledger import Report
from taktline.model.results.plan import PlanResult, StationPlan
from taktline.model.results.run import RunRecord
from taktline.model.wording import counted, listed
from taktline.service.run.inputs import inbox_for
from taktline.service.run.state import Run
from taktline.settings import Settings
from taktline.templates.html.notices import Notice
from taktline.templates.plan.team import shortage_text

_MOST_DETAILS = 3
_LONGEST_CLOSURE = timedelta(days=40)
_STORED = TypeAdapter(list[Notice])


def note_stations(run: Run, plan: PlanResult) -> None:
    """Name the cycles that are over, the products held, the work left open and who is lacking."""
    for each in plan.stations:
        if each.cycle_is_over:
            run.add_message(f"The cycle of {each.station} is over, and none follows.")
        if each.held_by:
            product = f"The product {each.serial}" if each.serial else "The product"
            run.add_message(f"{product} is held at {each.station} by {listed(each.held_by)}.")
        if each.left_open:
            work = (w.work_order + (f" of {w.serial}" if w.serial else "") for w in each.left_open)
            run.add_message(f"Work is left open at {each.station}: {listed(work)}.")
    if over := [each for each in plan.stations if each.cycle_is_over]:
        _save(run, [_cycles_over(run.settings, over)])
    if short := [each for each in plan.stations if each.shortages and not each.stale_since]:
        _note_shortages(run, short)


def note_actuals(run: Run, plant: Plant, ledger: Ledger, findings: Sequence[Finding]) -> None:
    """Note the rows that `findings` left out, and the reports that a source has taken back."""
    earlier = saved_notices(run.runs, [*islice(run.runs.records(), 1), run.runs.current()])
    carried = [each for each in earlier if each.until and each.until > run.as_of]
    _save(run, [*_left_out(run, plant, findings), *_withdrawn(run, plant, ledger), *carried])


def saved_notices(runs: Runs, records: Iterable[RunRecord | None]) -> list[Notice]:
    """The notices of these runs."""
    found = []
    for record in filter(None, records):
        with suppress(ValidationError):
            found += _STORED.validate_json(read_if_intact(runs.folder(record.id), NOTICES) or "[]")
    return found


def distinct(notices: Iterable[Notice]) -> list[Notice]:
    """The first notice of each cause."""
    found: dict[str, Notice] = {}
    for each in notices:
        found.setdefault(each.cause, each)
    return list(found.values())


def inbox_state(settings: Settings) -> State:
    """What the inbox's last poll found. A damaged record fails the run, which says so."""
    with suppress(InputError, OSError):
        if inbox := inbox_for(settings):
            return inbox.state()
    return State()


def when(settings: Settings, moment: datetime) -> str:
    """A time on the plant's clock."""
    zone = ZoneInfo(settings.timezone or local_timezone())
    return f"{moment.astimezone(zone):%a %d %b %Y, %H:%M}"


def first_few(lines: Iterable[str]) -> tuple[str, ...]:
    """No more than leave room for the plan."""
    every = list(dict.fromkeys(lines))
    if len(every) <= _MOST_DETAILS + 1:
        return tuple(every)
    return (*every[:_MOST_DETAILS], f"There are {len(every) - _MOST_DETAILS} more.")


def _save(run: Run, notices: list[Notice]) -> None:
    if notices:
        run.notices = distinct(run.notices + notices)
        run.archive[NOTICES] = _STORED.dump_json(run.notices, indent=2)


def _cycles_over(settings: Settings, stations: list[StationPlan]) -> Notice:
    ends = [each.ends_at for each in stations if each.ends_at]
    ended = f"It ended on {when(settings, max(ends))}" if ends else "It has ended"
    return Notice(
        cause="cycle over",
        headline=f"The cycle is over at {listed((each.station for each in stations), 'and')}.",
        text=f"{ended}, and no product follows. The plan below is still that cycle's.",
        remedy="Add the next product to Serials or, without that table, give the station its "
        "next Start in Stations.",
        is_grave=True,
    )


def _note_shortages(run: Run, stations: list[StationPlan]) -> None:
    details = []
    for station in stations:
        lacking = [f"Find {shortage_text(each)}." for each in station.shortages]
        details += [f"{station.station}: {each}" for each in lacking]
        needed = station.people_needed or station.headcount
        people = f"{needed} {'person' if needed == 1 else 'people'}"
        whom = " ".join(first_few(lacking))
        run.add_message(f"{station.station} needs {people}, and is short of some. {whom}")
    notice = Notice(
        cause="shortage",
        headline=f"People are missing at {listed((each.station for each in stations), 'and')}.",
        text="The plan below gives work to positions that nobody in Operators can fill.",
        details=first_few(details),
        remedy="Add the people whom you find to Operators. To see when those who are there "
        "would finish, set the station's Team to listed.",
    )
    _save(run, [notice])


def _left_out(run: Run, plant: Plant, findings: Sequence[Finding]) -> Iterable[Notice]:
    by_source = defaultdict(list)
    for each in errors_in(findings):
        by_source[each.source or ""].append(each.model_copy(update={"source": None}))
    dropped = inbox_state(run.settings)
    answered = {each.drop.name for each in dropped.present if errors_in(each.drop.findings)}
    for source, errors in by_source.items():
        if source in answered:  # The page follows the inbox for those.
            continue
        name, remedy = DATABASE, "Correct them there. The next run then takes them."
        is_passing = any(f"inbox/{source}" == each.origin for each in run.inputs)
        if is_passing:
            name, remedy = source, "Correct the file, and drop it in the inbox again."
        elif (run.runs.kept / Path(source).name).is_file():
            is_passing, name = True, Path(source).name.split("_", 3)[-1]
            remedy = f"Type them again in today's tracker. The old one is kept/{Path(source).name}."
        yield Notice(
            cause=f"rows {source}",
            headline="Rows of Actuals were left out.",
            text=f"On {when(run.settings, run.as_of)}, {name} had {counted(len(errors), 'error')}. "
            "The plan does not know what those rows report.",
            details=first_few(map(str, errors)),
            remedy=remedy,
            until=_seen_by(plant, run.as_of) if is_passing else None,
        )


def _withdrawn(run: Run, plant: Plant, ledger: Ledger) -> Iterable[Notice]:
    """A row that was only changed is everyday news, and one withdrawn by hand is known."""
    reports = ledger.reports.values()
    recent = [
        (each, each.withdrawn_at)
        for each in reports
        if each.withdrawn_at
        and each.withdrawn_by == each.source
        and run.as_of - each.withdrawn_at < _LONGEST_CLOSURE
    ]
    entries = {each.dropped_in for each, _ in recent}
    renewed = {(each.entry, _work_of(each)) for each in reports if each.entry in entries}
    gone = defaultdict(list)
    for each, moment in recent:
        if (each.dropped_in, _work_of(each)) not in renewed:
            gone[each.source, moment].append(_work_of(each))
    for (source, moment), work in gone.items():
        if _seen_by(plant, moment) > run.as_of:
            yield Notice(
                cause=f"withdrawn {source} {moment.timestamp()}",
                headline="Reports were withdrawn.",
                text=f"On {when(run.settings, moment)}, {source} no longer had "
                f"{counted(len(work), 'report')} on {listed(dict.fromkeys(work), 'and')}. "
                "What was withdrawn no longer counts in the plan.",
                remedy="Nothing, if that was meant. Otherwise book it again.",
            )


def _work_of(report: Report) -> str:
    actual = report.actual
    return actual.work_order + (f" of {actual.serial}" if actual.serial else "")


def _seen_by(plant: Plant, moment: datetime) -> datetime:
    """A working day later, so that Saturday's news is still there on Monday."""
    calendars = map(plant.calendar, plant.station)
    return max((Timeline(c, moment).end_at(c.day_minutes) for c in calendars), default=moment)
