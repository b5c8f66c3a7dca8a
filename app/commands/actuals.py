"""`taktline actuals`."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import BadParameter, Option

from taktline.commands.arguments import Config
from taktline.commands.console import print_err, print_out, printable
from taktline.commands.exit_status import ExitStatus
from taktline.commands.history import aligned

if TYPE_CHECKING:
    from taktline.model.results.ledger import OpenWork, Report
    from taktline.service.decisions import FolderLedger

_REPORT = ("Id", "Work order", "Product", "Start", "End", "Says", "Source", "Read", "Withdrawn")
_OPEN = ("Work order", "Product", "Station", "Remaining", "Decided")

Folder = Annotated[
    Path | None,
    Option(metavar="DIR", help="An output folder of plan. Default: the one in the settings."),
]
Every = Annotated[bool, Option("--all", help="Also list the reports of past cycles.")]
WorkOrder = Annotated[str | None, Option(metavar="NAME", help="Only this work order.")]
Serial = Annotated[str | None, Option(metavar="NAME", help="Only this product.")]
CycleId = Annotated[str | None, Option(metavar="ID", help="Only this cycle, as it is listed.")]
Withdraw = Annotated[
    list[str] | None,
    Option(metavar="ID", help="Withdraw a report. The start of its id will do. May be repeated."),
]
Restore = Annotated[
    list[str] | None, Option(metavar="ID", help="Have a withdrawn report count again.")
]
Done = Annotated[list[str] | None, Option(metavar="NAME", help="Mark listed open work as done.")]
StrikeOff = Annotated[
    list[str] | None, Option(metavar="NAME", help="Strike off open work that will not be done.")
]


def actuals(
    config: Config = None,
    out: Folder = None,
    every: Every = False,
    work_order: WorkOrder = None,
    serial: Serial = None,
    cycle: CycleId = None,
    withdraw: Withdraw = None,
    restore: Restore = None,
    done: Done = None,
    strike_off: StrikeOff = None,
) -> ExitStatus:
    """List the floor's reports and the open work; withdraw, restore or close some."""
    from filelock import Timeout

    from taktline.service.decisions import FolderLedger, Selection, decide
    from taktline.settings import load_settings

    folder = out or load_settings(config).output.folder
    selection = Selection(work_order, serial, cycle)
    if not (withdraw or restore or done or strike_off):
        ledger = FolderLedger(folder)
        for finding in ledger.journal.findings:
            print_err(str(finding))
        for line in _listing(ledger, ledger.reports_on(selection, every), ledger.open(selection)):
            print_out(line)
        return ExitStatus.DONE
    if {*(done or ())} & {*(strike_off or ())}:
        raise BadParameter("work cannot be both done and struck off.", param_hint="--done")
    try:
        said = decide(
            folder, selection, withdraw or (), restore or (), done or (), strike_off or ()
        )
    except Timeout:
        print_err(f"error: A run is using {folder}. Try again when it has ended.")
        return ExitStatus.FAILED
    except OSError as error:
        print_err(f"error: Cannot write {error.filename}: {error.strerror}.")
        return ExitStatus.FAILED
    for line in said:
        print_out(line)
    return ExitStatus.DONE


def _listing(
    ledger: "FolderLedger", reports: Sequence["Report"], left_open: Sequence["OpenWork"]
) -> Iterator[str]:
    if reports:
        yield from aligned([_REPORT, *([*map(printable, _cells(ledger, r))] for r in reports)])
    else:
        yield "No reports."
    if others := len(ledger.reports) - len(reports):
        yield f"Not shown: {others}. --all, with no other option, lists every report."
    if left_open:
        rows = [
            (
                printable(each.work_order),
                printable(each.serial or each.cycle),
                printable(each.station),
                f"{each.remaining} min" if each.remaining or not each.started_at else "no end",
                ledger.decided(each),
            )
            for each in left_open
        ]
        yield from ("", "Left open", *aligned([_OPEN, *rows], ["Remaining"]))


def _cells(ledger: "FolderLedger", report: "Report") -> Iterator[str]:
    def when(moment: datetime | None) -> str:
        return f"{moment.astimezone(ledger.zone):%Y-%m-%d %H:%M}" if moment else "-"

    row = report.actual
    remaining = None if row.remaining is None else f"{row.remaining} min left"
    remaining = remaining or (f"{row.complete:g} % complete" if row.complete else None)
    yield from (report.id, row.work_order, ledger.serial_of(report) or report.cycle or "-")
    yield from (when(row.start), when(row.end))
    yield "; ".join(filter(None, (row.status, remaining, *row.incidents, row.note))) or "-"
    yield from (report.source, when(report.made_at))
    if report.withdrawn_at:
        yield f"{when(report.withdrawn_at)} by {report.withdrawn_by}"
    else:
        yield "by a cancelled row" if report.id in ledger.cancelled else ""
