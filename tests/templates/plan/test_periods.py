import random

from taktline.templates.plan.periods import common, holds, merged, without


def minutes(periods):
    return [minute for start, end in periods for minute in range(start, end)]


def test_periods_behave_as_sets_of_minutes():
    rng = random.Random(1)
    for _ in range(200):
        given = [
            [sorted(rng.choices(range(20), k=2)) for _ in range(rng.randrange(4))] for _ in "ab"
        ]
        first, second = map(merged, given)
        ours, theirs = (set(minutes(each)) for each in given)
        assert minutes(first) == sorted(ours)
        assert minutes(common(first, second)) == sorted(ours & theirs)
        assert minutes(without(first, second)) == sorted(ours - theirs)
        assert {minute for minute in range(21) if holds(first, minute)} == ours
