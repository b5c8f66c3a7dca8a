"""The command line. Commands import what they need when they run, so that help is quick."""

from typing import Annotated

import typer

from taktline.commands import (
    balance,
    check,
    history,
    layout,
    nightly,
    plan,
    rampup,
    samples,
    verify,
)
from taktline.commands.console import prepare_streams, say
from taktline.commands.exit_status import guarded

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(guarded(samples.demo))
app.command()(guarded(samples.template))
app.command()(guarded(check.check))
app.command()(guarded(plan.plan))
app.command()(guarded(plan.tradeoff))
app.command()(guarded(balance.balance))
app.command()(guarded(layout.layout))
app.command()(guarded(rampup.rampup))
app.command()(guarded(verify.verify))
app.command()(guarded(nightly.nightly))
app.command()(guarded(history.history))


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        say(f"taktline {version('taktline')}")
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
