"""Matching what people type to known names, and guessing what they meant."""

import re
import unicodedata
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from difflib import get_close_matches
from functools import cached_property

_NEIGHBOURS = 10  # On each side, in each sort order: a guess costs the same at any table size.
_LEADING_ZEROS = re.compile(r"(?<![^/])0+(?=\d+(?:/|$))")


def fold(text: str) -> str:
    """A heading or keyword without case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def loose(name: str) -> str:
    """An id without case, repeated spaces and the leading zeros that spreadsheets drop."""
    words = unicodedata.normalize("NFC", name).casefold().split()
    return _LEADING_ZEROS.sub("", " ".join(words))


def listed(names: Iterable[str], most: int = 8) -> str:
    """Names for a sentence, cut short if there are many."""
    every = list(names)
    return ", ".join(every[:most]) + (f" and {len(every) - most} more" if every[most:] else "")


class Names:
    """The ids of one kind of thing."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = dict.fromkeys(names)
        self._alike: dict[str, list[str]] = defaultdict(list)
        for name in self._exact:
            self._alike[loose(name)].append(name)
        self._guesses: dict[str, str | None] = {}

    def find(self, text: str) -> str | None:
        """The name that the text means: itself, or the only one that is loosely the same."""
        if text in self._exact:
            return text
        alike = self._alike.get(loose(text), [])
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
        """A question to open a remedy with, or nothing."""
        guess = self.guess(text)
        return f'Did you mean "{guess}"? ' if guess else ""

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
