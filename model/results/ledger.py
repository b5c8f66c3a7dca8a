"""What a plan remembers for the next one: the cycles so far, and the floor's reports."""

from datetime import datetime
from typing import Any

from pydantic import AwareDatetime, SerializerFunctionWrapHandler, model_serializer

from taktline.model.record import ResultRecord
from taktline.model.tables import Actual


class Report(ResultRecord):
    """One row from the floor, with what has become of it.

    `entry` counts the readings of sources, and `dropped_in` is the first reading of its source
    that no longer held it. `made_at` is the time of planning at which it was first read, from which
    its Remaining counts. `cycle` is the id of the cycle that it belongs to, if any.
    """

    id: str
    entry: int
    source: str
    made_at: AwareDatetime
    actual: Actual
    dropped_in: int | None = None
    withdrawn_at: AwareDatetime | None = None
    withdrawn_by: str | None = None
    cycle: str | None = None

    @property
    def time(self) -> datetime:
        """The last moment that it speaks of."""
        return self.actual.end or self.actual.start or self.made_at

    @property
    def is_one_off(self) -> bool:
        """Whether it was said once, as in a tracker, rather than held by a table."""
        return self.dropped_in == self.entry

    @model_serializer(mode="wrap")
    def _without_blanks(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """A plan holds thousands of reports, and most of their fields are blank."""
        return _filled(serialize(self))


def _filled(fields: dict[str, Any]) -> dict[str, Any]:
    return {
        name: _filled(value) if isinstance(value, dict) else value
        for name, value in fields.items()
        if value not in (None, "", (), [])
    }


class OpenWork(ResultRecord):
    """Work that was not finished when its product moved on from `station`, ending `cycle`.

    `duration` is what a crew of `operators` was given there, and `remaining` what it still needs,
    both in working minutes. `started_at` is its Actual start, and `pauses` are the minutes of that
    cycle in which its plans had it stand still. Elapsed work counts clock minutes instead, and
    once started runs down to `ends_at` wherever its product is.
    """

    work_order: str
    serial: str | None = None
    remaining: int
    station: str = ""
    cycle: str = ""
    duration: int = 0
    operators: int = 0
    started_at: AwareDatetime | None = None
    pauses: tuple[tuple[int, int], ...] = ()
    ends_at: AwareDatetime | None = None


class Cycle(ResultRecord):
    """One product's stay at one station. Its `id` never changes, even if the station is renamed.

    `ends_at` is the end of its cycle time, and `left_at` when the product moved on, which the plan
    of `closed_at` was the first to know. `given_start` is the Start that the input gave it.
    `work` names the station's own work orders for this product, and `travelled` those that came
    with it. `open` is what it left unfinished. With `assumed`, nothing was ever reported.

    From `settled_at` on, `work` is forgotten, and only a withdrawal can add to `open`.
    """

    id: str
    station: str
    serial: str | None = None
    starts_at: AwareDatetime
    ends_at: AwareDatetime
    left_at: AwareDatetime | None = None
    given_start: str | None = None
    was_held: bool = False
    assumed: bool = False
    first_planned_at: AwareDatetime
    closed_at: AwareDatetime | None = None
    settled_at: AwareDatetime | None = None
    work: tuple[str, ...] = ()
    travelled: tuple[OpenWork, ...] = ()
    open: tuple[OpenWork, ...] = ()

    @property
    def product(self) -> str:
        """What its reports are filed under. The cycles of one serial share it."""
        return self.id if self.serial is None else f"#{self.serial}"

    @property
    def title(self) -> str:
        """Its product, for a sentence."""
        return self.serial or f"the cycle of {self.starts_at:%a %d %b %Y}"


class LedgerExtract(ResultRecord):
    """Every cycle so far, oldest first at each station, and the reports that may still matter."""

    entries: int = 0
    cycles: tuple[Cycle, ...] = ()
    reports: tuple[Report, ...] = ()
