"""Settings: defaults, overridden by a TOML file, overridden by TAKTLINE_ variables."""

import os
import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import time
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Literal
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

from pydantic import BaseModel, Field, SecretStr, ValidationError, field_validator
from pydantic_settings import (
    BaseSettings,
    PydanticBaseSettingsSource,
    SettingsConfigDict,
    SettingsError,
)

from taktline.connector.sources.options import ReadOptions
from taktline.connector.sources.sql.url import anchored, is_url, safe_url
from taktline.model.findings import Finding, InputError
from taktline.model.record import Record

_PREFIX = "TAKTLINE_"
_DEFAULT_STORE = "sqlite:///taktline.db"


def _database_url(url: SecretStr | None) -> SecretStr | None:
    if url and not is_url(url.get_secret_value()):
        raise ValueError("write it as postgresql://user@host/database or sqlite:///plant.db")
    return url


class SourceSettings(ReadOptions):
    """`[source]`: how to read, the database to read by default, and the service's inbox."""

    url: SecretStr | None = None
    inbox: Path | None = None
    settle_seconds: float = Field(default=10, ge=0, le=3600)
    poll_seconds: float = Field(default=5, gt=0, le=3600)

    _is_url = field_validator("url")(_database_url)

    def options(self, **overrides: object) -> ReadOptions:
        """The reading options alone, with `overrides` applied. Raises InputError."""
        with as_input_error(ReadOptions):
            own = {name: getattr(self, name) for name in ReadOptions.model_fields}
            return ReadOptions.model_validate(own | overrides)


class OutputSettings(Record):
    """`[output]`. No `keep_days` means that every run is kept. `export` is for plans."""

    folder: Path = Path("out")
    keep_days: int | None = Field(default=None, ge=1, le=36_500)
    export: Literal["msproject"] | None = None


class StoreSettings(Record):
    """`[store]`: the database that the service writes to."""

    url: SecretStr = SecretStr(_DEFAULT_STORE)

    _is_url = field_validator("url")(_database_url)


class ScheduleSettings(Record):
    """`[schedule]`. `at` is a clock time in the plant's time zone."""

    at: time = time(2)
    plan_on_drop: bool = False

    @field_validator("at", mode="before")
    @classmethod
    def _is_clock_time(cls, value: object) -> time:
        text = value.isoformat() if isinstance(value, time) else value
        pattern = r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?"
        if not (isinstance(text, str) and (match := re.fullmatch(pattern, text.strip()))):
            raise ValueError('write a time of day from "00:00" to "23:59"')
        return time(int(match[1]), int(match[2]), int(match[3] or 0))


class NotifySettings(Record):
    """`[notify]`: the command and the webhook to call when a run ends."""

    command: tuple[str, ...] = ()
    webhook: SecretStr | None = None
    timeout: float = Field(default=30, gt=0, le=3600)

    @field_validator("command", mode="before")
    @classmethod
    def _is_list(cls, value: object) -> object:
        if isinstance(value, str):
            raise ValueError("no shell is used, so write a list such as ['program', 'argument']")
        return value

    @field_validator("webhook")
    @classmethod
    def _is_http(cls, url: SecretStr | None) -> SecretStr | None:
        if url:
            with suppress(ValueError):  # Its message would quote the address.
                parts = urlsplit(url.get_secret_value())
                if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
                    return url
            raise ValueError("write it as https://host/path")
        return None


class SolverSettings(Record):
    """`[solver]`. No `workers` means every core that the process may use.

    `team` and `goal`, if given, replace those of every station.
    """

    time_limit: float = Field(default=60, gt=0, le=1_000_000)
    workers: int | None = Field(default=None, ge=1, le=1024)
    seed: int = Field(default=0, ge=0, le=1_000_000_000)
    method: str = "auto"
    team: str | None = None
    goal: str | None = None
    dask: str | None = None
    grace_seconds: float = Field(default=60, ge=0, le=1_000_000)


