"""Not before, Due and Fixed start from the date constraints of MS Project and Primavera."""

from datetime import date, datetime, time
from typing import Any

from taktline.connector.cells.quantities import WorkingTime
from taktline.connector.names import fold
from taktline.connector.tables.rows import Row, flag_once
from taktline.model.findings import Severity

# Among a row's values: the column that fixes its end, and that end.
FIXED_END = "Fixed end"

# In English, Spanish, French and German, then the codes of MS Project and of Primavera.
_MEANINGS = {
    fold(name): meaning
    for meaning, names in {
        "none": "As soon as possible, ASAP, Lo antes posible, Dès que possible, "
        "So früh wie möglich, None, No, NA, -, 0",
        "late": "As late as possible, ALAP, Lo más tarde posible, Le plus tard possible, "
        "So spät wie möglich, 1, CS_ALAP",
        "Not before": "Start no earlier than, Start not earlier than, Start on or after, SNET, "
        "Not before, No comenzar antes del, Début au plus tôt le, Anfang nicht früher als, 4, "
        "CS_MSOA",
        "Due": "Finish no later than, Finish not later than, Finish on or before, FNLT, Deadline, "
        "Due, No finalizar después del, Fin au plus tard le, Ende nicht später als, 7, CS_MEOB",
        "Fixed start": "Must start on, MSO, Start on, Mandatory start, Fixed start, "
        "Debe comenzar el, Doit commencer le, Muss anfangen am, 2, CS_MSO, CS_MANDSTART",
        FIXED_END: "Must finish on, MFO, Finish on, Mandatory finish, Debe finalizar el, "
        "Doit finir le, Muss enden am, 3, CS_MEO, CS_MANDFIN",
    }.items()
    for name in names.split(", ")
}
_PAIRS = (
    ("Constraint type", "Constraint date"),
    ("Second constraint type", "Second constraint date"),
)
_KEPT = (
    "Use Start No Earlier Than, Must Start On or Finish No Later Than, "
    "or clear the type and its date."
)


def tighter(column: str, one: Any, other: Any) -> Any:
    """The tighter of two values of Not before or Due, or None if they cannot be compared."""
    pick = min if column == "Due" else max
    if isinstance(one, WorkingTime) and isinstance(other, WorkingTime):
        return pick(one, other) if one.days == other.days or one.minutes == other.minutes else None
    if not (isinstance(one, date) and isinstance(other, date)):
        return None
    if len({getattr(each, "tzinfo", None) for each in (one, other)}) > 1:
        return None
    clock = time.max if column == "Due" else time.min
    return pick(one, other, key=lambda d: d if type(d) is not date else datetime.combine(d, clock))


def apply_constraints(rows: list[Row]) -> None:
    """Set each row's limits from its constraints. One that no limit can say is an error."""
    for kind, when in _PAIRS:
        if rows and not rows[0].mapping.columns.keys().isdisjoint((kind, when)):
            _apply_pair(rows, kind, when)
    for starred, column in (("Planned start", "Not before"), ("Planned end", "Due")):
        if rows and starred in rows[0].mapping.columns:
            marked = [r for r in rows if r.text(starred).endswith("*") and not r.has(_PAIRS[0][0])]
            for row in marked:
                _tighten(row, column, starred)
            message = f"The * marks a constraint of unknown type; the date is read as its {column}."
            remedy = "Export Primary Constraint and Primary Constraint Date too."
            flag_once(marked, "warning", starred, message, remedy)


def _apply_pair(rows: list[Row], kind: str, when: str) -> None:
    late, undated, untyped = [], [], []
    for row in rows:
        text = row.get(kind, "")
        meaning = _MEANINGS.get(fold(text)) if text else None
        is_dated = when in row.values or when in row.unread
        if meaning == "none" or not (text or is_dated):
            continue
        if meaning == "late":
            late.append(row)
        elif not text:
            untyped.append(row)
        elif not is_dated and (meaning is None or text.isdigit()):
            undated.append(row)
        elif not is_dated:
            row.error(kind, f'"{text}" has no date.', f"Give it under {when}, or clear the type.")
        elif meaning in ("Fixed start", FIXED_END):
            _fix(row, meaning, when)
        elif meaning:
            _tighten(row, meaning, when)
        else:
            row.error(kind, f'The constraint "{text}" cannot be planned.', _KEPT)
    message = "As late as possible is not kept: this work may be planned earlier."
    flag_once(late, "warning", kind, message, "Give it a Not before if it must wait.")
    message = "This is no constraint with a date, so it has no effect."
    flag_once(undated, "warning", kind, message, f"If it is to count, give its {when}.")
    severity: Severity = "warning" if kind in rows[0].mapping.columns else "error"
    message = f"This date has no {kind}, so it cannot be kept."
    remedy = f'Give its {kind}, or move it to a column "Not before" or "Due".'
    flag_once(untyped, severity, when, message, remedy)


def _fix(row: Row, column: str, source: str) -> None:
    if (when := row.needed(source)) is None:
        return
    value = (source, when) if column == FIXED_END else when
    if column == FIXED_END:  # It still holds once the work has begun.
        _tighten(row, "Due", source)
    given = row.values.setdefault(column, value)
    if (given[1] if column == FIXED_END else given) != when:
        row.error(source, f"The row has another {column.lower()}.", "Keep one of the two.")


def _tighten(row: Row, column: str, source: str) -> None:
    if (limit := row.needed(source)) is None:
        return
    if (limit := tighter(column, row.get(column, limit), limit)) is None:
        message = f"This date cannot be compared with the row's {column}."
        row.error(source, message, "Keep the tighter of the two.")
    else:
        row.values[column] = limit
