"""Workbooks saved as text: XML Spreadsheet 2003, web pages, and web archives (MHTML)."""

import codecs
import email
import html
import re
from collections.abc import Callable, Container
from email.errors import CloseBoundaryNotFoundDefect
from urllib.parse import unquote
from xml.parsers.expat import ExpatError

from taktline.connector.sources.limits import MOST_SHEETS, Budget, RefusalError, check
from taktline.connector.sources.workbook.detect import DAMAGED, SAVE_AS
from taktline.connector.sources.workbook.html_cells import Formats
from taktline.connector.sources.workbook.html_tables import read_html
from taktline.connector.sources.workbook.sheets import Sheet
from taktline.connector.sources.workbook.xml2003 import read_xml2003

Decoder = Callable[[bytes, str | None], str]  # From bytes, and the encoding that they declare.

OPENING = 8_000
_TAG = re.compile(
    rb"\s*<(?:[!?]|(?:\w+:)?(?:html|table|head|meta|body|div|style|workbook|h[1-6]|p|br|b|font|span"
    rb"|center|title|link|script|form)[\s/>])"
    rb"|\s*+[^\n,;\t|<]{0,200}\n?<(?:br|html|table)[\s/>]",  # After a title in plain text.
    re.IGNORECASE,
)
_ARCHIVE = re.compile(rb"\s*(?:[\w-]+:.*\n(?:[ \t].*\n)*)*?mime-version:", re.IGNORECASE)
_CHARSET = re.compile(rb"<(?:meta|\?xml)[^>]{0,200}?(?:charset|encoding)\s*=[\s\"']*([\w-]+)", re.I)
_WORKBOOK = re.compile(r"\s*(?:<\?[^>]*>\s*|<!(?:--.*?--|[^>]*)>\s*)*+<(?:\w+:)?Workbook\b", re.S)
_SHEET_NAME = re.compile(
    r"<x:ExcelWorksheet>\s*<x:Name>([^<]*)</x:Name>\s*(?:<x:WorksheetSource\s+HRef=\"([^\"]*))?",
    re.IGNORECASE,
)


def is_markup(content: bytes) -> bool:
    """Whether the bytes begin as XML, a web page or a web archive does."""
    opening = opening_of(content)
    return bool(_TAG.match(opening) or _ARCHIVE.match(opening))


def read_markup(
    content: bytes, decode: Decoder, headings: Container[str], budget: Budget
) -> list[Sheet]:
    """Every sheet; one with no name has "". Raises RefusalError unless it is read whole."""
    try:
        if _ARCHIVE.match(opening_of(content)):
            sheets = _read_archive(content, decode, headings, budget)
        else:
            sheets = _read_pages({"": markup_text(content, decode)}, Formats(), headings, budget)
    except ExpatError as error:
        message = f"The file is cut short, or its XML is damaged in line {error.lineno}."
        raise RefusalError(message, "Export it again.") from error
    except (AssertionError, EOFError, LookupError, RecursionError, ValueError) as error:
        raise RefusalError(*DAMAGED) from error
    if not sheets:
        raise RefusalError("The file is a web page or XML with no table in it.", f"{SAVE_AS}.")
    return sheets


def opening_of(content: bytes) -> bytes:
    """The first characters, if they are ASCII, whatever the encoding."""
    return content[:OPENING].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")


def markup_text(content: bytes, decode: Decoder, declared: str | None = None) -> str:
    """The text, in the encoding that is `declared` for it or that it names itself."""
    found = _CHARSET.search(content[:OPENING])
    return decode(content, declared or (found[1].decode() if found else None))


def _read_archive(
    content: bytes, decode: Decoder, headings: Container[str], budget: Budget
) -> list[Sheet]:
    if b"\0" in content[:100]:
        content = decode(content, None).encode()
    archive = email.message_from_bytes(content.removeprefix(codecs.BOM_UTF8).lstrip())
    pages, formats, text = {}, Formats(), ""
    for position, part in enumerate(archive.walk()):
        check(position, 10 * MOST_SHEETS, "parts")
        kind, payload = part.get_content_type(), part.get_payload(decode=True)
        if not isinstance(payload, bytes):
            continue
        if kind == "text/css":
            formats.add(markup_text(payload, decode, part.get_content_charset()))
        elif kind == "text/html" or (
            kind.startswith(("text/", "application/")) and _is_page(payload)
        ):
            text = markup_text(payload, decode, part.get_content_charset())
            name = _file_name(str(part.get("Content-Location", "")))
            pages[f"{position}" if name in pages else name] = text
    is_open = any(isinstance(each, CloseBoundaryNotFoundDefect) for each in archive.defects)
    if is_open and "</html>" not in text[-OPENING:].lower():
        raise EOFError
    return _read_pages(pages, formats, headings, budget)


def _is_page(payload: bytes) -> bool:
    return bool(re.search(rb"(?i)<(?:table|(?:\w+:)?workbook)\b", payload[:OPENING]))


def _file_name(address: str) -> str:
    return re.split(r"[/\\]", unquote(address))[-1].strip().lower()


def _read_pages(
    pages: dict[str, str], formats: Formats, headings: Container[str], budget: Budget
) -> list[Sheet]:
    first = next(iter(pages.values()), "")
    if _WORKBOOK.match(first):
        return read_xml2003(first, budget)
    listed = [(html.unescape(name).strip(), to) for name, to in _SHEET_NAME.findall(first)]
    formats.is_1904 = "<x:Date1904" in first
    elsewhere = [(name, _file_name(to)) for name, to in listed if to]
    if missing := [name for name, file in elsewhere if file not in pages]:
        message = f'The file is a web page whose sheet "{missing[0]}" is in another file.'
        raise RefusalError(message, f"{SAVE_AS}, or as a single file web page.")
    groups = [([name], pages[file]) for name, file in elsewhere]
    sheets = []
    for names, page in groups or [([name for name, _ in listed], each) for each in pages.values()]:
        tables = read_html(page, formats, headings, budget)
        if tables and len(names) in (1, len(tables)):
            largest = max(tables, key=lambda each: len(each.rows))
            for table, name in zip(tables if names[1:] else [largest], names, strict=True):
                table.name = name if len(names) == len(tables) else table.name or name
        sheets += tables
    return sheets
