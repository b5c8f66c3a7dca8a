"""The base of every record."""

from typing import Any, Self

from pydantic import BaseModel, ConfigDict


class Record(BaseModel):
    """Validated when made, and never changed afterwards."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class InputRecord(Record):
    """A whole input, which keeps look-ups into its own tables."""

    def replace(self, **fields: Any) -> Self:
        """A validated copy in which `fields` have new values, by name. Raises ValidationError.

        Unlike `model_copy`, it carries no stale look-ups.
        """
        kept = {name: getattr(self, name) for name in type(self).model_fields}
        return type(self)(**kept | fields)


class ResultRecord(Record):
    """Part of a result file. Unknown keys are passed over, since any tool may add its own."""

    model_config = ConfigDict(extra="ignore")
