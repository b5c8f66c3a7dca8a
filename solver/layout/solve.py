"""Comparing layouts: by shortest cycle or, at a target cycle time, by the cost of resources."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction

from taktline.model.line import Line
from taktline.model.results.balance import as_decimal
from taktline.model.results.layout import LayoutPlan, LayoutResult, StagedTask, folded_use, price_of
from taktline.model.verify import verify_layout
from taktline.solver.control import MethodRefusedError, Options, Progress
from taktline.solver.layout import reasons
from taktline.solver.layout.folding import CyclicLine, Layout
from taktline.solver.layout.min_cost import CostSearch
from taktline.solver.layout.search import cheapest_capacities, shortest_cycles, subject
from taktline.solver.line import checks
from taktline.solver.line.jobs import stages_of
from taktline.solver.scheduling.warm_up import compile_kernels

_MOST_EXTRA_PLACES = 3  # Of a target cycle time, beyond those of the tasks' times.
_MOST_COST = 10**14  # CP-SAT reports its bound as a float.


def warm_up() -> None:
    """Compile the kernels, or load them from the cache. `compare_layouts` does so by itself."""
    compile_kernels()


def compare_layouts(
    line: Line,
    layouts: Sequence[tuple[int, ...]],
    options: Options,
    target_cycle_time: Decimal | None = None,
) -> LayoutResult:
    """Each layout's best schedule, verified, or the reasons why it has none, in the order asked.

    Each of `layouts` gives the workstations of each stage of `line`. Without a `target_cycle_time`,
    the objective is the shortest cycle with the line's resources. Cycle times are whole multiples
    of the line's resolution, and "optimal" and the bound refer to those. With a target, which may
    be finer, it is the cheapest capacities that keep exactly that cycle; the line's own do not
    limit them. The time limit in `options` is per layout, and a stop gives the best so far.

    Raises MethodRefusedError for a task without a plain time, a layout without workstations, or
    numbers with too many digits to search over.
    """
    _refuse_unusable(line, layouts, target_cycle_time)
    distinct = list(dict.fromkeys(map(tuple, layouts)))
    if target_cycle_time is None:
        plans = _cycle_plans(line, distinct, options)
    else:
        plans = _cost_plans(line, distinct, options, target_cycle_time)
    by_layout = {plan.layout: plan for plan in plans}
    result = LayoutResult(
        objective="cycle time" if target_cycle_time is None else "cost",
        target_cycle_time=target_cycle_time,
        unit=line.unit,
        layouts=tuple(by_layout[tuple(layout)] for layout in layouts),
        notes=checks.unused_rules(line, "Layouts do", learning=False),
    )
    if broken := verify_layout(line, result):
        raise RuntimeError(f"a layout broke a rule: {broken[0]}")
    return result


def _refuse_unusable(line: Line, layouts: Sequence[Layout], target: Decimal | None) -> None:
    checks.refuse_untimed(line, "Layouts need")
    if not layouts or not all(layout and min(layout) > 0 for layout in layouts):
        raise MethodRefusedError(
            "Give a layout as the workstations of each stage, each 1 or more, such as 2,1."
        )
    if target is not None and not (target.is_finite() and target > 0):
        raise MethodRefusedError(f"The target cycle time must be above 0, not {target}.")


def _cycle_plans(line: Line, layouts: list[Layout], options: Options) -> Iterator[LayoutPlan]:
    if short := checks.short_resources(line, learning=False):
        yield from (_infeasible_plan(layout, short, options) for layout in layouts)
        return
    cyclic = CyclicLine(line)
    _prepare(cyclic, layouts, sum(cyclic.durations), options)
    for search in shortest_cycles(cyclic, layouts, options):
        cycle = int(search.cycle)
        plan = LayoutPlan(
            layout=search.layout,
            status="optimal" if search.settled() else "feasible",
            cycle_time=cyclic.time(cycle),
            lower_bound=cyclic.time(search.bound),  # One above the value fails verification.
            tasks=_staged_tasks(cyclic, search.layout, cycle, search.starts or ()),
        )
        peaks = {r: max(amount for _, amount in folded_use(line, plan, r)) for r in line.resources}
        yield plan.model_copy(update={"capacities": peaks})


def _cost_plans(
    line: Line, layouts: list[Layout], options: Options, target: Decimal
) -> Iterator[LayoutPlan]:
    cyclic = CyclicLine(line, _tick_for(line, target))
    cycle, (prices, cost_unit) = cyclic.ticks(target), _whole_prices(cyclic)
    direct = {layout: reasons.direct_reasons(cyclic, layout, cycle) for layout in layouts}
    yield from (_infeasible_plan(layout, why, options) for layout, why in direct.items() if why)
    if left := [layout for layout in layouts if not direct[layout]]:
        _prepare(cyclic, left, cycle, options)
        for search in cheapest_capacities(
            cyclic, left, cycle, prices, lambda cost: float(cost * cost_unit), options
        ):
            yield _cost_plan(cyclic, search, target, cost_unit)


def _cost_plan(
    cyclic: CyclicLine, search: CostSearch, target: Decimal, cost_unit: Fraction
) -> LayoutPlan:
    layout, cycle, bound = search.layout, cyclic.ticks(target), as_decimal(search.bound * cost_unit)
    if best := search.best:
        in_use = dict(zip(cyclic.resources, best.capacities, strict=True))
        return LayoutPlan(
            layout=layout,
            status="optimal" if search.bound >= best.cost else "feasible",
            cycle_time=target,
            lower_bound=bound,
            capacities={name: in_use.get(name, 0) for name in cyclic.line.resources},
            cost=as_decimal(best.cost * cost_unit),
            tasks=_staged_tasks(cyclic, layout, cycle, best.starts),
        )
    if search.infeasible:
        why = reasons.proven_by_search(cyclic, cycle)
        return LayoutPlan(layout=layout, status="infeasible", reasons=(why,))
    return LayoutPlan(
        layout=layout, status="unknown", lower_bound=bound, reasons=(reasons.NOTHING_FOUND,)
    )


def _tick_for(line: Line, target: Decimal) -> Decimal:
    """The target is never rounded: two cycles of 2.5 hold a task of 5, and two of 2 do not."""
    parts = (Fraction(target) / Fraction(line.resolution)).denominator
    if parts > 10**_MOST_EXTRA_PLACES:
        step = line.resolution.scaleb(-_MOST_EXTRA_PLACES)
        raise MethodRefusedError(
            f"The target cycle time {target:f} has far more decimals than the tasks' times. "
            f"Round it to a multiple of {step:f}."
        )
    return line.resolution / parts


def _whole_prices(cyclic: CyclicLine) -> tuple[list[int], Fraction]:
    """The price of each resource in use, and the largest unit in which all are whole."""
    costs = [price_of(cyclic.line, name) for name in cyclic.resources]
    parts = math.lcm(*(cost.denominator for cost in costs))
    cost_unit = Fraction(math.gcd(*(int(cost * parts) for cost in costs)) or 1, parts)
    prices = [int(cost / cost_unit) for cost in costs]
    if (
        sum(p * n for needs in cyclic.needs for p, n in zip(prices, needs, strict=True))
        > _MOST_COST
    ):
        raise MethodRefusedError(
            "The costs in the Resources table have too many digits to compare exactly. Round them."
        )
    return prices, cost_unit


def _prepare(
    cyclic: CyclicLine, layouts: list[Layout], longest_cycle: int, options: Options
) -> None:
    span = cyclic.time(longest_cycle * max(map(sum, layouts)))
    checks.refuse_too_fine(cyclic.line, cyclic.resolution, span)
    compile_kernels(lambda: options.on_progress(Progress("", "compiling")))


def _infeasible_plan(layout: Layout, why: Sequence[str], options: Options) -> LayoutPlan:
    options.on_progress(Progress(subject(layout), "done"))
    return LayoutPlan(layout=layout, status="infeasible", reasons=tuple(why))


def _staged_tasks(
    cyclic: CyclicLine, layout: Layout, cycle: int, starts: Sequence[int]
) -> tuple[StagedTask, ...]:
    """In order of start, and each task after its predecessors."""
    stages = stages_of(starts, [width * cycle for width in layout])
    return tuple(
        StagedTask(
            task=cyclic.tasks[job].name,
            stage=stages[job] + 1,
            start=cyclic.time(starts[job]),
            end=cyclic.time(starts[job] + cyclic.durations[job]),
        )
        for job in sorted(range(len(starts)), key=starts.__getitem__)
    )
