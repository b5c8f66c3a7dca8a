"""A published plan, as the JSON that it is, against the floor's record."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from benchmarks.year.record import NEVER, Job, Record, Stay

Json = dict[str, Any]


def disagreements(record: Record, plan: Json, now: int) -> list[str]:
    """Everything that the plan of a run at `now` shows otherwise than the record."""
    names = [each["station"] for each in plan["stations"]]
    if names != record.factory.stations:
        return [f"the stations are {names}, not {record.factory.stations}"]
    return [
        f"{published['station']}: {fault}"
        for station, published in enumerate(plan["stations"])
        for fault in _Audit(record, record.shown(station, now), published, now).faults()
    ]


def left_open(record: Record, station: int, now: int) -> list[Job]:
    """What earlier products left unfinished here, and no station has in its plan."""
    shown, jobs = record.shown(station, now), []
    for index, stay in enumerate(record.stays[station]):
        if stay is shown:
            break
        if stay.product and station + 1 < len(record.stays):
            following = record.stays[station + 1]
            if following.index(record.shown(station + 1, now)) >= index:
                continue
        jobs += [job for job in stay.unfinished() if not job.is_told_done_by(NEVER)]
    return jobs


class _Audit:
    def __init__(self, record: Record, stay: Stay, published: Json, now: int) -> None:
        self.record, self.stay, self.published, self.now = record, stay, published, now

    def faults(self) -> Iterator[str]:
        stay, published = self.stay, self.published
        if published["status"] not in ("optimal", "feasible", "late") or published.get(
            "stale_since"
        ):
            yield f"it has no fresh plan: {published['status']} {published['reasons']}"
            return
        start = self._minute(published["starts_at"])
        is_right = start == stay.start if stay.start <= self.now else start >= self.now
        if not stay.product:
            is_right = start == stay.start
        if published.get("serial") != stay.serial or not is_right:
            found = f"{published.get('serial')} from {start}"
            yield f"it has {found}, not {stay.serial} from {stay.start}"
            return
        yield from self._work(start)
        yield from self._left_open()
        has_next = stay.product or self.record.next_start(stay.station) < NEVER
        is_over = not has_next and start + self.record.factory.cycle <= self.now
        if published["cycle_is_over"] != is_over:
            yield f"its cycle is wrongly said to be {'running' if is_over else 'over'}"

    def _work(self, cycle_start: int) -> Iterator[str]:
        stay, entries = self.stay, self.published["work_orders"]
        # What a product that is still at the station before will bring is not known yet.
        is_on_its_way = stay.before is None or stay.before.left <= self.now
        jobs = {
            job.order.name: job for job in (stay.work() if is_on_its_way else stay.jobs.values())
        }
        names = Counter(each["work_order"] for each in entries)
        if names != Counter(list(jobs)):
            lacking, extra = sorted(jobs.keys() - names.keys()), sorted(names - Counter(list(jobs)))
            yield f"{stay.serial} lacks {lacking}, and has too many of {extra}"
            return
        is_assumed = bool((self.published.get("replan") or {}).get("assumed"))
        if is_assumed and stay.has_reports():
            yield "its past is assumed, though it has reported"
        times = {}
        for entry in entries:
            job = jobs[entry["work_order"]]
            start, end = self._minute(entry["starts_at"]), self._minute(entry["ends_at"])
            times[job.order.name] = start, end
            found = entry["state"], start, end
            if found != (expected := self._expected(job, start, cycle_start, is_assumed)):
                yield f"{job.order.name} of {stay.serial} is {found}, not {expected}, at {self.now}"
            if (entry["start"], entry["end"]) != tuple(
                max(0, each - cycle_start) for each in (start, end)
            ):
                yield f"{job.order.name} has minutes that are not those of its dates"
            if bool(entry.get("travelled_from")) != (job.home is not stay):
                yield f"{job.order.name} has travelled from {entry.get('travelled_from')}"
        for entry in entries:
            for name in jobs[entry["work_order"]].order.after:
                start = times[entry["work_order"]][0]
                if entry["state"] == "planned" and name in times and start < times[name][1]:
                    yield f"{entry['work_order']} is planned before the end of {name}"

    def _expected(
        self, job: Job, start: int, cycle_start: int, is_assumed: bool
    ) -> tuple[str, int, int]:
        """A job's state and times. Work that has not begun may have any `start` from now on."""
        now, told, minutes = self.now, job.told, job.order.minutes
        if told and self.stay.has_news_of(job):
            # Work that came half done may be shown from a partial confirmation made here.
            began = max(start, told.start) if job.home is not self.stay else told.start
            began = began if told.start < cycle_start and job.booked_to else told.start
            if told.end is not None:
                return "finished", began, told.end
            return "started", began, max(now, job.expected_end())
        if told and self.stay.before:
            minutes = self.stay.before.remainder(job)
        if is_assumed and (planned := self.stay.planned.get(job)) and planned[0] < now:
            return "finished" if planned[1] <= now else "started", *planned
        is_first_plan = not (self.stay.planned or self.stay.has_reports())
        start = max(start, cycle_start, 0 if is_first_plan else now)
        return "planned", start, start + minutes

    def _left_open(self) -> Iterator[str]:
        jobs = left_open(self.record, self.stay.station, self.now)
        listed = self.published["left_open"]
        expected = Counter((job.order.name, job.home.serial) for job in jobs)
        found = Counter((each["work_order"], each.get("serial")) for each in listed)
        if found != expected:
            yield f"left open lacks {[*expected - found]}, and has {[*found - expected]} too many"
            return
        untouched = Counter((job.order.name, job.order.minutes) for job in jobs if not job.told)
        if wrong := untouched - Counter((each["work_order"], each["remaining"]) for each in listed):
            yield f"left open does not give untouched work its whole time: {[*wrong]}"

    def _minute(self, text: str) -> int:
        return self.record.factory.clock.minute(datetime.fromisoformat(text))
