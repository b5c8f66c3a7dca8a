"""When a max lag or a same-day rule is warned of, and when it is not."""

from datetime import date, time

import pytest

from taktline.model.calendar import Holiday, Shift
from taktline.model.results.overnight import overnight_warnings
from tests.support.clock_plans import cure, link, plant_of, work, written

A, B = work("A", 1), work("B", 2)
MAX_LAG, SAME_DAY = link("A", "B", "max lag", 1), link("A", "B", "same day")
LUNCH = [Shift(name="Day", start=time(8), end=time(16), breaks=[(time(12), time(13))])]
ALWAYS = [Shift(name="All", start=time(6), end=time(6), days=range(7))]
SPLIT = [Shift(name=f"From {at}", start=time(at), end=time(at + 4)) for at in (4, 16)]


def warnings(plant, **times):
    return overnight_warnings(plant, written(plant, **times).stations[0])


def test_the_warning_gives_the_clock_hours_and_the_remedy():
    assert warnings(plant_of(A, B, MAX_LAG), A="Fri 15", B="Mon 8") == (
        "64 clock hours pass between the end of A and the start of B (Fri 08 Jan 16:00 to Mon 11 "
        "Jan 08:00): their max lag counts only working time. If it is clock time, as a pot life "
        "is, set its Clock to elapsed in Constraints.",
    )


@pytest.mark.parametrize(
    ("rows", "tables", "first", "second", "hours"),
    [
        ((B, MAX_LAG), {}, "Mon 14:30", "Tue 8", "16.5"),
        ((B, MAX_LAG), {}, "Mon 8", "Mon 10", None),
        ((B, MAX_LAG), {}, "Fri 14", "Fri 15", None),  # B runs over the weekend; the wait does not.
        ((B, MAX_LAG), {"holidays": [Holiday(day=date(2027, 1, 11))]}, "Fri 15", "Tue 8", "88"),
        ((B, MAX_LAG), {"start": date(2027, 3, 26), "timezone": "CET"}, "Fri 15", "Mon 8", "63"),
        ((B, MAX_LAG), {"shifts": LUNCH}, "Fri 11", "Fri 13", None),
        ((B, MAX_LAG), {"shifts": ALWAYS}, "Sat 4:30", "Sat 6:30", None),
        ((B, MAX_LAG), {"shifts": SPLIT}, "Fri 7", "Fri 16", "8"),
        ((cure("B", 24), MAX_LAG), {}, "Fri 15", "Fri 16", None),
        ((B, link("A", "B", "max lag", 70, clock="elapsed")), {}, "Fri 15", "Mon 8", None),
        ((B, link("A", "B")), {}, "Fri 15", "Mon 8", None),
        ((B, SAME_DAY), {"shifts": LUNCH}, "Fri 8", "Fri 14", None),
        ((B, SAME_DAY), {"shifts": ALWAYS}, "Fri 6", "Sat 3", "22"),
        ((B, SAME_DAY), {"shifts": ALWAYS}, "Fri 6", "Fri 22", None),
        ((cure("B", 24), SAME_DAY), {}, "Fri 14", "Fri 15", "24"),
        ((cure("B", 2), SAME_DAY), {}, "Fri 14", "Fri 15", None),
    ],
)
def test_only_a_night_within_the_rule_is_warned_of(rows, tables, first, second, hours):
    found = warnings(plant_of(A, *rows, **tables), A=first, B=second)
    assert [text.partition(" clock hours")[0] for text in found] == ([hours] if hours else [])


def test_there_is_no_warning_once_nothing_is_left_to_remedy():
    plant, times = plant_of(A, B, MAX_LAG), {"A": "Fri 15", "B": "Mon 8"}
    assert warnings(plant, as_of="Sat 10", **times)
    assert not warnings(plant, as_of="Sat 10", replan={"lapsed": ["B"]}, **times)
    assert not warnings(plant, as_of="Mon 9", **times)
    timed = link("A", "B", "max lag", 70, clock="elapsed")
    assert not warnings(plant_of(A, B, MAX_LAG, timed), **times)
