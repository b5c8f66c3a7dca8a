"""A ramp-up in words. Pass the result through `with_settings` before the other functions."""

from collections.abc import Iterator
from decimal import Decimal

from taktline.model.line import Line
from taktline.model.results.rampup import FrontPoint, RampUpResult
from taktline.model.wording import counted
from taktline.templates.rampup.choices import KNEE, key_points
from taktline.templates.text.wording import decimal_text


def with_settings(line: Line, result: RampUpResult) -> RampUpResult:
    """The result with the settings that it lacks taken from the line, or else from its front."""
    last_station = max((max(each.stations.values()) for each in result.front), default=None)
    periods = len(result.front[0].cycle_times) if result.front else None
    settings = {
        "station_count": result.station_count or line.stations or last_station,
        "periods": periods or result.periods or line.periods,
        "target_cycle_time": result.target_cycle_time or line.target_cycle_time,
        "max_cycle_time": result.max_cycle_time or line.max_cycle_time,
        "unit": result.unit if "unit" in result.model_fields_set else line.unit,
    }
    return result.model_copy(update=settings)


def first_period_at_target(result: RampUpResult, point: FrontPoint) -> int | None:
    """The first period in which the line runs at its target."""
    return point.period_at(result.target_cycle_time) if result.target_cycle_time else None


def gap(point: FrontPoint) -> Decimal | None:
    """The share of its ramp-up time that lies above its lower bound, if it has both."""
    if point.lower_bound is None or not point.ramp_up_time:
        return None
    return 1 - point.lower_bound / point.ramp_up_time


def misses_target(result: RampUpResult) -> bool:
    """Whether there are ramp-ups and a target, but none gets there."""
    return bool(result.front and result.target_cycle_time) and not _reaching(result)


def nearest(result: RampUpResult) -> FrontPoint:
    """The point with the shortest last cycle."""
    return min(result.front, key=lambda each: each.cycle_times[-1])


def answer(result: RampUpResult) -> str:
    """How soon the line is at rate, and with how many adjustments, in a sentence."""
    unit = result.unit
    if result.status == "infeasible":
        return "No ramp-up is possible with these stations, resources and limits."
    if not result.front:
        return "No ramp-up was found in the time allowed."
    if misses_target(result):
        last = decimal_text(nearest(result).cycle_times[-1])
        held = f", held back by station {result.bottleneck.station}" if result.bottleneck else ""
        return f"{_missed(result)}: the line gets down to {last} {unit}{held}."
    best = min(_reaching(result) or result.front, key=lambda each: each.ramp_up_time)
    effort = f"{decimal_text(best.ramp_up_time)} {unit} and {adjustments_text(best)}"
    if (period := first_period_at_target(result, best)) is None:
        return f"The shortest ramp-up found takes {effort}."
    target = f"its target cycle time of {decimal_text(result.target_cycle_time)} {unit}"
    if period == 1:
        return f"The line runs at {target} from the first period. Filling it takes {effort}."
    return f"The line reaches {target} in period {period}, after {effort}."


def other_reasons(result: RampUpResult) -> list[str]:
    """The result's reasons, except the one that `answer` already gives."""
    if not misses_target(result):
        return list(result.reasons)
    return [each for each in result.reasons if not each.startswith(f"{_missed(result)}:")]


def explanation(result: RampUpResult) -> Iterator[str]:
    """What fewer adjustments would cost, and how much is proven."""
    if not (choices := key_points(result)):
        return
    first, shortest = choices[0][1], choices[-1][1]
    if reaching := _reaching(result):
        easiest = min(reaching, key=lambda each: each.adjustments)
        if easiest.ramp_up_time > min(each.ramp_up_time for each in reaching):
            yield (
                f"With only {adjustments_text(easiest)} it gets there in period "
                f"{first_period_at_target(result, easiest)}, "
                f"after {decimal_text(easiest.ramp_up_time)} {result.unit}."
            )
    if knee := dict(choices).get(KNEE):
        saved, possible = (first.ramp_up_time - each.ramp_up_time for each in (knee, shortest))
        yield (
            f"The best compromise is {adjustments_text(knee)}, for {saved / possible:.0%} "
            f"of the time saved by {adjustments_text(shortest)}."
        )
    if result.status == "optimal":
        yield "Proven: no ramp-up is shorter without more adjustments."
    else:
        bounded = all(each.lower_bound for each in result.front)
        limit = ", but none below the lower bounds" if bounded else ""
        yield f"A longer search may find shorter ramp-ups{limit}."


def settings_text(result: RampUpResult) -> str:
    """What was asked, in a line."""
    counts = ((result.station_count, "station"), (result.periods, "period"))
    times = (("target", result.target_cycle_time), ("max", result.max_cycle_time))
    parts = [counted(number, thing) for number, thing in counts if number]
    parts += [
        f"{kind} cycle time {decimal_text(time)} {result.unit}" for kind, time in times if time
    ]
    return " · ".join(parts)


def adjustments_text(point: FrontPoint) -> str:
    """`no adjustment`, `2 adjustments`."""
    return counted(point.adjustments, "adjustment") if point.adjustments else "no adjustment"


def _reaching(result: RampUpResult) -> list[FrontPoint]:
    return [each for each in result.front if first_period_at_target(result, each)]


def _missed(result: RampUpResult) -> str:
    target = f"{decimal_text(result.target_cycle_time)} {result.unit}"
    within = counted(result.periods or 0, "period")
    return f"The target cycle time of {target} is not reached within {within}"
