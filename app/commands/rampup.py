"""`taktline rampup`."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from taktline.commands.arguments import Config, Out, Quiet, SearchTime, Seed, Sources, Workers
from taktline.commands.exit_status import ExitStatus

if TYPE_CHECKING:
    from taktline.model.line import Line
    from taktline.model.results.rampup import RampUpResult

Stations = Annotated[int | None, Option(metavar="N", help="The line's number of stations.")]
Periods = Annotated[
    int | None, Option(metavar="P", help="The cycles to plan, those that fill the line included.")
]
Target = Annotated[
    str | None,
    Option(metavar="C", help="The cycle time to reach: 90s, or a number in the tasks' unit."),
]
Longest = Annotated[str | None, Option(metavar="C", help="The longest cycle time allowed.")]
Method = Annotated[
    str,
    Option(metavar="NAME", help="How to search: auto, cp, cp-dominance, cp-warm-start or milp."),
]


def rampup(
    sources: Sources = None,
    stations: Stations = None,
    periods: Periods = None,
    target_cycle_time: Target = None,
    max_cycle_time: Longest = None,
    out: Out = None,
    time_limit: SearchTime = None,
    workers: Workers = None,
    seed: Seed = None,
    method: Method = "auto",
    config: Config = None,
    quiet: Quiet = False,
) -> ExitStatus:
    """Find how soon a line reaches rate, against how often its takt is changed.

    The first four options override the table Line; with no target, its Cycle time is taken.
    Ctrl-C ends the search and still writes the best ramp-ups found.
    """
    import taktline
    from taktline.api.kinds import RAMPUP
    from taktline.api.read_line import parse_time_flag
    from taktline.commands.flow import solve_and_write

    def solve(line: "Line", **search: Any) -> "RampUpResult":
        return taktline.ramp_up(
            line,
            stations=stations,
            periods=periods,
            target_cycle_time=parse_time_flag(target_cycle_time, line),
            max_cycle_time=parse_time_flag(max_cycle_time, line),
            **search,
        )

    flags = {"time_limit": time_limit, "workers": workers, "seed": seed, "method": method}
    return solve_and_write(RAMPUP, solve, sources, out, config, quiet, flags)
