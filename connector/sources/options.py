"""How to read a source, where it does not say so itself."""

from typing import Literal

from pydantic import ConfigDict, Field, PositiveFloat

from taktline.model.record import Record


class ColumnSource(Record):
    """The heading that holds a column, and the unit of its bare numbers.

    `also` names further headings of links, which add to those of the column.
    """

    model_config = ConfigDict(populate_by_name=True)

    heading: str | None = Field(None, alias="from")
    unit: Literal["s", "min", "h", "days"] | None = None
    also: tuple[str, ...] = ()


class ReadOptions(Record):
    """Tables and columns are named by their keys, as in SQL: `work_orders`, `min_operators`.

    `encoding`, `decimal_mark` and `date_order` settle only what the source leaves open.
    `ignore` names sheets and headings that are not to be read; `work_orders.Rank` is a heading of
    one table. `cycle_time` is that of a project file, written as in a cell of Stations.
    """

    encoding: str | None = None
    decimal_mark: Literal[".", ","] | None = None
    date_order: Literal["day first", "month first"] | None = None
    operations_in_sequence: bool = False
    tables: dict[str, str] = Field(default_factory=dict)  # The sheet, file or SQL table of each.
    columns: dict[str, dict[str, ColumnSource | str]] = Field(default_factory=dict)
    ignore: tuple[str, ...] = ()
    queries: dict[str, str] = Field(default_factory=dict)
    timeout: PositiveFloat = 60  # Seconds for a database to connect, and to answer each query.
    cycle_time: str | float | None = None


DEFAULT_OPTIONS = ReadOptions()
