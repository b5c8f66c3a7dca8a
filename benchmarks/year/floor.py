"""The floor: it works from the last published plan, with slips, and reports as people do."""

import random
from collections import Counter
from dataclasses import replace
from typing import Protocol

from benchmarks.year.factory import Row
from benchmarks.year.record import NEVER, Job, Record, Stay, Told

SLIPPING, LATE, MISTYPED, MISBOOKED, SILENT = 0.35, 0.15, 0.08, 0.03, 0.06


class Channels(Protocol):
    """The ways in which a report reaches the service."""

    def book(self, row: Row) -> int:
        """Add a row to the booking table, and return its key."""

    def rebook(self, key: int, row: Row | None) -> None:
        """Change a row of the booking table, or delete it."""

    def drop(self, row: Row) -> None:
        """Add a row to the day's file for the inbox."""

    def type_in(self, row: Row, station: str) -> None:
        """Fill in the work order's row of the latest tracker."""


class Floor:
    """`lists` are the stays of the last published plan, and `events` counts what has happened."""

    def __init__(self, record: Record, channels: Channels, rng: random.Random) -> None:
        self.record, self.channels, self.rng = record, channels, rng
        self.clock = record.factory.clock
        self.lists: list[Stay] = []
        self.events: Counter[str] = Counter()
        self._is_heard = True  # Whether a run has read all that was said.

    def receive(self, stays: list[Stay]) -> None:
        """Take the new plan."""
        for stay in stays:
            if stay not in self.lists and not any(job.start is not None for job in stay.work()):
                stay.is_silent = self.rng.random() < SILENT and len(stay.work()) == len(stay.jobs)
                self.events["silent cycles"] += stay.is_silent
        self.lists, self._is_heard = stays, True

    def work(self, since: int, until: int) -> None:
        """Start each job once it is due and its predecessors are done."""
        for stay in self.lists:
            first, last = max(since, self.record.has_arrived(stay)), until
            if not stay.product:  # With no serial, a later start would be the next product's.
                last = min(until, self.record.next_start(stay.station))
            by_name = {job.order.name: job for job in stay.planned}
            for job, (due, _) in sorted(stay.planned.items(), key=lambda pair: pair[1]):
                ends = [by_name[name].end or NEVER for name in job.order.after if name in by_name]
                start = max([first, due, *ends])
                if job.start is None and job.mistake is None and start < last:
                    self._begin(job, start, stay)

    def report(self, night: int, now: int) -> None:
        """Say what is new, or some of it, and put earlier mistakes right."""
        for job in self.record.jobs():
            if night < job.quiet_until or (job.home.is_silent and not job.home.has_reports()):
                continue
            if job.mistake:
                if self._is_heard:
                    self._put_right(job, now)
            elif job.start is not None and not (job.told and job.told.end):
                self._tell(job, night, now)
        self._misbook(night, now)
        self._is_heard = False

    def _begin(self, job: Job, start: int, stay: Stay) -> None:
        rng = self.rng
        slips = not stay.is_silent and rng.random() < SLIPPING
        job.start = start
        job.end = start + int(job.order.minutes * (rng.uniform(0.8, 1.9) if slips else 1))
        job.channel = rng.choice(("database", "database", "inbox", "tracker"))
        self.events["slips"] += slips

    def _tell(self, job: Job, night: int, now: int) -> None:
        assert job.start is not None
        assert job.end is not None
        rng, is_free = self.rng, self._may_err(job)
        if is_free and rng.random() < LATE:
            job.quiet_until = night + rng.randint(1, 4)
            self.events["late reports"] += 1
        elif job.end <= now:
            end = job.end
            if is_free and job.booked_to is None and rng.random() < MISTYPED:
                end = rng.randint(job.start + 1, job.end - 1)
            row = self._row(job, end)
            key = self._send(job, row)
            job.told = Told(job.start, end)
            if end != job.end:
                job.mistake, job.quiet_until = (row, key), night + rng.randint(1, 5)
        elif job.told is None and rng.random() < 0.4:
            self._send(job, self._row(job, None))
            job.told = Told(job.start)
        elif (job.told is None or rng.random() < 0.4) and now > (job.booked_to or job.start):
            remaining = max(1, job.end - now + rng.randint(-30, 30))
            row = replace(self._row(job, None), remaining=remaining)
            if job.channel == "database":
                row, job.booked_to = replace(row, end=self.clock.end(now), status="PCNF"), now
                self.events["partial confirmations"] += 1
            self._send(job, row)
            job.told = Told(job.start, None, remaining)

    def _may_err(self, job: Job) -> bool:
        """Work that holds the line is reported at once, and so is a cycle's first."""
        return job.order.travels and any(
            each.told and each.start is not None and each is not job
            for each in job.home.jobs.values()
        )

    def _row(self, job: Job, end: int | None) -> Row:
        """It names its serial, unless its start tells the product anyway."""
        assert job.start is not None
        home, start = job.home, job.booked_to or job.start
        is_plain = home.start <= start < min(home.left, home.start + self.record.factory.cycle)
        if not (is_plain or home.product):
            start = job.start
        serial = None if is_plain and self.rng.random() < 0.3 else home.serial
        ended = None if end is None else self.clock.end(end)
        return Row(job.order.name, serial, self.clock.start(start), ended)

    def _send(self, job: Job, row: Row) -> int | None:
        listed = next((stay for stay in self.lists if job in stay.planned), None)
        channel = "inbox" if job.channel == "tracker" and not listed else job.channel
        self.events[f"reports by {channel}"] += 1
        if channel == "database":
            return self.channels.book(row)
        if channel == "tracker" and listed:
            station = self.record.factory.stations[listed.station]
            self.channels.type_in(replace(row, serial=job.home.serial), station)
        else:
            self.channels.drop(row)
        return None

    def _misbook(self, night: int, now: int) -> None:
        """Book as done a job that nobody has touched."""
        for stay in self.lists:
            jobs = [job for job in stay.jobs.values() if job.start is None and not job.told]
            jobs = [job for job in jobs if self._may_err(job)]
            last = min(now, stay.start + self.record.factory.cycle)
            if not stay.product:
                last = min(last, self.record.next_start(stay.station), stay.left)
            if jobs and last > stay.start + 60 and self.rng.random() < MISBOOKED:
                job, start = self.rng.choice(jobs), self.rng.randint(stay.start, last - 60)
                times = self.clock.start(start), self.clock.end(start + 45)
                row = Row(job.order.name, stay.serial, *times)
                job.channel = self.rng.choice(("database", "inbox"))
                job.mistake, job.told = (row, self._send(job, row)), Told(start, start + 45)
                job.quiet_until = night + self.rng.randint(1, 5)

    def _put_right(self, job: Job, now: int) -> None:
        assert job.mistake
        (wrong, key), job.mistake = job.mistake, None
        right = None if job.end is None else replace(wrong, end=self.clock.end(job.end))
        job.told = None if job.start is None else Told(job.start, job.end)
        self.events["corrected reports" if right else "withdrawn reports"] += 1
        if key is not None and self.rng.random() < 0.3 and self._may_edit(job, now):
            self.channels.rebook(key, right)
            return
        if key is not None or not right:
            self._send(job, replace(wrong, status="cancelled"))
        if right:
            self._send(job, right)

    def _may_edit(self, job: Job, now: int) -> bool:
        """Once its cycle is over, a work order's oldest row would pass for being cleared out."""
        return now < job.home.start + self.record.factory.cycle or any(
            each.order == job.order and each.home.start < job.home.start
            for each in self.record.jobs()
            if each.channel == "database" and each.is_told_done_by(now)
        )
