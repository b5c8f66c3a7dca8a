"""The base of a whole input: a plant or a line."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Self

from pydantic import PrivateAttr

from taktline.model.findings import Finding, Understood
from taktline.model.record import Record


@dataclass(frozen=True)
class Caveats:
    """The warnings and notes from reading an input, and how each of its headings was read.

    All compare equal, because an input is the same however it was written.
    """

    findings: tuple[Finding, ...] = field(default=(), compare=False)
    headings: tuple[Understood, ...] = field(default=(), compare=False)


class InputRecord(Record):
    """A whole input, which keeps look-ups into its own tables."""

    _caveats: Caveats = PrivateAttr(Caveats())

    @property
    def caveats(self) -> Caveats:
        """What reading it left out or assumed, for its results to show. No part of its JSON."""
        return self._caveats

    def with_caveats(
        self, findings: Iterable[Finding], headings: Iterable[Understood] = ()
    ) -> Self:
        """An equal copy that has these caveats too."""
        copy, own = self.model_copy(), self._caveats
        copy._caveats = Caveats((*own.findings, *findings), (*own.headings, *headings))
        return copy

    def replace(self, **fields: Any) -> Self:
        """A validated copy in which `fields` have new values, by name. Raises ValidationError.

        Unlike `model_copy`, it carries no stale look-ups.
        """
        kept = {name: getattr(self, name) for name in type(self).model_fields}
        copy = type(self)(**kept | fields)
        copy._caveats = self._caveats
        return copy
