"""The four settings of a ramp-up, from the table Line and the flags that override it."""

from collections.abc import Iterator
from decimal import Decimal

from pydantic import ValidationError

from taktline.connector.sources.limits import MOST_DECIMALS, MOST_PERIODS, MOST_TICKS
from taktline.model.findings import Finding, InputError
from taktline.model.line import Line
from taktline.model.rampup_settings import COLUMNS, with_target

_NEEDED = {
    "stations": "a number of stations",
    "periods": "a number of periods",
    "target_cycle_time": "a target cycle time",
}


def with_rampup_settings(line: Line, **settings: object) -> Line:
    """The line with each setting that is not None applied.

    Raises InputError listing every setting that is missing or conflicts with another.
    """
    given = {key: value for key, value in settings.items() if value is not None}
    try:
        line = with_target(line.replace(**given))
    except ValidationError as error:
        raise InputError(
            _setting_error(key, f"{COLUMNS[key]} cannot be {given[key]!r}: {each['msg'].lower()}.")
            for each in error.errors()
            for key in map(str, each["loc"][:1])
        ) from None
    if errors := [*map(_missing_error, missing(line)), *_conflicts(line)]:
        raise InputError(errors)
    return line


def missing(line: Line) -> list[str]:
    """The settings that a ramp-up needs and the line lacks."""
    line = with_target(line)
    return [key for key in _NEEDED if getattr(line, key) is None]


def flag(key: str) -> str:
    """The option that overrides a setting."""
    return f"--{key.replace('_', '-')}"


def _missing_error(key: str) -> Finding:
    fallback = " or Cycle time" if key == "target_cycle_time" else ""
    remedy = f"Fill in {COLUMNS[key]}{fallback} in the table Line, or give {flag(key)}."
    message = f"A ramp-up needs {_NEEDED[key]}."
    return Finding(table="Line", column=COLUMNS[key], message=message, remedy=remedy)


def _conflicts(line: Line) -> Iterator[Finding]:
    stations, periods = line.stations, line.periods
    if periods and periods > MOST_PERIODS:
        yield _setting_error(
            "periods", f"{periods:,} periods are beyond the limit of {MOST_PERIODS}."
        )
    elif stations and periods and periods < stations:
        message = (
            f"It takes {stations:,} periods just to fill the stations, and Periods is {periods}."
        )
        yield _setting_error("periods", message, "stations")
    target, most = line.target_cycle_time, line.max_cycle_time
    times = {"target_cycle_time": target, "max_cycle_time": most}
    if unusable := [key for key, time in times.items() if time and not _is_within_limits(time)]:
        limits = f"a time has at most {MOST_DECIMALS} decimals, and is under {MOST_TICKS:,}"
        for key in unusable:
            yield _setting_error(key, f"{COLUMNS[key]} cannot be {times[key]}: {limits}.")
    elif target and most and most < target:
        message = (
            f"The max cycle time of {most:f} {line.unit} is below the target of "
            f"{target:f} {line.unit}."
        )
        yield _setting_error("max_cycle_time", message, "target_cycle_time")


def _is_within_limits(time: Decimal) -> bool:
    return time < MOST_TICKS and time == round(time, MOST_DECIMALS)


def _setting_error(key: str, message: str, *others: str) -> Finding:
    keys = (key, *others)
    columns, flags = " or ".join(COLUMNS[k] for k in keys), " or ".join(map(flag, keys))
    remedy = f"Change {columns} in the table Line, or with {flags}."
    return Finding(table="Line", column=COLUMNS[key], message=message, remedy=remedy)
