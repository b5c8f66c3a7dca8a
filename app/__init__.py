"""Station schedules that need the fewest operators, and line balances, layouts and ramp-ups.

The names in `__all__` are the public API; everything else is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "Absence",
    "Actual",
    "Area",
    "Balance",
    "BalanceResult",
    "BrokenPlanError",
    "Change",
    "Constraint",
    "Curve",
    "CurvePoint",
    "Finding",
    "FrontPoint",
    "Holiday",
    "InputError",
    "InputWarning",
    "LayoutComparison",
    "LayoutPlan",
    "LayoutResult",
    "Line",
    "Mode",
    "OpenWork",
    "Operator",
    "OutputError",
    "Plan",
    "PlanResult",
    "PlannedOrder",
    "Plant",
    "Position",
    "Profile",
    "Progress",
    "RampUp",
    "RampUpResult",
    "Replan",
    "Resource",
    "Seat",
    "Serial",
    "Shift",
    "Shortage",
    "Station",
    "StationPlan",
    "Task",
    "Tradeoff",
    "TradeoffResult",
    "Violation",
    "WorkOrder",
    "balance",
    "check",
    "compare_layouts",
    "export",
    "plan",
    "ramp_up",
    "read_line",
    "read_plan",
    "read_plant",
    "read_result",
    "tradeoff",
    "verify",
]

if TYPE_CHECKING:
    from taktline.api.balance import Balance, balance
    from taktline.api.export import BrokenPlanError, export, read_result, verify
    from taktline.api.layout import LayoutComparison, compare_layouts
    from taktline.api.plan import Plan, plan
    from taktline.api.rampup import RampUp, ramp_up
    from taktline.api.read import InputWarning, check, read_plant
    from taktline.api.read_line import read_line
    from taktline.api.tradeoff import Tradeoff, tradeoff
    from taktline.connector.output.publish import OutputError
    from taktline.connector.output.results import read_plan
    from taktline.model.calendar import Holiday, Shift
    from taktline.model.findings import Finding, InputError
    from taktline.model.line import Line, Task
    from taktline.model.plant import Plant
    from taktline.model.results.balance import BalanceResult
    from taktline.model.results.layout import LayoutPlan, LayoutResult
    from taktline.model.results.ledger import OpenWork
    from taktline.model.results.plan import (
        Change,
        PlannedOrder,
        PlanResult,
        Position,
        Replan,
        Seat,
        Shortage,
        StationPlan,
    )
    from taktline.model.results.rampup import FrontPoint, RampUpResult
    from taktline.model.results.tradeoff import Curve, CurvePoint, TradeoffResult
    from taktline.model.tables import (
        Absence,
        Actual,
        Area,
        Constraint,
        Mode,
        Operator,
        Profile,
        Resource,
        Serial,
        Station,
        WorkOrder,
    )
    from taktline.model.verify import Violation
    from taktline.solver.control import Progress
else:
    _MODULES = (
        "model.calendar",
        "model.findings",
        "model.line",
        "model.results.balance",
        "model.results.layout",
        "model.results.ledger",
        "model.results.plan",
        "model.plant",
        "model.results.rampup",
        "model.tables",
        "model.results.tradeoff",
        "model.verify",
        "connector.output.publish",
        "connector.output.results",
        "solver.control",
        "api.read",
        "api.read_line",
        "api.plan",
        "api.tradeoff",
        "api.balance",
        "api.layout",
        "api.rampup",
        "api.export",
    )

    def __getattr__(name: str) -> object:
        # Imported on first use, lightest first, so that `taktline --help` answers at once.
        if name in __all__:
            for module in _MODULES:
                if found := getattr(import_module(f"taktline.{module}"), name, None):
                    return found
        raise AttributeError(f"module 'taktline' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
