"""Checks results against their input, with no solver. Imports the records, results and ledger.

Every rule is stated here separately from the solver. But both take the meaning of the input, and
some totals, from the same code in `model`, so the verifier cannot find a fault in these:

- Modes and costs: `Plant.modes` (with `crew_minutes`), `Plant.able_profiles`, `Plant.areas_at`,
  `Plant.cost`, and `seats` of a mode and of a plan's entry.
- Working time: `Plant.calendar`, `Plant.timeline`, `Calendar.shift_names`, and of `Timeline`:
  `spans`, `start_at`, `end_at`, `minute_at`, `day_of_end`, `earliest` and `latest`.
- Overtime: `Calendar.crew_shifts`, and `Timeline.after_regular`, which gives `cycle_end`.
- Who and what is there, in model/roster.py: `Roster.stretches`, `Roster.people`, `Roster.presence`
  and `Roster.absent`. tests/model/test_roster.py pins these, and overtime.
- Constraints: `Constraint.is_ordered` and `Constraint.needs_one_station`. A link's events, lag and
  clock are worked out again in station/links.py.
- Reports from the floor: `Actual.shows_progress`. From the ledger, which cycle a report belongs to
  and what the reports add up to (`Attribution`, `reports_in_force`), and the work of a product
  (`Plant.applies`, `station_plant`, `product_plant`). tests/model/ledger pins these.
- Trade-off curves: `cycle_time_of`, `at_cycle_time` and `CurvePoint.of`.
- Task times: `Task.steady_time`, `Line.time_after` (with `Line.resolution`), `task_time`,
  `model_time`, `exact` and `as_decimal`.
- Totals of a line: `folded_use`, `price_of` and `ramp_up_time`.
- No arithmetic: the records with their look-ups by name and `has_schedule`, and the wording of
  `listed` and `hours_text`.

tests/model/test_shared_arithmetic.py checks these against values worked out on paper, and fails
when the list grows.

The solver also calls the verifier: to check its results, for the warnings of
`breaches_by_begun_work`, and for `completed_plan`, which fills in the dates and resources that
another tool's plan leaves out before a re-plan starts from it.

Other packages import only the names in `__all__`.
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
