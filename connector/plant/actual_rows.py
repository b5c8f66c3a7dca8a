"""The floor's reports from the rows of an Actuals table."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta, timezone
from typing import Literal

from taktline.connector.cells.elapsed import DAY_MINUTES, ElapsedTime
from taktline.connector.cells.placeholders import means_no_value
from taktline.connector.names import Names, fold
from taktline.connector.plant.confirmations import without_void_remaining
from taktline.connector.plant.order_ids import join_operations
from taktline.connector.plant.statuses import meaning_of
from taktline.connector.plant.unstarted import clear_unstarted
from taktline.connector.tables.rows import Row, flag_once
from taktline.model.calendar import Calendar
from taktline.model.plant import Plant
from taktline.model.schema.aliases import CHOICE_NAMES
from taktline.model.tables import Actual
from taktline.model.wording import listed

_TIMES = ("Actual start", "Actual end")
PROGRESS = (*_TIMES, "Remaining", "Complete")
_REPORTED = (*_TIMES, "Remaining", "Incident", "Note")
_UNMARKED = frozenset({"", "no", *CHOICE_NAMES["no"]})

_MOST_UNKNOWN = 5  # Beyond this, one warning stands for them all.
_LONG_AGO = timedelta(days=14)  # Before the table's newest report.


def reports_in(rows: list[Row], plant: Plant | None) -> tuple[list[Actual], frozenset[str]]:
    """A report for each sound row, and the work orders that have a faulty one."""
    if plant is None:
        return [], frozenset()
    reports = reports_by_row(_named(list(filter(_is_report, rows)), plant), plant)
    _flag_strangers(reports, plant)
    sound = _without_rebooked({row: each for row, each in reports.items() if not row.faulty})
    return sound, frozenset(each.work_order for row, each in reports.items() if row.faulty)


def reports_by_row(named: dict[Row, str], plant: Plant) -> dict[Row, Actual]:
    """The report in each row that has one. `named` gives each row's work order."""
    clear_unstarted(named, plant)
    rows = list(filter(_is_report, named))
    reader = _Reader(plant, rows)
    reports = {row: reader.report(named[row], row) for row in rows}
    return reports | without_void_remaining(reports, plant)


def by_work_order(reports: Iterable[Actual]) -> tuple[Actual, ...]:
    """One record for each work order and serial, which keeps its rows as its parts."""
    groups: dict[tuple[str, str | None, str | None], list[Actual]] = defaultdict(list)
    for report in reports:
        groups[report.work_order, report.serial, report.cycle].append(report)
    return tuple(
        Actual.of_parts(rows).model_copy(update={"parts": tuple(rows)}) if rows[1:] else rows[0]
        for rows in groups.values()
    )


def _is_report(row: Row) -> bool:
    has_progress = row.get("Complete") or not row.is_valid("Complete")
    return bool(any(map(row.has, _REPORTED)) or has_progress or _status(row))


def _status(row: Row) -> Literal["done", "withdrawn"] | None:
    if _is_marked(row.get("Cancelled")) or _is_marked(row.get("Cancels")):
        return "withdrawn"
    meaning = meaning_of(row.get("Status", ""))
    if meaning == "partly done":
        return None
    return meaning or ("done" if row.get("Complete") == 100 else None)


def _is_marked(text: str | None) -> bool:
    if text is None or means_no_value(text):
        return False
    return (fold(text) or text).strip("0") not in _UNMARKED


def _without_rebooked(reports: dict[Row, Actual]) -> list[Actual]:
    """A table that marks its cancelling rows shows which of several with the same times stands."""

    def key(report: Actual) -> tuple[object, ...]:
        return report.work_order, report.serial, report.start, report.end

    standing = {
        key(each)
        for row, each in reports.items()
        if "Cancels" in row.mapping.columns and each.status != "withdrawn"
    }
    return [e for e in reports.values() if e.status != "withdrawn" or key(e) not in standing]


def _named(rows: list[Row], plant: Plant) -> dict[Row, str]:
    """Each row's work order, as the plant spells it if it has it."""
    orders, known = join_operations(rows), Names(plant.work_order)
    return {
        row: known.find(text) or (known.find(orders[row]) if row in orders else None) or text
        for row in rows
        if (text := row.get("Work order"))
    }


