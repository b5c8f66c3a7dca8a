"""What the Status of a report says, in four languages and in SAP's codes."""

import re
from functools import lru_cache
from typing import Literal

from taktline.connector.names import fold, unaccented

_PARTLY_DONE = re.compile(r"\b(?:pcnf|truc|partial\w*|in progress|on hold)\b")
_DONE = re.compile(
    "done|finished|(?:tk)?completed?|closed|(?:terminad|finalizad|completad|cerrad|hech)[oa]"
    "|(?:termine|acheve|cloture|fini|fait)e?|erledigt|fertig|abgeschlossen|beendet"
)
_WITHDRAWN = re.compile(
    "cancel|cancell?ed|withdrawn|reversed|(?:cancelad|anulad|retirad)[oa]|(?:annule|retire)e?"
    "|storniert|storno|zuruckgezogen|zuruckgenommen"
)
_NOT_BEGUN = re.compile(
    "notstarted|tknotstart|unstarted|futuretask|(?:no|sin)(?:iniciad[oa]|iniciar|comenzad[oa])"
    "|(?:non|pas)(?:commence|demarre)e?|nicht(?:begonnen|gestartet)"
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


def says_not_begun(status: str) -> bool:
    """Whether it is a project tool's status for work that has yet to start."""
    return bool(_NOT_BEGUN.fullmatch(fold(status)))
