"""`taktline layout`."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from taktline.commands.arguments import Config, Out, Quiet, Seed, Sources, Workers
from taktline.commands.exit_status import ExitStatus

if TYPE_CHECKING:
    from taktline.model.line import Line
    from taktline.model.results.layout import LayoutResult

Layouts = Annotated[
    list[str] | None,
    Option(metavar="2,1", help="The parallel workstations of each stage. May be repeated."),
]
Workstations = Annotated[
    int | None, Option(metavar="N", help="Compare every layout of so many workstations.")
]
Target = Annotated[
    str | None,
    Option(
        metavar="C",
        help="Find the cheapest resources for this cycle: 90s, or a number in the tasks' unit.",
    ),
]
TimeLimit = Annotated[
    float | None,
    Option(metavar="SECONDS", help="Search time per layout; a proof ends it early. Default: 60."),
]


def layout(
    sources: Sources = None,
    layout: Layouts = None,
    workstations: Workstations = None,
    target_cycle_time: Target = None,
    out: Out = None,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    seed: Seed = None,
    config: Config = None,
    quiet: Quiet = False,
) -> ExitStatus:
    """Find how fast a line can run in each layout, and which is best.

    With neither --layout nor --workstations, it takes the table Line's Layout, or else every
    layout of its Stations. Ctrl-C ends the search and still writes the best schedules found.
    """
    import taktline
    from taktline.api.kinds import LAYOUT
    from taktline.api.layout_choice import select_layouts
    from taktline.api.read_line import parse_time_flag
    from taktline.commands.flow import solve_and_write
    from taktline.templates.layout.console import announcement

    def preamble(line: "Line", seconds: float) -> list[str]:
        return [announcement(len(select_layouts(line, layout or None, workstations)), seconds)]

    def solve(line: "Line", **search: Any) -> "LayoutResult":
        return taktline.compare_layouts(
            line,
            layouts=layout or None,
            workstations=workstations,
            target_cycle_time=parse_time_flag(target_cycle_time, line),
            **search,
        )

    flags = {"time_limit": time_limit, "workers": workers, "seed": seed}
    return solve_and_write(LAYOUT, solve, sources, out, config, quiet, flags, preamble)
