"""The report's section on layouts."""

from decimal import Decimal

from markupsafe import Markup

from taktline.model.line import Line
from taktline.model.results.layout import LayoutPlan, LayoutResult
from taktline.templates.html import charts, lines
from taktline.templates.html.page import Section
from taktline.templates.layout import comparison, figures
from taktline.templates.text.wording import used_resources

_MAX_SCHEDULES = 3


def layout_section(line: Line, result: LayoutResult) -> Section:
    """The layouts side by side, then the schedules and resources of the best few."""
    result = comparison.without_repeats(result)
    plans, resources = comparison.ranked(result), used_resources(line)
    shown = plans[: comparison.MAX_LAYOUTS]
    planned = [each for each in shown if each.has_schedule]
    chart = Markup()
    if len(planned) > 1:
        chart = charts.bars(
            comparison.TITLE, *comparison.comparison_plot(result, planned), "Lower bound"
        )

    def table(some: list[LayoutPlan], names: list[str]) -> Markup:
        rows = (comparison.comparison_row(result, each, names) for each in some)
        columns = comparison.comparison_columns(line, result, names, some)
        return lines.table(columns, rows, highlighted=[0] if planned else [])

    is_abridged = len(plans) > len(shown) or len(resources) > comparison.MAX_RESOURCES
    return lines.section(
        comparison.TITLE,
        "layout.html",
        result=result,
        answer=comparison.answer(result),
        explanation=" ".join(comparison.explanation(result)),
        reasons=list(comparison.reasons(shown)),
        key=list(comparison.legend(result, plans)),
        shown=len(shown),
        chart=chart,
        table=table(shown, resources[: comparison.MAX_RESOURCES]),
        all_layouts=is_abridged and table(plans, resources),
        all_reasons=list(comparison.reasons(plans[len(shown) :])),
        has_more_schedules=len(planned) > _MAX_SCHEDULES,
        details=[_details(line, result, each) for each in planned[:_MAX_SCHEDULES]],
    )


def _details(line: Line, result: LayoutResult, plan: LayoutPlan) -> dict[str, object]:
    cycle, tasks = plan.cycle_time or Decimal(0), figures.staged_tasks(line, plan)
    markers = list(figures.stage_markers(plan, cycle)) if cycle else []
    name, end = f"Layout {plan.name}: schedule by stage", float(cycle * sum(plan.layout))
    chart, table = lines.schedule(name, "Stage", result.unit, tasks, end, markers)
    uses = [figures.resource_use(line, result, plan, each) for each in used_resources(line)]
    return {
        "plan": plan,
        "remark": figures.schedule_remark(result, plan),
        "chart": chart,
        "table": table,
        "use_remark": figures.use_remark(result, plan),
        "uses": [
            (use.heading, charts.scatter(use.heading, *figures.use_plot(result, plan, use), 110))
            for use in uses
        ],
    }
