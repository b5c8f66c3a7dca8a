"""Work orders and their modes from their rows."""

from collections import defaultdict
from typing import Any, NamedTuple

from taktline.connector.cells.elapsed import DAY_MINUTES
from taktline.connector.cells.quantities import WorkingTime
from taktline.connector.names import id_key
from taktline.connector.plant.exports.fixed_ends import with_fixed_end
from taktline.connector.plant.exports.limits import FIXED_END, apply_constraints
from taktline.connector.plant.exports.outline import inherit_from_summaries
from taktline.connector.plant.exports.skipped import flag_done, without_empty, without_repeats
from taktline.connector.plant.exports.times import (
    apply_run_times,
    apply_unit_of_dates,
    derive_crew,
    is_from_project,
)
from taktline.connector.plant.modes import extreme_modes
from taktline.connector.plant.order_clocks import (
    UNATTENDED,
    is_elapsed_work,
    refuse_crews,
    require_rules,
)
from taktline.connector.plant.order_ids import OrderIds, join_operations
from taktline.connector.plant.serials import match_products
from taktline.connector.plant.site import Site
from taktline.connector.tables.references import Tables
from taktline.connector.tables.rows import Row, flag_errors, flag_once, unique_rows
from taktline.model.calendar import Calendar
from taktline.model.tables import Mode, WorkOrder
from taktline.model.wording import listed

LARGEST_CREW = 1000

_TIMES = ("Workload", "Duration")
_CREW = ("Operators", "Min operators", "Max operators")
_TIME_FIELDS = (
    ("workload", "Workload", WorkingTime.exact),
    ("setup", "Setup", WorkingTime.exact),
    ("duration", "Duration", WorkingTime.rounded_up),
    ("not_before", "Not before", WorkingTime.rounded_up),
    ("due", "Due", WorkingTime.rounded_down),
    ("fixed_start", "Fixed start", WorkingTime.rounded_up),
)


class Order(NamedTuple):
    """A work order as far as it could be read. It has no `stations` if they have a fault."""

    row: Row
    stations: tuple[str, ...]
    record: WorkOrder | None


def expand_any(tables: Tables) -> None:
    """Put every station in place of `any`, unless a station has that name."""
    names = tuple(row.get("Station") for row in tables["Stations"] if row.get("Station"))
    if "any" not in map(str.casefold, names):
        for row in tables["Work orders"]:
            if [text.casefold() for text in row.get("Station", ())] == ["any"]:
                row.values["Station"] = names


def tidy_orders(tables: Tables, site: Site) -> None:
    """Leave one row for each work order, with its time as a Workload or a Duration."""
    with_modes = {id_key(row.get("Work order", "")) for row in tables["Modes"]}
    rows = without_repeats(without_empty(tables["Work orders"], with_modes))
    apply_unit_of_dates(rows, next(iter(site.calendars.values()), Calendar()))
    apply_run_times(rows)
    tables["Work orders"] = rows


def read_orders(tables: Tables, present: set[str], site: Site, ids: OrderIds) -> dict[str, Order]:
    """The work orders by id."""
    active = [row for row in tables["Work orders"] if row not in ids.inactive]
    rows = [row for row in active if row not in ids.summaries]
    require_rules(active)
    apply_constraints(active)
    inherit_from_summaries(ids.summaries)
    flag_done(rows)
    match_products(rows, tables["Serials"])
    if is_from_project(rows):
        _derive_crews(rows, site)
    mode_rows: dict[str, list[Row]] = defaultdict(list)
    join_operations(tables["Modes"])
    for row in tables["Modes"]:
        for name in ids.one(row, "Work order"):
            mode_rows[name].append(row)
    modes_are_known = "Modes" not in present or (
        bool(tables["Modes"]) and all(row.is_valid("Work order") for row in tables["Modes"])
    )
    if modes_are_known:
        _require_times([row for row in rows if row.get("Work order") not in mode_rows])
    _require_stations(rows, site)
    _flag_unused_times(rows, mode_rows)
    read = {row: _order(row, mode_rows.get(row.get("Work order"), []), site) for row in rows}
    remedy = "Give each row an id of its own, or tell them apart in an Operation column."
    if any(row.get("Serial") or row.get("Variants") for row in rows):
        remedy = "Give each row an id of its own, also for different serials or variants: R1-101."
    if ids.summaries or ids.inactive:
        unique_rows(tables["Work orders"], "Work order", remedy=remedy)
    unique = unique_rows(rows, "Work order", remedy=remedy)
    return {row.get("Work order"): read[row] for row in unique}


