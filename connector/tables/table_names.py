"""What a grid's name, and the settings, say about the table that it holds."""

import re
from collections.abc import Sequence

from taktline.connector.names import Names, fold, unaccented
from taktline.connector.sources.grids import Grid
from taktline.connector.sources.options import ReadOptions
from taktline.model.findings import Finding
from taktline.model.schema.aliases import TABLE_NAMES
from taktline.model.schema.declaration import Table
from taktline.model.schema.line import ALL_TABLES
from taktline.model.wording import listed

_NOISE_WORDS = re.compile(
    "sheet|hoja|feuil|feuille|tabelle|blatt|table|data|datos|donnees|daten|export|list|report"
    "|copy|of|copia|copie|kopie|final|new|v|t|rev|csv|tsv|txt|xlsx"
)
_IGNORED_WORDS = re.compile(
    "old|backup|bak|archive|previous|example|unused|antiguo|ancien|alt|archiv"
)


def is_ignored(grid: Grid, options: ReadOptions) -> bool:
    """Whether the settings say that a sheet or file is not to be read."""
    names = {fold(name) or name for name in (grid.name, grid.source) if name}
    return any((fold(each) or each) in names for each in options.ignore)


def table_named(tables: Sequence[Table]) -> dict[str, Table]:
    """The table that each folded name stands for."""
    return {
        fold(name): table
        for table in tables
        for name in (table.name, *table.aliases, *TABLE_NAMES.get(table.name, ()))
    }


def names_given(table: Table, options: ReadOptions) -> set[str]:
    """The folded names of the grid that the settings read a table from, if they name one."""
    if (name := options.tables.get(table.key)) is None:
        return set()
    names = {fold(name), fold(re.sub(r"(?i)\.(?:csv|tsv|txt)$", "", name))}
    return names | {fold(table.name)} if table.key in options.queries else names


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", unaccented(name))


def is_set_aside(grid: Grid) -> bool:
    """Whether a word in its name, such as "unused", says that it is not to be read."""
    return any(map(_IGNORED_WORDS.fullmatch, _words(grid.name)))


def stem(name: str) -> str:
    """A name without its numbers, dates and words such as "export" or "copy"."""
    return "".join(word for word in _words(name) if not _NOISE_WORDS.fullmatch(word))


def check_keys(tables: Sequence[Table], options: ReadOptions, findings: list[Finding]) -> None:
    def refuse(key: str, what: str, known: list[str]) -> None:
        message = f'The settings map "{key}", which is not {what}.'
        remedy = f"{Names(known).hint(key)}Use one of: {listed(known, most=None)}."
        findings.append(Finding(value=key, message=message, remedy=remedy))

    by_key = {table.key: table for table in (*tables, *ALL_TABLES)}
    for key in options.tables | options.columns:
        if (table := by_key.get(key)) is None:
            refuse(key, "a table", list(by_key))
            continue
        keys = [column.key for column in table.columns + table.extras]
        for each in options.columns.get(key, {}):
            if each not in keys:
                refuse(each, f"a column of {key}", keys)
