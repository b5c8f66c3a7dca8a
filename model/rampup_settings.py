"""The four settings of a ramp-up, in a line's record and in its table Line."""

from taktline.model.line import Line

COLUMNS = {
    "stations": "Stations",
    "periods": "Periods",
    "target_cycle_time": "Target cycle time",
    "max_cycle_time": "Max cycle time",
}


def with_target(line: Line) -> Line:
    """A line with no target of its own ramps up to its cycle time."""
    if line.target_cycle_time is None and line.cycle_time is not None:
        return line.replace(target_cycle_time=line.cycle_time)
    return line
