"""`taktline template`."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from taktline.commands.console import print_err, print_out
from taktline.commands.exit_status import ExitStatus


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
