"""`taktline demo`."""

import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from taktline.commands.arguments import Quiet, Workers
from taktline.commands.console import print_err, print_out
from taktline.commands.exit_status import ExitStatus
from taktline.model.wording import counted, plain

if TYPE_CHECKING:
    from taktline import BalanceResult, Finding, LayoutResult, PlanResult, Plant, RampUpResult
    from taktline.api.read import ReadRequest

_DEMO_SECONDS = 4  # With the compiling, a first demo has to fit in a minute.
_DEMO_WORKSTATIONS = 3
_SHARE_PER_LAYOUT = 1 / 8  # Its four layouts together get half the time limit.
_SHARE_FOR_RAMP_UP = 3 / 8


def demo(
    folder: Annotated[Path, Argument(metavar="[DIR]", help="Where to write.")] = Path("demo"),
    time_limit: Annotated[
        float,
        Option(metavar="SECONDS", help="Search time per station and balance; the rest get less."),
    ] = _DEMO_SECONDS,
    workers: Workers = None,
    quiet: Quiet = False,
) -> ExitStatus:
    """Write a sample plant and a sample line, solve both, and say what to open."""
    import taktline
    from taktline.api.kinds import BALANCE, LAYOUT, PLAN, RAMPUP
    from taktline.commands.flow import solve_and_write
    from taktline.templates.inputs.demo.line import demo_line
    from taktline.templates.inputs.demo.plant import demo_plant

    today = date.today()
    next_monday = today + timedelta(days=7 - today.weekday())
    plant, line = folder / "plant.xlsx", folder / "line.xlsx"
    _provide(plant, lambda: demo_plant(next_monday))
    _provide(line, demo_line)

    def start(step: str, share: float = 1, **more: None) -> dict[str, object]:
        """Announce a step, and return its solver flags. None leaves one to the settings."""
        if not quiet:
            print_err(step)
        return {"time_limit": time_limit * share, "workers": workers, "seed": None, **more}

    run = partial(solve_and_write, out=folder, config=None, quiet=True)
    planned = run(
        replace(PLAN, read=partial(_read_plant, folder)),
        taktline.plan,
        [str(plant)],
        flags=start("[1/4] Planning the stations (a first run compiles the solver)", method=None),
        headline=_plan_headline,
    )
    balanced = run(
        BALANCE,
        taktline.balance,
        [str(line)],
        flags=start("[2/4] Balancing the line"),
        headline=_balance_headline,
    )
    compared = run(
        LAYOUT,
        partial(taktline.compare_layouts, workstations=_DEMO_WORKSTATIONS),
        [str(line)],
        flags=start("[3/4] Comparing its layouts", _SHARE_PER_LAYOUT),
        headline=_layout_headline,
    )
    ramped = run(
        RAMPUP,
        partial(taktline.ramp_up, stations=_DEMO_WORKSTATIONS),
        [str(line)],
        flags=start("[4/4] Planning its ramp-up", _SHARE_FOR_RAMP_UP),
        headline=_rampup_headline,
    )
    print_out()
    for status, file, purpose in (
        (min(planned, balanced, compared, ramped), "report.html", "it all, with the notes"),
        (planned, "bar-chart.xlsx", "when each work order runs"),
        (planned, "tracker.xlsx", "what each operator does"),
        (balanced, "balance.xlsx", "the load of each station of the line"),
        (compared, "layout.xlsx", "what parallel workstations would gain"),
        (ramped, "rampup.xlsx", "how soon the line reaches rate"),
    ):
        if status == ExitStatus.DONE:
            print_out(f"Open {folder / file} to see {purpose}.")
    print_out(f"The inputs are {plant} and {line}: change them, and run the demo again.")
    return planned or balanced or compared or ramped


def _provide(workbook: Path, sample: Callable[[], bytes]) -> None:
    from taktline.connector.output.publish import publish

    if os.path.lexists(workbook):
        print_out(f"Using {workbook} as it is. Delete it to get a fresh sample.")
    else:
        publish(workbook.parent, {workbook.name: sample()})


def _read_plant(folder: Path, request: "ReadRequest") -> tuple["Plant", list["Finding"]]:
    from taktline.api.read import read_with_findings
    from taktline.api.replanning import unread_tracker_warnings

    plant, findings = read_with_findings(request)
    return plant, [*findings, *unread_tracker_warnings(folder, plant, request.options)]


def _plan_headline(plan: "PlanResult") -> Iterator[str]:
    operators = counted(sum(each.headcount for each in plan.stations), "operator")
    yield f"  {operators} at {counted(len(plan.stations), 'station')} ({plan.status})."
    for station in plan.stations:
        warnings = station.replan.warnings if station.replan else ()
        yield from (f"  warning: {each}" for each in (*station.warnings, *warnings))


def _balance_headline(result: "BalanceResult") -> Iterator[str]:
    stations, cycle = counted(len(result.stations), "station"), plain(result.cycle_time or 0)
    yield f"  {stations} at a cycle time of {cycle} {result.unit} ({result.status})."


def _layout_headline(result: "LayoutResult") -> Iterator[str]:
    if best := result.best:
        cycle = f"{plain(best.cycle_time or 0)} {result.unit}"
        yield f"  The best found is {best.name}, at a cycle time of {cycle} ({best.status})."


def _rampup_headline(result: "RampUpResult") -> Iterator[str]:
    from taktline.templates.rampup.answer import answer

    yield f"  {answer(result)}"
