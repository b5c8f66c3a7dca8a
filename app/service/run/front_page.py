"""The notices on `latest/report.html`.

They follow from what is on disk, so any process can renew them, and each goes with its cause.
"""

import json
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from taktline.api.rendering import REPORT_FILE
from taktline.connector.inbox.contents import errors_in
from taktline.connector.inbox.folder import FINDINGS_SUFFIX
from taktline.connector.inbox.state import SeenFile
from taktline.connector.output.durable import read_if_intact, rewrite
from taktline.connector.runs.folders import SUMMARY, Runs
from taktline.connector.runs.latest import copied_from
from taktline.machine import local_timezone
from taktline.model.results.run import RunRecord
from taktline.service.run.notices import distinct, first_few, inbox_state, saved_notices, when
from taktline.service.run.postprocess import STATUS
from taktline.service.run.state import Run
from taktline.settings import Settings
from taktline.templates.html.notices import Notice, Overdue, with_notices

_GRACE = timedelta(hours=2)  # For the run itself, and a change of the clocks.
_MOST_FILES = 3  # With a notice each.
_TELL_IT = "Tell whoever looks after Taktline"


def first_page(run: Run, record: RunRecord, page: bytes) -> bytes:
    """A run's own page, with the notices that hold as it is published."""
    settings, notices = run.settings, list(run.notices)
    if record.outcome == "failed":
        planned = _last_plan(run.runs, record.id)
        notices = [_failed(settings, record, planned), *notices]
        notices += saved_notices(run.runs, [planned])
    notices += _of_inbox(settings)
    return with_notices(page, distinct(notices), _overdue(settings, record, record.id))


def is_behind(settings: Settings, runs: Runs) -> bool:
    """Whether `renew_page` has anything to do. This needs no lock."""
    return _renewed(settings, runs, None) is not None


def renew_page(settings: Settings, runs: Runs, under_way: str | None = None) -> None:
    """Bring the notices up to date. The caller holds the lock, for the run `under_way` if any."""
    if page := _renewed(settings, runs, under_way):
        if read_if_intact(runs.latest.path, _page_name(runs)) is None:
            runs.keep_edits(runs.latest.path)
        rewrite(runs.latest.path, _page_name(runs), page)


def _page_name(runs: Runs) -> str:
    return runs.latest.held().get(REPORT_FILE, REPORT_FILE)


def _renewed(settings: Settings, runs: Runs, under_way: str | None) -> bytes | None:
    """The page as it should be, unless it is so already or there is none."""
    shown, (last, is_stored) = copied_from(runs.latest.path), _last_run(runs)
    if not (shown and last):
        return None
    before = read_if_intact(runs.latest.path, _page_name(runs))
    if not (page := before or read_if_intact(runs.folder(shown), REPORT_FILE)):
        return None
    planned = _last_plan(runs, shown)
    notices = [
        *_of_runs(settings, runs, last, planned, under_way),
        *_of_latest(settings, runs, shown),
        *saved_notices(runs, [last, planned if last.outcome == "failed" else None]),
        *_of_inbox(settings),
        *([] if is_stored else [_not_stored(settings, last)]),
    ]
    page = with_notices(page, distinct(notices), _overdue(settings, last, shown))
    return None if page == before else page


def _last_run(runs: Runs) -> tuple[RunRecord | None, bool]:
    """The last run to end, even one with no room for its folder, and whether the store has it."""
    last = next(runs.records(), None)
    with suppress(OSError, ValueError, KeyError, TypeError):
        status = json.loads((runs.out / STATUS).read_bytes())
        if last is None or status["id"] >= last.id:
            fields = {key: status[key] for key in RunRecord.model_fields if key in status}
            record = RunRecord.model_validate(fields | {"format": "taktline.run"})
            return record, status["store_is_current"]
    return last, True


def _last_plan(runs: Runs, shown: str) -> RunRecord | None:
    """The run that made the plan on the page of the run `shown`."""
    made = (each for each in runs.records() if each.published and each.outcome != "failed")
    return next((each for each in made if each.id <= shown), None)


def _of_runs(
    settings: Settings,
    runs: Runs,
    last: RunRecord,
    planned: RunRecord | None,
    under_way: str | None,
) -> Iterator[Notice]:
    begun = runs.begun()
    if begun and begun.id == under_way:  # A run that is killed can say no more than this.
        yield Notice(
            cause="under way",
            headline="The latest run has not finished.",
            text=f"It began on {when(settings, begun.as_of)}. {_age(settings, planned)}",
            remedy="Reload this page in a few minutes. If this is still here an hour after the "
            f"run began, it was cut off. {_TELL_IT}.",
        )
    elif begun and begun.id > last.id:
        last = begun
    if last.outcome == "failed":
        yield _failed(settings, last, planned)


