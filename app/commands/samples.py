"""`taktline demo` and `taktline template`: workbooks to start from."""

import os
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from taktline.commands.arguments import Quiet, Workers
from taktline.commands.balance import balance
from taktline.commands.console import print_err, print_out
from taktline.commands.exit_status import ExitStatus
from taktline.commands.layout import layout
from taktline.commands.plan import plan
from taktline.commands.rampup import rampup

_DEMO_SECONDS = 4  # With the compiling, a first demo has to fit in a minute.
_DEMO_WORKSTATIONS = 3
_SHARE_PER_LAYOUT = 1 / 8  # Its four layouts together get half the time limit.
_SHARE_FOR_RAMP_UP = 3 / 8


def demo(
    folder: Annotated[Path, Argument(metavar="[DIR]", help="Where to write.")] = Path("demo"),
    time_limit: Annotated[
        float,
        Option(metavar="SECONDS", help="Search time per station and balance; the rest get less."),
    ] = _DEMO_SECONDS,
    workers: Workers = None,
    quiet: Quiet = False,
) -> ExitStatus:
    """Write a sample plant and a sample line, solve both, and say what to open."""
    from taktline.templates.inputs.demo_line import demo_line
    from taktline.templates.inputs.demo_plant import demo_plant

    today = date.today()
    next_monday = today + timedelta(days=7 - today.weekday())
    plant, line = folder / "plant.xlsx", folder / "line.xlsx"
    _provide(plant, lambda: demo_plant(next_monday), "Planning")
    planned = plan([str(plant)], out=folder, time_limit=time_limit, workers=workers, quiet=quiet)
    print_out()
    _provide(line, demo_line, "Balancing")
    balanced = balance([str(line)], out=folder, time_limit=time_limit, workers=workers, quiet=quiet)
    print_out()
    compared = layout(
        [str(line)],
        workstations=_DEMO_WORKSTATIONS,
        out=folder,
        time_limit=time_limit * _SHARE_PER_LAYOUT,
        workers=workers,
        quiet=quiet,
    )
    print_out()
    ramped = rampup(
        [str(line)],
        stations=_DEMO_WORKSTATIONS,
        out=folder,
        time_limit=time_limit * _SHARE_FOR_RAMP_UP,
        workers=workers,
        quiet=quiet,
    )
    print_out()
    if ExitStatus.DONE in (planned, balanced, compared, ramped):
        print_out(f"Open {folder / 'report.html'} in a browser to see it all on one page.")
    if planned == ExitStatus.DONE:
        print_out(f"Open {folder / 'bar-chart.xlsx'} to see when each work order runs,")
        print_out(f"and {folder / 'tracker.xlsx'} to see what each operator does.")
    if balanced == ExitStatus.DONE:
        print_out(f"Open {folder / 'balance.xlsx'} to see the load of each station of the line.")
    if compared == ExitStatus.DONE:
        print_out(f"Open {folder / 'layout.xlsx'} to see what parallel workstations would gain.")
    if ramped == ExitStatus.DONE:
        print_out(f"Open {folder / 'rampup.xlsx'} to see how soon the line reaches rate.")
    print_out(f"The inputs are {plant} and {line}: change them, and run the demo again.")
    return planned or balanced or compared or ramped


def _provide(workbook: Path, sample: Callable[[], bytes], doing: str) -> None:
    from taktline.connector.output.publish import publish

    if os.path.lexists(workbook):
        print_out(f"{doing} {workbook} as it is. Delete it to get a fresh sample.")
    else:
        publish(workbook.parent, {workbook.name: sample()})
        print_out(f"Wrote {workbook}")


def template(
    file: Annotated[Path, Argument(metavar="FILE", help="The workbook to create (.xlsx).")],
    line: Annotated[bool, Option("--line", help="For a line, instead of a plant.")] = False,
) -> ExitStatus:
    """Write a blank workbook to fill in."""
    from taktline.connector.output.publish import publish
    from taktline.templates.inputs.blank import blank_line, blank_plant

    if file.name and not file.suffix:
        file = file.with_suffix(".xlsx")
    if file.suffix.lower() != ".xlsx":
        print_err(f"error: {file} is not a name for an Excel workbook. End it in .xlsx.")
        return ExitStatus.BAD_INPUT
    if os.path.lexists(file):
        print_err(f"error: {file} already exists, and was left as it is. Choose another name.")
        return ExitStatus.BAD_INPUT
    publish(file.parent, {file.name: blank_line() if line else blank_plant()})
    print_out(f'Wrote {file}. Fill it in, then run: taktline check "{file}"')
    return ExitStatus.DONE
