"""Result files as JSON: ours, or those of any tool that keeps to the format."""

import json
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from taktline.model.findings import Finding, InputError
from taktline.model.record import ResultRecord
from taktline.model.results.plan import PlanResult

Result = TypeVar("Result", bound=ResultRecord)

_REMEDY = "Give a result as Taktline writes it, such as plan.json."
# No text can match, since JSON escapes the line breaks within it.
_LIST_OF_NUMBERS = re.compile(rb"\[\n([-+.,\d\senul]++)\]")


def result_json(result: ResultRecord) -> bytes:
    """The content of a result's JSON file: indented, with each list of numbers on one line."""
    indented = result.model_dump_json(indent=2).encode()
    return _LIST_OF_NUMBERS.sub(lambda m: b"[%b]" % b" ".join(m[1].split()), indented) + b"\n"


def read_plan(path: str | os.PathLike[str]) -> PlanResult:
    """Read the plan.json at `path`, without verifying it. Raises InputError if it is not one."""
    return read_one_of(path, [PlanResult])


def read_one_of(path: str | os.PathLike[str], records: Sequence[type[Result]]) -> Result:
    """Read a file as the record whose `format` it names or, if it names none, as the first."""
    file = Path(path)
    content = _read_object(file)
    formats = [each.model_fields["format"].default for each in records]
    if (named := content.get("format", formats[0])) not in formats:
        raise _refusal(file, f"Its format is {named!r}, not {' or '.join(map(repr, formats))}.")
    record = records[formats.index(named)]
    version = record.model_fields["version"].default
    if content.get("version", version) != version:
        raise _refusal(file, f"Its version is {content['version']!r}, not {version!r}.")
    try:
        return record.model_validate(content)
    except ValidationError as error:
        faults = [f"{_key_path(each['loc'])}: {each['msg']}." for each in error.errors()]
        raise _refusal(file, *faults) from error


def _read_object(file: Path) -> dict[str, Any]:
    try:
        content = json.loads(file.read_bytes())
    except OSError as error:
        raise _refusal(file, f"The file cannot be read: {error.strerror}.") from error
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise _refusal(file, f"This is not valid JSON ({place}).") from error
    except (ValueError, RecursionError) as error:
        raise _refusal(file, "This is not a JSON file.") from error
    if not isinstance(content, dict):
        raise _refusal(file, "This JSON holds no result.")
    return content


def _key_path(keys: tuple[int | str, ...]) -> str:
    return "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in keys).lstrip(".")


def _refusal(file: Path, *messages: str) -> InputError:
    return InputError(Finding(source=str(file), message=each, remedy=_REMEDY) for each in messages)