def _flag_strangers(reports: dict[Row, Actual], plant: Plant) -> None:
    """Flag unknown work orders and serials. A table that only grows has many, long past."""
    times = {row: when for row, each in reports.items() if (when := each.end or each.start)}
    newest = max(times.values(), default=None)
    old = {row for row, when in times.items() if newest and newest - when > _LONG_AGO}
    for column, field, names, table in (
        ("Work order", "work_order", plant.work_order, "Work orders"),
        ("Serial", "serial", [each.name for each in plant.serials], "Serials"),
    ):
        known, what = Names(names), column.lower()
        unknown = {
            row: name
            for row, report in reports.items()
            if not report.cycle and (name := getattr(report, field)) and not known.find(name)
        }
        past = [row for row in unknown if row in old]
        message = f"This old report is of a {what} that is not, or no longer, in {table}."
        flag_once(past, "note", column, message)
        recent: dict[str, list[Row]] = defaultdict(list)
        for row in (row for row in unknown if row not in old):
            recent[unknown[row]].append(row)
        groups = [([name], rows) for name, rows in recent.items()]
        if len(groups) > _MOST_UNKNOWN:
            groups = [(list(recent), [row for row in unknown if row not in old])]
        for texts, rows in groups:
            quoted = listed((f'"{text}"' for text in texts), "or", most=3)
            message = (
                f"There is no {what} {quoted}, so the report counts only if an earlier plan had it."
            )
            remedy = f"{known.hint(texts[0])}Correct it, unless it has been taken out of {table}."
            flag_once(rows, "warning", column, message, remedy)


class _Reader:
    def __init__(self, plant: Plant, rows: list[Row]) -> None:
        self._plant = plant
        self._serials = Names(each.name for each in plant.serials)
        self._calendars = {name: plant.calendar(name) for name in plant.station}
        self._has_clock_times = any(isinstance(r.get(c), datetime) for r in rows for c in _TIMES)

    def report(self, name: str, row: Row) -> Actual:
        order = self._plant.work_order.get(name)
        calendar = self._calendars[order.stations[0] if order else self._plant.stations[0].name]
        start, end = (self._moment(row, column, calendar) for column in _TIMES)
        if start and end and end < start:
            if end.date() == start.date() and not isinstance(row.get("Actual end"), datetime):
                end = start  # Overtime, after the day's last shift.
            elif end.date() == start.date() and not isinstance(row.get("Actual start"), datetime):
                start = end
            else:
                message = f"The Actual end is before the Actual start, {start:%Y-%m-%d %H:%M}."
                row.error("Actual end", message, "Correct one of the two.")
        left = row.get("Remaining")
        is_marked = isinstance(left, ElapsedTime) and any(left)
        is_elapsed = order.clock == "elapsed" if order else is_marked
        if is_marked and not is_elapsed:
            message = f'This is elapsed time, but "{name}" takes working time.'
            row.error("Remaining", message, "Give it in min, h or days.")
        day = DAY_MINUTES if is_elapsed else calendar.day_minutes
        remaining = None if left is None else left.rounded_up(day)
        notes = row.fields(incidents="Incident", note="Note", cycle="Cycle id")
        if remaining is None and 0 < row.get("Complete", 0) < 100:
            notes["complete"] = float(row.get("Complete"))
        meaning = meaning_of(row.get("Status", ""))
        if meaning == "partly done" and _status(row) != "withdrawn":
            start, end = start or end, None
            remaining = 0 if remaining is None and row.get("Complete") == 100 else remaining
        elif _status(row) == "done" and (remaining or notes.pop("complete", None)):
            column = "Remaining" if remaining else "Complete"
            sign = "Status" if meaning else "Complete"
            message = f"The {sign} says that the work is done, so {column} does not count."
            row.flag("warning", column, message, f"If it goes on, clear the {sign}.")
            remaining = None
        if serial := row.get("Serial"):
            notes["serial"] = self._serials.find(serial) or serial
        if not (_status(row) == "done" and end):  # The end says as much.
            notes["status"] = _status(row)
        return Actual(work_order=name, start=start, end=end, remaining=remaining, **notes)

    def _moment(self, row: Row, column: str, calendar: Calendar) -> datetime | None:
        when: date | None = row.get(column)
        if when is None:
            return None
        if not isinstance(when, datetime):
            minutes = self._minute_of(when, row, column, calendar)
            when = datetime.combine(when, time()) + timedelta(minutes=minutes)
        zone = self._plant.zone
        local = when.astimezone(zone) if when.tzinfo else when.replace(tzinfo=zone)
        # A fixed offset compares by the instant, also in the hour that a clock change repeats.
        return local.replace(tzinfo=timezone(local.utcoffset() or timedelta()), fold=0)

    def _minute_of(self, day: date, row: Row, column: str, calendar: Calendar) -> int:
        """The clock minute that a bare date stands for. Midnight also parses as a bare date."""
        hours = calendar.stretches(day.weekday())
        day_before = calendar.stretches((day.weekday() - 1) % 7)
        works_at_midnight = any(last >= DAY_MINUTES for _, last, _ in day_before)
        if works_at_midnight and self._has_clock_times and ":" in row.text(column):
            return 0
        if column == "Actual start":
            return hours[0][0] if hours else 0
        return max((last for _, last, _ in hours), default=DAY_MINUTES - 1)
