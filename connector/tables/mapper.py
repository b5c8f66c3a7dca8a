"""Mapping a table's columns to a grid's headings, with findings on those left over."""

import re
from difflib import get_close_matches

from taktline.connector.cells.zones import split_zone
from taktline.connector.names import Names, fold
from taktline.connector.sources.grids import address, text_of
from taktline.connector.sources.units import UNITS
from taktline.connector.tables.headings import (
    CONFIGURED,
    DATED_KINDS,
    NEAR_MISS,
    VAGUE,
    Match,
)
from taktline.connector.tables.judging.sample import Sample
from taktline.connector.tables.mapping import MappedColumn
from taktline.model.findings import Severity, Understood
from taktline.model.schema.aliases import SYSTEM_UNITS
from taktline.model.schema.line import TIME_OF

_SYSTEM_UNITS = {fold(heading): unit for heading, unit in SYSTEM_UNITS.items()}
_STANDARD_VALUE = re.compile(r"(?:standardvalue|stdvalue|vorgabewert|vgw0)\d")


class ColumnMapper:
    """Fills in a mapping's columns. `clocks` gives the index of each date's column of times."""

    def __init__(self, sample: Sample) -> None:
        mapping, headings, header = sample.mapping, sample.headings, sample.header
        self._mapping, self._headings, self._header = mapping, headings, header
        self._number = mapping.grid.rows[header.end - 1].number
        self._keys = [fold(split_zone(text)[0]) for text in header.texts]
        self.clocks: dict[str, int] = {}
        matches = self._matches()
        self._check_configured(matches)
        self._map_columns(matches)
        unknown = [at for at, text in enumerate(header.texts) if text and at not in matches]
        self._find_clocks(unknown)
        for index in unknown:
            if index not in self.clocks.values() and index not in sample.flagged:
                self._flag_unknown(index)
        self._flag_missing()
        self._record(sample.further)

    def flag_unheaded(self) -> None:
        """Flag values that stand under no heading."""
        mapping, texts = self._mapping, self._header.texts
        unseen = {index for index, text in enumerate(texts) if not text}
        beyond: set[int] = set()
        for row in mapping.rows:
            if not unseen and len(row.cells) <= len(texts):
                continue
            for index in (*sorted(unseen), *range(len(texts), len(row.cells))):
                if row.at(index) is None or index in beyond:
                    continue
                where = {"cell": address(index, row.number), "value": text_of(row.at(index))}
                if mapping.grid.is_delimited and index >= len(texts):
                    message = "The row has more cells than there are headings."
                    remedy = "Put quotes round any value that holds the separator."
                    mapping.flag("error", message, remedy, **where)
                    break
                unseen.discard(index)
                beyond.add(index)
                message = "This column has no heading, so it is not read."
                mapping.flag("warning", message, "Give it a heading, or clear it.", **where)

    def _flag(
        self, severity: Severity, index: int, message: str, remedy: str, column: str | None = None
    ) -> None:
        cell, heading = address(index, self._number), self._header.texts[index]
        self._mapping.flag(severity, message, remedy, cell=cell, column=column, value=heading)

    def _matches(self) -> dict[int, Match]:
        matches = {index: match for index, match in enumerate(self._header.matches) if match}
        dated = {match.column for match in matches.values() if match.rank != VAGUE}
        for index, (column, rank, _) in list(matches.items()):
            if column.kind in DATED_KINDS and rank == VAGUE and column in dated:
                del matches[index]  # Beside a column of dates, it holds their times of day.
        steps = [each for each in self._mapping.table.columns if each.name == "Operation"]
        if steps and "manufacturingorder" in self._keys:
            # In Odoo, a work order is a step of a manufacturing order.
            for index, match in matches.items():
                if self._keys[index] == "workorder" and match.rank != CONFIGURED:
                    matches[index] = Match(steps[0], match.rank)
                elif match.column is steps[0] and match.rank != CONFIGURED:
                    matches[index] = Match(steps[0], VAGUE)
        return matches

    def _check_configured(self, matches: dict[int, Match]) -> None:
        mapping = self._mapping
        for column, source in self._headings.configured.items():
            found = [match.rank for match in matches.values() if match.column is column]
            if CONFIGURED in found or (found and not source.heading):
                continue
            heading = source.heading or column.name
            message = f'The settings read {column.name} from "{heading}", which is not there.'
            hint = Names(filter(None, self._header.texts)).hint(heading)
            remedy = f"{hint}Correct columns.{mapping.table.key}.{column.key} in the settings."
            mapping.flag("error", message, remedy, column=column.name)
            mapping.unusable.add(column.name)

    def _map_columns(self, matches: dict[int, Match]) -> None:
        mapping, texts = self._mapping, self._header.texts
        taken: dict[str, int] = {}
        for index in sorted(matches, key=lambda at: matches[at].rank):
            column, rank, unit = matches[index]
            first = taken.setdefault(column.name, index)
            if first != index:
                severity: Severity = "error" if rank == matches[first].rank else "warning"
                is_overruled = matches[first].rank < rank and (
                    matches[first].rank == CONFIGURED or rank == VAGUE
                )
                if column.is_incidental:
                    severity = "warning"
                if column.kind == "text" or column.name.startswith("Planned") or is_overruled:
                    severity = "note"
                message = (
                    f'"{texts[first]}" already gives {column.name}, '
                    f'so "{texts[index]}" is not read.'
                )
                remedy = "Keep one of the two, or rename one."
                self._flag(severity, index, message, remedy, column.name)
            elif unit is not None and fold(unit) not in UNITS and column.is_incidental:
                mapping.columns[column.name] = MappedColumn(index, unit, texts[index])
            elif unit is not None and fold(unit) not in UNITS:
                remedy = f'Use s, min, h or days, as in "{column.name} (min)".'
                self._flag("error", index, f'"{unit}" is not a unit of time.', remedy, column.name)
                mapping.unusable.add(column.name)
            elif column.name not in mapping.unusable:
                unit = self._unit(index, matches[index])
                mapping.columns[column.name] = MappedColumn(index, unit, texts[index])

    def _unit(self, index: int, match: Match) -> str | None:
        name, stated = match.column.name, UNITS[fold(match.unit)] if match.unit else None
        if (source := self._headings.configured.get(match.column)) and source.unit:
            if not match.column.unit or stated not in (None, source.unit):
                message = f"The settings give {name} in {source.unit}, which does not fit it."
                self._flag("error", index, message, "Correct or remove that unit.", name)
            return source.unit
        if stated or not match.column.unit:
            return stated
        for key, (unit, system, signs) in _SYSTEM_UNITS.items():
            if key in self._keys[index]:
                is_sure = any(fold(sign) in each for sign in signs for each in self._keys)
                message = f"Bare numbers here are read in {unit}, as {system} writes them."
                remedy = f'If they are not, give their unit, as in "{name} (h)".'
                self._flag("note" if is_sure else "warning", index, message, remedy, name)
                return unit
        return None

    def _find_clocks(self, unknown: list[int]) -> None:
        for name, mapped in self._mapping.columns.items():
            column = self._mapping.table.column(name)
            if column.kind in DATED_KINDS and unknown:
                keys = self._headings.times_of_day(column, mapped.heading)
                for index in [at for at in unknown if self._keys[at] in keys][:1]:
                    self.clocks[name] = index
                    if zone := split_zone(self._header.texts[index])[1]:
                        heading = f"{split_zone(mapped.heading)[0]} ({zone})"
                        self._mapping.columns[name] = mapped._replace(heading=heading)

    def _flag_unknown(self, index: int) -> None:
        mapping, heading = self._mapping, self._header.texts[index]
        message = f'The column "{heading}" is not known, so it is not read.'
        if self._headings.is_ignored(heading):
            self._flag("note", index, f'The settings ignore the column "{heading}".', "")
        elif name := self._headings.variant_in(heading):
            hint = self._headings.variant_names.hint(name)
            remedy = f"{hint}Correct it, or add it to Equipment or Models."
            self._flag("error", index, f'There is no equipment or model "{name}".', remedy)
            mapping.unusable.add(TIME_OF)
        elif needed := self._headings.table_needed(heading):
            if any(row.at(index) is not None for row in mapping.rows):
                message = f'There is no {needed} table, so the column "{heading}" is not read.'
                self._flag("note", index, message, f"If it is to count, fill in {needed}.")
        elif _STANDARD_VALUE.match(self._keys[index]):
            remedy = "Its meaning differs by site: if it is a time to plan, map it in the settings."
            self._flag("warning", index, message, remedy)
        elif meant := self._headings.near_miss(heading, mapping.columns.keys() | mapping.unusable):
            remedy = f'Did you mean "{meant.name}"? If so, rename it, or map it in the settings.'
            is_needed = meant.required or self._holds_links(index)
            self._flag("error" if is_needed else "warning", index, message, remedy)
            if is_needed:
                mapping.unusable.add(meant.name)
        elif meant := self._headings.near_miss(heading, set()):
            remedy = f'If its values belong in "{meant.name}", move them there.'
            self._flag("warning", index, message, remedy)
        else:
            self._flag("note", index, message, "")

    def _holds_links(self, index: int) -> bool:
        """Whether it is a misspelt Predecessors, without which a plan would only look right."""
        is_typo = self._header.texts[index].isalpha() and get_close_matches(
            self._keys[index], ["predecessors"], cutoff=NEAR_MISS
        )
        return bool(is_typo) and any(row.at(index) is not None for row in self._mapping.rows)

    def _flag_missing(self) -> None:
        mapping = self._mapping
        for column in mapping.table.columns:
            if column.required and column.name not in mapping.columns.keys() | mapping.unusable:
                message = f'The column "{column.name}" is missing.'
                remedy = f"Add it to the headings in row {self._number}. {column.help}"
                mapping.flag("error", message, remedy, column=column.name)
                mapping.unusable.add(column.name)

    def _record(self, further: dict[str, list[int]]) -> None:
        mapping = self._mapping
        read: dict[int, tuple[str, str | None]] = {
            index: (name, None) for name, index in self.clocks.items()
        }
        read |= {index: (name, None) for name in further for index in further[name]}
        for name, mapped in mapping.columns.items():
            read[mapped.position] = name, mapped.unit or mapping.table.column(name).unit
        for index, heading in enumerate(self._header.texts):
            if heading:
                column, unit = read.get(index, (None, None))
                mapping.understood.append(
                    Understood(
                        source=mapping.grid.source,
                        sheet=mapping.grid.name,
                        table=mapping.table.name,
                        heading=heading,
                        cell=address(index, self._number),
                        column=column,
                        unit=unit,
                    )
                )
