"""An output folder's reports and open work, and decisions on them made by hand between runs."""

import getpass
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

from filelock import FileLock

from taktline.connector.output.durable import read_if_intact
from taktline.connector.output.results import read_plan
from taktline.connector.runs.folders import PLAN, PLANT, Runs
from taktline.connector.runs.journal import JOURNAL, Journal, plan_version
from taktline.connector.runs.latest import copied_from
from taktline.model.findings import Finding, InputError
from taktline.model.ledger.attribution import Attribution
from taktline.model.ledger.combining import taken_back
from taktline.model.ledger.entries import Ledger
from taktline.model.ledger.previous import with_ledger
from taktline.model.plant import Plant
from taktline.model.results.ledger import LedgerExtract, OpenWork, Report
from taktline.model.results.plan import PlanResult
from taktline.model.tables import Actual
from taktline.model.wording import listed
from taktline.service.run.baseline import find_baseline

_LOCK_SECONDS = 2


class Selection(NamedTuple):
    """None takes any."""

    work_order: str | None = None
    serial: str | None = None
    cycle: str | None = None

    def takes(self, *values: str | None) -> bool:
        """Whether a work order, serial and cycle are among those asked for."""
        return all(asked in (None, value) for asked, value in zip(self, values, strict=True))


class FolderLedger:
    """The ledger in a folder of the service, or of `plan`. Raises InputError if it has none."""

    def __init__(self, folder: Path) -> None:
        self.runs = Runs(folder)
        self.is_service = (folder / "runs").is_dir()
        self.journal = Journal(folder)
        plan, plant = self._of_service() if self.is_service else (_plan_in(folder), None)
        extract = plan.ledger or LedgerExtract()
        self.as_of, self.zone = plan.as_of, ZoneInfo(plan.timezone) if plan.timezone else None
        self._cycles = {each.id: each for each in extract.cycles}
        self._open = [work for station in plan.stations for work in station.left_open]
        reports = Ledger(self.journal.entries, None if self.is_service else extract).reports
        filed = {each.id: each.cycle for each in extract.reports}
        if plant:  # The plan's own ledger holds only the recent reports.
            cycle_of = Attribution(plant, extract.cycles, reports.values()).cycle_of
            filed = {key: cycle.id for key, cycle in cycle_of.items()} | filed
        self.reports = [
            each.model_copy(update={"cycle": filed.get(each.id) or each.actual.cycle})
            for each in reports.values()
        ]
        subjects = defaultdict(list)
        for each in self.reports:
            subjects[self.serial_of(each) or each.cycle, each.actual.work_order].append(each)
        self.cancelled = {each.id for its in subjects.values() for each in taken_back(its)}
        self._planned = {each.id for each in extract.reports}
        self._shown = {each.cycle for each in plan.stations}

    def serial_of(self, report: Report) -> str | None:
        """Its cycle's, or else its own."""
        cycle = self._cycles.get(report.cycle or "")
        return (cycle and cycle.serial) or report.actual.serial

    def reports_on(self, selection: Selection, every: bool) -> list[Report]:
        """With no selection, those of the running cycles and of open work, unless `every`."""
        if every or any(selection):
            return [
                each
                for each in self.reports
                if selection.takes(each.actual.work_order, self.serial_of(each), each.cycle)
            ]
        running = [each for each in self._cycles.values() if each.id in self._shown]
        since = min((each.starts_at for each in running), default=None)
        unfinished = [*self._open, *(work for each in running for work in each.travelled)]
        still_open = {(each.serial or each.cycle, each.work_order) for each in unfinished}
        return [
            each
            for each in self.reports
            if (each.cycle in self._shown if each.cycle else since is None or each.time >= since)
            or (self.serial_of(each) or each.cycle, each.actual.work_order) in still_open
        ]

    def open(self, selection: Selection) -> list[OpenWork]:
        """The work that the plan lists as left open."""
        return [w for w in self._open if selection.takes(w.work_order, w.serial, w.cycle)]

    def decided(self, work: OpenWork) -> str:
        """What has been decided on open work since the plan was made, if anything."""
        for report in reversed(self.reports):
            row, is_pending = report.actual, report.id not in self._planned
            is_meant = (row.work_order, row.cycle) == (work.work_order, work.cycle)
            if is_meant and is_pending and row.status and not report.withdrawn_at:
                return "done" if row.status == "done" else "struck off"
        return ""

    def report(self, prefix: str) -> Report:
        """The one report whose id starts so. Raises InputError."""
        found = [each for each in self.reports if prefix and each.id.startswith(prefix.lower())]
        if len(found) > 1:
            ids = listed(each.id for each in found)
            raise _refusal(f"Several ids start with {prefix}: {ids}.", "Give more of the id.")
        if not found:
            raise _refusal(f"No report has the id {prefix}.", "Find it in the list, with --all.")
        return found[0]

    def work(self, name: str, selection: Selection) -> OpenWork:
        """The one piece of open work of this name. Raises InputError."""
        found = self.open(selection._replace(work_order=name))
        if len(found) > 1:
            options = (
                f'--serial "{w.serial}"' if w.serial else f'--cycle "{w.cycle}"' for w in found
            )
            raise _refusal(f"{name} is open more than once.", f"Add {listed(options, 'or')}.")
        if not found:
            remedy = "Work that is in the plan is reported in the tracker."
            raise _refusal(f"{name} is not listed as left open.", remedy)
        return found[0]

    def _of_service(self) -> tuple[PlanResult, Plant | None]:
        found, current = find_baseline(self.runs), self.runs.current()
        plan = found[0] if found else PlanResult(stations=())
        with suppress(ValueError):
            content = current and read_if_intact(self.runs.folder(current.id), PLANT)
            plant = Plant.model_validate_json(content or b"")
            return with_ledger(plant, plan), plant
        return plan, None


