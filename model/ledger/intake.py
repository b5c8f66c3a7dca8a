"""From one reading of a source to an entry: only what differs from its last word is news.

So a source that repeats itself every night never undoes a correction made elsewhere, and a
Remaining that it repeats runs down.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

from taktline.model.ledger.entries import Entry, Ledger
from taktline.model.ledger.previous import with_ledger
from taktline.model.ledger.state import PlantState, derive
from taktline.model.ledger.trackers import typed_into
from taktline.model.plant import Plant
from taktline.model.results.ledger import Cycle, Report
from taktline.model.results.plan import PlanResult
from taktline.model.tables import Actual
from taktline.model.wording import counted, listed

DATABASE = "the database"
WORK_ORDERS = "the table of work orders"

# An export of the last weeks loses its oldest rows, which withdraws nothing.
_AGED = timedelta(days=14)


class SourceRows(NamedTuple):
    """The sound rows of one table of actuals, and the work orders that have a faulty one.

    Of the kind `added`, they are only those that a snapshot has gained, and it has lost none.
    """

    source: str
    rows: tuple[Actual, ...]
    kind: Literal["file", "snapshot", "added", "tracker", "records"] = "file"
    unreadable: frozenset[str] = frozenset()


def readings_of(
    source: str, actuals: Iterable[Actual], is_snapshot: bool = False
) -> list[SourceRows]:
    """Records as readings. A second record of a work order updates the first, as a later table."""
    layers: list[list[Actual]] = [[]]
    seen: Counter[tuple[str, str | None]] = Counter()
    for actual in actuals:
        layer = seen[actual.work_order, actual.serial]
        seen[actual.work_order, actual.serial] += 1
        layers += [[]] if layer == len(layers) else []
        layers[layer] += actual.rows
    first = SourceRows(source, tuple(layers[0]), "snapshot" if is_snapshot else "file")
    return [first, *(SourceRows(f"{source} ({n})", tuple(e)) for n, e in enumerate(layers[1:], 2))]


def own_readings(plant: Plant, ledger: Ledger) -> list[SourceRows]:
    """A plant's actuals as readings: first those in Work orders, a source of their own."""
    in_orders, others = Counter(plant.order_actuals), []
    rows = []
    for actual in plant.actuals:
        if in_orders[actual]:
            in_orders[actual] -= 1
            rows.append(actual)
        else:
            others.append(actual)
    # A work order that has left the table has not taken its report back.
    gone = {each.actual.work_order for each in ledger.held_by(WORK_ORDERS)} - {*plant.work_order}
    first = SourceRows(WORK_ORDERS, tuple(rows), "file", frozenset(gone))
    if plant.order_actuals_are_snapshot:
        first = first._replace(kind="snapshot")
    source = DATABASE if plant.actuals_are_snapshot else "the input"
    return [first, *readings_of(source, others, plant.actuals_are_snapshot)]


def news_in(
    reading: SourceRows,
    entry: Entry,
    ledger: Ledger,
    plant: Plant,
    previous: PlanResult | None,
    printed: PlanResult | None = None,
) -> Entry:
    """The blank `entry` with what a reading adds. `printed` is the plan that a tracker shows."""
    reading = reading._replace(rows=_with_recorded_serials(reading.rows, plant, previous))
    if reading.kind == "tracker":
        shown = printed or previous
        return typed_into(entry, reading.rows, shown and with_ledger(plant, shown))
    if reading.kind == "added":
        return entry.model_copy(update={"reports": reading.rows})
    if reading.kind != "snapshot":
        return _from_file(ledger.held_by(entry.origin), entry, reading)
    return _from_snapshot(
        ledger, entry, reading, lambda: derive(plant, ledger, previous, entry.made_at)
    )


def _with_recorded_serials(
    rows: tuple[Actual, ...], plant: Plant, previous: PlanResult | None
) -> tuple[Actual, ...]:
    """A product that was deleted from Serials keeps its spelling: `101` still means `0101`."""
    cycles = previous.ledger.cycles if previous and previous.ledger else ()
    recorded = {each.serial for each in cycles if each.serial}
    unknown = {row.serial for row in rows} - recorded - {each.name for each in plant.serials}
    spelling = {
        serial: name
        for serial in filter(None, unknown)
        for name in sorted(recorded)
        if name.casefold().lstrip("0") == serial.casefold().lstrip("0")
    }
    return tuple(
        row.model_copy(update={"serial": spelling[row.serial]}) if row.serial in spelling else row
        for row in rows
    )


def _from_file(held: list[Report], entry: Entry, reading: SourceRows) -> Entry:
    """A file may hold only the news, so a row that it lacks still counts.

    A program that passes a Remaining again as a record means it anew.
    """
    is_renewed = reading.kind == "records"
    new, gone = _difference(
        [r for r in held if not (is_renewed and r.actual.goes_on)], reading.rows
    )
    gone += [each for each in held if is_renewed and each.actual.goes_on]
    named = {each.work_order for each in reading.rows}
    # A row with no times may come again, word for word, for the next product.
    dropped = [
        each.id
        for each in gone
        if each.actual.work_order in named or not (each.actual.start or each.actual.end)
    ]
    update = {"reports": tuple(new), "dropped": tuple(dropped)}
    return entry.model_copy(update=update)


