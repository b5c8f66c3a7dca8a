"""The `.alb` and `.IN2` files of the line-balancing literature, as the tables Tasks and Line."""

import codecs
import re
from collections.abc import Iterable
from pathlib import Path

from taktline.connector.names import Names
from taktline.connector.sources.grids import Cell, Grid, GridRow
from taktline.connector.sources.limits import MOST_ROWS, MOST_TASKS, check
from taktline.model.findings import Finding, Severity
from taktline.model.wording import listed

_ALB = re.compile(rb"(?im)^\s{0,9}<number of tasks>")
_IN2 = re.compile(rb"\s*\d+[ \t]*[\r\n]\s*\d[\d.,]*[ \t]*(?:[\r\n]|$)")
_WHOLE = re.compile(r"[0-9]{1,9}")
_NUMBER = re.compile(r"[0-9]{1,15}(?:[.,][0-9]{1,15})?")
_PAIR = re.compile(r"(-?[0-9]{1,9})\s*[,\s]\s*(-?[0-9]{1,9})")
_TASK_TIME = re.compile(r"([0-9]{1,9})[\s:]+(\S+)")
_SETTINGS = {"cycle time": "Cycle time", "number of stations": "Stations"}
_KNOWN = ("number of tasks", "order strength", "task times", "precedence relations", *_SETTINGS)
_OPENING = 2_000

Text = tuple[int, str]  # A line of the file, with its number.


class PrecedenceGrid(Grid):
    """A table made from such a file. Each row has the number of the line that it came from."""


def is_precedence_file(content: bytes) -> bool:
    """Whether the bytes begin as either format does."""
    opening = content[:_OPENING].removeprefix(codecs.BOM_UTF8)
    return bool(_ALB.search(opening) or _IN2.match(opening))


def read_precedence_file(content: bytes, path: Path, findings: list[Finding]) -> list[Grid]:
    """The tables, with tasks named from 1. Raises RefusalError beyond a limit."""
    check(content.count(b"\n") or content.count(b"\r"), MOST_ROWS, "lines")
    # The data is ASCII, so the code page of a closing comment does not matter.
    raw = content.removeprefix(codecs.BOM_UTF8).splitlines()
    stripped = (each.decode("latin-1").strip(" \t\x1a") for each in raw)
    texts = [(number, text) for number, text in enumerate(stripped, 1) if text]
    parser = _Parser(path.name, findings)
    (parser.in2 if _WHOLE.fullmatch(texts[0][1]) else parser.alb)(texts)
    return parser.grids()


def with_line_numbers(findings: Iterable[Finding], grids: Iterable[Grid]) -> list[Finding]:
    """The findings, where those on such a file name a line in place of a cell."""
    files = {grid.source for grid in grids if isinstance(grid, PrecedenceGrid)}
    numbered = []
    for each in findings:
        if each.cell and each.source in files:
            message = f"Line {''.join(filter(str.isdigit, each.cell))}: {each.message}"
            each = each.model_copy(update={"cell": None, "message": message})
        numbered.append(each)
    return numbered


