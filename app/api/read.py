"""`read_plant` and `check`."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypedDict, Unpack

from taktline.api.question import chosen, with_question
from taktline.connector.line import reading as line_reading
from taktline.connector.names import fold
from taktline.connector.plant import reading
from taktline.connector.sources.dispatch import Source
from taktline.connector.sources.options import ReadOptions
from taktline.connector.tables.detect_kind import holds_line, holds_plant, may_be_line
from taktline.connector.tables.pipeline import gather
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
    columns: Mapping[str, Mapping[str, str | Mapping[str, str | Sequence[str]]]]
    ignore: Sequence[str]
    queries: Mapping[str, str]
    timeout: float
    cycle_time: str | float


@dataclass(frozen=True, repr=False)  # The source may hold a password.
class ReadRequest:
    """What to read, and how. No `timezone` means the machine's.

    `team` and `goal`, if given, replace those of every station.
    """

    source: Source
    timezone: str | None
    options: ReadOptions
    team: str | None = None
    goal: str | None = None

    @classmethod
    def of(
        cls,
        source: Source | None,
        settings: Settings,
        timezone: str | None = None,
        **options: Unpack[ReadKeywords],
    ) -> "ReadRequest":
        """The arguments, completed from the settings. Raises InputError."""
        if source is None:
            if not settings.source.url:
                remedy = "Name a file, a folder or a database URL, or set source.url."
                raise InputError([Finding(message="There is nothing to read.", remedy=remedy)])
            source = settings.source.url.get_secret_value()
        request = cls(source, timezone or settings.timezone, settings.source.options(**options))
        return request.asking(settings.solver.team, settings.solver.goal)

    def read(self) -> reading.Reading:
        """The findings, with the plant if none of them is an error."""
        timezone = self.timezone or local_timezone()
        read = reading.read_plant(self.source, timezone=timezone, options=self.options)
        try:
            plant = read.plant and with_question(read.plant, self.team, self.goal)
        except InputError as error:
            return replace(read, plant=None, findings=(*read.findings, *error.findings))
        return replace(read, plant=plant)

    def asking(self, team: str | None, goal: str | None) -> "ReadRequest":
        """A copy with this Team and Goal, where given. Raises InputError for an unknown one."""
        fields = chosen(team, goal)
        return replace(self, team=fields.get("team", self.team), goal=fields.get("goal", self.goal))

    def with_cycle_time(self, cycle_time: str | None) -> "ReadRequest":
        """A copy with this cycle time for a project file, if one is given."""
        given = {} if cycle_time is None else {"cycle_time": cycle_time}
        return replace(self, options=self.options.model_copy(update=given))

    def read_all(self) -> tuple[reading.Reading | None, line_reading.LineReading | None]:
        """Read the plant, the line or both. A source with neither is read as an invalid plant."""
        options = self.options
        line_tables = gather(self.source, LINE_TABLES, options)
        grids = line_tables.grids or []
        has_line = holds_line(grids, options) or may_be_line(grids, options)
        if not (has_line or any(fold(grid.name) == fold(TASKS.name) for grid in grids)):
            return self.read(), None
        plant_tables = gather(self.source, PLANT_TABLES, options)
        if holds_plant(plant_tables.grids or [], options):
            return self.read(), line_reading.line_from(line_tables, options) if has_line else None
        return None, line_reading.line_from(line_tables, options)


def read_plant(
    source: Source | None = None,
    *,
    timezone: str | None = None,
    config: str | os.PathLike[str] | None = None,
    **options: Unpack[ReadKeywords],
) -> Plant:
    """Read and validate a plant.

    Each warning is issued as an InputWarning; `check` also gives the notes.

    Args:
        source: A file or folder, a list of them, a database URL, or a dict of DataFrames by table
            name. Default: `source.url` in `config`.
        timezone: IANA name of the zone that clock times are in, such as "Europe/Paris". Default:
            the one in `config`, or else the machine's.
        config: A TOML settings file. With the TAKTLINE_ variables, it supplies what the other
            arguments leave open. Without it, no file and no variable is read.
        encoding: The encoding of text files that do not show their own, such as "cp1252".
        decimal_mark: "." or ",", for numbers that could be read either way.
        date_order: "day first" or "month first", for dates that could be read either way.
        operations_in_sequence: Whether the operations of an order must follow one another.
        tables: The sheet, file or SQL table that holds a table, as in `{"work_orders": "Jobs"}`.
        columns: The heading that holds a column, as in `{"work_orders": {"workload": "Effort"}}`.
            Give `{"from": "Effort", "unit": "min"}` to set the unit of its bare numbers too.
        ignore: Sheets and headings that are not to be read, as in `["Notes", "work_orders.Rank"]`.
        queries: The SQL query that yields a table, as in `{"work_orders": "SELECT ..."}`.
        timeout: Seconds for a database to connect, and to answer each query. Default: 60.
        cycle_time: For an MS Project XML or Primavera XER file: hours, or text such as "5 days".
            Default: the working time up to the project's own finish.

    Returns:
        The plant, with lengths of time in working minutes.

    Raises:
        InputError: The source or the settings have errors. Its `findings` hold them all.
    """
    plant, findings = read_with_findings(
        ReadRequest.of(source, library_settings(config), timezone, **options)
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
    team: str | None = None,
    goal: str | None = None,
    **options: Unpack[ReadKeywords],
) -> list[Finding]:
    """Validate the plant, the line or both that a source holds, without solving.

    Args:
        source: A file or folder, a list of them, a database URL, or a dict of DataFrames by table
            name. Default: `source.url` in `config`.
        timezone: IANA name of the zone that clock times are in, such as "Europe/Paris". Default:
            the one in `config`, or else the machine's.
        config: A TOML settings file. With the TAKTLINE_ variables, it supplies what the other
            arguments leave open. Without it, no file and no variable is read.
        encoding: The encoding of text files that do not show their own, such as "cp1252".
        decimal_mark: "." or ",", for numbers that could be read either way.
        date_order: "day first" or "month first", for dates that could be read either way.
        operations_in_sequence: Whether the operations of an order must follow one another.
        tables: The sheet, file or SQL table that holds a table, as in `{"work_orders": "Jobs"}`.
        columns: The heading that holds a column, as in `{"work_orders": {"workload": "Effort"}}`.
            Give `{"from": "Effort", "unit": "min"}` to set the unit of its bare numbers too.
        ignore: Sheets and headings that are not to be read, as in `["Notes", "work_orders.Rank"]`.
        queries: The SQL query that yields a table, as in `{"work_orders": "SELECT ..."}`.
        timeout: Seconds for a database to connect, and to answer each query. Default: 60.
        cycle_time: For an MS Project XML or Primavera XER file: hours, or text such as "5 days".
            Default: the working time up to the project's own finish.
        team: The team that a plan is to be asked for, as for `plan`.
        goal: The goal that it is to be asked for.

    Returns:
        Every error, warning and note. Bad input raises nothing.
    """
    try:
        request = ReadRequest.of(source, library_settings(config), timezone, **options)
        readings = request.asking(team, goal).read_all()
    except InputError as error:
        return list(error.findings)
    return list(dict.fromkeys(each for read in readings if read for each in read.findings))


def read_with_findings(request: ReadRequest) -> tuple[Plant, tuple[Finding, ...]]:
    """The plant with its warnings and notes. Raises InputError if there is any error."""
    read = request.read()
    if read.plant is None:
        raise InputError(read.findings)
    return read.plant.with_caveats(read.findings, read.understood), read.findings


def library_settings(config: str | os.PathLike[str] | None) -> Settings:
    """The settings in `config`, or the defaults: a host's variables must not affect a call."""
    return load_settings(config) if config else Settings.model_construct()
