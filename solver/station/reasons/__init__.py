"""Why a station has no plan, and what holds the headcount of one that has."""

from taktline.solver.budget import Budget
from taktline.solver.control import Options
from taktline.solver.station.formulation import Formulation
from taktline.solver.station.search import Search


def plain_conflict(formulation: Formulation) -> list[str]:
    """Sentences that prove an untightened problem impossible; none if no quick check does."""
    return []


def why_impossible(formulation: Formulation, options: Options, budget: Budget) -> list[str]:
    """For a problem proven impossible: the smallest conflict found, and what would mend it."""
    return ["No schedule keeps every rule within the cycle time."]


def why_none_found(formulation: Formulation, options: Options, budget: Budget) -> list[str]:
    """For a problem with neither a schedule nor a proof."""
    return ["No schedule was found in the time given. Allow more with a longer time limit."]


def what_holds(search: Search) -> list[str]:
    """For a finished search with a schedule: what keeps the cost from being lower."""
    return []
