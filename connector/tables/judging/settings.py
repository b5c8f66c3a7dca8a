"""The settings that would settle a doubt, as TOML to paste."""

import json
from collections.abc import Iterable

from taktline.connector.sources.options import ReadOptions
from taktline.model.schema.declaration import Table


def quoted(value: object) -> str:
    """A text or a list of texts in TOML, which writes them as JSON does."""
    return json.dumps(value, ensure_ascii=False)


def column_setting(table: Table, **values: str) -> str:
    """Maps columns, by key, to values that are TOML already."""
    lines = [f"{key} = {value}" for key, value in values.items()]
    return "\n".join([f"[source.columns.{table.key}]", *lines])


def table_setting(table: Table, sheet: str) -> str:
    """Reads a table from a sheet."""
    return f"[source.tables]\n{table.key} = {quoted(sheet)}"


def ignore_setting(options: ReadOptions, *names: str) -> str:
    """Ignores these, besides what is ignored already."""
    return f"[source]\nignore = {quoted([*options.ignore, *names])}"


def choice_of(readings: Iterable[tuple[str, str]]) -> str:
    """A remedy that offers each setting under the case in which it is right."""
    blocks = [f"# If {' '.join(case.split())}:\n{setting}" for case, setting in readings]
    return "\n\n".join(["Put one of these in the settings file:", *blocks])
