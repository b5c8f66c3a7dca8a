"""What reading the input left out or assumed, in few words."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from taktline.model.findings import Finding, Understood
from taktline.model.input_record import Caveats
from taktline.model.wording import counted, listed

TITLE = "Not read or assumed"
_UNITS = {"s": "seconds", "min": "minutes", "h": "hours"}
_QUOTED = re.compile(r'"[^"]*"')
_MOST_ALIKE = 3


class Remark(NamedTuple):
    """A sentence, which a list of `names` may complete. Each of `more` is another of its kind."""

    text: str
    names: tuple[str, ...] = ()
    more: tuple[str, ...] = ()
    is_warning: bool = False

    def brief(self, most: int | None) -> str:
        """The remark with at most so many names."""
        return f"{self.text} {listed(self.names, most=most)}." if self.names else self.text


def remarks_on(caveats: Caveats) -> list[Remark]:
    """The warnings, then the assumed units, the columns that were not read, and other notes."""
    unread = [each for each in caveats.headings if each.column is None]
    places = {(each.source, each.table, each.cell) for each in unread}
    warnings = [each for each in caveats.findings if each.severity == "warning"]
    notes = [
        each
        for each in caveats.findings
        if each.severity == "note" and (each.source, each.table, each.cell) not in places
    ]
    return [*_folded(warnings), *_units(caveats), *_columns(unread), *_folded(notes)]


def _units(caveats: Caveats) -> Iterator[Remark]:
    # A finding on a column's unit knows more, such as that the dates show days.
    said = {(each.table, each.column) for each in caveats.findings if " read in " in each.message}
    by_unit = defaultdict(list)
    for each in caveats.headings:
        if each.unit_is_assumed and each.unit and (each.table, each.column) not in said:
            by_unit[each.unit].append(f'"{each.heading}" in {each.table}')
    for unit, names in by_unit.items():
        yield Remark(f"No unit given, so read as {_UNITS.get(unit, unit)}:", tuple(names))


def _columns(unread: Iterable[Understood]) -> Iterator[Remark]:
    by_table = defaultdict(list)
    for each in unread:
        by_table[each.table].append(f'"{each.heading}"')
    for table, names in by_table.items():
        yield Remark(f"{table}: {counted(len(names), 'column')} not read:", tuple(names))


def _folded(findings: Iterable[Finding]) -> Iterator[Remark]:
    """Many findings that differ only in their place and in what they quote become one remark."""
    alike = defaultdict(list)
    for each in dict.fromkeys(findings):
        alike[each.table, each.column, _QUOTED.sub("", each.message)].append(each)
    for group in alike.values():
        first, *others = group
        is_warning = first.severity == "warning"
        if len(group) > _MOST_ALIKE:
            names = tuple(dict.fromkeys(_subject(each, first) for each in others))
            text = f"{_sentence(first)} The same goes for"
            yield Remark(text, names, tuple(map(_sentence, others)), is_warning)
        else:
            yield from (Remark(_sentence(each), is_warning=is_warning) for each in group)


def _subject(finding: Finding, first: Finding) -> str:
    quotes = zip(_QUOTED.findall(finding.message), _QUOTED.findall(first.message), strict=False)
    own = next((ours for ours, theirs in quotes if ours != theirs), None)
    return own or finding.cell or finding.source or "another"


def _sentence(finding: Finding) -> str:
    """A table's name is place enough, and only a warning needs its remedy."""
    source = None if finding.table else finding.source
    remedy = finding.remedy if finding.severity == "warning" else ""
    if "\n" in remedy:
        remedy = "taktline check prints the settings that would settle it."
    return str(finding.model_copy(update={"source": source, "remedy": remedy}))
