"""From verified results to the contents of their files."""

from collections.abc import Mapping
from typing import NamedTuple

from taktline.api.kinds import KINDS, kind_of
from taktline.connector.output.results import result_json
from taktline.model.record import ResultRecord
from taktline.templates.html.page import Section, sealed, sections_of

REPORT = "report.html"


class Drawn(NamedTuple):
    """A result's own files by name, and its part of the report."""

    files: dict[str, bytes]
    section: Section


def draw(given: object, result: ResultRecord) -> Drawn:
    """The caller has verified the result against `given`."""
    kind = kind_of(result)
    files = {name: workbook(given, result) for name, workbook in kind.workbooks.items()}
    files[kind.json_file] = result_json(result)
    return Drawn(files, sealed(kind.section(given, result), files[kind.json_file]))


def report_sections(
    files: Mapping[str, bytes], fresh: list[Section], earlier: bytes | None
) -> list[Section]:
    """What one page shows of all the results whose JSON is among `files`.

    The input of a result from before is no longer at hand, so its section comes from the
    `earlier` page. It is left out if it or its JSON has changed since.
    """
    known = [*fresh, *sections_of(earlier or b"")]
    sections = []
    for result in (files[kind.json_file] for kind in KINDS if kind.json_file in files):
        sections += [each for each in known if sealed(each, result) == each][:1]
    return sections
