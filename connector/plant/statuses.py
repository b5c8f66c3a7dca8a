"""What the Status of a report says, in four languages and in SAP's codes."""

import re
from functools import lru_cache
from typing import Literal

from taktline.connector.names import fold, unaccented

_PARTLY_DONE = re.compile(r"\b(?:pcnf|truc|partial\w*|in progress|on hold)\b")
_DONE = re.compile(
    "done|finished|completed?|closed|(?:terminad|finalizad|completad|cerrad|hech)[oa]"
    "|(?:termine|acheve|cloture|fini|fait)e?|erledigt|fertig|abgeschlossen|beendet"
)
_WITHDRAWN = re.compile(
    "cancel|cancell?ed|withdrawn|reversed|(?:cancelad|anulad|retirad)[oa]|(?:annule|retire)e?"
    "|storniert|storno|zuruckgezogen|zuruckgenommen"
)
_SAP_DONE = frozenset({"CNF", "TECO", "CLSD", "RÜCK", "TABG"})
_SAP_CODE = re.compile(r"(?!NOT$|NON$|PAS$)[A-ZÄÖÜ]{3,4}")


@lru_cache(maxsize=256)
def meaning_of(status: str) -> Literal["done", "partly done", "withdrawn"] | None:
    """Only a whole status counts as done or withdrawn: "nearly done" is neither."""
    if _PARTLY_DONE.search(unaccented(status)):
        return "partly done"
    word = "" if "?" in status else fold(status)
    if _WITHDRAWN.fullmatch(word):
        return "withdrawn"
    codes = status.upper().split()
    is_confirmed = not _SAP_DONE.isdisjoint(codes) and all(map(_SAP_CODE.fullmatch, codes))
    return "done" if is_confirmed or _DONE.fullmatch(word) else None
