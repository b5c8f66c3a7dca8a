"""What people and programs put in a cell to say that it has no value.

`?` and `tbd` are not among them: they say that there is a value, which a plan must not ignore.
"""

from taktline.connector.cells.outcomes import Assumed

_NO_ID = frozenset(
    {"-", "--", "---", "–", "—", "/", "n/a", "n.a.", "n/d", "s/o", "k.a.", "null", "\\n", "<na>"}
    | {"none", "(none)", "ninguno", "ninguna", "aucun", "aucune", "néant", "kein", "keine"}
)
_NO_VALUE = _NO_ID | {"na", "nan", "nat", "nil"}  # These may be real ids.


def means_no_id(text: str) -> bool:
    """Whether the text stands for a blank among ids, unless something has that name."""
    return text.casefold() in _NO_ID


def means_no_value(text: str) -> bool:
    """Whether the text stands for a blank among numbers, times, dates and choices."""
    return text.casefold() in _NO_VALUE


def read_as_blank(text: str) -> Assumed:
    """No value, and the note that says so."""
    return Assumed(None, "note", f'"{text}" is read as a blank.', "Fill it in if it has a value.")
