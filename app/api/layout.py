"""`compare_layouts`: a line with different numbers of parallel workstations per stage."""

import threading
from collections.abc import Callable
from decimal import Decimal
from typing import TYPE_CHECKING

from pydantic import Field

from taktline.api.layout_choice import Layouts, select_layouts
from taktline.api.read_line import with_overrides
from taktline.api.solving import run_solver, search_options
from taktline.model.findings import InputError
from taktline.model.line import Line
from taktline.model.results.layout import LayoutResult
from taktline.solver.control import Progress
from taktline.templates.text.lines import NEEDS_PLAIN_TIMES, lacks_plain_times

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ["layout", "workstations", "status", "cycle_time", "cost", "lower_bound", "best"]


class LayoutComparison(LayoutResult):
    """A result together with the line that it was made for."""

    line: Line = Field(exclude=True, repr=False)

    def to_frame(self) -> "pd.DataFrame":
        """One row per layout. A column `capacity: <resource>` holds the most in use of each."""
        import pandas as pd

        best = self.best
        used = list(dict.fromkeys(name for each in self.layouts for name in each.capacities))
        rows = [
            (
                each.name,
                sum(each.layout),
                each.status,
                *map(_as_float, (each.cycle_time, each.cost, each.lower_bound)),
                each is best,
                *map(each.capacities.get, used),
            )
            for each in self.layouts
        ]
        return pd.DataFrame(rows, columns=_COLUMNS + [f"capacity: {name}" for name in used])


def compare_layouts(
    line: Line,
    time_limit: float = 60,
    *,
    layouts: Layouts | None = None,
    workstations: int | None = None,
    target_cycle_time: Decimal | float | str | None = None,
    workers: int | None = None,
    seed: int = 0,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> LayoutComparison:
    """Find the shortest cycle time of each layout of a line, or its cheapest resources.

    With neither `layouts` nor `workstations`, the line's own layout is used or, if it has none,
    every layout of its number of stations.

    Args:
        line: The input, as from `read_line`.
        time_limit: Seconds of search for each layout.
        layouts: The layouts to compare. Each is the number of parallel workstations in each stage,
            as in `[(2, 1), "1,1,1"]`.
        workstations: Compare every layout with this many workstations, instead of `layouts`.
        target_cycle_time: Find each layout's cheapest resource capacities for this cycle time, in
            the line's unit. Default: find the shortest cycle time.
        workers: Cores to use. Default: all that the process may use.
        seed: Seed of the search, 0 or more.
        on_progress: Called with a `Progress` as the search advances, from worker threads.
        stop: Set it, from any thread, to end the search with the best result so far. Ctrl-C does
            the same; a second Ctrl-C raises KeyboardInterrupt.

    Returns:
        A `LayoutPlan` for each layout. `best` is the best, or None if none has a schedule.

    Raises:
        InputError: An argument is invalid, there are no layouts or too many, or the solver cannot
            handle this line.
    """
    options = search_options(time_limit, workers, seed, "auto", on_progress, stop)
    chosen = select_layouts(line, layouts, workstations)
    target = None  # The line's own is for its ramp-up.
    if target_cycle_time is not None:
        target = with_overrides(line, target_cycle_time=target_cycle_time).target_cycle_time

    from taktline.solver.layout import solve  # Slow to import.

    result = run_solver(lambda: solve.compare_layouts(line, chosen, options, target), options)
    return LayoutComparison(**dict(result), line=line)


def prepare() -> None:
    """Import and compile the solver."""
    from taktline.solver.layout.solve import warm_up

    warm_up()


def has_layout(line: Line) -> bool:
    """Whether the line names a layout. Its stations alone may be meant for balancing."""
    return bool(line.layout)


def layout_count(line: Line) -> int:
    """How many layouts `compare_layouts` searches when it is given none. Raises InputError."""
    return len(select_layouts(line))


def _as_float(number: Decimal | None) -> float:
    return float("nan" if number is None else number)


def describe(line: Line) -> str:
    """What `taktline layout` would do with this line, for `taktline check` to print."""
    if lacks_plain_times(line):
        return NEEDS_PLAIN_TIMES
    try:
        layouts = select_layouts(line)
    except InputError:
        return "needs --layout or --workstations, or a usable Layout in the table Line"
    if len(layouts) == 1:
        return f"finds the shortest cycle time of the layout {','.join(map(str, layouts[0]))}"
    return f"compares the {len(layouts)} layouts of {line.stations} workstations"
