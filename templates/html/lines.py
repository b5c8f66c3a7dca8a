"""The wrapper, tables and schedules of the sections on assembly lines and trade-offs."""

from collections.abc import Container, Iterable, Sequence

from markupsafe import Markup

from taktline.model.line import Line
from taktline.templates.excel.charts import Axis
from taktline.templates.excel.sheets import Column, Value
from taktline.templates.excel.timed_tasks import TimedTask, TimeMarker
from taktline.templates.html.charts import number_text, timeline
from taktline.templates.html.page import Section, render
from taktline.templates.text.wording import TASK_DETAILS

_LONGEST_UNBROKEN, _LONGEST_IN_SLIM_TILE = 20, 8
_MAX_ROWS_IN_VIEW = 30


def section(title: str, template_name: str, **context: object) -> Section:
    """A section with the styles of charts and tables."""
    html = Markup('<div class="lines">{}</div>').format(render(template_name, **context))
    return Section(title, html, styles=("charts.css", "lines.css"))


def cell_text(value: Value, number_format: str = "General") -> str:
    """A value as a workbook shows it, in one of the formats that the line workbooks use."""
    if not isinstance(value, int | float):
        return "" if value is None else str(value)
    if number_format == "General":
        return number_text(value)
    positive, *others = number_format.split(";")
    if not value and len(others) == 2:
        return others[1].strip('"')
    sign, places = "+" * positive.startswith("+"), positive.partition(".")[2].count("0")
    return f"{value:{sign}.{places}{'%' if positive.endswith('%') else 'f'}}"


def table(
    columns: Sequence[Column], rows: Iterable[Sequence[Value]], highlighted: Container[int] = ()
) -> Markup:
    """A table without its empty columns. `highlighted` holds the indices of rows to emphasise."""
    shown = []
    for column, values in zip(columns, zip(*rows, strict=True), strict=False):
        texts = [cell_text(value, column.style.number_format) for value in values]
        kind = "long" if max(map(len, texts)) > _LONGEST_UNBROKEN else "short"
        if any(isinstance(value, int | float) for value in values):
            kind = "number short"
        if any(texts):
            shown.append((column.heading, kind, texts))
    if not shown:
        return Markup()
    is_tall = len(shown[0][2]) > _MAX_ROWS_IN_VIEW
    return render("table.html", columns=shown, highlighted=highlighted, is_tall=is_tall)


def tile_kind(line: Line) -> str:
    """The class for the stations' task lists: `slim` if they hold only short names and times."""
    is_wordy = any(t.designation or len(t.name) > _LONGEST_IN_SLIM_TILE for t in line.tasks)
    return "" if is_wordy or line.shape == "u" else "slim"


def schedule(
    name: str,
    group: str,
    unit: str,
    tasks: Sequence[TimedTask],
    end: float,
    markers: Sequence[TimeMarker],
) -> tuple[Markup, Markup]:
    """Tasks as a chart, and as a table. Those that take no time are only in the table."""

    def tooltip(task: TimedTask) -> str:
        times = " to ".join(number_text(float(time)) for time in (task.start, task.end))
        when = f"{group} {task.group}, {times} {unit}"
        return "\n".join(filter(None, (task.task, when, *task.details)))

    work = [each for each in tasks if each.end > each.start]
    headings = (group, "Task", f"Start ({unit})", f"End ({unit})", *TASK_DETAILS)
    rows = ((t.group, t.task, float(t.start), float(t.end), *t.details) for t in tasks)
    chart = timeline(name, Axis.up_to(f"Time ({unit})", end), work, markers, tooltip)
    return chart, table([Column(each) for each in headings], rows)
