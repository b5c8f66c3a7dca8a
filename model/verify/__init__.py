"""Checks results against their input, with no solver. Imports the records and the results.

Other packages import only the names listed here.
"""

from taktline.model.verify.line.balance import verify_balance
from taktline.model.verify.line.layout import verify_layout
from taktline.model.verify.line.rampup import verify_rampup
from taktline.model.verify.station.begun import breaches_by_begun_work
from taktline.model.verify.station.completion import completed_plan
from taktline.model.verify.station.plan import verify_plan
from taktline.model.verify.station.tradeoff import verify_curve, verify_tradeoff
from taktline.model.verify.violation import Violation

__all__ = [
    "Violation",
    "breaches_by_begun_work",
    "completed_plan",
    "verify_balance",
    "verify_curve",
    "verify_layout",
    "verify_plan",
    "verify_rampup",
    "verify_tradeoff",
]
