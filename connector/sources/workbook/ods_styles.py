"""The styles of an OpenDocument workbook, with number formats turned into Excel's codes."""

from taktline.connector.sources.limits import LONGEST_TEXT, check
from taktline.connector.sources.workbook.number_formats import Converter, converter_of
from taktline.connector.sources.workbook.package import MOST_ELEMENTS, Attributes

_CODES = {
    "number:year": "yyyy",
    "number:month": "mmm",
    "number:day": "d",
    "number:hours": "h",
    "number:minutes": "m",
    "number:seconds": "s",
    "number:scientific-number": "0E+0",
    "number:fraction": "?/?",
}
_MOST_PLACES = 30
_MOST_PARENTS = 20


class Styles:
    """Gathers styles from the XML that it is given."""

    def __init__(self) -> None:
        self.hidden_tables: set[str] = set()
        self._cells: dict[str, Attributes] = {}
        self._codes: dict[str, str] = {}
        self._if_positive: dict[str, str] = {}
        self._converters: dict[str | None, Converter | None] = {}
        self._name = ""
        self._tokens: list[str] = []
        self._text: str | None = None
        self._point = self._position = 0
        self._is_elapsed = False

    def converter(self, style: str | None) -> Converter | None:
        """The converter of a cell style's number format, if it has or inherits one."""
        if style not in self._converters:
            check(len(self._converters), MOST_ELEMENTS, "styles or names")
            found = self._cells.get(style or "", {})
            for _ in range(_MOST_PARENTS):
                if "style:data-style-name" not in found:
                    found = self._cells.get(found.get("style:parent-style-name", ""), {})
            name = found.get("style:data-style-name", "")
            code = self._codes.get(self._if_positive.get(name, name))
            self._converters[style] = None if code is None else converter_of(code)
        return self._converters[style]

    def start(self, tag: str, attributes: Attributes) -> None:
        """Take an opening tag."""
        check(len(self._cells) + len(self._codes) + len(self._tokens), MOST_ELEMENTS, "styles")
        if tag == "style:style" or _is_format(tag):
            self._name, self._tokens = attributes.get("style:name", ""), []
            self._is_elapsed = attributes.get("number:truncate-on-overflow") == "false"
            if attributes.get("style:family") == "table-cell":
                self._cells[self._name] = attributes
            elif tag != "style:style":
                self._if_positive.pop(self._name, None)
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self.hidden_tables.add(self._name)
        elif tag == "style:map":  # The first is Excel's first section.
            self._if_positive.setdefault(self._name, attributes.get("style:apply-style-name", ""))
        elif tag == "number:number":
            self._add_places(attributes)
        elif tag in ("number:text", "number:embedded-text"):
            self._text, self._position = "", int(attributes.get("number:position", 0))
        elif tag in _CODES:
            self._tokens.append(f"[{_CODES[tag]}]" if self._is_elapsed else _CODES[tag])

    def collect(self, text: str) -> None:
        """Take the text between tags."""
        if self._text is not None:
            self._text = (self._text + text)[:LONGEST_TEXT]

    def end(self, tag: str) -> None:
        """Take a closing tag."""
        if self._text is not None:
            literal, self._text = '"{}"'.format(self._text[:100].replace('"', "")), None
            at = self._point - self._position - 1
            if tag == "number:text":
                self._tokens.append(literal)
            elif 0 <= at < len(self._tokens):
                self._tokens[at] += literal
        elif _is_format(tag):
            self._codes[self._name] = "".join(self._tokens)

    def _add_places(self, attributes: Attributes) -> None:
        def count(name: str, default: int = 0) -> int:
            return min(int(attributes.get(f"number:{name}", default)), _MOST_PLACES)

        whole, decimals = count("min-integer-digits"), count("decimal-places")
        if "number:decimal-places" not in attributes and whole <= 1:
            self._tokens.append("General")
            return
        self._tokens += ["#,"] if attributes.get("number:grouping") == "true" else []
        self._tokens += ["#"] * (_MOST_PLACES - whole) + ["0"] * whole
        self._point = len(self._tokens)
        if decimals:
            self._tokens.append(
                "." + ("0" * count("min-decimal-places", decimals)).ljust(decimals, "#")
            )


def _is_format(tag: str) -> bool:
    return tag.startswith("number:") and tag.endswith("-style")