def _failed(settings: Settings, run: RunRecord, planned: RunRecord | None) -> Notice:
    remedy = f"{_TELL_IT}."
    if run.bad_input:
        remedy = f"Correct this if it is in your tables. {_TELL_IT} if it is not."
    return Notice(
        cause="failed",
        headline="There is no new plan.",
        text=f"The run of {when(settings, run.as_of)} failed. {_age(settings, planned)}",
        details=run.messages[:1],
        remedy=f"{remedy} The whole account is in runs/{run.id}/{SUMMARY}.",
        is_grave=True,
    )


def _age(settings: Settings, planned: RunRecord | None) -> str:
    made = when(settings, planned.as_of) if planned else "an earlier run"
    return f"The plan below is from {made}, and knows nothing that was reported since."


def _overdue(settings: Settings, last: RunRecord, shown: str) -> Overdue:
    zone = ZoneInfo(settings.timezone or local_timezone())
    began = max(last.started_at, last.as_of).astimezone(zone)
    due = datetime.combine(began.date(), settings.schedule.at, zone)
    if last.trigger == "manual":  # Perhaps by a scheduled task, which keeps its own time.
        due = began
    if due <= began:
        due += timedelta(days=1)
    notice = Notice(
        cause="overdue",
        headline="This page is out of date.",
        text=f"A new plan was due on {when(settings, due)}, and this page is older than that.",
        remedy="Reload it, or open report.html in the folder latest. If this notice stays, the "
        f"nightly run is not working. {_TELL_IT}.",
        is_grave=True,
    )
    return Overdue(notice, due.astimezone(UTC) + _GRACE, shown)


def _of_latest(settings: Settings, runs: Runs, shown: str) -> Iterator[Notice]:
    if not (current := runs.current()):
        return
    made = when(settings, current.as_of)
    if current.id > shown:
        yield Notice(
            cause="behind",
            headline="There is a newer plan than this.",
            text=f"It was made on {made}, but could not be put in this folder.",
            remedy=f"Open runs/{current.id}/{REPORT_FILE}. {_TELL_IT}.",
            is_grave=True,
        )
    for name, successor in runs.latest.held().items():
        yield Notice(
            cause=f"held {name}",
            headline=f"{name} shows an earlier plan.",
            text=f"It was open on {made}, when this plan was made.",
            remedy=f"Save and close it, and use {successor}. What is typed into either is read.",
        )


def _not_stored(settings: Settings, last: RunRecord) -> Notice:
    return Notice(
        cause="store",
        headline="The results database is behind.",
        text=f"The run of {when(settings, last.as_of)} could not be recorded in the store, so "
        "dashboards that read it show an earlier plan. This page is not affected.",
        remedy=f"{_TELL_IT}. Once the store is back, the next run fills it in.",
    )


def _of_inbox(settings: Settings) -> Iterator[Notice]:
    state = inbox_state(settings)
    if state.outage:
        yield Notice(
            cause="inbox",
            headline="The inbox cannot be reached.",
            text=f"No file has been taken in since {when(settings, state.outage.since)}, so plans "
            "are made from the tables and reports of before.",
            details=(state.outage.cause,),
            remedy=f"{_TELL_IT}.",
        )
        return
    faulty = [e for e in state.present if e.drop.status == "refused" or errors_in(e.drop.findings)]
    faulty.sort(key=lambda each: (each.drop.status == "refused", each.stamp), reverse=True)
    yield from (_of_file(settings, each) for each in faulty[:_MOST_FILES])
    if others := faulty[_MOST_FILES:]:
        yield Notice(
            cause="more files",
            headline="More files in the inbox are not used, or not in full.",
            text="",
            details=first_few(each.drop.name for each in others),
            remedy=f"Read the {FINDINGS_SUFFIX} beside each.",
        )


def _of_file(settings: Settings, seen: SeenFile) -> Notice:
    drop, saved = seen.drop, datetime.fromtimestamp(max(seen.stamp[0], 0) / 1e9, UTC)
    remedy = "Correct it and drop it again, or delete it from the inbox."
    if drop.status != "refused":
        headline, effect = f"Rows of {drop.name} were left out.", "Its other rows count."
    elif drop.awaits_database:
        headline = f"{drop.name} is waiting."
        effect = "It cannot be checked while the database cannot be read."
        remedy = f"{_TELL_IT}. The file is tried again by itself."
    else:
        headline, effect = f"{drop.name} was not accepted.", "The last good tables stay in force."
        remedy = "Correct it, drop the file that it depends on, or delete it from the inbox."
    return Notice(
        cause=f"file {drop.name}",
        headline=headline,
        text=f"It is in the inbox, saved on {when(settings, saved)}. {effect}",
        details=() if drop.awaits_database else first_few(map(str, errors_in(drop.findings))),
        remedy=f"{remedy} See {drop.name}{FINDINGS_SUFFIX} beside it.",
    )