def _derive_crews(rows: list[Row], site: Site) -> None:
    both = [row for row in rows if all(map(row.get, _TIMES)) and not any(map(row.has, _CREW))]
    elapsed = dict.fromkeys(filter(is_elapsed_work, both))
    for row in elapsed:
        if any(row.values.pop("Workload")):
            remedy = "Clear the Work, or give 0 in a column Operators."
            row.error("Workload", f"{UNATTENDED} Work beside a Duration gives it one.", remedy)
    both = [row for row in both if row not in elapsed]
    for row in both:
        stations = tuple(row.get("Station") or site.calendars)
        in_days = "Duration" if row.get("Duration").days else "Workload"
        derive_crew(row, site.day_minutes(row, in_days, stations))
    message = "As in MS Project, the crew is the Work divided by the Duration, and at least 1."
    flag_once(both, "note", "Duration", message, "To say otherwise, add an Operators column.")


def _require(rows: list[Row], columns: tuple[str, ...], message: str, remedy: str) -> None:
    """Flag rows with none of the columns filled in; just once if the table lacks them all."""
    lacking = [
        row
        for row in rows
        if row.values.keys().isdisjoint(columns) and row.is_valid("Work order", *columns)
    ]
    if not lacking:
        return
    givers = (*columns, "Run time") if columns == _TIMES else columns
    there = [name for name in givers if name in lacking[0].mapping.columns]
    if not there:
        missing = f"There is no {listed(columns, 'or')} column."
        lacking[0].mapping.flag("error", missing, remedy, column=columns[0])
        return
    flag_errors([row for row in lacking if not _is_lone(row)], there[0], message, remedy)
    remedy += " If the row is only a remark, delete it."
    flag_errors(list(filter(_is_lone, lacking)), there[0], message, remedy)


def _is_lone(row: Row) -> bool:
    return len(row.values) == 1


def _require_times(rows: list[Row]) -> None:
    remedy = "Give a Workload, a Duration (0 for a milestone) or rows in Modes."
    _require(rows, _TIMES, "The work order has no time.", remedy)


def _require_stations(rows: list[Row], site: Site) -> None:
    if len(site.calendars) > 1:
        remedy = f'Give each work order a Station: {listed(site.calendars)}, or "any".'
        _require(rows, ("Station",), "Station is blank, and the plant has several.", remedy)


def _flag_unused_times(rows: list[Row], mode_rows: dict[str, list[Row]]) -> None:
    timed = [row for row in rows if not row.values.keys().isdisjoint(_TIMES)]
    overruled = [row for row in timed if row.get("Work order") in mode_rows]
    message = "The work order has rows in Modes, which replace its own time and crew."
    flag_once(overruled, "note", "Work order", message)
    fixed = [row for row in timed if row.get("Duration") and row.get("Work order") not in mode_rows]
    for column in ("Workload", "Setup"):
        both = [row for row in fixed if any(row.get(column, ()))]
        message = f"The Duration sets the time, so the {column} does not count."
        flag_once(both, "warning", column, message, "Clear the one that is not meant.")


def _order(row: Row, mode_rows: list[Row], site: Site) -> Order:
    stations = _stations(row, site)
    is_elapsed = is_elapsed_work(row, mode_rows)
    fields = _times(row, stations, site, is_elapsed)
    if is_elapsed:
        refuse_crews(row, mode_rows)
        fields |= {"clock": "elapsed", "min_operators": 0, "max_operators": 0}
    else:
        fields |= _crew(row) | {"also_needs": _also_needs(row)}
    fields |= row.fields(
        designation="Designation",
        profiles="Profiles",
        areas="Areas",
        closes="Closes",
        resources="Resources",
        serial="Serial",
        variants="Variants",
    )
    fields["travels"] = row.get("Travels") != "no"
    fields["uninterrupted"] = row.get("Uninterrupted") == "yes"
    modes = [_mode(each, stations, site, is_elapsed) for each in mode_rows]
    if is_elapsed and len({mode.duration for mode in modes if mode}) > 1:
        mode_rows[-1].error("Duration", "Elapsed work has one duration.", "Keep one of its modes.")
        return Order(row, stations, None)
    is_whole = all(modes) and bool(modes or any(map(row.get, _TIMES)))
    if not (stations and is_whole and row.is_valid("Work order", "Setup", *_TIMES, *_CREW)):
        return Order(row, stations, None)
    fields.setdefault("resources", {})  # Quicker than the record's own default.
    record = WorkOrder(name=row.get("Work order"), stations=stations, modes=modes, **fields)
    if FIXED_END in row.values:
        durations = {mode.duration for mode in extreme_modes(record)}
        record = with_fixed_end(record, row, durations, [site.calendars[n] for n in stations])
    return Order(row, stations, record)


