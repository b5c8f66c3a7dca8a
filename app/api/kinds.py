"""The kinds of result, and how each is read, judged, written and summed up."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, Generic, TypeVar

from taktline.api import balance as balancing
from taktline.api import layout as layouts
from taktline.api import rampup as ramping
from taktline.api.read import Request, read_with_findings
from taktline.api.read_line import line_with_findings
from taktline.model.findings import Finding
from taktline.model.line import Line
from taktline.model.record import ResultRecord
from taktline.model.results.balance import BalanceResult
from taktline.model.results.layout import LayoutResult
from taktline.model.results.plan import PlanResult
from taktline.model.results.rampup import RampUpResult
from taktline.model.results.tradeoff import TradeoffResult
from taktline.model.verify import (
    Violation,
    verify_balance,
    verify_layout,
    verify_plan,
    verify_tradeoff,
)
from taktline.templates.balance import console as balance_summary
from taktline.templates.balance.section import balance_section
from taktline.templates.balance.workbook import balance_workbook
from taktline.templates.html.page import Section
from taktline.templates.layout import console as layout_summary
from taktline.templates.layout.section import layout_section
from taktline.templates.layout.workbook import layout_workbook
from taktline.templates.plan import console as summary
from taktline.templates.plan.report.section import plan_section
from taktline.templates.plan.workbooks.bar_chart import bar_chart
from taktline.templates.plan.workbooks.tracker import tracker
from taktline.templates.rampup import console as rampup_summary
from taktline.templates.rampup.section import rampup_section
from taktline.templates.rampup.workbook import rampup_workbook
from taktline.templates.tradeoff import console as tradeoff_summary
from taktline.templates.tradeoff.section import tradeoff_section
from taktline.templates.tradeoff.workbook import tradeoff_workbook

Given = TypeVar("Given")
Result = TypeVar("Result", bound=ResultRecord)


@dataclass(frozen=True)
class Kind(Generic[Given, Result]):
    """A kind of result, which its record's `format` names, and the input that it is made from."""

    name: str  # Of its command and its JSON file.
    record: type[Result]
    read: Callable[[Request], tuple[Given, Sequence[Finding]]]
    input_of: Callable[[Any], Given]  # Of a result fresh from the solver.
    verify: Callable[[Given, Result], list[Violation]]
    workbooks: Mapping[str, Callable[[Given, Result], bytes]]
    section: Callable[[Given, Result], Section]  # Of the report.
    summary: Callable[[Result], Iterable[str]]
    verdict: Callable[[Given, Result], Iterable[str]]  # On a result that breaks no rule.
    found_any: Callable[[Result], bool]
    is_complete: Callable[[Result], bool]

    @property
    def json_file(self) -> str:
        """The name of the file that holds the result itself."""
        return f"{self.name}.json"

    @property
    def files(self) -> tuple[str, ...]:
        """The names of the files that are its own. The report is shared between kinds."""
        return (*self.workbooks, self.json_file)


@dataclass(frozen=True)
class LineJob:
    """A kind that the nightly run makes of every line that `is_asked` accepts.

    `title` is what messages call its result. `asked_by` names the columns of Line that ask for
    it, and `use` says what the command would do with a line.
    `solve` is its public function, and `prepare` compiles off the clock. Both must pickle.
    `searches` counts the time limits that `solve` may use up.
    """

    title: str
    kind: Kind[Line, Any]
    is_asked: Callable[[Line], bool]
    asked_by: tuple[str, ...]
    use: Callable[[Line], str]
    solve: Callable[..., ResultRecord]
    prepare: Callable[[], object] | None = None
    searches: Callable[[Line], int] = lambda line: 1


PLAN = Kind(
    name="plan",
    record=PlanResult,
    read=read_with_findings,
    input_of=attrgetter("plant"),
    verify=verify_plan,
    workbooks={"bar-chart.xlsx": bar_chart, "tracker.xlsx": tracker},
    section=plan_section,
    summary=summary.summary_lines,
    verdict=summary.verdict_lines,
    found_any=lambda plan: any(each.has_schedule for each in plan.stations),
    is_complete=summary.is_complete,
)
TRADEOFF = Kind(
    name="tradeoff",
    record=TradeoffResult,
    read=read_with_findings,
    input_of=attrgetter("plant"),
    verify=verify_tradeoff,
    workbooks={"tradeoff.xlsx": tradeoff_workbook},
    section=tradeoff_section,
    summary=tradeoff_summary.summary_lines,
    verdict=tradeoff_summary.verdict_lines,
    found_any=lambda result: any(each.has_schedule for each in result.curves),
    is_complete=lambda result: all(each.has_schedule for each in result.curves),
)
BALANCE = Kind(
    name="balance",
    record=BalanceResult,
    read=line_with_findings,
    input_of=attrgetter("line"),
    verify=verify_balance,
    workbooks={"balance.xlsx": balance_workbook},
    section=balance_section,
    summary=balance_summary.summary_lines,
    verdict=balance_summary.verdict_lines,
    found_any=attrgetter("has_balance"),
    is_complete=attrgetter("has_balance"),
)
LAYOUT = Kind(
    name="layout",
    record=LayoutResult,
    read=line_with_findings,
    input_of=attrgetter("line"),
    verify=verify_layout,
    workbooks={"layout.xlsx": layout_workbook},
    section=layout_section,
    summary=layout_summary.summary_lines,
    verdict=layout_summary.verdict_lines,
    found_any=lambda result: result.best is not None,
    # That some layouts cannot reach a target is an answer, not a failure.
    is_complete=lambda result: result.best is not None,
)
RAMPUP = Kind(
    name="rampup",
    record=RampUpResult,
    read=line_with_findings,
    input_of=attrgetter("line"),
    verify=ramping.violations,
    workbooks={"rampup.xlsx": rampup_workbook},
    section=rampup_section,
    summary=rampup_summary.summary_lines,
    verdict=rampup_summary.verdict_lines,
    found_any=attrgetter("has_front"),
    is_complete=attrgetter("has_front"),  # A front that misses the target is an answer too.
)

LINE_JOBS = (
    LineJob(
        title="balance",
        kind=BALANCE,
        is_asked=balancing.has_goal,
        asked_by=("Cycle time", "Stations"),
        use=balancing.use_of,
        solve=balancing.balance,
        prepare=balancing.prepare,
    ),
    LineJob(
        title="layout schedule",
        kind=LAYOUT,
        is_asked=layouts.has_layout,
        asked_by=("Layout",),
        use=layouts.use_of,
        solve=layouts.compare_layouts,
        prepare=layouts.prepare,
        searches=layouts.layout_count,
    ),
    LineJob(
        title="ramp-up",
        kind=RAMPUP,
        is_asked=ramping.has_periods,
        asked_by=("Periods",),
        use=ramping.use_of,
        solve=ramping.ramp_up,
        prepare=ramping.prepare,
    ),
)
# A file that names no format is taken for the first.
KINDS: tuple[Kind[Any, Any], ...] = (PLAN, TRADEOFF, *(job.kind for job in LINE_JOBS))


def kind_of(result: ResultRecord) -> Kind[Any, Any]:
    """Raises TypeError for anything but a whole result."""
    for kind in KINDS:
        if isinstance(result, kind.record):
            return kind
    raise TypeError(f"a {type(result).__name__} is not a result")
