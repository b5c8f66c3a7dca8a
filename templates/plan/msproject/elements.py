"""Values as MSPDI writes them."""

from datetime import datetime, time, timedelta
from xml.etree.ElementTree import Element, SubElement

from taktline.templates.excel.sheets import safe_text

YEARS = range(1984, 2150)  # MS Project has no other dates.
MAX_NAME = 255

Value = str | int | datetime | time | timedelta | None


def add(parent: Element, tag: str, **fields: Value) -> Element:
    """A new child with these fields. The schema fixes their order; None is left out."""
    return extend(SubElement(parent, tag), **fields)


def extend(element: Element, **fields: Value) -> Element:
    """Append further fields."""
    for tag, value in fields.items():
        if value is not None:
            SubElement(element, tag).text = _text(value)
    return element


def one_line(text: str, limit: int = MAX_NAME) -> str:
    """Text that fits a name."""
    return safe_text(" ".join(text.replace("\t", " ").splitlines()), limit)


def length_format(minutes: int, is_elapsed: bool) -> int:
    """The unit in which a length is shown: hours, or minutes for less than one."""
    return (3 if 0 < abs(minutes) < 60 else 5) + is_elapsed


def _text(value: Value) -> str:
    if isinstance(value, datetime | time):
        return value.isoformat(timespec="seconds")
    if isinstance(value, timedelta):
        hours, minutes = divmod(value // timedelta(minutes=1), 60)
        return f"PT{hours}H{minutes}M0S"
    return str(int(value)) if isinstance(value, int) else safe_text(str(value))
