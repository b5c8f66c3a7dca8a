"""`taktline balance`."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Annotated

from typer import Option

from taktline.commands.arguments import (
    Config,
    CycleTime,
    LineShape,
    MixedModels,
    Out,
    Quiet,
    SearchTime,
    Seed,
    Sources,
    StationCount,
    Workers,
)
from taktline.commands.exit_status import ExitStatus

if TYPE_CHECKING:
    from taktline.api.read import ReadRequest
    from taktline.model.findings import Finding
    from taktline.model.line import Line

Method = Annotated[str, Option(metavar="NAME", help="How to search: auto, cp or milp.")]
Memory = Annotated[
    int | None,
    Option(metavar="MB", help="The most that the search may remember. Default: 2048."),
]


def balance(
    sources: Sources = None,
    cycle_time: CycleTime = None,
    stations: StationCount = None,
    shape: LineShape = None,
    mixed_models: MixedModels = None,
    out: Out = None,
    time_limit: SearchTime = None,
    workers: Workers = None,
    seed: Seed = None,
    method: Method = "auto",
    memory: Memory = None,
    config: Config = None,
    quiet: Quiet = False,
) -> ExitStatus:
    """Assign a line's tasks to stations, and chart their loads.

    Ctrl-C ends the search and still writes the best balance found.
    """
    import taktline
    from taktline.api.kinds import BALANCE
    from taktline.api.read_line import parse_time_flag, with_overrides
    from taktline.commands.flow import solve_and_write

    change = partial(with_overrides, shape=shape, mixed_models=mixed_models)

    def read(request: "ReadRequest") -> tuple["Line", list["Finding"]]:
        line, findings = BALANCE.read(request)
        cycle = parse_time_flag(cycle_time, line)
        return change(line, cycle_time=cycle, stations=stations), list(findings)

    flags = {"time_limit": time_limit, "workers": workers, "seed": seed, "method": method}
    kind = replace(BALANCE, read=read)
    return solve_and_write(
        kind, taktline.balance, sources, out, config, quiet, flags | {"memory_mb": memory}
    )