class _Parser:
    def __init__(self, source: str, findings: list[Finding]) -> None:
        self._source, self._findings = source, findings
        self._count = 0
        self._times: dict[int, tuple[int, Cell]] = {}
        self._before: dict[int, list[int]] = {}
        self._settings: dict[str, tuple[int, Cell]] = {}

    def in2(self, texts: list[Text]) -> None:
        if not self._read_count(texts[0]):
            return
        for task, (number, text) in enumerate(texts[1 : self._count + 1], 1):
            self._times[task] = number, _number_or_text(text)
        self._check_count(texts[0][0])
        for number, text in texts[self._count + 1 :]:
            if text.replace(" ", "") == "-1,-1":
                return
            self._read_link(number, text)
        message = "The file ends without -1,-1, so it may be cut short."
        self._flag(texts[-1][0], message, "If it is whole, add that line.", "warning")

    def alb(self, texts: list[Text]) -> None:
        sections = self._sections(texts)
        counts = sections.get("number of tasks") or [(texts[0][0], "")]
        if not self._read_count(counts[0]):
            return
        for name, column in _SETTINGS.items():
            for number, text in sections.get(name, ()):
                if self._settings.setdefault(column, (number, _number_or_text(text)))[0] != number:
                    self._flag(number, f"<{name}> has a second value.", "Keep one.")
        for number, text in sections.get("task times", ()):
            if not (parts := _TASK_TIME.fullmatch(text)):
                self._flag(number, f'"{text[:40]}" is not a task and its time.', "Write 7 120.")
            elif (task := int(parts[1])) in self._times:
                message = f"Task {task} already has a time, in line {self._times[task][0]}."
                self._flag(number, message, "Keep one.")
            elif self._is_task(number, task):
                self._times[task] = number, _number_or_text(parts[2])
        self._check_count(counts[0][0])
        for number, text in sections.get("precedence relations", ()):
            self._read_link(number, text)

    def grids(self) -> list[Grid]:
        rows = [GridRow(0, ["Task", "Time", "Predecessors"])]
        for task, (number, time) in sorted(self._times.items()):
            before = "; ".join(str(t) for t in self._before.get(task, ()) if t in self._times)
            rows.append(GridRow(number, [str(task), time, before or None]))
        if not self._times:
            return [PrecedenceGrid(self._source, "Tasks", [], is_broken=True)]
        grids: list[Grid] = [PrecedenceGrid(self._source, "Tasks", rows)]
        if self._settings:
            numbers, values = zip(*self._settings.values(), strict=True)
            lines = [GridRow(0, [*self._settings]), GridRow(numbers[0], list(values))]
            grids.append(PrecedenceGrid(self._source, "Line", lines))
        return grids

    def _sections(self, texts: list[Text]) -> dict[str, list[Text]]:
        sections: dict[str, list[Text]] = {}
        name = ""
        for number, text in texts:
            if not (text.startswith("<") and text.endswith(">")):
                sections.setdefault(name, []).append((number, text))
            elif (name := text[1:-1].strip().lower()) == "end":
                return sections
            elif name not in _KNOWN:
                message = f"The section <{name[:40]}> is not known, so it is not read."
                remedy = f"{Names(_KNOWN).hint(name[:40])}Give other rules in a workbook."
                self._flag(number, message, remedy, "warning")
        message = "The file ends without <end>, so it may be cut short."
        self._flag(texts[-1][0], message, "Copy it again or, if it is whole, add that line.")
        return sections

    def _read_count(self, line: Text) -> int:
        number, text = line
        self._count = int(text) if _WHOLE.fullmatch(text) else 0
        check(self._count, MOST_TASKS, "tasks")
        if not self._count:
            self._flag(number, f'"{text[:40]}" is not a number of tasks.', "Use 1 or more.")
        return self._count

    def _check_count(self, number: int) -> None:
        if missing := [str(task) for task in range(1, self._count + 1) if task not in self._times]:
            message = f"Of these {self._count} tasks, there is no time for {listed(missing)}."
            self._flag(number, message, "Add the times, or correct the number of tasks.")

    def _read_link(self, number: int, text: str) -> None:
        if not (pair := _PAIR.fullmatch(text)):
            remedy = "Write a task and its successor as 3,7, and check the number of tasks."
            self._flag(number, f'"{text[:40]}" is not a pair of tasks.', remedy)
        elif self._is_task(number, int(pair[1])) and self._is_task(number, int(pair[2])):
            self._before.setdefault(int(pair[2]), []).append(int(pair[1]))

    def _is_task(self, number: int, task: int) -> bool:
        if not (is_known := 1 <= task <= self._count):
            self._flag(number, f"There is no task {task}.", f"Use 1 to {self._count}.")
        return is_known

    def _flag(self, number: int, message: str, remedy: str, severity: Severity = "error") -> None:
        message = f"Line {number}: {message}"
        self._findings.append(
            Finding(severity=severity, source=self._source, message=message, remedy=remedy)
        )


def _number_or_text(text: str) -> Cell:
    """These files have no thousands marks, so a comma is a decimal mark."""
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else text
