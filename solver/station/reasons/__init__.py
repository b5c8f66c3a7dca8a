"""Why a station has no plan, and what holds the headcount of one that has."""

from taktline.solver.station.reasons.core import impossible_part
from taktline.solver.station.reasons.direct import plain_conflict
from taktline.solver.station.reasons.explanations import Explanation, why_impossible, why_none_found
from taktline.solver.station.reasons.holds import what_holds
from taktline.solver.station.reasons.rules import Rule

__all__ = [
    "Explanation",
    "Rule",
    "impossible_part",
    "plain_conflict",
    "what_holds",
    "why_impossible",
    "why_none_found",
]
