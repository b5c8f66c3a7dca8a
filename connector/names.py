"""Matching what people type to known names, and guessing what they meant."""

import re
import unicodedata
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from difflib import get_close_matches
from functools import cached_property, lru_cache

_NEIGHBOURS = 10  # On each side, in each sort order: a guess costs the same at any table size.
_LONGEST_TYPO_CHECKED = 60
_LONG_WORD = re.compile(r"[^\W\d_]{5,}")  # Short ones, such as LH and RH, are meant to differ.
_NO_SEPARATOR = re.compile(r"\s+(?:and|y|et|und)\s+|[\s+&/]+")
_PADDED_NUMBER = re.compile(r"(?<![^/])0{0,40}(\d+)(?:\.0+)?(?![^/])")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_ODD_SPACE = re.compile("[\u00a0\u2000-\u200a\u202f]")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_JOINERS_AND_DASHES = str.maketrans("\u2010\u2013\u2212", "---", "\u200c\u200d")


def to_half_width(text: str) -> str:
    """The text with ASCII in place of the full-width forms that East Asian keyboards type."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def clean_text(text: str) -> str:
    """The text as it looks: composed accents, ordinary spaces, and nothing of zero width."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", _ODD_SPACE.sub(" ", _INVISIBLE.sub("", text))).strip()


def unaccented(text: str) -> str:
    """The text in lower case and without accents. Unlike `fold`, it keeps the punctuation."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    if letters.isascii():
        return letters
    return "".join(each for each in letters if not unicodedata.combining(each))


def fold(text: str) -> str:
    """A heading or keyword without case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unaccented(text)))


@lru_cache(maxsize=4096)
def id_key(name: str) -> str:
    """An id for comparing: without case, repeated spaces, or padding zeros as in 010 and 10.0."""
    if not name.isascii():
        name = unicodedata.normalize("NFKC", clean_text(name)).translate(_JOINERS_AND_DASHES)
    return _PADDED_NUMBER.sub(r"\1", " ".join(name.casefold().split()))


class NearDuplicates:
    """Finds names that differ from an earlier one only by punctuation or a one-letter typo."""

    def __init__(self) -> None:
        self._first: dict[str, str] = {}

    def add(self, name: str) -> str | None:
        """Remember a name, and return an earlier one that nearly matches it, if any."""
        alike = [self._first.setdefault(key, name) for key in _typo_keys(name)]
        return next((each for each in alike if each != name), None)


def _typo_keys(name: str) -> list[str]:
    text = unaccented(name)
    words = _LONG_WORD.finditer(text) if len(text) <= _LONGEST_TYPO_CHECKED else ()
    shorter = [text[:at] + text[at + 1 :] for word in words for at in range(*word.span())]
    numbers = " ".join(re.findall(r"\d+", name))  # "1.11" and "11.1" differ by more than a typo.
    return [fold(each) + numbers for each in (text, *shorter)]


class Names:
    """The ids of one kind of thing."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = dict.fromkeys(names)
        self._guesses: dict[str, str | None] = {}

    def find(self, text: str) -> str | None:
        """The name that the text means: itself, or the only one with the same `id_key`."""
        if text in self._exact:
            return text
        alike = self._alike.get(id_key(text), [])
        return alike[0] if len(alike) == 1 else None

    def guess(self, text: str) -> str | None:
        """The name nearest to a misspelt one, if any is near."""
        key = text.casefold()
        if key not in self._guesses:
            near = _around(self._by_start, key)
            near += [each[::-1] for each in _around(self._by_end, key[::-1])]
            best = get_close_matches(key, set(near), n=1)
            self._guesses[key] = self._by_lower_case[best[0]] if best else None
        return self._guesses[key]

    def hint(self, text: str) -> str:
        """A "Did you mean" question to open a remedy with, or "" if no name is near."""
        guess = self.guess(text)
        return f'Did you mean "{guess}"? ' if guess else ""

    def list_hint(self, text: str) -> str:
        """As `hint`, for a list's item, which may be several names with no semicolon."""
        names = [self.find(part) for part in _NO_SEPARATOR.split(text)]
        if len(names) > 1 and all(names):
            return f'Did you mean "{"; ".join(filter(None, names))}"? '
        return self.hint(text)

    @cached_property
    def _alike(self) -> dict[str, list[str]]:
        alike = defaultdict(list)
        for name in self._exact:
            alike[id_key(name)].append(name)
        return alike

    @cached_property
    def _by_lower_case(self) -> dict[str, str]:
        return {name.casefold(): name for name in self._exact}

    @cached_property
    def _by_start(self) -> list[str]:
        return sorted(self._by_lower_case)

    @cached_property
    def _by_end(self) -> list[str]:
        return sorted(key[::-1] for key in self._by_lower_case)


def _around(ordered: list[str], key: str) -> list[str]:
    middle = bisect_left(ordered, key)
    return ordered[max(0, middle - _NEIGHBOURS) : middle + _NEIGHBOURS]
