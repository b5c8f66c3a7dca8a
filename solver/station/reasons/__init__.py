"""Why a station has no plan, and which constraints set the headcount of one that has."""

from taktline.solver.station.reasons.attendance import (
    POSTED,
    absences_in_words,
    no_opening,
    restricted,
    too_few_hours,
)
from taktline.solver.station.reasons.binding import binding_constraints
from taktline.solver.station.reasons.core import impossible_part
from taktline.solver.station.reasons.direct import direct_conflict
from taktline.solver.station.reasons.explanations import Explanation, why_impossible, why_none_found
from taktline.solver.station.reasons.rules import Rule

__all__ = [
    "POSTED",
    "Explanation",
    "Rule",
    "absences_in_words",
    "binding_constraints",
    "direct_conflict",
    "impossible_part",
    "no_opening",
    "restricted",
    "too_few_hours",
    "why_impossible",
    "why_none_found",
]
