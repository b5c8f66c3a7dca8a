"""Which of the waiting files come into force."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations

from taktline.connector.inbox.contents import Examiner, errors_in
from taktline.connector.inbox.state import Held, Shelf, Version, suppliers

_EXHAUSTIVE_UP_TO = 5  # Waiting files. With more, trying every choice would take minutes.
_MOST_ALIKE = 2  # Waiting files with the same tables, as an ERP's daily export piles up.


def admit(shelf: Shelf, examiner: Examiner) -> None:
    """Put in force each group of waiting files that leaves no error; forget what is outdated."""
    while group := _sound_group(shelf, examiner):
        for held in shelf.held:
            held.in_force |= held.version in group
    alike: Counter[tuple[str, ...]] = Counter()
    kept: list[Held] = []
    for held in reversed(shelf.held):
        version = held.version
        if not held.in_force:
            alike[version.tables] += 1
            if alike[version.tables] > _MOST_ALIKE:
                continue
        if held not in kept and _supplying(shelf, [version]):
            kept.append(held)
    shelf.held = kept[::-1]


def _supplying(shelf: Shelf, group: list[Version]) -> list[Version]:
    """Those of the group that no newer file would hide."""
    used = set(suppliers(shelf.including(group)).values())
    return [version for version in group if version in used]


def _sound_group(shelf: Shelf, examiner: Examiner) -> list[Version]:
    for choice in _choices(shelf, examiner):
        group = _supplying(shelf, choice)
        if group and not errors_in(examiner.reading(shelf.including(group)).findings):
            return group
    return []


def _choices(shelf: Shelf, examiner: Examiner) -> Iterator[list[Version]]:
    """All files, then those that no error names, then ever smaller groups with the newest first."""
    waiting = [v for v in shelf.waiting[::-1] if not errors_in(examiner.contents(v).findings)]
    rest = waiting
    while rest:
        yield rest
        blamed = {e.source for e in errors_in(examiner.reading(shelf.including(rest)).findings)}
        if not any(version.name in blamed for version in rest):
            break
        rest = [version for version in rest if version.name not in blamed]
    for size in range(len(waiting) - 1, 0, -1):
        if len(waiting) <= _EXHAUSTIVE_UP_TO or size in (1, 2, len(waiting) - 1):
            yield from map(list, combinations(waiting, size))
