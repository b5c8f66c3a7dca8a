"""Reading a plant, and checking a source."""

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, TypedDict, Unpack

from taktline.connector.line import reading as line_reading
from taktline.connector.names import fold
from taktline.connector.plant import reading
from taktline.connector.sources.dispatch import Source
from taktline.connector.sources.options import ReadOptions
from taktline.machine import local_timezone
from taktline.model.findings import Finding, InputError
from taktline.model.plant import Plant
from taktline.model.schema.line import LINE_TABLES, TASKS
from taktline.model.schema.plant import PLANT_TABLES
from taktline.settings import Settings, load_settings


class InputWarning(UserWarning):
    """The input can be used, but may not mean what its author intended."""


class ReadKeywords(TypedDict, total=False):
    """The keys of `[source]` that say how to read."""

    encoding: str
    decimal_mark: Literal[".", ","]
    date_order: Literal["day first", "month first"]
    operations_in_sequence: bool
    tables: Mapping[str, str]
    columns: Mapping[str, Mapping[str, str | Mapping[str, str]]]
    queries: Mapping[str, str]
    timeout: float


@dataclass(frozen=True, repr=False)  # The source may hold a password.
class Request:
    """What to read, and how. No `timezone` means the machine's."""

    source: Source
    timezone: str | None
    options: ReadOptions

    @classmethod
    def of(
        cls,
        source: Source | None,
        settings: Settings,
        timezone: str | None = None,
        **options: Unpack[ReadKeywords],
    ) -> "Request":
        """The arguments, completed from the settings. Raises InputError."""
        if source is None:
            if not settings.source.url:
                remedy = "Name a file, a folder or a database URL, or set source.url."
                raise InputError([Finding(message="There is nothing to read.", remedy=remedy)])
            source = settings.source.url.get_secret_value()
        return cls(source, timezone or settings.timezone, settings.source.options(**options))

    def read(self) -> reading.Reading:
        """The plant, if there is no error, with all that was found."""
        timezone = self.timezone or local_timezone()
        return reading.read_plant(self.source, timezone=timezone, options=self.options)

    def read_all(self) -> tuple[reading.Reading | None, line_reading.LineReading | None]:
        """The plant, the line or both, by what the source holds. Neither is a faulty plant."""
        options = self.options
        of_line = reading.gather(self.source, LINE_TABLES, options)
        grids = of_line.grids or []
        has_line = line_reading.holds_line(grids, options)
        if not (has_line or any(fold(grid.name) == fold(TASKS.name) for grid in grids)):
            return self.read(), None
        of_plant = reading.gather(self.source, PLANT_TABLES, options)
        if line_reading.holds_plant(of_plant.grids or [], options):
            return self.read(), line_reading.line_from(of_line, options) if has_line else None
        return None, line_reading.line_from(of_line, options)


def read_plant(
    source: Source | None = None,
    *,
    timezone: str | None = None,
    config: str | os.PathLike[str] | None = None,
    **options: Unpack[ReadKeywords],
) -> Plant:
    """Read a plant whose clock times are in `timezone` (default: the machine's).

    The settings file `config` supplies what the arguments leave open, even the source.
    Raises InputError, which holds every finding, if there is any error. Each warning is issued
    as an InputWarning; `check` also gives the notes.
    """
    plant, findings = read_with_findings(
        Request.of(source, library_settings(config), timezone, **options)
    )
    issue_warnings(findings)
    return plant


def issue_warnings(findings: Iterable[Finding]) -> None:
    """Issue each warning to whoever called the public function that calls this."""
    for finding in findings:
        if finding.severity == "warning":
            warnings.warn(str(finding), InputWarning, stacklevel=3)


def check(
    source: Source | None = None,
    *,
    timezone: str | None = None,
    config: str | os.PathLike[str] | None = None,
    **options: Unpack[ReadKeywords],
) -> list[Finding]:
    """Every error, warning and note on a source's plant and line, without solving."""
    try:
        readings = Request.of(source, library_settings(config), timezone, **options).read_all()
    except InputError as error:
        return list(error.findings)
    return list(dict.fromkeys(each for read in readings if read for each in read.findings))


def read_with_findings(request: Request) -> tuple[Plant, tuple[Finding, ...]]:
    """The plant with its warnings and notes. Raises InputError if there is any error."""
    read = request.read()
    if read.plant is None:
        raise InputError(read.findings)
    return read.plant, read.findings


def library_settings(config: str | os.PathLike[str] | None) -> Settings:
    """Without a file the defaults hold, so that a host's variables do not steer a library call."""
    return load_settings(config) if config else Settings.model_construct()
