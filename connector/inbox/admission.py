"""Which of the waiting files are accepted."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations

from taktline.connector.inbox.contents import FileReader, errors_in
from taktline.connector.inbox.state import Candidate, Candidates, Version, suppliers

_EXHAUSTIVE_UP_TO = 5  # Waiting files. With more, trying every choice would take minutes.
_MOST_ALIKE = 2  # Waiting files with the same tables, as an ERP's daily export piles up.


def admit(candidates: Candidates, reader: FileReader) -> None:
    """Accept each group of waiting files that reads with no error, and forget superseded files."""
    while group := _valid_group(candidates, reader):
        for entry in candidates.entries:
            entry.is_accepted |= entry.version in group
    alike: Counter[tuple[str, ...]] = Counter()
    kept: list[Candidate] = []
    for entry in reversed(candidates.entries):
        version = entry.version
        if not entry.is_accepted:
            alike[version.tables] += 1
            if alike[version.tables] > _MOST_ALIKE:
                continue
        if entry not in kept and _supplying(candidates, [version]):
            kept.append(entry)
    candidates.entries = kept[::-1]


def _supplying(candidates: Candidates, group: list[Version]) -> list[Version]:
    """The files of the group that would still supply a table, given the newer ones."""
    used = set(suppliers(candidates.including(group)).values())
    return [version for version in group if version in used]


def _valid_group(candidates: Candidates, reader: FileReader) -> list[Version]:
    for choice in _choices(candidates, reader):
        group = _supplying(candidates, choice)
        if group and not errors_in(reader.reading(candidates.including(group)).findings):
            return group
    return []


def _choices(candidates: Candidates, reader: FileReader) -> Iterator[list[Version]]:
    """All files, then those that no error names, then ever smaller groups with the newest first."""
    waiting = [v for v in candidates.waiting[::-1] if not errors_in(reader.contents(v).findings)]
    rest = waiting
    while rest:
        yield rest
        blamed = {e.source for e in errors_in(reader.reading(candidates.including(rest)).findings)}
        if not any(version.name in blamed for version in rest):
            break
        rest = [version for version in rest if version.name not in blamed]
    for size in range(len(waiting) - 1, 0, -1):
        if len(waiting) <= _EXHAUSTIVE_UP_TO or size in (1, 2, len(waiting) - 1):
            yield from map(list, combinations(waiting, size))
