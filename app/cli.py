"""The command line. Commands import what they need when they run, so that help is quick."""

from typing import Annotated

import typer

from taktline.commands import (
    actuals,
    balance,
    check,
    demo,
    history,
    layout,
    nightly,
    plan,
    rampup,
    template,
    verify,
)
from taktline.commands.console import prepare_streams, print_out
from taktline.commands.exit_status import with_exit_status

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(with_exit_status(demo.demo))
app.command()(with_exit_status(template.template))
app.command()(with_exit_status(check.check))
app.command()(with_exit_status(plan.plan))
app.command()(with_exit_status(plan.tradeoff))
app.command()(with_exit_status(balance.balance))
app.command()(with_exit_status(layout.layout))
app.command()(with_exit_status(rampup.rampup))
app.command()(with_exit_status(verify.verify))
app.command()(with_exit_status(nightly.nightly))
app.command()(with_exit_status(history.history))
app.command()(with_exit_status(actuals.actuals))


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print_out(f"taktline {version('taktline')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Station schedules with the fewest operators, and line designs. Start with: taktline demo"""


def main() -> None:
    """Run the command that the process was started with, and exit."""
    prepare_streams()
    app(prog_name="taktline")
