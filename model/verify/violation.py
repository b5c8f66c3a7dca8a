"""What the verifier answers with."""

from taktline.model.record import Record


class Violation(Record):
    """A broken rule. It has no `station` where it concerns the plan as a whole."""

    rule: str
    station: str | None = None
    message: str

    def __str__(self) -> str:
        place = "Plan" if self.station is None else f"Station {self.station}"
        return f"{place}, {self.rule}: {self.message}"
