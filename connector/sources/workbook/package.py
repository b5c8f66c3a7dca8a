"""The zip archives that workbooks are, and their XML, streamed so that size costs no memory."""

import posixpath
import re
from collections.abc import Callable
from xml.parsers import expat
from zipfile import ZipFile

from taktline.connector.sources.limits import check

Attributes = dict[str, str]

_CHUNK = 2**18
_LONGEST_TAG = 2_000_000
_DEEPEST = 10_000
_MOST_ELEMENTS = 500_000


def parse(
    archive: ZipFile,
    part: str,
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
    skip: re.Pattern[bytes] | None = None,
) -> None:
    """Call back for each tag and text of a part. What `skip` matches may be left out."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = text
    parser.StartDoctypeDeclHandler = _refuse_entities
    fed = depth = 0
    with archive.open(part) as stream:
        while chunk := stream.read(_CHUNK):
            chunk = skip.sub(b"", chunk) if skip else chunk
            # A rough depth is enough, and far cheaper than counting in the callbacks.
            depth += chunk.count(b"<") - 2 * chunk.count(b"</") - chunk.count(b"/>")
            check(depth, _DEEPEST, "levels of XML")
            parser.Parse(chunk, False)
            fed += len(chunk)
            check(fed - parser.CurrentByteIndex, _LONGEST_TAG, "bytes in one XML tag")
        parser.Parse(b"", True)


def _refuse_entities(*_: object) -> None:
    raise ValueError("No workbook declares a document type.")


def local(name: str) -> str:
    """A tag or attribute without its prefix."""
    return name.rpartition(":")[2]


def elements(archive: ZipFile, part: str) -> list[tuple[str, Attributes]]:
    """Every tag of a small part with its attributes, in order and without prefixes."""
    found: list[tuple[str, Attributes]] = []

    def start(tag: str, attributes: Attributes) -> None:
        check(len(found), _MOST_ELEMENTS, "styles or names")
        found.append((local(tag), {local(key): value for key, value in attributes.items()}))

    parse(archive, part, start)
    return found


def related(archive: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each part that this one refers to, by id."""
    folder, name = posixpath.split(part)
    paths = {each.lower().replace("\\", "/"): each for each in archive.namelist()}
    found = {}
    for tag, link in elements(archive, paths[posixpath.join(folder, f"_rels/{name}.rels").lower()]):
        if tag == "Relationship":
            path = posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/")
            found[link["Id"]] = posixpath.basename(link["Type"]), paths.get(path.lower(), path)
    return found
