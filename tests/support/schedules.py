"""Turns bare start times and modes into a whole plan, so that tests can judge any schedule."""

from collections import Counter

from taktline.model.results.plan import PlannedOrder, PlanResult, Position, StationPlan


def station_plan(plant, station, schedule):
    """`schedule` maps work order names to (start, mode). Crews, peaks, cost and dates are true."""
    timeline = plant.timeline(station)
    free_from, entries, used = {}, [], Counter()
    for name, (start, mode) in sorted(schedule.items(), key=lambda item: item[1][0]):
        end, crew = start + mode.duration, []
        for _ in range(mode.operators):
            team = free_from.setdefault(mode.profile, {})
            new = f"{mode.profile} {len(team) + 1}"
            crew.append(next((each for each in team if team[each] <= start), new))
            team[crew[-1]] = end
        entries.append(
            PlannedOrder(
                work_order=name,
                profile=mode.profile,
                operators=mode.operators,
                start=start,
                end=end,
                starts_at=timeline.start_at(start) if mode.duration else timeline.end_at(end),
                ends_at=timeline.end_at(end),
                crew=crew,
                resources=mode.resources,
            )
        )
    for resource in plant.resources:
        users = [each for each in entries if resource.name in each.resources]
        groups = [users]
        if resource.type == "renewable":
            groups = [[u for u in users if u.start <= each.start < u.end] for each in users]
        totals = [sum(each.resources[resource.name] for each in group) for group in groups]
        used[resource.name] = max(totals, default=0)
    operators = {profile: len(team) for profile, team in free_from.items()}
    return StationPlan(
        station=station,
        status="feasible",
        cycle_time=plant.station[station].cycle_time,
        operators=operators,
        resources=used,
        cost=plant.cost(operators, used),
        lower_bound=0,
        positions=[
            Position(position=name, profile=profile)
            for profile, team in free_from.items()
            for name in team
        ],
        work_orders=entries,
    )


def plan_of(plant, **schedules):
    """A plan from a schedule for each station named."""
    return PlanResult(stations=[station_plan(plant, *each) for each in schedules.items()])