class Settings(BaseSettings):
    """One plant's settings. No `timezone` means the machine's."""

    model_config = SettingsConfigDict(
        env_prefix=_PREFIX,
        env_nested_delimiter="__",
        env_ignore_empty=True,
        frozen=True,
        hide_input_in_errors=True,
    )

    timezone: str | None = None
    source: SourceSettings = SourceSettings()
    output: OutputSettings = OutputSettings()
    store: StoreSettings = StoreSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    solver: SolverSettings = SolverSettings()
    notify: NotifySettings = NotifySettings()

    @field_validator("timezone")
    @classmethod
    def _is_known(cls, name: str | None) -> str | None:
        try:
            return name and ZoneInfo(name).key
        except (LookupError, ValueError, OSError) as error:
            raise ValueError("unknown time zone; use a name such as Europe/Paris") from error

    @classmethod
    def settings_customise_sources(
        cls,
        settings_cls: type[BaseSettings],
        init_settings: PydanticBaseSettingsSource,
        env_settings: PydanticBaseSettingsSource,
        dotenv_settings: PydanticBaseSettingsSource,
        file_secret_settings: PydanticBaseSettingsSource,
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        return env_settings, init_settings


def load_settings(path: str | os.PathLike[str] | None) -> Settings:
    """The settings in force. Paths in the file are relative to it. Raises InputError."""
    file = Path(path) if path else None
    values = _read_toml(file) if file else {}
    if file:
        _anchor(values, file.parent)
    places = [str(file)] if file else []
    if any(name.upper().startswith(_PREFIX) for name in os.environ):
        places.append(f"{_PREFIX} variables")
    with as_input_error(Settings, " or ".join(places)):
        return Settings(**values)


def _anchor(values: dict[str, Any], folder: Path) -> None:
    """Resolve paths, default ones too, from the file's folder: a service may start anywhere."""
    for section, key, default in (
        ("source", "url", None),
        ("source", "inbox", None),
        ("store", "url", _DEFAULT_STORE),
        ("output", "folder", "out"),
    ):
        table = values.setdefault(section, {})
        if isinstance(table, dict) and isinstance(value := table.get(key, default), str):
            table[key] = anchored(value, folder) if key == "url" else folder / value


@contextmanager
def as_input_error(model: type[BaseModel], source: str | None = None) -> Iterator[None]:
    """Turn a model's validation error into an InputError that names each invalid key."""
    try:
        yield
    except SettingsError as error:
        remedy = "Name a section and a key, as in TAKTLINE_SOLVER__TIME_LIMIT."
        raise InputError([Finding(source=source, message=f"{error}.", remedy=remedy)]) from None
    except ValidationError as error:
        findings = []
        for fault in error.errors():
            key = ".".join(map(str, fault["loc"]))
            if fault["type"] == "extra_forbidden":
                message = f"There is no setting {key}. {_suggestion(key, model)}"
            else:
                cause = fault["msg"].removeprefix("Value error, ")
                message = (
                    f"{key} cannot be {_shown(key, fault['input'])}: {cause[0].lower()}{cause[1:]}."
                )
            findings.append(Finding(source=source, message=message))
        raise InputError(findings) from None


def _shown(key: str, value: object) -> str:
    """A refused value, unless it may hold a password."""
    if key.endswith(("url", "webhook", "command", "notify")) or isinstance(value, dict | list):
        return "as given"
    return repr(safe_url(value) if isinstance(value, str) else value)


def _suggestion(key: str, model: type[BaseModel]) -> str:
    known = list(_keys(model))
    name = key.rpartition(".")[2]
    if name in known:
        return f"Put {name} above the first [section]."
    if tables := [f"[{each.partition('.')[0]}]" for each in known if each.endswith(f".{name}")]:
        return f"Put {name} under {' or '.join(tables)}."
    sections = {each.partition(".")[0] for each in known}
    close = get_close_matches(key, sections.union(known), n=1)
    return f"Did you mean {close[0]}?" if close else f"The settings are {', '.join(known)}."


def _keys(model: type[BaseModel]) -> Iterator[str]:
    for name, field in model.model_fields.items():
        if isinstance(field.default, BaseModel):
            yield from (f"{name}.{key}" for key in _keys(type(field.default)))
        else:
            yield name


def _read_toml(file: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(file.read_text("utf-8-sig"))
    except OSError as error:
        message = f"The settings file cannot be read: {error.strerror}."
    except UnicodeDecodeError:
        message = "The settings file is not UTF-8 text. Save it as UTF-8."
    except tomllib.TOMLDecodeError as error:
        message = f"This is not valid TOML: {error}. Put text and paths in 'single quotes'."
    raise InputError([Finding(source=safe_url(str(file)), message=message)])
