"""The result of balancing a line, as `balance.json` holds it, and the arithmetic of its times."""

from decimal import ROUND_CEILING, Context, Decimal
from fractions import Fraction
from typing import Annotated, Literal

from pydantic import ConfigDict, Field, PlainSerializer

from taktline.model.line import Line, LineStatus, MixedModels, Shape, Task, Unit
from taktline.model.record import ResultRecord

_DIGITS = 15  # A JSON number, or a cell, gives back this many as they were written.
_LARGEST_DIVISOR = 3600

Objective = Literal["stations", "cycle time", "cost"]
Number = Annotated[
    Decimal, PlainSerializer(lambda n: int(n) if n == int(n) else float(n), when_used="json")
]


def exact(number: Decimal) -> Fraction:
    """The number as written, but a quotient cut short, such as 0.333333333333333, is 1/3."""
    written = Fraction(number)
    if len(number.normalize().as_tuple().digits) < _DIGITS - 1:
        return written
    quotient = written.limit_denominator(_LARGEST_DIVISOR)
    return quotient if abs(quotient - written) * 10 ** (_DIGITS - 1) <= written else written


def as_decimal(number: Fraction) -> Decimal:
    """Exact, or rounded up where the decimals never end, as those of a mean may not."""
    return Context(_DIGITS, ROUND_CEILING).divide(number.numerator, number.denominator)


def model_time(task: Task, model: str) -> Fraction:
    """A task with only a plain time takes it for every model."""
    return exact((task.times.get(model) if task.times else task.steady_time) or Decimal(0))


def task_time(line: Line, task: Task, equipment: str | None = None) -> Fraction | None:
    """What a task adds to a load: the mean of the models; None if the equipment cannot do it."""
    if line.models:
        shares = {model: exact(share) for model, share in line.models.items()}
        weighted = sum(share * model_time(task, model) for model, share in shares.items())
        return Fraction(weighted) / sum(shares.values())
    time = task.times.get(equipment or "") if task.times else task.steady_time
    return None if time is None else exact(time)


class BalancedStation(ResultRecord):
    """Tasks are in working order. With models, `load` is their mean by share."""

    station: int
    equipment: str | None = None
    load: Number
    tasks: tuple[str, ...] = ()
    return_tasks: tuple[str, ...] = ()
    model_loads: dict[str, Number] = Field(default_factory=dict)


class Move(ResultRecord):
    """A task that leaves its current station. The file's keys are `task`, `from` and `to`."""

    model_config = ConfigDict(populate_by_name=True, serialize_by_alias=True)

    task: str
    from_station: int = Field(alias="from")
    to_station: int = Field(alias="to")


class BalanceResult(ResultRecord):
    """A balance or, if there are no stations, the `reasons`.

    `lower_bound` is in the objective's terms. On a U-line a product meets the `tasks` of the
    stations from first to last, then their `return_tasks` from last to first.
    """

    format: Literal["taktline.balance"] = "taktline.balance"
    version: Literal[1] = 1
    status: LineStatus
    shape: Shape = "straight"
    objective: Objective
    lower_bound: Number | None = None
    cycle_time: Number | None = None
    cost: Number | None = None
    unit: Unit = "s"
    mixed_models: MixedModels = "mean"
    stations: tuple[BalancedStation, ...] = ()
    moved: tuple[Move, ...] = ()
    reasons: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def has_balance(self) -> bool:
        """False where the line is infeasible, or nothing was found in time."""
        return self.status in ("optimal", "feasible")

    @property
    def value(self) -> Decimal | None:
        """What was reached, in the objective's terms."""
        if not self.has_balance:
            return None
        if self.objective == "stations":
            return Decimal(len(self.stations))
        return self.cost if self.objective == "cost" else self.cycle_time
