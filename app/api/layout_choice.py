"""Which layouts of a line are compared."""

from collections.abc import Iterable, Sequence
from numbers import Integral

from taktline.connector.cells.counts import layout_of
from taktline.connector.cells.outcomes import CellError
from taktline.connector.sources.limits import MOST_LAYOUTS, MOST_WORKSTATIONS
from taktline.model.findings import Finding, InputError
from taktline.model.line import Line

Layout = tuple[int, ...]
Layouts = str | Iterable[str | Sequence[int]]

_MAX_ENUMERATED = MOST_LAYOUTS.bit_length()  # N workstations have 2^(N-1) layouts.


def select_layouts(
    line: Line, layouts: Layouts | None = None, workstations: int | None = None
) -> list[Layout]:
    """The layouts to compare. Raises InputError if there are none, or too many.

    The first of these that is given decides: `layouts`, `workstations`, the line's layout, the
    line's number of stations. A number stands for every layout with that many workstations.
    """
    if layouts is not None and workstations is not None:
        raise _input_error("Both layouts and a number of workstations are given.", "Give only one.")
    if layouts is not None:
        return _parse_all([layouts] if isinstance(layouts, str) else layouts)
    if workstations is not None:
        return _all_layouts(workstations, "Name the layouts to compare with --layout.")
    if line.layout:
        return [_within_limit(line.layout, "Layout")]
    if line.stations:
        return _all_layouts(line.stations, "Fill in Layout, or give --layout.", "Stations")
    remedy = "Fill in Layout or Stations in the table Line, or give --layout or --workstations."
    raise _input_error("The line has neither a layout nor a number of stations.", remedy)


def _parse_all(layouts: Iterable[str | Sequence[int]]) -> list[Layout]:
    distinct = list(dict.fromkeys(_within_limit(_parse(each)) for each in layouts))
    if not 1 <= len(distinct) <= MOST_LAYOUTS:
        raise _input_error(f"{len(distinct)} layouts are given.", f"Give from 1 to {MOST_LAYOUTS}.")
    return distinct


def _parse(layout: object) -> Layout:
    if isinstance(layout, str):
        try:
            return layout_of(layout)
        except CellError as error:
            raise _input_error(f"The layout {error.message}", error.remedy) from None
    widths = list(layout) if isinstance(layout, Iterable) else []
    if not (widths and all(isinstance(each, Integral) and int(each) > 0 for each in widths)):
        remedy = "Give each layout as whole numbers from 1, as in layouts=[(2, 1)]."
        raise _input_error(f"{layout!r} is not a layout.", remedy)
    return tuple(map(int, widths))


def _within_limit(layout: Layout, column: str | None = None) -> Layout:
    if sum(layout) > MOST_WORKSTATIONS:
        message = f"A layout has {sum(layout):,} workstations; the limit is {MOST_WORKSTATIONS}."
        raise _input_error(message, "Give the workstations of each stage, as in 2,1.", column)
    return layout


def _all_layouts(workstations: int, remedy: str, column: str | None = None) -> list[Layout]:
    from taktline.solver.layout.folding import every_layout  # Slow to import.

    if not isinstance(workstations, Integral) or workstations < 1:
        raise _input_error(f"A line cannot have {workstations!r} workstations.", "Give 1 or more.")
    if workstations > _MAX_ENUMERATED:
        message = (
            f"{workstations:,} workstations have too many layouts to compare them all. "
            f"The limit is {_MAX_ENUMERATED} workstations, which have {MOST_LAYOUTS}."
        )
        raise _input_error(message, remedy, column)
    return every_layout(workstations)


def _input_error(message: str, remedy: str, column: str | None = None) -> InputError:
    table = "Line" if column else None
    return InputError([Finding(table=table, column=column, message=message, remedy=remedy)])
