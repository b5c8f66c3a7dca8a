"""Layouts side by side, in the words and figures that the workbook and the report share."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from taktline.model.line import Line
from taktline.model.results.layout import LayoutPlan, LayoutResult
from taktline.model.wording import counted
from taktline.templates.excel.cells import CENTRED, EXCESS, Row, rounded
from taktline.templates.excel.charts import Axis, ValueBar
from taktline.templates.excel.sheets import BODY, Column
from taktline.templates.text.wording import STATUS_MEANINGS, decimal_text

TITLE = "Layouts compared"
MAX_LAYOUTS = 16  # In a summary: every layout of 5 workstations.
MAX_RESOURCES = 6
_BEST = "★ best"
_NOTATION = "A layout gives the workstations of each stage: 2,1 is two in parallel, then one."


def without_repeats(result: LayoutResult) -> LayoutResult:
    """The result with each layout once."""
    distinct = {each.layout: each for each in result.layouts}
    return result.model_copy(update={"layouts": tuple(distinct.values())})


def ranked(result: LayoutResult) -> list[LayoutPlan]:
    """The layouts from the best on, and then those with no schedule."""
    best = result.best
    return sorted(
        result.layouts,
        key=lambda each: (
            each is not best,
            not each.has_schedule,
            result.value(each) or 0,
            sum(each.layout),
            -len(each.layout),
        ),
    )


def answer(result: LayoutResult) -> str:
    """The best layout, or that there is none, in a sentence."""
    best, alone = result.best, len(result.layouts) == 1
    target = f"a cycle time of {decimal_text(result.target_cycle_time)} {result.unit}"
    if best is None:
        goal = f" at {target}" if result.objective == "cost" else " with these resources"
        if all(each.status == "infeasible" for each in result.layouts):
            return f"{'This layout cannot' if alone else 'None of these layouts can'} run{goal}."
        return f"No schedule{goal} was found in the time allowed."
    name = f"Layout {best.name} ({counted(sum(best.layout), 'workstation')})"
    found = "" if _least_possible(result, best) == result.value(best) else " found"
    if result.objective == "cost":
        verb = "reaches" if alone else f"is the cheapest way{found} to reach"
        return f"{name} {verb} {target}: its resources cost {decimal_text(best.cost)}."
    verb = "finishes" if alone else f"is the fastest{found}: it finishes"
    return f"{name} {verb} a product every {decimal_text(best.cycle_time)} {result.unit}."


def explanation(result: LayoutResult) -> Iterator[str]:
    """What the best layout saves, and how much is proven."""
    if (best := result.best) is None:
        return
    value, priced = result.value(best) or Decimal(0), result.objective == "cost"
    others = [each for each in result.layouts if each.has_schedule and each is not best]
    serial = (1,) * sum(best.layout)
    for each in others:
        if each.layout == serial and (theirs := result.value(each) or 0) > value:
            saving = f"{1 - value / theirs:.1%} {'cheaper' if priced else 'shorter'}"
            yield f"That is {saving} than with no workstations in parallel ({each.name})."
    if ties := sum(result.value(each) == value for each in others):
        yield f"{counted(ties, 'other layout')} {'does' if ties == 1 else 'do'} as well."
    if (minimum := _least_possible(result, best)) == value:
        rivals = "schedule of these layouts" if len(result.layouts) > 1 else "schedule of it"
        yield f"Proven: no {rivals} {'costs less' if priced else 'is faster'}."
    else:
        limit = f", but none below {decimal_text(minimum)}{'' if priced else ' ' + result.unit}"
        better = "cheaper resources" if priced else "a shorter cycle"
        yield f"A longer search may find {better}{limit if minimum else ''}."


def reasons(plans: Sequence[LayoutPlan]) -> Iterator[str]:
    """Each reason once, with the layouts that it holds for."""
    for reason in dict.fromkeys(reason for each in plans for reason in each.reasons):
        names = [each.name for each in plans if reason in each.reasons]
        yield f"Layout{'s' * (len(names) > 1)} {' and '.join(names)}: {reason}"


def legend(result: LayoutResult, plans: Sequence[LayoutPlan]) -> Iterator[str]:
    """What the names and statuses of these layouts mean."""
    yield _NOTATION
    for status in dict.fromkeys(each.status for each in plans):
        meaning = STATUS_MEANINGS[status].replace("plan", "schedule of this layout")
        if result.objective == "cycle time":
            meaning = meaning.replace("needs less", "is faster")
        yield f"{status.capitalize()} – {meaning}."


def comparison_plot(
    result: LayoutResult, plans: Sequence[LayoutPlan]
) -> tuple[Axis, list[ValueBar]]:
    """A bar for each of these ranked layouts, with a marker at its lower bound."""
    best = plans[0] if len(result.layouts) > 1 else None
    value_bars = [
        ValueBar(
            f"{each.name} {_BEST}" if each is best else each.name,
            rounded(result.value(each)),
            rounded(each.lower_bound),
            highlighted=each is best,
        )
        for each in plans
    ]
    axis = Axis.up_to(_value_name(result), 1.15 * max(each.height or 0 for each in value_bars))
    return axis, value_bars


def comparison_columns(
    line: Line, result: LayoutResult, resources: Sequence[str], plans: Sequence[LayoutPlan]
) -> list[Column]:
    """The columns of the table of layouts."""
    longest = max((len(each.name) for each in plans), default=0)
    needs = [
        f"{name} needed"
        if result.objective == "cost"
        else f"{name} peak\n(of {line.resources[name]})"
        for name in resources
    ]
    return [
        Column("Layout", min(max(longest + 2, 10), 40), BODY.replace(bold=True, shrink=True)),
        Column("", 8),
        Column("Workstations", 13, CENTRED),
        Column(_value_name(result), 12, CENTRED.replace(bold=True)),
        Column("Above the best", 10, EXCESS),
        Column("Lower bound", 10, CENTRED),
        Column("Status", 11, CENTRED),
        Column(f"Time in the line ({result.unit})", 12, CENTRED),
        *(Column(heading, 13, CENTRED) for heading in needs),
    ]


def comparison_row(result: LayoutResult, plan: LayoutPlan, resources: Sequence[str]) -> Row:
    """A layout under the `comparison_columns`."""
    best, workstations = result.best, sum(plan.layout)
    value = result.value(plan) if plan.has_schedule else None
    minimum = result.value(best) if best else None
    return [
        plan.name,
        _BEST if plan is best and len(result.layouts) > 1 else None,
        workstations,
        rounded(value),
        rounded(value / minimum - 1) if value is not None and minimum else None,
        rounded(plan.lower_bound),
        plan.status,
        float(workstations * (plan.cycle_time or 0)) if plan.has_schedule else None,
        *(plan.capacities.get(name) for name in resources),
    ]


def _least_possible(result: LayoutResult, best: LayoutPlan) -> Decimal:
    """The value that none of the layouts can beat."""
    unsettled = (each for each in result.layouts if each.status in ("feasible", "unknown"))
    bounds = (result.value(best), *(each.lower_bound for each in unsettled))
    return min(each or Decimal(0) for each in bounds)


def _value_name(result: LayoutResult) -> str:
    return "Cost" if result.objective == "cost" else f"Cycle time ({result.unit})"
