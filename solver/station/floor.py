"""With the team settled, a plan that the floor likes."""

from taktline.model.plan import StationPlan
from taktline.solver.budget import Budget
from taktline.solver.scheduling.problem import Schedule
from taktline.solver.station.formulation import Formulation
from taktline.solver.station.results import station_plans


def finished_plans(
    formulation: Formulation, schedule: Schedule, budget: Budget, seed: int
) -> list[StationPlan]:
    """Each station's plan, at no higher cost, as `feasible` and with no bound."""
    return station_plans(formulation, schedule)
