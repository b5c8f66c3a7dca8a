"""The elements of an MS Project XML file, without the bulky ones that no plan needs."""

import io
import re
from xml.parsers.expat import ExpatError

from taktline.connector.sources.limits import Budget, RefusalError
from taktline.connector.sources.projects.project import DAY, EXPORT_AGAIN, Fields
from taktline.connector.sources.workbook.package import Attributes, local, parse_stream

_SKIPPED = frozenset({"TimephasedData", "Baseline", "Notes", "Views", "OutlineCodes"})
_DECLARATION = re.compile(r"\s*(?:<\?xml\s[^>]*>)?")
_DURATION = re.compile(
    r"P(?:0Y)?(?:0M)?(?:(#)D)?(?:T(?:(#)H)?(?:(#)M)?(?:(#)S)?)?".replace("#", r"\d{1,9}(?:\.\d+)?")
)
_CLOCK = re.compile(r"([01]?\d|2[0-4]):([0-5]\d)(?::.*)?")


class Element(Fields):
    """The texts of an element's plain children by tag, and its other children."""

    def __init__(self) -> None:
        super().__init__()
        self.children: dict[str, list[Element]] = {}

    def all(self, *path: str) -> list["Element"]:
        """The elements at a path of tags below it, which are given its owner."""
        found = [self]
        for tag in path:
            found = [child for each in found for child in each.children.get(tag, ())]
        for each in found:
            each.owner = self.owner
        return found

    def minutes(self, key: str) -> float | None:
        """A length of time such as `PT8H30M0S`."""
        if key not in self:
            return None
        if not (parts := _DURATION.fullmatch(self[key])):
            raise self.fault(key, "length of time")
        days, hours, minutes, seconds = (float(each or 0) for each in parts.groups())
        return days * DAY + hours * 60 + minutes + seconds / 60

    def clock(self, key: str) -> int:
        """A time of day, in minutes."""
        if not (parts := _CLOCK.fullmatch(self.get(key, ""))):
            raise self.fault(key, "time of day")
        return (int(parts[1]) * 60 + int(parts[2])) % DAY


def parse_project(text: str, budget: Budget) -> Element:
    """The root element. Raises RefusalError unless it is read whole."""
    builder = _Builder(budget)
    content = _DECLARATION.sub("", text, count=1).encode()  # It may name another encoding.
    try:
        parse_stream(io.BytesIO(content), builder.start, builder.end, builder.collect)
    except ExpatError as error:
        message = f"The file is cut short, or its XML is damaged in line {error.lineno}."
        raise RefusalError(message, EXPORT_AGAIN) from error
    except ValueError as error:
        message = "The file declares a document type, which MS Project never does."
        raise RefusalError(message, EXPORT_AGAIN) from error
    return next(iter(builder.document.all("Project")), Element())


class _Builder:
    def __init__(self, budget: Budget) -> None:
        self.document = Element()
        self._budget = budget
        self._open: list[Element | None] = [self.document]  # None until it has a child.
        self._text: list[str] = []
        self._skipped_depth = 0

    def start(self, tag: str, _: Attributes) -> None:
        if self._skipped_depth or local(tag) in _SKIPPED:
            self._skipped_depth += 1
            return
        self._budget.add_cells(1)
        if self._open[-1] is None:
            self._open[-1] = Element()
        self._open.append(None)
        self._text.clear()

    def collect(self, text: str) -> None:
        if not self._skipped_depth:
            self._text.append(text)

    def end(self, tag: str) -> None:
        if self._skipped_depth:
            self._skipped_depth -= 1
            return
        element, parent = self._open.pop(), self._open[-1]
        assert parent is not None
        if element is not None:
            parent.children.setdefault(local(tag), []).append(element)
        elif text := "".join(self._text).strip():
            self._budget.add_text(len(text))
            parent[local(tag)] = text
