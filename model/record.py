"""The base of every record."""

from pydantic import BaseModel, ConfigDict


class Record(BaseModel):
    """Validated when made, and never changed afterwards."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class ResultRecord(Record):
    """Part of a result file. Unknown keys are passed over, since any tool may add its own."""

    model_config = ConfigDict(extra="ignore")
