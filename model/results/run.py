"""One run of the service, as `run.json` in its folder holds it."""

from typing import Any, Literal

from pydantic import AwareDatetime, Field, NonNegativeInt, model_validator

from taktline.model.record import ResultRecord

Trigger = Literal["schedule", "catch-up", "drop", "manual"]
Outcome = Literal["done", "incomplete", "failed"]
Interruption = Literal["killed", "stopped"]

# Version 0.1.0 recorded an interruption only as one of these messages. Never reword them here.
_LEGACY_MESSAGES: dict[str, Interruption] = {
    "The run was cut off before its end: killed, or the machine went down.": "killed",
    "The run was stopped before its end.": "stopped",
}


class RunInput(ResultRecord):
    """Where a run took a table from. `archived` is its copy, relative to the run's folder."""

    table: str
    origin: str
    sha256: str | None = None
    archived: str | None = None
    rows: NonNegativeInt | None = None


class RunRecord(ResultRecord):
    """`id` is the name of the run's folder, so that ids sort by time.

    `incomplete` means that a station is late, stale or without a schedule, or that the line got no
    result. `published` means that the run's files became those in force: a failed run's do if its
    line has a new result, beside the plan before. `bad_input` means that the input failed the run.
    `interrupted` says why a run did not reach its end: its process was `killed`, or it was
    `stopped` on request.
    """

    format: Literal["taktline.run"] = "taktline.run"
    version: Literal[1] = 1
    id: str = Field(min_length=1)
    started_at: AwareDatetime
    finished_at: AwareDatetime
    as_of: AwareDatetime
    trigger: Trigger
    outcome: Outcome
    messages: tuple[str, ...] = ()
    inputs: tuple[RunInput, ...] = ()
    published: bool = False
    bad_input: bool = False
    interrupted: Interruption | None = None

    @model_validator(mode="before")
    @classmethod
    def _infer_interruption(cls, fields: Any) -> Any:
        """For a record that was stored without the field."""
        if isinstance(fields, dict) and "interrupted" not in fields:
            messages = fields.get("messages")
            for message, interruption in _LEGACY_MESSAGES.items():
                if isinstance(messages, list | tuple) and message in messages:
                    return fields | {"interrupted": interruption}
        return fields
