"""The public surface as a set of sentences, each of which a release promises to keep true."""

import dataclasses
import inspect
from contextlib import closing
from pathlib import Path
from sqlite3 import connect
from tempfile import TemporaryDirectory

from pydantic import BaseModel
from typer.main import get_command

import taktline
from taktline.cli import app
from taktline.connector.store import Store
from taktline.model.results.run import RunRecord
from taktline.model.schema.line import LINE_TABLES
from taktline.model.schema.plant import PLANT_TABLES
from taktline.settings import Settings

_MEMBERS = ("to_frame", "replace", "best", "headcount")  # Those that the manual names.


def surface():
    return {*_names(), *_commands(), *_settings(Settings), *_columns(), *_database()}


def _names():
    for name in taktline.__all__:
        thing = getattr(taktline, name)
        yield f"name {name}"
        if inspect.isfunction(thing) or dataclasses.is_dataclass(thing):
            yield from _arguments(name, thing)
        elif issubclass(thing, BaseModel):
            yield from _fields(thing)
            yield from (f"member {name}.{each}" for each in _MEMBERS if hasattr(thing, each))
    yield from _fields(RunRecord)


def _arguments(name, function):
    """What a call needs is one sentence, so that a new required argument breaks it."""
    arguments = inspect.signature(function).parameters.values()
    named = [each for each in arguments if each.kind is not each.VAR_KEYWORD]
    yield f"call {name} needs {[each.name for each in named if each.default is each.empty]}"
    for place, each in enumerate(arguments):
        at = f" at {place}" if each.kind is each.POSITIONAL_OR_KEYWORD else ""
        is_plain = isinstance(each.default, str | int | float | None)
        yield f"call {name} takes {each.name}{at}" + (f" = {each.default!r}" if is_plain else "")


def _fields(record):
    """Of this record and all within it. A result's fields are its JSON keys."""
    schema = record.model_json_schema()
    yield from (f"field {record.__name__}.{name}" for name in record.model_fields)
    for name, part in {record.__name__: schema, **schema.get("$defs", {})}.items():
        yield f"record {name} needs {sorted(part.get('required', []))}"
        for key, value in part.get("properties", {}).items():
            yield f"field {name}.{key}"
            for choice in value.get("enum", [value["const"]] if "const" in value else []):
                yield f"field {name}.{key} can be {choice}"


def _commands():
    for name, command in get_command(app).commands.items():
        yield f"command {name} needs {[each.name for each in command.params if each.required]}"
        for each in command.params:
            yield from (f"command {name} takes {flag}" for flag in each.opts if flag[0] == "-")


def _settings(section, prefix=""):
    for name, field in section.model_fields.items():
        if isinstance(field.default, BaseModel):
            yield from _settings(type(field.default), f"{prefix}{name}.")
        else:
            yield f"setting {prefix}{name}"


def _columns():
    for kind, tables in (("plant", PLANT_TABLES), ("line", LINE_TABLES)):
        for table in tables:
            required = [each.name for each in table.columns if each.required]
            yield f"{kind} table {table.name} needs {required}"
            yield from (f"{kind} table {table.name} is also {each}" for each in table.aliases)
            for column in table.columns + table.extras:
                place = f"{kind} column {table.name}.{column.name}"
                yield f"{place} in {column.unit}" if column.unit else place
                yield from (f"{place} is also {each}" for each in column.aliases)
                yield from (f"{place} can be {each}" for each in column.choices)


def _database():
    with TemporaryDirectory() as folder:
        file = Path(folder, "store.db")
        with Store(f"sqlite:///{file}"), closing(connect(file)) as database:
            query = (
                "SELECT m.name, c.name FROM sqlite_master m, pragma_table_info(m.name) c "
                "WHERE m.type IN ('table', 'view')"
            )
            return [f"sql {table}.{column}" for table, column in database.execute(query)]
