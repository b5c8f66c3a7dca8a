"""`taktline plan`."""

import threading
from pathlib import Path
from typing import Annotated

from typer import Option

from taktline.commands.arguments import Config, Method, Out, Quiet, Seed, Source, TimeLimit, Workers
from taktline.commands.console import finding_lines, say, tell
from taktline.commands.failures import Status
from taktline.commands.summary import exit_status, summary_lines

Stations = Annotated[
    list[str] | None, Option(metavar="ID", help="Plan only this station. May be repeated.")
]


class _AnnouncedStop(threading.Event):
    """Answers Ctrl-C at once, since compiling cannot be cut short."""

    def set(self) -> None:
        if not self.is_set():
            super().set()
            tell("Stopping. Press Ctrl-C again to abort without writing.")


def plan(
    source: Source,
    out: Out = None,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    seed: Seed = None,
    station: Stations = None,
    method: Method = None,
    config: Config = None,
    quiet: Quiet = False,
) -> Status:
    """Level each station, and write the bar chart and the tracker.

    Ctrl-C ends the search and still writes the best plan found.
    """
    import taktline
    from taktline.commands.progress import showing_progress
    from taktline.inputs import read_with_findings
    from taktline.settings import load_settings

    settings = load_settings(config)
    flags = {"time_limit": time_limit, "workers": workers, "seed": seed, "method": method}
    solver = dict(settings.solver)
    solver.update({key: flag for key, flag in flags.items() if flag is not None})
    folder = out or settings.output.folder
    _check_folder(folder, source)
    plant, findings = read_with_findings(source, settings.timezone)
    for line in finding_lines(each for each in findings if each.severity != "note" or not quiet):
        tell(line)

    stop = _AnnouncedStop()
    with showing_progress(solver["time_limit"], quiet) as show:
        result = taktline.plan(plant, stations=station, on_progress=show, stop=stop, **solver)
    if stop.is_set():
        if not any(each.has_schedule for each in result.stations):
            tell("Stopped before any plan was found. Nothing was written.")
            return Status.NO_VALID_RESULT
        tell("Stopped early. Writing the best plan found.")
    paths = taktline.export(result, folder)
    for line in summary_lines(result):
        say(line)
    for path in paths:
        say(f"Wrote {path}")
    return exit_status(result)


def _check_folder(folder: Path, source: str) -> None:
    """Refuse an unusable folder now, rather than after the search."""
    from taktline.connector.publish import OutputError, check_writable
    from taktline.model.findings import Finding, InputError
    from taktline.outputs import PLAN_FILES

    try:
        check_writable(folder, PLAN_FILES)
    except OutputError as error:
        raise InputError([Finding(message=str(error))]) from error
    if Path(source).resolve() in [(folder / name).resolve() for name in PLAN_FILES]:
        message = f"The results would overwrite the input, {source}. Choose another --out."
        raise InputError([Finding(message=message)])
