"""The methods that `--method` selects."""

from collections.abc import Callable

from taktline.solver.budget import Budget
from taktline.solver.station import portfolio
from taktline.solver.station.bounds import Bound
from taktline.solver.station.incumbent import Incumbent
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
