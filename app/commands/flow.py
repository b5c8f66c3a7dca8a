"""The steps of every solving command: settings, input, search, files, summary."""

import threading
from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path

from taktline.api.export import write_result
from taktline.api.kinds import Given, Kind, Result
from taktline.api.read import ReadRequest
from taktline.api.rendering import REPORT_FILE
from taktline.commands.arguments import source_of
from taktline.commands.console import print_err, print_out
from taktline.commands.exit_status import ExitStatus
from taktline.commands.progress import showing_progress
from taktline.connector.output.preserve_edits import check_publishable
from taktline.connector.output.publish import OutputError
from taktline.connector.sources.sql.url import is_url
from taktline.model.findings import Finding, InputError
from taktline.settings import load_settings
from taktline.templates.text.findings import finding_lines


class _AnnouncedStop(threading.Event):
    """Acknowledges Ctrl-C at once, since compiling cannot be interrupted."""

    def set(self) -> None:
        if not self.is_set():
            super().set()
            print_err("Stopping. Press Ctrl-C again to abort without writing.")


def solve_and_write(
    kind: Kind[Given, Result],
    solve: Callable[..., Result],
    sources: list[str] | None,
    out: Path | None,
    config: Path | None,
    quiet: bool,
    flags: Mapping[str, object],
    preamble: Callable[[Given, float], Iterable[str]] = lambda given, seconds: (),
    headline: Callable[[Result], Iterable[str]] | None = None,
    export: str | None = None,
) -> ExitStatus:
    """Run a command. `flags` that are not None override the solver's settings of the same name.

    `solve` takes the input and, by keyword, the settings that `flags` names, `on_progress` and
    `stop`. `preamble` gives the lines to print first, from the input and the time limit.
    `headline` replaces the summary and the list of files, if the result is complete. `export`
    overrides the setting of that name.
    """
    settings = load_settings(config)
    solver = {key: value for key, value in settings.solver if key in flags}
    solver.update({key: flag for key, flag in flags.items() if flag is not None})
    folder = out or settings.output.folder
    request = ReadRequest.of(source_of(sources), settings)
    export = export or settings.output.export
    exported = [file for name, file in kind.export_files.items() if name == export]
    inputs = {Path(each).resolve(): each for each in sources or () if not is_url(each)}
    _check_folder(folder, [*kind.files, *exported, REPORT_FILE], inputs)
    given, findings = kind.read(request)
    for line in finding_lines(each for each in findings if each.severity != "note" or not quiet):
        print_err(line)
    for line in preamble(given, solver["time_limit"]):
        print_out(line)

    stop = _AnnouncedStop()
    with showing_progress(solver["time_limit"], quiet) as show:
        result = solve(given, on_progress=show, stop=stop, **solver)
    if stop.is_set():
        if not kind.found_any(result):
            print_err("Stopped before any plan was found. Nothing was written.")
            return ExitStatus.NO_VALID_RESULT
        print_err("Stopped early. Writing the best plan found.")
    paths, remarks = write_result(result, folder, export, inputs)
    if headline and kind.is_complete(result):
        lines = list(headline(result))
    else:
        lines = [*kind.summary(result), *(f"Wrote {path}" for path in paths)]
    for line in (*lines, *remarks):
        print_out(line)
    return ExitStatus.DONE if kind.is_complete(result) else ExitStatus.NO_VALID_RESULT


def _check_folder(folder: Path, files: Collection[str], inputs: Mapping[Path, str]) -> None:
    """Refuse an unusable folder now, rather than after the search."""
    try:
        check_publishable(folder, files)
    except OutputError as error:
        raise InputError([Finding(message=str(error))]) from error
    for name in files:
        if source := inputs.get((folder / name).resolve()):
            message = f"The results would overwrite the input, {source}. Choose another --out."
            raise InputError([Finding(message=message)])
