"""Exit statuses, and plain messages in place of tracebacks."""

import os
from collections.abc import Callable
from enum import IntEnum
from functools import wraps
from typing import ParamSpec

import typer

from taktline.commands.console import print_err

Arguments = ParamSpec("Arguments")


class ExitStatus(IntEnum):
    """What a command exits with."""

    DONE = 0
    FAILED = 1
    BAD_INPUT = 2
    NO_VALID_RESULT = 3


def with_exit_status(command: Callable[Arguments, ExitStatus]) -> Callable[Arguments, None]:
    """Make a command exit with its status, or with that of the failure which ended it."""

    @wraps(command)
    def run(*args: Arguments.args, **kwargs: Arguments.kwargs) -> None:
        try:
            status = command(*args, **kwargs)
        except KeyboardInterrupt:
            print_err("Aborted.")
            os._exit(ExitStatus.FAILED)  # An ordinary exit would wait for the solver's threads.
        except (ValueError, OSError) as error:
            status = _print_error(error)
        raise typer.Exit(int(status))

    return run


def _print_error(error: Exception) -> ExitStatus:
    from taktline import BrokenPlanError, InputError, OutputError
    from taktline.templates.text.findings import finding_lines

    if isinstance(error, InputError):
        for line in finding_lines(error.findings):
            print_err(line)
        return ExitStatus.BAD_INPUT
    if isinstance(error, OutputError | BrokenPlanError):
        for line in f"error: {error}".split("\n"):
            print_err(line)
        return ExitStatus.FAILED
    raise error
