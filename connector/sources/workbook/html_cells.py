"""What a web page's cell means, given the values and formats that spreadsheets put in its tag."""

import re
from contextlib import suppress
from functools import lru_cache

from taktline.connector.sources.grids import Cell, Shown
from taktline.connector.sources.limits import check
from taktline.connector.sources.workbook.number_formats import (
    boolean_text,
    converter_of,
    error_cell,
    unsaved,
)
from taktline.connector.sources.workbook.package import MOST_ELEMENTS, Attributes

_FORMAT = re.compile(
    r"""mso-number-format\s*:\s*(?:"((?:\\.|[^"\\])*+)"|'((?:\\.|[^'\\])*+)'|((?:\\.|[^;\\])*+))""",
    re.IGNORECASE,
)
_ESCAPE = re.compile(r"\\([0-9A-Fa-f]{4}|.)")
_CLASS = re.compile(r"\.([\w-]+)")
# Not 1.500, which may be thousands, nor 0010, whose zeros would be lost.
_CERTAIN_NUMBER = re.compile(r"(?![1-9]\d{0,2}\.\d{3}$)(?:0|[1-9]\d{0,14})(?:\.\d+)?")
_converter = lru_cache(maxsize=1024)(converter_of)


class Formats:
    """The number formats of a page's CSS classes."""

    def __init__(self) -> None:
        self.is_1904 = False
        self._codes: dict[str, str] = {}

    def add(self, css: str) -> None:
        """Take a style sheet."""
        for rule in css.split("}"):
            selectors, _, body = rule.rpartition("{")
            if (code := _code(body)) is not None:
                self._codes |= dict.fromkeys(_CLASS.findall(selectors.lower()), code)
                check(len(self._codes), MOST_ELEMENTS, "styles or names")

    def value(self, text: str, tag: Attributes) -> Cell:
        """The cell, from its text and the attributes of its tag."""
        if not tag:
            return text or None
        if "x:err" in tag:
            return error_cell(tag["x:err"] or text)
        if "x:str" in tag:
            return tag["x:str"].removeprefix("'").strip() or text or None
        code, saved = self._code_of(tag), tag.get("x:num") or tag.get("sdval")
        if "x:bool" in tag or (code == "BOOLEAN" and saved):
            return boolean_text((tag.get("x:bool") or saved or text).upper() in ("TRUE", "1"))
        if saved and text not in ("TRUE", "FALSE"):
            with suppress(ValueError):
                return self._number(float(saved), code, text)
        if not text:
            return unsaved(tag["x:fmla"]) if tag.get("x:fmla") else None
        is_number = code != "@" and ("x:num" in tag or code.lower() not in ("", "general"))
        if is_number and _CERTAIN_NUMBER.fullmatch(text):
            return _converter(code, self.is_1904)(float(text))
        return text

    def _code_of(self, tag: Attributes) -> str:
        if "sdnum" in tag:  # LibreOffice's: two languages, then the code.
            return "".join(tag["sdnum"].split(";", 2)[2:])
        if (code := _code(tag.get("style", ""))) is not None:
            return code
        names = tag.get("class", "").lower().split()
        return next((self._codes[name] for name in names if name in self._codes), "")

    def _number(self, number: float, code: str, text: str) -> Cell:
        if not code:  # The style sheet may be missing, and then only the text shows the format.
            if re.fullmatch(r"0\d+", text):
                return Shown(number, text)
            if re.search(r"[^\W\deE]|[:%]|\d[-/]\d|\.\d\d?\.", text):
                return text
        return _converter(code, self.is_1904)(number)


def _code(style: str) -> str | None:
    if not (found := _FORMAT.search(style)):
        return None
    code = found[1] or found[2] or found[3] or ""
    return _ESCAPE.sub(lambda each: chr(int(each[1], 16)) if each[1][1:] else each[1], code).strip()
