"""Who is there when, and what overtime adds, against values worked out in the comments.

The solver and the verifier both rely on this, so no expected value comes from running code.
"""

from datetime import UTC, date, datetime, time

import pytest

from taktline.model.calendar import Holiday, Shift
from taktline.model.plant import Plant
from taktline.model.roster import Roster
from taktline.model.tables import Absence, Area, Operator, Posting, Profile, Station

MON, TUE, WED, THU, FRI, SAT = (date(2027, 1, day) for day in range(4, 10))
# A day has 960 min: 480 of Early, then 480 of Late. The week has 4800.
EARLY = Shift(name="Early", start=time(6), end=time(14))
LATE = Shift(name="Late", start=time(14), end=time(22))
NIGHT = Shift(name="Night", start=time(22), end=time(6), days=range(7))
FITTER = {"Early": {"Fitter"}}


def at(day, hour, minute=0, second=0):
    return datetime.combine(day, time(hour, minute, second))


def row(profile="Fitter", station="S", shift="Early", **period):
    return Operator(name="Ann", profile=profile, station=station, shift=shift, **period)


def plant_of(*rows, shifts=(EARLY, LATE), start=MON, cycle=4800, **tables):
    return Plant(
        stations=[Station(name=name, cycle_time=cycle, start=start) for name in "ST"],
        profiles=[
            Profile(name="Fitter"),
            Profile(name="NDT"),
            Profile(name="Lead", covers=["NDT"]),
        ],
        operators=rows or [row()],
        shifts=shifts,
        **tables,
    )


def roster(plant, station="S", until=4800):
    return Roster(plant, station, plant.timeline(station), until)


def there(plant, station="S"):
    return [each[:3] for each in roster(plant, station).presence("Ann")]


def away(since, until=None, **tables):
    plant = plant_of(absences=[Absence(name="Ann", since=since, until=until)], **tables)
    return roster(plant).absent("operator", "Ann")


def overtime(day, first, last, name="Extra"):
    return Shift(name=name, start=time(first), end=time(last), on=day)


def test_a_shift_runs_on_until_another_comes():
    two = [(0, 480, "Early"), (480, 960, "Late"), (960, 1000, "Early")]
    assert roster(plant_of(), until=1000).stretches == two
    assert roster(plant_of(shifts=[EARLY]), until=1000).stretches == [(0, 1000, "Early")]


@pytest.mark.parametrize(
    ("since", "until", "periods"),
    [
        (TUE, None, [(960, 1920)]),
        (TUE, THU, [(960, 3840)]),
        (at(TUE, 10), None, [(1200, 1920)]),  # 960 + 4 h, to the end of the day.
        (at(TUE, 10), at(TUE, 11, 30), [(1200, 1290)]),
        (at(TUE, 10, 0, 30), at(TUE, 10, 1, 30), [(1200, 1202)]),  # Each minute that it touches.
        (at(TUE, 23), None, []),  # After the last shift.
        (at(TUE, 5), None, [(960, 1920)]),  # Before the first.
        (at(MON, 5), None, [(0, 960)]),
        (SAT, None, []),
        (date(2026, 12, 1), date(2027, 1, 3), []),
        (date(2026, 12, 1), MON, [(0, 960)]),
        (FRI, date(9999, 12, 31), [(3840, 4800)]),
    ],
)
def test_the_minutes_of_an_absence(since, until, periods):
    assert away(since, until) == periods


@pytest.mark.parametrize(
    ("since", "periods"),
    [
        (TUE, [(480, 960)]),  # From Tuesday 22:00 to Wednesday 6:00.
        (at(TUE, 2), [(240, 480)]),  # The rest of Monday's night.
        (at(TUE, 12), [(480, 960)]),
        (at(TUE, 23), [(540, 960)]),
    ],
)
def test_a_night_belongs_to_the_day_on_which_it_starts(since, periods):
    assert away(since, shifts=[NIGHT]) == periods


def test_absences_across_a_clock_change():
    berlin = {"shifts": [NIGHT], "timezone": "Europe/Berlin"}
    spring, autumn = date(2027, 3, 27), date(2027, 10, 30)
    # These nights have 7 h and 9 h. 4:00 is 5 h and 7 h after 22:00.
    assert away(spring, start=spring, **berlin) == [(0, 420)]
    assert away(autumn, start=autumn, **berlin) == [(0, 540)]
    assert away(at(date(2027, 3, 28), 4), start=spring, **berlin) == [(300, 420)]
    assert away(at(date(2027, 10, 31), 4), start=autumn, **berlin) == [(420, 540)]
    # 23:00 UTC is midnight in Berlin, 2 h into the night.
    assert away(datetime(2027, 3, 27, 23, tzinfo=UTC), start=spring, **berlin) == [(120, 420)]


def test_absences_merge_and_cut_a_persons_presence():
    days = [Absence(name="Ann", since=day) for day in (WED, TUE, TUE, FRI)]
    plant = plant_of(absences=days)
    assert roster(plant).absent("operator", "Ann") == [(960, 2880), (3840, 4800)]
    assert there(plant) == [(0, 960, FITTER), (2880, 3840, FITTER)]


