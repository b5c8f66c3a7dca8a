"""What the verifiers of layouts and ramp-ups both ask of a file's numbers and reasons."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from decimal import Context, Decimal, localcontext

from taktline.model.results.layout import LayoutPlan
from taktline.model.results.rampup import RampUpResult
from taktline.model.verify.line.timed import Breach

MOST_PLACES = 40  # On either side of the point.
_ROUNDING = Decimal("1e-12")  # As a share of a stated total. Limits are kept exactly.


def exact_arithmetic() -> AbstractContextManager[Context]:
    """Within it, no sum or product is rounded unless one of its numbers `is_overlong`."""
    return localcontext(prec=5 * MOST_PLACES)


def is_overlong(number: Decimal) -> bool:
    """Whether it has too many digits to be checked."""
    return max(number.adjusted(), -int(number.as_tuple().exponent)) > MOST_PLACES


def differs(stated: Decimal, true: Decimal) -> bool:
    """Whether a total is further off than writing it to a file explains."""
    return abs(stated - true) > abs(true) * _ROUNDING


def missing_reasons(result: LayoutPlan | RampUpResult) -> Iterator[Breach]:
    """For a result with no schedule. A file from another tool may leave the key out."""
    if "reasons" in result.model_fields_set and not any(each.strip() for each in result.reasons):
        yield "reasons", f"The status is {result.status}, but no reason is given."
