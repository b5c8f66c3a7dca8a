"""Names and numbers in a sentence, for messages from any package."""

from collections.abc import Iterable
from decimal import Decimal


def listed(
    names: Iterable[str], last: str = "", most: int | None = 8, separator: str = ", "
) -> str:
    """`A, B, C`, or with `last` a conjunction, `A, B or C`. Beyond `most`, `and 3 more`."""
    every = list(names)
    if most is not None and len(every) > most:
        return f"{separator.join(every[:most])} {last or 'and'} {len(every) - most:,} more"
    if last and len(every) > 1:
        return f"{separator.join(every[:-1])} {last} {every[-1]}"
    return separator.join(every)


def counted(number: int, thing: str) -> str:
    """`1 operator`, `2 operators`."""
    return f"{number} {thing}{'' if number == 1 else 's'}"


def plain(number: Decimal | float) -> str:
    """Up to six decimals, with no exponent and no trailing zeros."""
    return f"{Decimal(f'{number:.6f}').normalize():f}"
