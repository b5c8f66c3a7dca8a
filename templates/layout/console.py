"""A comparison of layouts in a few lines of text."""

from collections.abc import Iterator

from taktline.model.line import Line
from taktline.model.results.layout import LayoutPlan, LayoutResult
from taktline.model.wording import counted, plain


def announcement(layouts: int, seconds: float) -> str:
    """What is about to be searched, and how long that may take."""
    if layouts == 1:
        return f"Searching 1 layout, for at most {seconds:g} s."
    total = layouts * seconds
    in_all = f"{total:g} s" if total < 120 else f"{total / 60:.0f} min"
    return f"Comparing {layouts} layouts, for at most {seconds:g} s each and {in_all} in all."


def summary_lines(result: LayoutResult) -> Iterator[str]:
    """A line for each layout, with the best marked."""
    if result.target_cycle_time is None:
        yield "Shortest cycle time of each layout:"
    else:
        target = f"{plain(result.target_cycle_time)} {result.unit}"
        yield f"Cheapest resources of each layout, at a cycle time of {target}:"
    best, width = result.best, max((len(each.name) for each in result.layouts), default=0)
    said: set[str] = set()
    for each in result.layouts:
        mark = "  <- best" if each is best and len(result.layouts) > 1 else ""
        yield f"  {each.name:<{width}}  {_outcome(result, each)}{mark}"
        yield from (f"    {reason}" for reason in each.reasons if reason not in said)
        said.update(each.reasons)
    yield from (f"  {note}" for note in result.notes)


def verdict_lines(line: Line, result: LayoutResult) -> Iterator[str]:
    """What `verify` prints for layouts that break no rule."""
    yield from summary_lines(result)
    if schedules := sum(each.has_schedule for each in result.layouts):
        tasks = counted(len(line.tasks), "task")
        yield f"Valid: no rule is broken for {tasks} in {counted(schedules, 'layout')}."
    else:
        yield "There is no schedule to judge."


def _outcome(result: LayoutResult, plan: LayoutPlan) -> str:
    if not plan.has_schedule or (value := result.value(plan)) is None:
        return "no schedule is possible" if plan.status == "infeasible" else "no schedule was found"
    found = f"{plain(value)} {result.unit}"
    if result.objective == "cost":
        team = ", ".join(f"{name} {amount}" for name, amount in plan.capacities.items())
        found = f"cost {plain(value)} ({team or 'no resources'})"
    if plan.status == "optimal":
        return f"{found}, proven optimal"
    return found if plan.lower_bound is None else f"{found}, bound {plain(plan.lower_bound)}"
