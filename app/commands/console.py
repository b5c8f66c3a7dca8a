"""Printing that is safe for users' text, on any console."""

import codecs
import io
import re
import sys
import unicodedata

# Control characters, and those that reorder the text around them.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_PLAIN = {"→": "->", "≤": "<=", "≥": ">=", "−": "-", "–": "-", "—": "-", "×": "x", "…": "..."}


def prepare_streams() -> None:
    """Make characters that the console's code page lacks readable instead of fatal."""
    codecs.register_error("taktline", _to_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="taktline")


def printable(text: str) -> str:
    """The text on one line, with control characters shown as escapes."""
    return _UNSAFE.sub(lambda match: _escaped(match[0]), text)


def print_out(line: str = "") -> None:
    """Print a line of the result to standard output."""
    print(printable(line), flush=True)


def print_err(line: str) -> None:
    """Print a line of progress, a warning or an error to standard error."""
    print(printable(line), file=sys.stderr, flush=True)


def _escaped(character: str) -> str:
    return character.encode("unicode_escape").decode("ascii")


def _to_ascii(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    character = error.object[error.start]
    unaccented = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _PLAIN.get(character) or unaccented or _escaped(character), error.start + 1
