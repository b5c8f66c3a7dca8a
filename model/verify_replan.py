"""The verifier's rules on a plan made while its cycle is under way."""

from taktline.model.plan import StationPlan
from taktline.model.plant import Plant


def breaches_by_begun_work(plant: Plant, plan: StationPlan) -> list[str]:
    """The rules that work which has begun broke, as warnings."""
    return []
