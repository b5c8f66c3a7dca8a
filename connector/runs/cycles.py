"""`cycles/` in an output folder: the last plan and the reports of each cycle that has ended.

Each file is replaced in one step, and a folder's mark is written last. So whatever a kill leaves
undone, the next call does.
"""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime, tzinfo
from pathlib import Path
from typing import Literal

from taktline.connector.output.durable import digest, write_atomically
from taktline.connector.output.results import result_json
from taktline.connector.runs.folders import PLAN
from taktline.model.record import ResultRecord
from taktline.model.results.ledger import Cycle, LedgerExtract, Report
from taktline.model.results.plan import PlanResult, StationPlan

CYCLES, REPORTS_JSON, REPORTS_CSV = "cycles", "reports.json", "reports.csv"
_MARK = ".mark"
_LONGEST_NAME = 50  # Characters of up to four bytes.
_HEADINGS = (
    *("Work order", "Serial", "Actual start", "Actual end", "Remaining (min)", "Status"),
    *("Incidents", "Note", "Source", "Read", "Withdrawn", "Withdrawn by", "Report"),
)
# Also after a separator, since a spreadsheet may split the line at another one than ours.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@])")


class CycleReports(ResultRecord):
    """The content of `reports.json`."""

    format: Literal["taktline.cycle"] = "taktline.cycle"
    version: Literal[1] = 1
    cycle: Cycle
    reports: tuple[Report, ...] = ()


def cycle_id(station: StationPlan) -> str | None:
    """A plan of version 0.1.0 names no cycle, and gets the id that a ledger would give it."""
    if station.cycle or not station.starts_at:
        return station.cycle
    return f"{station.station} {station.serial or station.starts_at.date()}"


def station_plans(plan: PlanResult) -> dict[str, PlanResult]:
    """Each station's plan on its own, with its product's part of the ledger, by cycle."""
    found = {}
    for station in plan.stations:
        if name := cycle_id(station):
            ledger = plan.ledger and _of_product(plan.ledger, name)
            found[name] = PlanResult(
                stations=(station,),
                ledger=ledger,
                **{key: getattr(plan, key) for key in ("timezone", "as_of")},
                **{key: getattr(station, key) for key in ("status", "cost", "lower_bound")},
            )
    return found


def _of_product(ledger: LedgerExtract, name: str) -> LedgerExtract:
    products = {each.product for each in ledger.cycles if each.id == name}
    cycles = {each.id: each for each in ledger.cycles if each.product in products}
    reports = tuple(each for each in ledger.reports if each.cycle in cycles)
    return ledger.model_copy(update={"cycles": tuple(cycles.values()), "reports": reports})


class EndedCycles:
    """The ended cycles of one output folder. Nothing here is ever removed."""

    def __init__(self, out: Path) -> None:
        self._cycles = out / CYCLES

    def folder(self, cycle: str) -> Path:
        """A name that every file system takes. The digest tells apart ids that look alike."""
        readable = re.sub(r"[^\w-]+", "_", cycle)[:_LONGEST_NAME].strip("_-") or "cycle"
        return self._cycles / f"{readable}_{digest(cycle.encode(errors='replace'))[:8]}"

    def keep_plans(self, plan: PlanResult, cycles: Iterable[Cycle]) -> list[str]:
        """Keep each station of the plan whose cycle is not running among these. Returns the ids."""
        running = {each.id for each in cycles if each.left_at is None}
        if all(cycle_id(each) in running for each in plan.stations):
            return []
        ended = {name: last for name, last in station_plans(plan).items() if name not in running}
        for name, last in ended.items():
            path, content = self.folder(name) / PLAN, result_json(last)
            if (old := _content(path)) != content and not _is_better(old, last):
                write_atomically(path, content)
        return list(ended)

    def keep_reports(
        self,
        cycles: Iterable[Cycle],
        reports: Sequence[Report],
        zone: tzinfo | None,
        is_extract: bool = False,
    ) -> list[OSError]:
        """Bring these cycles' reports up to date, and return what stood in the way.

        With `is_extract`, `reports` are only the recent ones, so those kept before stay.
        """
        by_cycle = defaultdict(list)
        for report in reports:
            by_cycle[report.cycle].append(report)
        errors = []
        for cycle in cycles:
            folder, its = self.folder(cycle.id), by_cycle[cycle.id]
            state = [cycle.model_dump_json(), *(f"{r.id} {r.withdrawn_at}" for r in its)]
            mark = digest("\n".join(state).encode()).encode()
            is_whole = all((folder / name).exists() for name in (REPORTS_JSON, REPORTS_CSV))
            if is_whole and _content(folder / _MARK) == mark:
                continue
            its = [*_kept_before(folder, reports), *its] if is_extract else its
            record = CycleReports(cycle=cycle, reports=tuple(its))
            try:
                write_atomically(folder / REPORTS_JSON, result_json(record))
                write_atomically(folder / REPORTS_CSV, _as_csv(its, zone))
                write_atomically(folder / _MARK, mark)
            except OSError as error:
                errors.append(error)
        return errors


def _content(path: Path) -> bytes | None:
    with suppress(OSError):
        return path.read_bytes()
    return None


def _is_better(content: bytes | None, plan: PlanResult) -> bool:
    """Whether the kept plan has a schedule that this one lacks, or else is later."""
    with suppress(ValueError, IndexError):
        kept = PlanResult.model_validate_json(content or b"")
        if kept.stations[0].has_schedule != plan.stations[0].has_schedule:
            return kept.stations[0].has_schedule
        return bool(kept.as_of and plan.as_of and kept.as_of > plan.as_of)
    return False


def _kept_before(folder: Path, reports: Sequence[Report]) -> list[Report]:
    """Those that are not among `reports`. A row that is read anew has another id."""
    ids, rows = {each.id for each in reports}, {(each.source, each.actual) for each in reports}
    with suppress(ValueError):
        kept = CycleReports.model_validate_json(_content(folder / REPORTS_JSON) or b"").reports
        return [r for r in kept if r.id not in ids and (r.source, r.actual) not in rows]
    return []


def _as_csv(reports: Iterable[Report], zone: tzinfo | None) -> bytes:
    def cell(value: object) -> str:
        if isinstance(value, datetime):
            return f"{value.astimezone(zone) if zone else value:%Y-%m-%d %H:%M}"
        return "" if value is None else _FORMULA.sub(r"\1'", str(value))

    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_HEADINGS)
    for report in reports:
        row = report.actual
        status = row.status or (f"{row.complete:g} % complete" if row.complete else None)
        said = (row.work_order, row.serial, row.start, row.end, row.remaining, status)
        remarks = (" ".join(row.incidents), row.note)
        origin = (report.source, report.made_at, report.withdrawn_at, report.withdrawn_by)
        writer.writerow(map(cell, (*said, *remarks, *origin, report.id)))
    return text.getvalue().encode("utf-8-sig", "replace")
