"""`taktline check`."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import TYPE_CHECKING, Annotated

from typer import Option

from taktline.commands.arguments import Config, Goal, ProjectCycle, Sources, Team, source_of
from taktline.commands.console import print_out
from taktline.commands.exit_status import ExitStatus
from taktline.model.wording import counted

if TYPE_CHECKING:
    from taktline.connector.line.reading import LineReading
    from taktline.connector.plant.reading import Reading
    from taktline.model.findings import Understood
    from taktline.model.line import Line


def check(
    sources: Sources = None,
    config: Config = None,
    quiet: Annotated[bool, Option("--quiet", "-q", help="Show no columns and no notes.")] = False,
    team: Team = None,
    goal: Goal = None,
    cycle_time: ProjectCycle = None,
) -> ExitStatus:
    """Show how each column is read, and all that is wrong with the input, without solving."""
    from taktline.api.read import ReadRequest
    from taktline.settings import load_settings

    request = ReadRequest.of(source_of(sources), load_settings(config)).with_cycle_time(cycle_time)
    plant_reading, line_reading = request.asking(team, goal).read_all()
    verdicts = []
    if plant_reading:
        verdict = "Cannot be planned"
        if plant := plant_reading.plant:
            orders = counted(len(plant.work_orders), "work order")
            verdict = f"Read {orders} at {counted(len(plant.stations), 'station')}"
        verdicts.append(_show(plant_reading, verdict, quiet))
    if line_reading:
        verdict = "The line cannot be solved"
        if line := line_reading.line:
            verdict = f"Read a line of {counted(len(line.tasks), 'task')}"
        verdicts.append(_show(line_reading, verdict, quiet))
        verdicts += _uses(line) if line else ()
    for verdict in verdicts:
        print_out(verdict)
    is_bad = (plant_reading and not plant_reading.plant) or (line_reading and not line_reading.line)
    return ExitStatus.BAD_INPUT if is_bad else ExitStatus.DONE


def _uses(line: "Line") -> list[str]:
    from taktline.api.kinds import LINE_PROBLEMS

    return [
        f"  taktline {problem.kind.name} {problem.describe(line)}." for problem in LINE_PROBLEMS
    ]


def _show(read: "Reading | LineReading", verdict: str, quiet: bool) -> str:
    """Print the columns and findings, and return the verdict with their count."""
    from taktline.templates.text.findings import finding_lines

    for line in _column_lines(() if quiet else read.understood):
        print_out(line)
    for line in finding_lines(e for e in read.findings if e.severity != "note" or not quiet):
        print_out(line)
    found = Counter(each.severity for each in read.findings)
    return f"{verdict}: {counted(found['error'], 'error')}, {counted(found['warning'], 'warning')}."


def _column_lines(understood: Iterable["Understood"]) -> Iterator[str]:
    for (table, source, sheet), group in groupby(
        understood, lambda e: (e.table, e.source, e.sheet)
    ):
        headings = list(group)
        width = max(len(each.heading) for each in headings)
        yield f'{table}, from "{sheet}"' + (f" in {source}:" if source else ":")
        for each in headings:
            unit = f", in {each.unit}" if each.column and each.unit else ""
            yield f"  {each.cell:<4} {each.heading:<{width}} → {each.column or 'not read'}{unit}"
        yield ""
