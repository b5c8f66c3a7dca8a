"""`taktline plan` and `taktline tradeoff`: the commands that schedule stations."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import BadParameter, Option

from taktline.commands.arguments import (
    Actuals,
    Config,
    Goal,
    Method,
    Out,
    ProjectCycle,
    Quiet,
    Seed,
    Sources,
    Team,
    TimeLimit,
    Workers,
    source_of,
)
from taktline.commands.exit_status import ExitStatus

if TYPE_CHECKING:
    from taktline.api.read import ReadRequest
    from taktline.model.findings import Finding
    from taktline.model.ledger.state import PlantState
    from taktline.model.plant import Plant
    from taktline.model.results.plan import PlanResult

Stations = Annotated[
    list[str] | None,
    Option(metavar="ID", help="Only this station, and any that share its work. May be repeated."),
]
Previous = Annotated[
    Path | None,
    Option(
        metavar="DIR",
        help="An earlier output folder: read its tracker, and change its plan as little as can be.",
    ),
]
Initial = Annotated[
    Path | None,
    Option(metavar="PATH", help="A plan.json, or its folder, to start the search from."),
]
AsOf = Annotated[
    str | None,
    Option(metavar="TIME", help='When to plan from, as in "2027-01-05 16:00". Default: now.'),
]
Export = Annotated[
    str | None, Option(metavar="FORMAT", help="msproject: also write plan.xml, for MS Project.")
]
CycleTimes = Annotated[
    list[float] | None,
    Option(
        metavar="HOURS",
        help="A cycle time to try. May be repeated. Default: a range round today's.",
    ),
]


def plan(
    sources: Sources = None,
    out: Out = None,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    seed: Seed = None,
    station: Stations = None,
    method: Method = None,
    config: Config = None,
    quiet: Quiet = False,
    previous: Previous = None,
    actuals: Actuals = None,
    as_of: AsOf = None,
    team: Team = None,
    goal: Goal = None,
    cycle_time: ProjectCycle = None,
    initial: Initial = None,
    export: Export = None,
) -> ExitStatus:
    """Level each station, and write the bar chart and the tracker.

    Ctrl-C ends the search and still writes the best plan found.
    """
    from taktline.api.kinds import PLAN
    from taktline.api.plan import Plan, plan_state, selected_stations
    from taktline.api.replanning import (
        current_state,
        starting_solution,
        time_of_planning,
        unread_tracker_warnings,
    )
    from taktline.api.solving import search_options
    from taktline.commands.flow import solve_and_write
    from taktline.settings import load_settings

    if export is not None and export not in PLAN.exports:
        message = f'There is no format "{export}". Choose from: {", ".join(PLAN.exports)}.'
        raise BadParameter(message, param_hint="--export")
    states: list[tuple[PlantState, PlanResult | None]] = []

    def read(request: "ReadRequest") -> tuple["Plant", list["Finding"]]:
        plant, findings = PLAN.read(request.asking(team, goal).with_cycle_time(cycle_time))
        now = time_of_planning(as_of, plant, request.options.date_order)
        state, more = current_state(plant, previous, source_of(actuals), now, request.options)
        if previous is None:
            folder = out or load_settings(config).output.folder
            more += unread_tracker_warnings(folder, plant, request.options, state.reports)
        start, doubts = starting_solution(initial, state)
        states.append((state, start))
        return plant, [*findings, *more, *doubts]

    def solve(plant: "Plant", **search: Any) -> Plan:
        options, (state, start) = search_options(**search), states[0]
        return plan_state(state, options, selected_stations(plant, station, options.method), start)

    kind, preamble = replace(PLAN, read=read), partial(_linked_station_notes, station)
    flags = {"time_limit": time_limit, "workers": workers, "seed": seed, "method": method}
    return solve_and_write(kind, solve, sources, out, config, quiet, flags, preamble, export=export)


def tradeoff(
    sources: Sources = None,
    cycle_time: CycleTimes = None,
    station: Stations = None,
    out: Out = None,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    seed: Seed = None,
    method: Method = None,
    config: Config = None,
    quiet: Quiet = False,
    team: Team = None,
    goal: Goal = None,
) -> ExitStatus:
    """Chart each station's operators against its cycle time.

    The time limit is for a station's whole curve.
    """
    import taktline
    from taktline.api.kinds import TRADEOFF
    from taktline.commands.flow import solve_and_write

    minutes = [_minutes(hours) for hours in cycle_time or ()]
    solve = partial(taktline.tradeoff, cycle_times=minutes, stations=station)
    flags = {"time_limit": time_limit, "workers": workers, "seed": seed, "method": method}
    preamble = partial(_linked_station_notes, station)
    kind = replace(TRADEOFF, read=lambda request: TRADEOFF.read(request.asking(team, goal)))
    return solve_and_write(kind, solve, sources, out, config, quiet, flags, preamble)


def _minutes(hours: float) -> int:
    from taktline.model.results.tradeoff import LONGEST_CYCLE

    if not 0.5 < hours * 60 <= LONGEST_CYCLE:
        message = f"{hours:g} h is not between a minute and {LONGEST_CYCLE // 60} h."
        raise BadParameter(message, param_hint="--cycle-time")
    return round(hours * 60)


def _linked_station_notes(
    asked: list[str] | None, plant: "Plant", _seconds: float
) -> Iterator[str]:
    """Say which stations are planned although `--station` did not name them."""
    from taktline.solver.station.groups import station_groups

    for group in station_groups(plant) if asked else ():
        named = [name for name in group if name in (asked or ())]
        if named and (others := [name for name in group if name not in named]):
            yield f"Also planning {', '.join(others)}: work is shared with {', '.join(named)}."
