"""The kinds of result, and how each is read, verified, written and summarised."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, Generic, TypeVar

from taktline.api import balance, layout, rampup
from taktline.api.read import ReadRequest, read_with_findings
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
from taktline.templates.balance import console as balance_console
from taktline.templates.balance.section import balance_section
from taktline.templates.balance.workbook import balance_workbook
from taktline.templates.html.page import Section
from taktline.templates.layout import console as layout_console
from taktline.templates.layout.section import layout_section
from taktline.templates.layout.workbook import layout_workbook
from taktline.templates.plan import console as plan_console
from taktline.templates.plan.msproject.project import project_xml
from taktline.templates.plan.report.section import plan_section
from taktline.templates.plan.workbooks.bar_chart import bar_chart
from taktline.templates.plan.workbooks.tracker import tracker
from taktline.templates.rampup import console as rampup_console
from taktline.templates.rampup.section import rampup_section
from taktline.templates.rampup.workbook import rampup_workbook
from taktline.templates.tradeoff import console as tradeoff_console
from taktline.templates.tradeoff.section import tradeoff_section
from taktline.templates.tradeoff.workbook import tradeoff_workbook

Given = TypeVar("Given")
Result = TypeVar("Result", bound=ResultRecord)


@dataclass(frozen=True)
class Kind(Generic[Given, Result]):
    """A kind of result, which its record's `format` names, and the input that it is made from."""

    name: str  # Also the name of its command and of its JSON file.
    record: type[Result]
    read: Callable[[ReadRequest], tuple[Given, Sequence[Finding]]]
    input_of: Callable[[Any], Given]  # Takes a result that still carries its input.
    verify: Callable[[Given, Result], list[Violation]]
    workbooks: Mapping[str, Callable[[Given, Result], bytes]]
    section: Callable[[Given, Result], Section]  # Its part of report.html.
    summary: Callable[[Result], Iterable[str]]
    verdict: Callable[[Given, Result], Iterable[str]]  # What `verify` prints if it is valid.
    found_any: Callable[[Result], bool]
    is_complete: Callable[[Result], bool]
    # The files that are written only on request, by the format's name.
    exports: Mapping[str, tuple[str, Callable[[Given, Result], bytes]]] = field(
        default_factory=dict
    )

    @property
    def json_file(self) -> str:
        """The name of the file that holds the result itself."""
        return f"{self.name}.json"

    @property
    def files(self) -> tuple[str, ...]:
        """The names of its own files. `report.html` is shared between kinds."""
        return (*self.workbooks, self.json_file)

    @property
    def export_files(self) -> dict[str, str]:
        """The name of each export's file."""
        return {name: file for name, (file, _) in self.exports.items()}


@dataclass(frozen=True)
class LineProblem:
    """A kind of result that the nightly run computes for every line that `is_requested` accepts.

    `title` names the result in messages. `requested_by` lists the columns of the table Line that
    request it, and `describe` says what its command would do with a line. `solve` is its public
    function, and `prepare` compiles the solver before the time limit starts; both must pickle.
    `searches` counts the time limits that `solve` may use up.
    """

    title: str
    kind: Kind[Line, Any]
    is_requested: Callable[[Line], bool]
    requested_by: tuple[str, ...]
    describe: Callable[[Line], str]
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
    summary=plan_console.summary_lines,
    verdict=plan_console.verdict_lines,
    found_any=lambda plan: any(each.has_schedule for each in plan.stations),
    is_complete=plan_console.is_complete,
    exports={"msproject": ("plan.xml", project_xml)},
)
TRADEOFF = Kind(
    name="tradeoff",
    record=TradeoffResult,
    read=read_with_findings,
    input_of=attrgetter("plant"),
    verify=verify_tradeoff,
    workbooks={"tradeoff.xlsx": tradeoff_workbook},
    section=tradeoff_section,
    summary=tradeoff_console.summary_lines,
    verdict=tradeoff_console.verdict_lines,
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
    summary=balance_console.summary_lines,
    verdict=balance_console.verdict_lines,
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
    summary=layout_console.summary_lines,
    verdict=layout_console.verdict_lines,
    found_any=lambda result: result.best is not None,
    # That some layouts cannot reach a target is an answer, not a failure.
    is_complete=lambda result: result.best is not None,
)
RAMPUP = Kind(
    name="rampup",
    record=RampUpResult,
    read=line_with_findings,
    input_of=attrgetter("line"),
    verify=rampup.violations,
    workbooks={"rampup.xlsx": rampup_workbook},
    section=rampup_section,
    summary=rampup_console.summary_lines,
    verdict=rampup_console.verdict_lines,
    found_any=attrgetter("has_front"),
    is_complete=attrgetter("has_front"),  # A front that misses the target is an answer too.
)

LINE_PROBLEMS = (
    LineProblem(
        title="balance",
        kind=BALANCE,
        is_requested=balance.has_goal,
        requested_by=("Cycle time", "Stations"),
        describe=balance.describe,
        solve=balance.balance,
        prepare=balance.prepare,
    ),
    LineProblem(
        title="layout schedule",
        kind=LAYOUT,
        is_requested=layout.has_layout,
        requested_by=("Layout",),
        describe=layout.describe,
        solve=layout.compare_layouts,
        prepare=layout.prepare,
        searches=layout.layout_count,
    ),
    LineProblem(
        title="ramp-up",
        kind=RAMPUP,
        is_requested=rampup.has_periods,
        requested_by=("Periods",),
        describe=rampup.describe,
        solve=rampup.ramp_up,
        prepare=rampup.prepare,
    ),
)
# A file that names no format is read as the first kind.
KINDS: tuple[Kind[Any, Any], ...] = (PLAN, TRADEOFF, *(problem.kind for problem in LINE_PROBLEMS))


def kind_of(result: ResultRecord) -> Kind[Any, Any]:
    """Raises TypeError for anything but a whole result."""
    for kind in KINDS:
        if isinstance(result, kind.record):
            return kind
    raise TypeError(f"a {type(result).__name__} is not a result")
