"""The methods that `--method` selects."""

from collections.abc import Callable

from taktline.solver.budget import Budget
from taktline.solver.control import Options, Progress
from taktline.solver.scheduling.bounds import Bound
from taktline.solver.scheduling.incumbent import Incumbent
from taktline.solver.scheduling.warm_up import compile_kernels, run_evolution
from taktline.solver.station import portfolio
from taktline.solver.station.methods import cp, heuristic, lns
from taktline.solver.station.methods.on_off import OnOffModel
from taktline.solver.station.methods.start_end import StartEndModel

# Improves the incumbent within the budget, given so many workers and a seed.
Method = Callable[[Incumbent, Bound, Budget, int, int], None]

METHODS: dict[str, Method] = {
    "auto": portfolio.search,
    "cp": cp.search,
    "lns": lns.search,
    "heuristic": heuristic.search,
    "milp-start-end": StartEndModel.search,
    "milp-on-off": OnOffModel.search,
}


def prepare(options: Options, *, may_be_late: bool = True) -> None:
    """Compile what the method needs, so that it never eats into a time limit."""

    def announce() -> None:
        options.on_progress(Progress("", "compiling"))

    compile_kernels(announce)
    if may_be_late:
        compile_kernels(announce, run_evolution)
    if options.method == "heuristic":
        compile_kernels(announce, heuristic.warm_up)
