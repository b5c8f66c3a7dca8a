"""The zip archives that workbooks are, and their XML, streamed so that size costs no memory."""

import posixpath
import re
from collections.abc import Callable
from typing import IO
from xml.parsers import expat
from zipfile import ZipFile

from taktline.connector.sources.limits import check

Attributes = dict[str, str]

_CHUNK = 2**18
_LONGEST_TAG = 2_000_000
DEEPEST = 10_000
MOST_ELEMENTS = 500_000


def parse(
    archive: ZipFile,
    part: str,
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
    skip: re.Pattern[bytes] | None = None,
) -> None:
    """Call back for each tag and text of a part. What `skip` matches may be left out."""
    with archive.open(part) as stream:
        parse_stream(stream, start, end, text, skip)


def parse_stream(
    stream: IO[bytes],
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
    skip: re.Pattern[bytes] | None = None,
) -> None:
    """As `parse`, for XML from anywhere."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = text
    parser.StartDoctypeDeclHandler = _refuse_entities
    fed = depth = 0
    is_rough = True

    def descend(tag: str, attributes: Attributes) -> None:
        nonlocal depth
        depth += 1
        start(tag, attributes)

    def ascend(tag: str) -> None:
        nonlocal depth
        depth -= 1
        if end:
            end(tag)

    while chunk := stream.read(_CHUNK):
        chunk = skip.sub(b"", chunk) if skip else chunk
        # Counting brackets is far cheaper than counting in the callbacks, but CDATA, comments,
        # instructions and UTF-16 upset it.
        if is_rough and (b"<!" in chunk or b"\0" in chunk or chunk.count(b"<?") > 1):
            is_rough = False
            parser.StartElementHandler, parser.EndElementHandler = descend, ascend
        if is_rough:
            depth += chunk.count(b"<") - 2 * chunk.count(b"</") - chunk.count(b"/>")
            check(depth, DEEPEST, "levels of XML")
        parser.Parse(chunk, False)
        check(depth, DEEPEST, "levels of XML")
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
        check(len(found), MOST_ELEMENTS, "styles or names")
        found.append((local(tag), {local(key): value for key, value in attributes.items()}))

    parse(archive, part, start)
    return found


def part_names(archive: ZipFile) -> dict[str, str]:
    """The stored name of each part, by its path in lower case and with forward slashes."""
    return {each.lower().replace("\\", "/").lstrip("/"): each for each in archive.namelist()}


def related(archive: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each part that this one refers to, by id."""
    folder, name = posixpath.split(part.replace("\\", "/").lstrip("/"))
    paths = part_names(archive)
    found = {}
    for tag, link in elements(archive, paths[posixpath.join(folder, f"_rels/{name}.rels").lower()]):
        if tag == "Relationship":
            target = link["Target"].replace("\\", "/")
            path = posixpath.normpath(posixpath.join(folder, target)).lstrip("/")
            found[link["Id"]] = posixpath.basename(link["Type"]), paths.get(path.lower(), path)
    return found
