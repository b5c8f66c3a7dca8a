"""Wording shared by the console summaries of balances, layouts and ramp-ups."""

from collections.abc import Iterator

from taktline.model.line import Line

NEEDS_PLAIN_TIMES = "needs a plain Time for every task"


def lacks_plain_times(line: Line) -> bool:
    """Whether a task has times only by equipment or model."""
    return any(task.steady_time is None for task in line.tasks)


def overrides(*settings: tuple[str, object, object]) -> Iterator[str]:
    """A line wherever a setting, given as (column, the input's, the result's), differs."""
    for name, given, stated in settings:
        if None not in (given, stated) and given != stated:
            yield f"{name} is {given} in the input, but judged as the result states it: {stated}."
