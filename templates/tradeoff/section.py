"""The report's section on operators against cycle time."""

from taktline.model.plant import Plant
from taktline.model.results.tradeoff import Curve, CurvePoint, TradeoffResult, hours_text
from taktline.templates.html import charts, lines
from taktline.templates.html.page import Section
from taktline.templates.plan import team
from taktline.templates.text.wording import with_serial
from taktline.templates.tradeoff import figures


def tradeoff_section(plant: Plant, result: TradeoffResult) -> Section:
    """A chart and a table for each curve."""
    curves = [_curve(plant, each, result.serial) for each in result.curves]
    key = dict.fromkeys(text for each in result.curves for text in figures.status_key(each))
    return lines.section(figures.TITLE, "tradeoff.html", curves=curves, key=key)


def _curve(plant: Plant, curve: Curve, serial: str | None) -> dict[str, object]:
    today = [i for i, each in enumerate(curve.points) if each.cycle_time == curve.cycle_time]
    name = f"{curve.title}: {figures.TITLE.lower()}"
    # Reasons stand under the table, where a phone shows them, rather than in its last column.
    columns, rows = figures.curve_table(plant, curve)
    return {
        "title": with_serial(curve.title, serial),
        "answer": _answer(curve),
        "remark": figures.curve_remark(plant, curve),
        "chart": curve.has_schedule and charts.scatter(name, *figures.curve_plot(plant, curve)),
        "table": lines.table(columns[:-1], (row[:-1] for row in rows), highlighted=today),
        "shortages": figures.shortages(curve),
        "reasons": [
            f"At {hours_text(each.cycle_time)}: {' '.join(each.reasons)}"
            for each in curve.points
            if each.reasons and not each.has_schedule
        ],
    }


def _size(point: CurvePoint) -> str:
    operators, *people = team.size_parts(*point.plan.stations)
    more = ", ".join(filter(None, (*people, team.shortage_flag(*point.plan.stations))))
    return f"{operators} ({more})" if more else operators


def _answer(curve: Curve) -> str:
    planned = [each for each in curve.points if each.has_schedule]
    if not planned:
        if any(each.status == "late" for each in curve.points):
            return "No schedule was found that ends within any of these cycle times."
        if all(each.status == "infeasible" for each in curve.points):
            return "None of these cycle times is possible."
        return "No schedule was found in the time allowed."
    fewest = min(planned, key=lambda each: each.headcount)
    today = [each for each in planned if each.cycle_time == curve.cycle_time]
    teams = {
        each.cycle_time: f"{_size(each)} at {hours_text(each.cycle_time)}"
        + " (today)" * (each.cycle_time == curve.cycle_time)
        for each in (planned[0], *today, fewest)
    }
    if not today and any(each.cycle_time == curve.cycle_time for each in curve.points):
        teams[curve.cycle_time] = f"no schedule at {hours_text(curve.cycle_time)} (today)"
    answer = "; ".join(teams[cycle] for cycle in sorted(teams))
    return f"{answer[0].upper()}{answer[1:]}."
