"""`taktline demo` and `taktline template`: workbooks to start from."""

import os
from datetime import date, timedelta
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from taktline.commands.arguments import Quiet, Workers
from taktline.commands.console import say, tell
from taktline.commands.failures import Status
from taktline.commands.plan import plan

_DEMO_SECONDS = 5


def demo(
    folder: Annotated[Path, Argument(metavar="[DIR]", help="Where to write.")] = Path("demo"),
    time_limit: Annotated[
        float, Option(metavar="SECONDS", help="Search time per station.")
    ] = _DEMO_SECONDS,
    workers: Workers = None,
    quiet: Quiet = False,
) -> Status:
    """Write a sample plant, plan it, and say what to open."""
    from taktline.connector.publish import publish
    from taktline.templates.demo import demo_plant

    workbook = folder / "plant.xlsx"
    if os.path.lexists(workbook):
        say(f"Planning {workbook} as it is. Delete it to get a fresh sample.")
    else:
        today = date.today()
        next_monday = today + timedelta(days=7 - today.weekday())
        publish(folder, {workbook.name: demo_plant(next_monday)})
        say(f"Wrote {workbook}")
    status = plan([str(workbook)], out=folder, time_limit=time_limit, workers=workers, quiet=quiet)
    if status == Status.DONE:
        say()
        say(f"Open {folder / 'bar-chart.xlsx'} to see when each work order runs,")
        say(f"and {folder / 'tracker.xlsx'} to see what each operator does.")
        say(f"The input is {workbook}: change it, and run the demo again.")
    return status


def template(
    file: Annotated[Path, Argument(metavar="FILE", help="The workbook to create (.xlsx).")],
) -> Status:
    """Write a blank plant workbook to fill in."""
    from taktline.connector.publish import publish
    from taktline.templates.blank import blank_plant

    if file.name and not file.suffix:
        file = file.with_suffix(".xlsx")
    if file.suffix.lower() != ".xlsx":
        tell(f"error: {file} is not a name for an Excel workbook. End it in .xlsx.")
        return Status.BAD_INPUT
    if os.path.lexists(file):
        tell(f"error: {file} already exists, and was left as it is. Choose another name.")
        return Status.BAD_INPUT
    publish(file.parent, {file.name: blank_plant()})
    say(f'Wrote {file}. Fill it in, then run: taktline check "{file}"')
    return Status.DONE
