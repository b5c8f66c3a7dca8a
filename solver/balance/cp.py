"""The CP formulations of Bukchin and Raviv (2018)."""

from taktline.solver.balance.problem import Incumbent
from taktline.solver.budget import Budget


def search(incumbent: Incumbent, budget: Budget, workers: int, seed: int) -> None:
    """Look for a better assignment, or for proof that there is none."""
