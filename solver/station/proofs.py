"""Raising the lower bound while the search runs."""

from taktline.solver.budget import Budget
from taktline.solver.station.bounds import Bound
from taktline.solver.station.incumbent import Incumbent


def raise_bound(incumbent: Incumbent, bound: Bound, budget: Budget) -> None:
    """Refute cheap teams, on one thread. Returns early once it can get no further."""