def _stations(row: Row, site: Site) -> tuple[str, ...]:
    """The stations named, in line order, that have all the work order's areas."""
    named = row.get("Station") or (site.calendars if len(site.calendars) == 1 else ())
    if not named or not row.is_valid("Station"):
        return ()
    stations = sorted(set(named), key=site.position.__getitem__)
    for column in ("Areas", "Closes"):
        if not (areas := row.get(column)):
            continue
        fitting = [name for name in stations if all(site.area(area, name) for area in areas)]
        if not fitting:
            lacks = (
                f'{name} has no area "{area}"'
                for name in stations
                for area in areas
                if not site.area(area, name)
            )
            remedy = "Add the area to that station in Areas, or correct the Station."
            row.error(column, f"Station {listed(lacks)}.", remedy)
            return ()
        stations = fitting
    if len(stations) < len(named) and (left_out := [n for n in named if n not in stations]):
        row.flag("note", "Station", f"Not at {listed(left_out)}, for want of its areas.")
    return tuple(stations)


def _times(row: Row, stations: tuple[str, ...], site: Site, is_elapsed: bool) -> dict[str, Any]:
    fields = {}
    for field, column, in_minutes in _TIME_FIELDS:
        if (value := row.values.get(column)) is None:
            continue
        if isinstance(value, WorkingTime):
            by_clock = is_elapsed and column in (*_TIMES, "Setup")
            day = DAY_MINUTES if by_clock else site.day_minutes(row, column, stations)
            value = in_minutes(value, day)
        fields[field] = value
    if "workload" in fields and fields.get("setup", 0) > fields["workload"]:
        message = (
            f"The Setup ({fields['setup']:g} min) is longer than the Workload "
            f"({fields['workload']:g} min)."
        )
        row.error(
            "Setup", message, "The Workload includes the Setup: raise it, or check the units."
        )
    return fields


def _refuse_huge_crews(row: Row) -> None:
    for column in _CREW:
        size = row.values.get(column, 0)
        if (size := size[1] if isinstance(size, tuple) else size) > LARGEST_CREW:
            message = f"A crew of {size} is too large."
            row.error(column, message, f"Use at most {LARGEST_CREW}.")


def _crew(row: Row) -> dict[str, Any]:
    _refuse_huge_crews(row)
    if not row.is_valid(*_CREW):
        return {}
    given, fewest, most = map(row.values.get, _CREW)
    if given is not None:
        if fewest not in (None, given[0]) or most not in (None, given[1]):
            message = "Operators fixes the crew, but Min or Max operators says otherwise."
            row.error("Operators", message, "Give either Operators, or the other two.")
        fewest, most = given
    fewest = (0 if most == 0 else 1) if fewest is None else fewest
    most = fewest if most is None else most
    if fewest > most:
        message = f"Min operators ({fewest}) is above Max operators ({most})."
        row.error("Min operators", message, "Swap them, or correct one.")
    elif fewest == 0 < most:
        message = "With Min operators 0, the plan may have this done by nobody."
        row.flag("warning", "Min operators", message, "Use 1 if it needs somebody.")
    return {"min_operators": fewest, "max_operators": most}


def _also_needs(row: Row) -> dict[str, int]:
    needs = {profile: count for profile, count in row.get("Also needs", {}).items() if count}
    if (count := sum(needs.values())) > LARGEST_CREW:
        message = f"{count} further people are too many."
        row.error("Also needs", message, f"Use at most {LARGEST_CREW}.")
        return {}
    return needs


def _mode(row: Row, stations: tuple[str, ...], site: Site, is_elapsed: bool) -> Mode | None:
    _refuse_huge_crews(row)
    if row.faulty:
        return None
    day = DAY_MINUTES if is_elapsed else site.day_minutes(row, "Duration", stations)
    minutes = row.get("Duration").rounded_up(day)
    fields = row.fields(profile="Profile", operators="Operators", resources="Resources")
    return Mode(duration=minutes, **fields)
