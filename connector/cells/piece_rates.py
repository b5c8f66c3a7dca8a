"""Headings that give a time per piece, such as `Workload (min/pc)` or `Hours per 100`."""

import re
from functools import lru_cache
from typing import NamedTuple

from taktline.connector.names import unaccented
from taktline.connector.sources.units import UNITS

_PIECE = (
    "pcs?|pces?|pieces?|parts?|units?|items?|each|ea|u|uds?|unidad(?:es)?|piezas?|pzas?|unites?"
    "|st|stk|stck|stuck|stueck|teile?|einheit(?:en)?"
)
_PER = re.compile(
    r"(?:/|\b(?:per|je|pro|por|par)\b)\s*"
    rf"(?:(?P<count>[1-9]\d{{0,2}}(?:[., ]?000)?)\s*(?:{_PIECE})?|{_PIECE})\b"
    r"|\b(?:piece|unit)(?= (?:run )?time\b)|\bstue?ck(?=zeit\b)|\beach\b"
)
_TIME_WORD = re.compile(
    "workload|work|duration|time|run|runtime|processing|process|standard|std|labou?r|operation"
    "|cycle|carga|trabajo|duracion|tiempo|charge|travail|duree|temps|arbeit|aufwand|dauer"
    "|(?:bearbeitungs|vorgabe|arbeits)?zeit|in|en|de"
)
_ELAPSED = frozenset({"duration", "duracion", "duree", "dauer"})


class PieceRate(NamedTuple):
    """The pieces that a time is for, its unit if stated, and whether it is a Duration."""

    pieces: int
    unit: str | None
    is_duration: bool


@lru_cache(maxsize=256)
def piece_rate(heading: str) -> PieceRate | None:
    """What a heading says of a time per piece, if it is the heading of one."""
    text = unaccented(heading).replace("_", " ")
    if not (per := _PER.search(text)):
        return None
    words = re.findall(r"\w+", f"{text[: per.start()]} {text[per.end() :]}")
    units = [word for word in words if word in UNITS]
    if len(units) > 1 or (units == ["std"] and "time" in words):  # Standard, not Stunden.
        units = [word for word in units if word != "std"]
    if not words or units[1:] or not all(w in units or _TIME_WORD.fullmatch(w) for w in words):
        return None
    pieces = int(re.sub(r"\D", "", per["count"] or "1"))
    return PieceRate(pieces, UNITS[units[0]] if units else None, not _ELAPSED.isdisjoint(words))
