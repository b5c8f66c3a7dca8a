"""What layouts and ramp-ups both check before they search, in the planner's words."""

from decimal import Decimal

from taktline.model.line import Line
from taktline.model.wording import listed
from taktline.solver.control import MethodRefusedError

_MOST_TICKS = 10**10  # Well within what the kernels take for "never".


def refuse_untimed(line: Line, who_needs: str) -> None:
    """Raise MethodRefusedError for a task that has times only by equipment or model."""
    if untimed := [task.name for task in line.tasks if task.steady_time is None]:
        raise MethodRefusedError(
            f"{who_needs} one time per task, but these tasks have times only by "
            f"{'equipment' if line.equipment else 'model'}: {listed(untimed)}. "
            "Fill in the column Time of the Tasks table."
        )


def refuse_too_fine(line: Line, step: Decimal, span: Decimal) -> None:
    """Raise MethodRefusedError if a span of time holds too many steps to search over."""
    if span > _MOST_TICKS * step:
        raise MethodRefusedError(
            f"The tasks' times or the target cycle time are too long to search in steps of "
            f"{step:f} {line.unit}. Round them to fewer decimals, or use a larger unit."
        )


def short_resources(line: Line, *, learning: bool) -> list[str]:
    """Demands above a capacity. If there are none, one task at a time is always a schedule."""
    return [
        f"Task {task.name} needs {amount} of {name}, but the line has {line.resources[name]}. "
        f"Raise the capacity of {name} to {amount}, or lower what the task needs."
        for task in line.tasks
        if (line.time_after(task, 0) if learning else task.steady_time)
        for name, amount in task.resources.items()
        if amount > line.resources[name]
    ]


def unused_rules(line: Line, who_does: str, *, learning: bool) -> tuple[str, ...]:
    """A note on the parts of the input that this problem ignores, if any are filled in."""
    tasks = line.tasks
    learns = any(task.first_time is not None or len(task.times_by_repetition) > 1 for task in tasks)
    filled_in = {
        "allowed stations": any(task.stations for task in tasks),
        "With": any(task.together_with for task in tasks),
        "Apart from": any(task.apart_from for task in tasks),
        "the U shape": line.shape == "u",
        "times by equipment or model (the column Time counts)": any(task.times for task in tasks),
        "learning (steady times count)": learns and not learning,
    }
    unused = listed(rule for rule, given in filled_in.items() if given)
    return (f"{who_does} not use these parts of the input: {unused}.",) if unused else ()
