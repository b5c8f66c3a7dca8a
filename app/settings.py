"""Settings: defaults, overridden by a TOML file, overridden by TAKTLINE_ variables."""

import os
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from pydantic import BaseModel, Field, SecretStr, ValidationError, field_validator
from pydantic_settings import (
    BaseSettings,
    PydanticBaseSettingsSource,
    SettingsConfigDict,
    SettingsError,
)

from taktline.connector.options import ReadOptions
from taktline.connector.sources.sql_url import anchored, is_url, safe_url
from taktline.model.findings import Finding, InputError
from taktline.model.record import Record


class SourceSettings(ReadOptions):
    """`[source]`: how to read, and the database to read when no other source is given."""

    url: SecretStr | None = None

    @field_validator("url")
    @classmethod
    def _is_url(cls, url: SecretStr | None) -> SecretStr | None:
        if url and not is_url(url.get_secret_value()):
            raise ValueError("write it as postgresql://user@host/database or sqlite:///plant.db")
        return url

    def options(self, **overrides: object) -> ReadOptions:
        """Only how to read, with some of it replaced. Raises InputError."""
        with explained(ReadOptions):
            own = {name: getattr(self, name) for name in ReadOptions.model_fields}
            return ReadOptions.model_validate(own | overrides)


class OutputSettings(Record):
    """`[output]`."""

    folder: Path = Path("out")


class SolverSettings(Record):
    """`[solver]`. No `workers` means every core that the process may use."""

    time_limit: float = Field(default=60, gt=0, le=1_000_000)
    workers: int | None = Field(default=None, ge=1, le=1024)
    seed: int = Field(default=0, ge=0, le=1_000_000_000)
    method: str = "auto"


class Settings(BaseSettings):
    """One plant's settings. No `timezone` means the machine's."""

    model_config = SettingsConfigDict(
        env_prefix="TAKTLINE_",
        env_nested_delimiter="__",
        env_ignore_empty=True,
        frozen=True,
        hide_input_in_errors=True,
    )

    timezone: str | None = None
    source: SourceSettings = SourceSettings()
    output: OutputSettings = OutputSettings()
    solver: SolverSettings = SolverSettings()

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
    source = values.get("source")
    if file and isinstance(source, dict) and isinstance(source.get("url"), str):
        source["url"] = anchored(source["url"], file.parent)
    output = values.get("output")
    if file and isinstance(output, dict) and isinstance(output.get("folder"), str):
        output["folder"] = file.parent / output["folder"]
    with explained(Settings, f"{file} or TAKTLINE_ variables" if file else "TAKTLINE_ variables"):
        return Settings(**values)


@contextmanager
def explained(model: type[BaseModel], source: str | None = None) -> Iterator[None]:
    """Turn a refusal by a settings model into an InputError that names each key at fault."""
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
    if key.endswith("url") or isinstance(value, dict | list):
        return "as given"
    return repr(safe_url(value) if isinstance(value, str) else value)


def _suggestion(key: str, model: type[BaseModel]) -> str:
    known = list(_keys(model))
    close = get_close_matches(key, known, n=1)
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
