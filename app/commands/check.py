"""`taktline check`."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import TYPE_CHECKING, Annotated

from typer import Option

from taktline.commands.arguments import Config, Sources, source_of
from taktline.commands.console import count, finding_lines, say
from taktline.commands.failures import Status

if TYPE_CHECKING:
    from taktline.model.findings import Understood


def check(
    sources: Sources = None,
    config: Config = None,
    quiet: Annotated[bool, Option("--quiet", "-q", help="Show no columns and no notes.")] = False,
) -> Status:
    """Show how each column is read, and all that is wrong with the input, without solving."""
    from taktline.inputs import Request
    from taktline.settings import load_settings

    read = Request.of(source_of(sources), load_settings(config)).read()
    status, verdict = Status.BAD_INPUT, "Cannot be planned"
    if plant := read.plant:
        orders = count(len(plant.work_orders), "work order")
        status, verdict = Status.DONE, f"Read {orders} at {count(len(plant.stations), 'station')}"
    for line in _column_lines(() if quiet else read.understood):
        say(line)
    for line in finding_lines(e for e in read.findings if e.severity != "note" or not quiet):
        say(line)
    found = Counter(each.severity for each in read.findings)
    say(f"{verdict}: {count(found['error'], 'error')}, {count(found['warning'], 'warning')}.")
    return status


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
