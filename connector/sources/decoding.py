"""A text file's bytes to its text."""

import codecs
import re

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
_MARKUP = re.compile(r"\s*(<[!?]|<(html|table|head|meta|body|div|style|workbook)\b|mime-v)", re.I)
_REMEDY = "Save it as CSV UTF-8, or set encoding to its code page, such as cp1250."
_OTHER_KIND = "The file is not an xlsx, xls or ods workbook, nor CSV text.", f"{SAVE_AS}."


def decode(content: bytes, setting: str | None, source: str, findings: list[Finding]) -> str:
    """The text, with a warning if its encoding is a guess. Raises RefusalError if it is not CSV."""
    if content.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"\x1f\x8b", b"SQLite format")):
        raise RefusalError(*_OTHER_KIND)
    evident = _detected(content, setting)
    encoding = evident or setting or _guessed(content)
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
    if _MARKUP.match(text):
        raise RefusalError("The file is a web page or XML, whatever its name.", f"{SAVE_AS}.")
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
        return "utf-8" if good >= bad * (_OVERRULING_RATIO if setting else 1) else None
    return "utf-8"


def _guessed(content: bytes) -> str:
    """Western, unless there are whole words beyond ASCII, or bytes that Western text lacks."""
    sample = content[:100_000]
    in_words = sum(map(len, re.findall(rb"[\xc0-\xff]{4,}", sample)))
    if 2 * in_words > len(re.findall(rb"[\x80-\xff]", sample)):
        return "cp1251"
    if re.search(rb"[A-Za-z][\x81\x82\x84\x87\x88\x8a\xa2\xa4][a-z]", sample):
        return "cp850"
    is_central = re.search(rb"[\x8d\x8f\x9d]|[A-Za-z][\xa5\xb3\xb9\xbe\xbf][a-z]", sample)
    return "cp1250" if is_central else "cp1252"
