"""How to read a source, where it does not say so itself."""

from typing import Literal

from pydantic import ConfigDict, Field, PositiveFloat

from taktline.model.record import Record


class ColumnSource(Record):
    """The heading that holds a column, and the unit of its bare numbers."""

    model_config = ConfigDict(populate_by_name=True)

    heading: str | None = Field(None, alias="from")
    unit: Literal["s", "min", "h", "days"] | None = None


class ReadOptions(Record):
    """Tables and columns are named by their keys, as in SQL: `work_orders`, `min_operators`.

    `encoding`, `decimal_mark` and `date_order` settle only what the source leaves open.
    """

    encoding: str | None = None
    decimal_mark: Literal[".", ","] | None = None
    date_order: Literal["day first", "month first"] | None = None
    operations_in_sequence: bool = False
    tables: dict[str, str] = Field(default_factory=dict)  # The sheet, file or SQL table of each.
    columns: dict[str, dict[str, ColumnSource | str]] = Field(default_factory=dict)
    queries: dict[str, str] = Field(default_factory=dict)
    timeout: PositiveFloat = 60  # Seconds for a database to connect, and to answer each query.


DEFAULT_OPTIONS = ReadOptions()
