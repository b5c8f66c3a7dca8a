"""A text file's bytes to its text."""

import codecs
import re

from taktline.connector.sources.code_pages import (
    declared_code_page,
    east_asian_code_page,
    guessed_code_page,
)
from taktline.connector.sources.limits import RefusalError
from taktline.connector.sources.workbook.detect import SAVE_AS
from taktline.model.findings import Finding

_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",  # First, since it begins as the UTF-16 mark does.
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_OVERRULING_RATIO = 5  # Valid UTF-8 characters for each invalid one, to overrule the settings.
_CONTROL = re.compile("[\0-\x08]")
_REMEDY = "Save it as CSV UTF-8, or set encoding to its code page, such as cp1250."
_OTHER_KIND = "The file is not an xlsx, xls or ods workbook, nor CSV text.", f"{SAVE_AS}."


def decode(
    content: bytes,
    setting: str | None,
    source: str,
    findings: list[Finding],
    declared: str | None = None,
) -> str:
    """The text, with a warning if its encoding is a guess. Raises RefusalError if it is not text.

    `declared` is the encoding that a web page or XML names for itself.
    """
    setting = declared_code_page(declared, content) or setting
    if content.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"\x1f\x8b", b"SQLite format")):
        raise RefusalError(*_OTHER_KIND)
    evident = _detected(content, setting)
    encoding = evident or setting or guessed_code_page(content)
    try:
        text = content.decode(encoding).removesuffix("\x1a")
    except LookupError as error:
        raise RefusalError(f'There is no encoding "{encoding}".', _REMEDY) from error
    except UnicodeError as error:
        if isinstance(error, UnicodeDecodeError) and encoding.startswith("utf-8"):
            line = error.object.count(b"\n", 0, error.start) + 1
            message = f"Line {line} holds a byte that is not UTF-8."
            raise RefusalError(message, f"Retype that line. {_REMEDY}") from error
        message = f"The file is cut short, or is not text in {encoding}."
        raise RefusalError(message, _REMEDY) from error
    if control := _CONTROL.search(text):
        if line := text.count("\n", 0, control.start()):
            message = f"Line {line + 1} holds a control character, so the file may be damaged."
            raise RefusalError(message, "Export it again, or retype that line.")
        raise RefusalError(*_OTHER_KIND)
    if not (evident or setting) and (word := re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", text)):
        message = (
            f'The file does not say its encoding. It is read as {encoding}, giving "{word[0]}".'
        )
        remedy = f"If that is wrong: {_REMEDY}"
        findings.append(Finding(severity="warning", source=source, message=message, remedy=remedy))
    return text


def _detected(content: bytes, setting: str | None) -> str | None:
    for mark, encoding in _BOMS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if even + odd > len(content[:2000]) // 20:  # More than a stray zero byte.
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        # A code page seldom forms UTF-8 by chance, so this is damage rather than another encoding.
        text = content.decode("utf-8", "replace")
        bad = text.count("\ufffd")
        good = len(text) - len(text.encode("ascii", "ignore")) - bad
        if good >= bad * _OVERRULING_RATIO:
            return "utf-8"
        return None if setting or good < bad or east_asian_code_page(content) else "utf-8"
    return "utf-8"
