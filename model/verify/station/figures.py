"""The verifier's rules on the figures about people and the finish, where a plan states them."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from taktline.model.verify.station.schedule import Schedule
from taktline.model.verify.station.seating import Seating


def finish(schedule: Schedule) -> Iterator[str]:
    """The finish is the last end, and its bound is no later."""
    given, bound, true = schedule.plan.finish, schedule.plan.finish_bound, schedule.finish
    if given not in (None, true):
        yield f"The plan gives minute {given} as its finish, but the work ends at minute {true}."
    if bound is not None and bound > true:
        yield f"The finish bound, minute {bound}, is after the finish, minute {true}."


def operators_by_shift(schedule: Schedule) -> Iterator[str]:
    """Each regular shift has a team, of at least its own peaks."""
    teams = schedule.plan.operators_by_shift
    if teams is None:
        if schedule.plan.team == "size by shift":
            yield "The plan sizes each shift's team, but gives none."
        return
    for shift, team in teams.items():
        if shift not in schedule.shift_peaks:
            yield f"The plan gives a team for {shift}, which is no regular shift of the station."
        for name, size in team.items():
            if size < 0 or (size and name not in schedule.plant.profile):
                yield f"Shift {shift} cannot have {size} {name}."
    for shift, highest in schedule.shift_peaks.items():
        for name, peak in highest.items():
            if (size := teams.get(shift, {}).get(name, 0)) < peak.amount:
                yield f"The plan gives shift {shift} {size} {name}, but it needs {peak}."


def people_needed(seating: Seating) -> Iterator[str]:
    """It counts the people of all shifts."""
    schedule = seating.schedule
    if (given := schedule.plan.people_needed) is None or schedule.timeline is None:
        return
    if schedule.team_rule == "listed":
        # Somebody whose part in started work is over may be counted or not.
        true = len(seating.turns_of)
        most = len({seat.operator for _, seats in seating.work for seat in seats} - {None})
        fits = true <= given <= most
    elif schedule.team_rule == "size by shift":
        true = sum(schedule.paid_team.values())
        fits = given == true
    else:
        end = min(max(schedule.cycle_end, schedule.finish), schedule.last_minute)
        shifts = {span.shift for span in schedule.timeline.spans(end) if not span.is_overtime}
        headcount = sum(schedule.team.values())
        true, on_all = headcount * len(shifts), headcount * len(schedule.calendar.shift_names)
        fits = given == true or (given == on_all and not schedule.is_explicit)
    if not fits:
        yield f"The plan gives {given} as the people needed, but it takes {true}."


def shortages(seating: Seating) -> Iterator[str]:
    """They tell of every vacancy still to come, and of nothing else."""
    schedule = seating.schedule
    timeline, roster, stated = schedule.timeline, schedule.roster, schedule.plan.shortages
    if not (timeline and roster and (stated or (schedule.is_explicit and roster.people))):
        return
    vacant = defaultdict(list)
    # For each profile and shift, by how much the vacancies come to exceed the shortages.
    steps: dict[tuple[str, str], Counter[int]] = defaultdict(Counter)
    for turn in (each for each in seating.turns if each.seat.operator is None):
        vacant[turn.seat.profile, turn.seat.shift, turn.activity.name].append(turn)
        steps[turn.seat.profile, turn.seat.shift].update({turn.start: 1, turn.end: -1})
    for each in stated:
        start, end = timeline.minute_at(each.starts_at), timeline.minute_at(each.ends_at)
        steps[each.profile, each.shift][start] -= each.people
        steps[each.profile, each.shift][end] += each.people
        counts = [
            sum(t.start < end and start < t.end for t in vacant[each.profile, each.shift, name])
            for name in each.work_orders
        ]
        if not (all(counts) and 0 < each.people <= sum(counts)):
            lack = f"{each.people} {each.profile} on shift {each.shift}"
            yield f"The shortage of {lack} from minute {start} is not that of its work orders."
    for (profile, shift), changes in steps.items() if schedule.team_rule != "listed" else ():
        untold = 0
        for minute in sorted(changes):
            if (untold := untold + changes[minute]) > 0:
                yield f"No shortage tells that shift {shift} lacks a {profile} at minute {minute}."
                break