def _from_snapshot(
    ledger: Ledger, entry: Entry, reading: SourceRows, state: Callable[[], PlantState]
) -> Entry:
    """A database holds all that stands, so a row that it lacks is withdrawn.

    That is not so where it has only cleared out its past, or where the row has become faulty.
    """
    held = ledger.held_by(entry.origin)
    new, gone = _difference(held, reading.rows)
    gone = [each for each in gone if each.actual.work_order not in reading.unreadable]
    update = {"reports": tuple(new), "dropped": tuple(each.id for each in gone)}
    if gone:
        clearing = _Clearing(entry, held, gone, new, *state().filing())
        standing = [each for each in gone if each.withdrawn_at is None]
        update["withdrawn"] = tuple(each.id for each in standing if not clearing.explains(each))
    return entry.model_copy(update=update)


def withdrawals_in(ledger: Ledger, entry: Entry) -> list[str]:
    """What a source has taken back, in sentences."""
    renewed = {each.work_order for each in entry.reports}
    gone = [ledger.reports[each].actual for each in entry.withdrawn]
    changed = [each.work_order for each in gone if each.work_order in renewed]
    deleted = [each.work_order for each in gone if each.work_order not in renewed]
    cleared = [ledger.reports[each] for each in set(entry.dropped) - set(entry.withdrawn)]
    source, said = entry.origin[:1].upper() + entry.origin[1:], []
    if deleted:
        names = listed(dict.fromkeys(deleted))
        said.append(
            f"{source} no longer has {counted(len(deleted), 'report')}, now withdrawn: {names}."
        )
    if changed:
        names = listed(dict.fromkeys(changed))
        said.append(f"{source} has changed {counted(len(changed), 'report')}: {names}.")
    if kept := sum(each.withdrawn_at is None for each in cleared):
        said.append(
            f"{source} has cleared out {counted(kept, 'report')} of past cycles. They still count."
        )
    return said


def _difference(held: list[Report], rows: Sequence[Actual]) -> tuple[list[Actual], list[Report]]:
    """The rows that are new, and the reports that are gone. A repeated row counts each time."""
    unmatched: dict[Actual, list[Report]] = defaultdict(list)
    for report in reversed(held):
        unmatched[report.actual].append(report)
    new = []
    for row in rows:
        if same := unmatched.get(row):
            same.pop()
        else:
            new.append(row)
    gone = {report.id for reports in unmatched.values() for report in reports}
    return new, [each for each in held if each.id in gone]


class _Clearing:
    """Tells a row that was archived from one that was taken back."""

    def __init__(
        self,
        entry: Entry,
        held: list[Report],
        gone: list[Report],
        new: list[Actual],
        cycle_of: Mapping[str, Cycle],
        on_the_line: Collection[str],
    ) -> None:
        self._now, self._cycle_of, self._on_the_line = entry.made_at, cycle_of, on_the_line
        ids = {each.id for each in gone}
        staying = [each for each in held if each.id not in ids]
        self._cycles = {cycle_of[each.id].id for each in staying if each.id in cycle_of}
        self._oldest = min((r.time for r in staying if r.actual.end), default=entry.made_at)
        self._first: dict[str, datetime] = {}  # Of the rows that stay, by work order.
        for each in staying:
            name = each.actual.work_order
            self._first[name] = min(each.time, self._first.get(name, each.time))
        self._new: dict[str, list[Actual]] = defaultdict(list)
        for row in new:
            self._new[row.work_order].append(row)
        # A table that adds a later product's row beside an earlier one's overwrites nothing.
        self._overwrites = not any(
            self._is_later(row, each.actual, cycle)
            for each in staying
            if (cycle := cycle_of.get(each.id)) and cycle.left_at
            for row in self._new.get(each.actual.work_order, ())
        )

    def explains(self, report: Report) -> bool:
        """Its cycle is over, and it was overwritten, went with its cycle, or was the oldest."""
        cycle, row = self._cycle_of.get(report.id), report.actual
        if self._first.get(row.work_order, report.time) < report.time:
            return False  # A table that keeps an older row of this work is not clearing it out.
        if cycle is None:
            return not self._new[row.work_order] and report.time < self._now - _AGED
        if cycle.left_at is None:
            return False
        successors = self._new[row.work_order]
        if any(not self._is_later(each, row, cycle) for each in successors):
            return False
        has_gone = cycle.id not in self._cycles and cycle.product not in self._on_the_line
        has_aged = report.time <= self._oldest and report.time < self._now - _AGED
        return bool(successors and self._overwrites) or has_gone or has_aged

    @staticmethod
    def _is_later(row: Actual, old: Actual, cycle: Cycle) -> bool:
        """Whether a row is about a later product than the old one."""
        if cycle.serial and row.serial and old.serial:
            return row.serial != old.serial and (row.start, row.end) != (old.start, old.end)
        moment = row.start or row.end
        return moment is None or moment > (cycle.left_at or cycle.ends_at)
