"""A balance in a few lines of text."""

from collections.abc import Iterator

from taktline.model.line import Line
from taktline.model.results.balance import BalanceResult
from taktline.model.wording import counted, plain
from taktline.templates.text.lines import overrides

GOALS = {"stations": "fewest stations", "cycle time": "shortest cycle time", "cost": "least cost"}


def summary_lines(result: BalanceResult) -> Iterator[str]:
    """What was found, how far from the bound, and how well the stations are used."""
    shape = "U-line" if result.shape == "u" else "Straight line"
    heading = f"{shape}, {GOALS[result.objective]}: {result.status}"
    if not (result.stations and result.cycle_time is not None):
        yield f"{heading}, no balance."
    else:
        cycle, loads = result.cycle_time, [each.load for each in result.stations]
        cost = "" if result.cost is None else f", cost {plain(result.cost)}"
        bound = "" if result.lower_bound is None else f" (bound {plain(result.lower_bound)})"
        yield f"{heading}{bound}."
        stations = counted(len(loads), "station")
        yield f"  {stations} at a cycle time of {plain(cycle)} {result.unit}{cost}."
        if available := cycle * len(loads):
            yield (
                f"  Loads from {plain(min(loads))} to {plain(max(loads))}, efficiency "
                f"{sum(loads) / available:.1%}, idle time {plain(available - sum(loads))} a cycle."
            )
        if over := [
            str(each.station)
            for each in result.stations
            if any(load > cycle for load in each.model_loads.values())
        ]:
            yield f"  Stations at which a model takes longer than the cycle: {', '.join(over)}."
        if result.moved:
            yield f"  {counted(len(result.moved), 'task')} moved."
    yield from (f"  {remark}" for remark in result.reasons + result.notes)


def verdict_lines(line: Line, result: BalanceResult) -> Iterator[str]:
    """What `verify` prints for a balance that breaks no rule."""
    yield from summary_lines(result)
    if not result.has_balance:
        yield "There is no balance to judge."
        return
    yield from overrides(
        ("Cycle time", line.cycle_time, result.cycle_time),
        ("Stations", line.stations, len(result.stations)),
        ("Shape", line.shape, result.shape),
        ("Mixed models", line.mixed_models if line.models else None, result.mixed_models),
    )
    yield f"Valid: no rule is broken for {counted(len(line.tasks), 'task')}."
