"""Elapsed work from night to night. The cycle begins on Friday the 8th."""

from datetime import date, datetime, time, timedelta

import pytest

from taktline.model.calendar import Holiday, Shift
from taktline.model.ledger.entries import Entry, Ledger
from taktline.model.ledger.state import derive
from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, PlanResult, StationPlan
from taktline.model.tables import Serial, Station, WorkOrder
from tests.support.sequences import chain, jan, row, work

FRIDAY = date(2027, 1, 8)


def cure(hours, **more):
    nobody = {"min_operators": 0, "max_operators": 0}
    return WorkOrder(
        name="Cure", stations=["S1"], duration=hours * 60, clock="elapsed", **nobody, **more
    )


def station(*orders, hours=24, start=FRIDAY, **tables):
    return Plant(
        stations=[Station(name="S1", cycle_time=hours * 60, start=start)],
        work_orders=orders,
        timezone="Europe/Paris",
        **tables,
    )


def line(*orders):
    """Friday at S1, and Monday at S2."""
    return Plant(
        stations=[Station(name=name, cycle_time=480) for name in ("S1", "S2")],
        work_orders=[*orders, work("Paint", 1, "S2")],
        constraints=chain("Cure", "Paint"),
        serials=[Serial(name="101", start=FRIDAY)],
        timezone="Europe/Paris",
    )


def planned(plant, **dates):
    """A first plan with no solver: each work order from one moment to another."""
    state = derive(plant, Ledger(), None, jan(8))
    minute_at = state.plant.timeline("S1").minute_at
    entries = [
        PlannedOrder(
            work_order=name,
            operators=0,
            start=minute_at(start),
            end=minute_at(end),
            starts_at=start,
            ends_at=end,
            clock=plant.work_order[name].clock,
        )
        for name, (start, end) in dates.items()
    ]
    cycle = plant.stations[0].cycle_time
    plan = StationPlan(station="S1", status="feasible", cycle_time=cycle, work_orders=entries)
    return state.recorded_in(PlanResult(stations=[plan]))


def state_at(as_of, plant, *said, previous=None):
    ledger = Ledger(
        Entry(id=str(when), origin="x", made_at=when, reports=[each], is_one_off=True)
        for when, each in said
    )
    return derive(plant, ledger, previous, as_of).stations


def facts(entry):
    return entry.state, entry.starts_at, entry.ends_at, entry.start, entry.end


@pytest.mark.parametrize(
    ("report", "end", "minute"),
    [
        (row("Cure", jan(8, 15)), jan(11, 15), 900),
        (row("Cure", jan(8, 15), hours=30), jan(10, 8), 480),
        (row("Cure", jan(8, 15), complete=25), jan(11, 8), 480),
    ],
)
@pytest.mark.parametrize("as_of", [jan(9), jan(10)])
def test_started_it_runs_down_by_the_clock(report, end, minute, as_of):
    state = state_at(as_of, station(cure(72)), (jan(9), report))["S1"]
    assert facts(state.begun["Cure"]) == ("started", jan(8, 15), end, 420, minute)
    assert (state.begun["Cure"].clock, state.begun["Cure"].standard_length) == ("elapsed", 72 * 60)
    assert not state.warnings


def test_its_hours_are_true_ones_when_the_clocks_change():
    start = datetime(2027, 3, 27, 12, tzinfo=jan(1).tzinfo)
    plant, as_of = station(cure(24), start=date(2027, 3, 26)), start + timedelta(hours=1)
    entry = state_at(as_of, plant, (as_of, row("Cure", start)))["S1"].begun["Cure"]
    assert entry.ends_at.isoformat() == "2027-03-28T13:00:00+02:00"


def test_past_its_time_it_waits_for_its_end_to_be_reported():
    state = state_at(jan(10), station(cure(24)), (jan(9), row("Cure", jan(8, 15))))["S1"]
    assert facts(state.begun["Cure"]) == ("started", jan(8, 15), jan(10), 420, 480)
    assert "used up its standard time" in state.warnings[0]


def test_an_end_alone_is_reckoned_back_by_the_clock_and_the_planned_dates_stay():
    plant = station(cure(24))
    first = planned(plant, Cure=(jan(8, 16), jan(9, 16)))
    state = state_at(jan(11), plant, (jan(11), row("Cure", end=jan(9, 18))), previous=first)["S1"]
    assert facts(state.begun["Cure"]) == ("finished", jan(8, 18), jan(9, 18), 480, 480)
    assert state.begun["Cure"].standard_at == (jan(8, 16), jan(9, 16))


@pytest.mark.parametrize(
    ("as_of", "states"),
    [
        (jan(8, 16), {}),
        (jan(9), {"Cure": "started"}),
        (jan(10), {"Cure": "finished", "Sign": "finished"}),
    ],
)
def test_in_a_pause_the_assumed_past_goes_by_the_dates(as_of, states):
    plant = station(cure(24), work("Sign", 0))
    first = planned(plant, Cure=(jan(8, 16), jan(9, 16)), Sign=(jan(9, 16), jan(9, 16)))
    begun = state_at(as_of, plant, previous=first)["S1"].begun
    assert {name: entry.state for name, entry in begun.items()} == states


@pytest.mark.parametrize(
    ("tables", "minutes"),
    [
        ({"shifts": [Shift(name="Extra", start=time(8), end=time(12), on=date(2027, 1, 9))]}, 1200),
        ({"holidays": [Holiday(day=date(2027, 1, 11))]}, 480),
    ],
)
def test_a_change_of_calendar_leaves_its_dates(tables, minutes):
    plant = station(cure(72))
    first = planned(plant, Cure=(jan(8, 16), jan(11, 16)))
    entry = state_at(jan(9), plant.replace(**tables), previous=first)["S1"].begun["Cure"]
    assert facts(entry) == ("started", jan(8, 16), jan(11, 16), 480, minutes)


def test_it_goes_on_between_stations_whether_reported_or_assumed():
    plant = line(cure(72))
    first = planned(plant, Cure=(jan(8, 15), jan(11, 15)))
    reported = state_at(jan(9), plant, (jan(9), row("Cure", jan(8, 15))))
    for states in (reported, state_at(jan(9), plant, previous=first)):
        (came,) = states["S2"].cycle.travelled
        assert (came.remaining, came.started_at, came.ends_at) == (420, jan(8, 15), jan(11, 15))


def test_at_a_station_that_reports_it_is_under_way_without_a_report_of_its_own():
    plant = line(cure(72)).replace(constraints=())
    said = (jan(9), row("Cure", jan(8, 15))), (jan(11, 10), row("Paint", jan(11, 8), jan(11, 9)))
    entry = state_at(jan(11, 10), plant, *said)["S2"].begun["Cure"]
    assert facts(entry) == ("started", jan(8, 15), jan(11, 15), 0, 420)


def test_if_it_does_not_travel_it_holds_its_product_by_the_clock():
    states = state_at(jan(9), line(cure(72, travels=False)), (jan(9), row("Cure", jan(8, 15))))
    assert states["S1"].turn[:2] == (jan(11, 15), ("Cure",))