def decide(
    folder: Path,
    selection: Selection,
    withdraw: Sequence[str],
    restore: Sequence[str],
    done: Sequence[str],
    strike_off: Sequence[str],
) -> list[str]:
    """Journal all the decisions or none, and say so. Raises InputError, or the lock's Timeout."""
    if not (folder / "runs").is_dir():
        _plan_in(folder)  # So that no lock is left in a folder that is not ours.
    with FileLock(folder / ".lock", timeout=_LOCK_SECONDS):
        ledger, said = FolderLedger(folder), []
        taken_back, brought_back = (
            {r.id: r for r in map(ledger.report, ids)} for ids in (withdraw, restore)
        )
        if both := taken_back.keys() & brought_back.keys():
            raise _refusal(f"{listed(both)} cannot be both withdrawn and restored.", "Choose one.")
        withdrawn = tuple(key for key, each in taken_back.items() if not each.withdrawn_at)
        restored = tuple(key for key, each in brought_back.items() if each.withdrawn_at)
        for chosen, changed, verb in (
            (taken_back, withdrawn, "withdrawn"),
            (brought_back, restored, "in force"),
        ):
            for key, each in chosen.items():
                state = "is now" if key in changed else "was already"
                said.append(f"Report {key} on {each.actual.work_order} {state} {verb}.")
        said += _others_in_force(ledger, taken_back)
        reports = []
        closings: dict[Literal["done", "withdrawn"], Sequence[str]]
        closings = {"done": done, "withdrawn": strike_off}
        for status, names in closings.items():
            for work in (ledger.work(name, selection) for name in dict.fromkeys(names)):
                product = {"serial": work.serial, "cycle": work.cycle}
                reports.append(Actual(work_order=work.work_order, status=status, **product))
                verb = "marked done" if status == "done" else "struck off"
                said.append(f"{work.work_order} of {work.serial or work.cycle} is {verb}.")
        if not (withdrawn or restored or reports):
            return said
        now = datetime.now(UTC).replace(microsecond=0)
        version = "" if ledger.is_service else plan_version(folder)
        made_at = max(now, ledger.as_of or now)
        entry = ledger.journal.blank_entry(
            _author(), ledger.runs.new_id(datetime.now(UTC)), made_at, version
        )
        news = {"withdrawn": withdrawn, "restored": restored, "reports": tuple(reports)}
        ledger.journal.add(entry.model_copy(update={"is_one_off": True, **news}))
    run = "run" if ledger.is_service else f'plan with --previous "{folder}"'
    return [*said, f"It is written down in {folder / JOURNAL}. The next {run} takes it up."]


def _others_in_force(ledger: FolderLedger, withdrawn: dict[str, Report]) -> list[str]:
    """A second source may say the same, and then the withdrawal alone changes nothing."""
    subjects = {(each.actual.work_order, each.cycle) for each in withdrawn.values()}
    others = [
        f"{each.id} from {each.source}"
        for each in ledger.reports
        if (each.actual.work_order, each.cycle) in subjects
        and not (each.withdrawn_at or each.id in withdrawn)
    ]
    return [f"Other reports on that work still count: {listed(others)}."] if others else []


def _plan_in(folder: Path) -> PlanResult:
    if copied_from(folder) or (
        folder.resolve().parent.name == "runs" and (folder / "run.json").exists()
    ):
        remedy = "Name the service's settings with --config, or its whole output folder."
        raise _refusal(f"{folder} holds the results of one nightly run.", remedy)
    if not (folder / PLAN).is_file():
        remedy = "Name the service's settings with --config, or a folder of plan with --out."
        raise _refusal(f"There is no plan in {folder}.", remedy)
    plan = read_plan(folder / PLAN)
    if plan.ledger is None:
        remedy = f'Plan once with --previous "{folder}", which gives its reports their ids.'
        raise _refusal("The plan is from an older Taktline, or from another tool.", remedy)
    return plan


def _author() -> str:
    with suppress(OSError, KeyError, ImportError):  # An account may have no name.
        return f"taktline actuals ({getpass.getuser()})"
    return "taktline actuals"


def _refusal(message: str, remedy: str) -> InputError:
    return InputError([Finding(message=message, remedy=remedy)])
