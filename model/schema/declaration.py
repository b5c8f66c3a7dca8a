"""What the declaration of an input table holds: its columns, and the kind of value in each."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from taktline.model.schema.aliases import CHOICE_NAMES

Kind = Literal[
    "text",
    "name",  # An id, always kept as text.
    "names",  # A list of ids.
    "amounts",  # Ids with whole numbers: `Rig: 1; Sealant: 2`.
    "choice",
    "choices",  # A list of them.
    "whole",
    "crew",  # A whole number, or an average such as 2.5, which is read as the pair (2, 3).
    "number",
    "duration",  # A length of working time.
    "durations",  # A list of them.
    "lag",  # A length of working or elapsed time, or a percentage, which may be negative.
    "share",  # 0.85 or 85 %.
    "percent",  # 25 or 25 %, up to 100.
    "counts",  # Whole numbers in order: `2,1`.
    "ranges",  # A set of whole numbers: `1-3; 5`.
    "date",
    "moment",  # A date, with or without a time of day.
    "limit",  # A moment, or a working time from the station's start.
    "clock",  # A time of day.
    "weekdays",
    "clock ranges",
]


@dataclass(frozen=True)
class Column:
    """One column. `required` means that every row needs a value.

    `unit` holds for a bare number when nothing else gives one. `default` is what a blank means,
    written as a user would type it. `refers_to` is the table whose ids the cells name.
    A column that `needs` a table is read only if the input has that table.
    An export may have an incidental one for its own ends: a fault in it counts only where its
    value is needed, and it does not help to tell which table a sheet is.
    """

    name: str
    kind: Kind
    help: str
    _: KW_ONLY
    aliases: tuple[str, ...] = ()
    unit: str | None = None
    default: str | None = None
    required: bool = False
    choices: tuple[str, ...] = ()
    refers_to: str | None = None
    needs: str | None = None
    is_incidental: bool = False
    may_be_elapsed: bool = False  # Whether a duration may be written as `24 eh`.

    @property
    def key(self) -> str:
        """The name in SQL and in settings."""
        return _snake_case(self.name)

    @property
    def choice_aliases(self) -> Mapping[str, str]:
        """The choice that each other word for one stands for."""
        return {word: each for each in self.choices for word in CHOICE_NAMES.get(each, ())}

    @property
    def heading(self) -> str:
        """The name with its unit, as a blank workbook shows it."""
        has_unit = self.kind in ("duration", "durations", "lag")
        return f"{self.name} ({self.unit})" if has_unit else self.name


@dataclass(frozen=True)
class Table:
    """One table: a sheet, a CSV file or a DataFrame. Other tables refer to its first column.

    `extras` are read where an export has them, but a blank workbook does not offer them.
    With `is_common_name`, an input may well have such a sheet for its own ends, so it takes both
    the name and the first column to make it this table. A table with `subjects` has no ids: each
    row names one of those columns, and it takes one of them and the required ones.
    """

    name: str
    help: str
    columns: tuple[Column, ...]
    _: KW_ONLY
    aliases: tuple[str, ...] = ()
    required: bool = False
    extras: tuple[Column, ...] = ()
    is_common_name: bool = False
    subjects: tuple[str, ...] = ()

    @property
    def key(self) -> str:
        """The name in SQL and in settings."""
        return _snake_case(self.name)

    def column(self, name: str) -> Column:
        """The column of that name."""
        return {each.name: each for each in self.columns + self.extras}[name]


def _snake_case(name: str) -> str:
    return name.lower().replace(" ", "_")
