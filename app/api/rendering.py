"""Rendering verified results as the contents of their files."""

from collections.abc import Mapping
from typing import NamedTuple

from taktline.api.kinds import KINDS, kind_of
from taktline.connector.output.results import result_json
from taktline.model.input_record import InputRecord
from taktline.model.record import ResultRecord
from taktline.templates.html.caveats import with_caveats
from taktline.templates.html.page import Section, sections_of, with_checksum

REPORT_FILE = "report.html"


class Rendered(NamedTuple):
    """A result's own files by name, and its section of `report.html`."""

    files: dict[str, bytes]
    section: Section


def render(given: InputRecord, result: ResultRecord) -> Rendered:
    """Render a result, which the caller has verified against its input `given`."""
    kind = kind_of(result)
    files = {name: workbook(given, result) for name, workbook in kind.workbooks.items()}
    files[kind.json_file] = result_json(result)
    section = with_caveats(kind.section(given, result), given.caveats)
    return Rendered(files, with_checksum(section, files[kind.json_file]))


def render_export(given: InputRecord, result: ResultRecord, name: str | None) -> dict[str, bytes]:
    """A verified result's file in a further format; nothing if its kind has no such format."""
    exports = kind_of(result).exports
    return {file: write(given, result) for key, (file, write) in exports.items() if key == name}


def report_sections(
    files: Mapping[str, bytes], fresh: list[Section], earlier: bytes | None
) -> list[Section]:
    """The sections of `report.html`: one for each result whose JSON is among `files`.

    `fresh` holds those just rendered. An older result cannot be rendered again without its input,
    so its section is copied from the `earlier` page, unless the section or its JSON has changed
    since.
    """
    known = [*fresh, *sections_of(earlier or b"")]
    sections = []
    for result in (files[kind.json_file] for kind in KINDS if kind.json_file in files):
        sections += [each for each in known if with_checksum(each, result) == each][:1]
    return sections
