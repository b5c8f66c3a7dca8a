"""`taktline nightly`."""

from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Annotated

from typer import BadParameter, Option

from taktline.commands.arguments import Config, Goal, Team
from taktline.commands.console import print_err, print_out
from taktline.commands.exit_status import ExitStatus

if TYPE_CHECKING:
    import threading

    from taktline.model.results.run import RunRecord
    from taktline.settings import Settings

Once = Annotated[bool, Option("--once", help="Run now, and exit.")]
AsOf = Annotated[
    str | None,
    Option(metavar="TIME", help='With --once, the clock of the run, as in "2027-01-05 16:00".'),
]


def nightly(
    config: Config = None,
    once: Once = False,
    as_of: AsOf = None,
    team: Team = None,
    goal: Goal = None,
) -> ExitStatus:
    """Plan every night, and answer the files dropped in the inbox."""
    if as_of is not None and not once:
        raise BadParameter("it sets the clock of one run, so add --once.", param_hint="--as-of")

    from taktline.api.question import chosen
    from taktline.commands.process import logging_to_stderr, until_signalled
    from taktline.machine import local_timezone
    from taktline.settings import load_settings

    settings = load_settings(config)
    asked = chosen(team or settings.solver.team, goal or settings.solver.goal)
    settings = settings.model_copy(update={"solver": settings.solver.model_copy(update=asked)})
    timezone = settings.timezone or local_timezone()
    with logging_to_stderr(settings, timezone):
        return until_signalled(partial(_work, settings, timezone, once, as_of))


def _work(
    settings: "Settings", timezone: str, once: bool, as_of: str | None, stop: "threading.Event"
) -> ExitStatus:
    """The slow imports are here, after the signal handlers are in place."""
    from taktline.api.replanning import time_of_planning
    from taktline.model.plant import Plant
    from taktline.service.loop import run_and_notify, serve
    from taktline.service.run.runner import BusyError

    _check(settings)
    zone_only = Plant.model_construct(stations=(), timezone=timezone)
    order = settings.source.date_order
    moment = None if as_of is None else time_of_planning(as_of, zone_only, order)
    try:
        if once:
            return _print_summary(settings, run_and_notify(settings, "manual", stop, moment))
        serve(settings, timezone, stop)
    except BusyError as error:
        print_err(f"error: {error}")
        return ExitStatus.FAILED
    return ExitStatus.DONE


def _check(settings: "Settings") -> None:
    """Refuse at the start what would otherwise fail in the night. Raises InputError."""
    from taktline.api.solving import unknown_names
    from taktline.connector.store import Store, StoreError
    from taktline.model.findings import Finding, InputError
    from taktline.solver.station.methods import METHODS

    faults = unknown_names("solver.method", [settings.solver.method], METHODS)
    if not (settings.source.inbox or settings.source.url):
        remedy = "Set source.inbox, source.url or both in the file given with --config."
        faults.append(Finding(message="There is nothing to read.", remedy=remedy))
    try:
        Store(settings.store.url.get_secret_value())  # Does not connect: a server may be down now.
    except StoreError as error:
        faults.append(Finding(message=str(error)))
    if faults:
        raise InputError(faults)


def _print_summary(settings: "Settings", record: "RunRecord") -> ExitStatus:
    """Print the run's summary."""
    from taktline.connector.runs.folders import SUMMARY, Runs

    summary = ""
    with suppress(OSError):
        summary = (Runs(settings.output.folder).folder(record.id) / SUMMARY).read_text("utf-8")
    for line in summary.splitlines():
        print_out(line)
    if record.outcome == "failed":
        return ExitStatus.BAD_INPUT if record.bad_input else ExitStatus.FAILED
    return ExitStatus.DONE if record.outcome == "done" else ExitStatus.NO_VALID_RESULT
