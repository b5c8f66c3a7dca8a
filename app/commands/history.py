"""`taktline history`."""

from collections.abc import Iterator, Sequence
from datetime import tzinfo
from typing import TYPE_CHECKING, Annotated
from zoneinfo import ZoneInfo

from typer import Option

from taktline.commands.arguments import Config
from taktline.commands.console import print_err, print_out
from taktline.commands.exit_status import ExitStatus

if TYPE_CHECKING:
    from taktline.connector.store import RunSummary

_HEADINGS = ("Run", "Started", "Trigger", "Outcome", "Operators", "Changes", "Remarks")
_NUMBERS = ("Operators", "Changes")
_STATIONS_NAMED = 5

Limit = Annotated[int, Option(metavar="N", min=1, max=1_000_000, help="How many runs to show.")]


def history(config: Config = None, limit: Limit = 20) -> ExitStatus:
    """Show the latest runs of the service, newest first."""
    from taktline.connector.sources.sql.url import safe_url
    from taktline.connector.store import Store, StoreError
    from taktline.settings import load_settings

    settings = load_settings(config)
    url = settings.store.url.get_secret_value()
    try:
        store = Store(url)
        runs = [] if store.is_missing else store.history(limit)
    except StoreError as error:
        print_err(f"error: {error}")
        return ExitStatus.FAILED
    if not runs:
        print_out(f"No run has been recorded in {safe_url(url)}.")
        if config is None:
            print_out("Name the service's settings file with --config.")
        return ExitStatus.DONE
    zone = ZoneInfo(settings.timezone) if settings.timezone else None
    for line in aligned([_HEADINGS, *(_cells(each, zone) for each in runs)], _NUMBERS):
        print_out(line)
    return ExitStatus.DONE


def _cells(summary: "RunSummary", zone: tzinfo | None) -> tuple[str, ...]:
    run = summary.run
    started = f"{run.started_at.astimezone(zone):%Y-%m-%d %H:%M}"
    totals = ("-" if n is None else str(n) for n in (summary.operators, summary.changes))
    return run.id, started, run.trigger, run.outcome, *totals, "; ".join(_remarks(summary))


def _remarks(summary: "RunSummary") -> Iterator[str]:
    if summary.is_current:
        yield "current plan"
    problems = {"late": summary.late, "stale": summary.stale, "no schedule": summary.unscheduled}
    for problem, stations in problems.items():
        if stations:
            more = len(stations) - _STATIONS_NAMED
            named = ", ".join(stations[:_STATIONS_NAMED])
            yield f"{problem}: {named}" + (f" and {more} more" if more > 0 else "")
    if summary.run.outcome == "failed":
        yield from summary.run.messages[:1]
    elif summary.run.outcome == "incomplete" and not any(problems.values()):
        yield "the line lacks a result"


def aligned(rows: Sequence[Sequence[str]], numbers: Sequence[str] = ()) -> Iterator[str]:
    """A table whose first row has the headings. Those in `numbers` are set to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(
            cell.rjust(width) if heading in numbers else cell.ljust(width)
            for heading, cell, width in zip(rows[0], row, widths, strict=True)
        ).rstrip()