def test_an_area_is_out_at_the_station_named_or_at_each():
    out = [
        Absence(name="Ann", kind="area", since=d, station=s) for d, s in ((MON, "T"), (WED, None))
    ]
    plant = plant_of(areas=[Area(name="Ann", capacity=1)], absences=out)
    assert roster(plant).absent("area", "Ann") == [(1920, 2880)]
    assert roster(plant, "T").absent("area", "Ann") == [(0, 960), (1920, 2880)]
    assert there(plant) == [(0, 4800, FITTER)]  # The person of that name stays.


def test_a_row_holds_from_its_first_day_to_its_last():
    assert there(plant_of(row(since=TUE, until=WED))) == [(960, 2880, FITTER)]
    assert there(plant_of(row(since=at(MON, 7), until=at(MON, 9)))) == [(60, 180, FITTER)]
    assert roster(plant_of(row(until=date(2027, 1, 1)))).people == []
    assert [roster(plant_of(), name).people for name in "ST"] == [["Ann"], []]


def test_a_certificate_expires_and_the_trade_stays():
    plant = plant_of(row(), row("Lead", None, None, until=TUE))
    assert there(plant) == [(0, 1920, {"Early": {"Fitter", "Lead", "NDT"}}), (1920, 4800, FITTER)]
    assert there(plant, "T") == []


def test_a_loan_overrides_the_standing_row():
    plant = plant_of(row(), row(station="T", shift="Late", since=TUE, until=WED))
    assert there(plant) == [(0, 960, FITTER), (2880, 4800, FITTER)]
    assert there(plant, "T") == [(960, 2880, {"Late": {"Fitter"}})]
    assert there(plant.part(["S"])) == there(plant)


def test_the_shortest_row_says_the_shift():
    plant = plant_of(row(), row(shift="Late", since=TUE), row(since=THU, until=THU))
    shifts = [(start, end, *profiles) for start, end, profiles in there(plant)]
    early, late = [(0, 960, "Early"), (2880, 3840, "Early")], [(960, 2880), (3840, 4800)]
    assert shifts == sorted([*early, *((*each, "Late") for each in late)])


def test_an_open_station_and_shift_count_as_each_until_a_posting_picks():
    plant = plant_of(row(station=None, shift=None))
    both = {"Early": {"Fitter"}, "Late": {"Fitter"}}
    assert [roster(plant, s).presence("Ann") for s in "ST"] == [[(0, 4800, both, True, True)]] * 2
    posted = plant.replace(postings={"Ann": Posting(station="T", shifts={"T": "Early"})})
    assert (there(posted), there(posted, "T")) == ([], [(0, 4800, FITTER)])
    assert roster(plant_of()).presence("Ann") == [(0, 4800, FITTER, False, False)]


@pytest.mark.parametrize(
    ("extra", "added", "crew"),
    [
        (overtime(SAT, 6, 12), 360, "Early"),
        (overtime(SAT, 12, 20), 480, "Late"),  # 2 h of Early's hours, and 6 h of Late's.
        (overtime(MON, 4, 6), 120, "Early"),
        (overtime(MON, 20, 23), 60, "Late"),  # Late works until 22:00 anyway.
        (overtime(MON, 7, 9), 0, "Early"),
        (overtime(MON, 22, 8), 480, "Early"),  # Until Early starts at 6:00, and 2 h are its hours.
        (overtime(date(2027, 1, 11), 22, 23), 0, "Late"),  # It starts as the cycle ends.
        (overtime(date(2027, 1, 2), 6, 12), 0, "Early"),  # Before the cycle.
    ],
)
def test_overtime_adds_what_no_regular_shift_works(extra, added, crew):
    plant = plant_of(shifts=[EARLY, LATE, extra], cycle=5760)  # Six days, to Monday 22:00.
    assert plant.cycle_end("S") == plant.timeline("S").after_regular(5760) == 5760 + added
    assert plant.timeline("S").end_at(5760 + added) == datetime(2027, 1, 11, 22, tzinfo=UTC)
    assert plant.calendar("S").crew_shifts == {"Early": "Early", "Late": "Late", "Extra": crew}


def test_overtime_runs_on_a_holiday():
    plant = plant_of(shifts=[EARLY, LATE, overtime(TUE, 8, 12)], holidays=[Holiday(day=TUE)])
    spans = [(s.start, s.end, s.shift, s.is_overtime) for s in plant.timeline("S").spans(1201)]
    assert spans[2:] == [(960, 1200, "Extra", True), (1200, 1680, "Early", False)]
    assert plant.cycle_end("S") == 4800 + 240


def test_overtime_is_the_nearest_shifts_unless_rows_name_it():
    shifts = [EARLY, LATE, overtime(MON, 4, 6)]
    assert there(plant_of(shifts=shifts)) == [(0, 4800, FITTER | {"Extra": {"Fitter"}})]
    other = Operator(name="Bob", profile="Fitter", shift="Extra")
    assert there(plant_of(row(), other, shifts=shifts)) == [(0, 4800, FITTER)]
    volunteer = plant_of(row(shift="Late"), row(shift="Extra"), shifts=shifts)
    assert there(volunteer) == [(0, 4800, {"Late": {"Fitter"}, "Extra": {"Fitter"}})]
