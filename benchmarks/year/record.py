"""The floor's own record: what it did and said, and where the manual's rules put each product."""

from dataclasses import dataclass, field

from benchmarks.year.factory import Factory, Order, Product, Row

NEVER = 10**9


@dataclass
class Told:
    """What stands of the reports on a job. `remaining` counts from `since`, the next run."""

    start: int
    end: int | None = None
    remaining: int | None = None
    since: int | None = None


@dataclass(eq=False)
class Job:
    """One work order on one product. `start` and `end` are the truth, even if `end` is to come."""

    order: Order
    home: "Stay"
    start: int | None = None
    end: int | None = None
    told: Told | None = None
    channel: str = "database"
    quiet_until: int = 0  # The night before which nothing more is said.
    booked_to: int | None = None  # The end of its last partial confirmation.
    mistake: tuple[Row, int | None] | None = None  # A wrong row, and its key in the database.

    def is_told_done_by(self, minute: int) -> bool:
        """Whether the reports say that it had ended by then."""
        return self.told is not None and self.told.end is not None and self.told.end <= minute

    def expected_end(self) -> int:
        """Of started work: by its Remaining, else by its standard time."""
        assert self.told
        if self.told.remaining is None or self.told.since is None:
            return self.told.start + self.order.minutes
        return self.told.since + self.told.remaining


@dataclass(eq=False)
class Stay:
    """A product at a station, from `start` until `left`. Either may be NEVER, if not yet known."""

    station: int
    product: Product | None
    start: int = NEVER
    left: int = NEVER
    before: "Stay | None" = None  # The same product's, at the station before.
    jobs: dict[str, Job] = field(default_factory=dict)
    planned: dict[Job, tuple[int, int]] = field(default_factory=dict)  # By its last plan.
    is_silent: bool = False

    @property
    def serial(self) -> str | None:
        """Its product's, if products have them."""
        return self.product.serial if self.product else None

    def work(self) -> list[Job]:
        """Its own jobs, and those that came with the product."""
        handed = self.before.unfinished() if self.before else ()
        return [
            *(job for job in handed if not job.is_told_done_by(self.start)),
            *self.jobs.values(),
        ]

    def has_reports(self) -> bool:
        """Whether the station has said anything of this stay."""
        return any(map(self.has_news_of, self.work()))

    def has_news_of(self, job: Job) -> bool:
        """Of work that came with the product, only what was said since then is news."""
        if job.told is None or job.home is self:
            return job.told is not None
        since = job.told.since if job.told.remaining else None
        return max(job.told.start + 1, job.told.end or 0, since or 0) > self.start

    def remainder(self, job: Job) -> int:
        """What started work still needed when the product left."""
        assert job.told
        if self.before and not self.has_news_of(job):
            return self.before.remainder(job)
        since = job.told.since if job.told.remaining else None
        left = job.expected_end() - max(self.left, job.told.start, since or 0)
        return left if left > 0 else job.told.remaining or 0

    def unfinished(self) -> list[Job]:
        """The jobs not known to be done when it left. With no reports, its plan was worked."""
        jobs = [job for job in self.work() if not job.is_told_done_by(self.left)]
        if self.has_reports():
            return jobs
        return [job for job in jobs if job.home is not self and job not in self.planned]


class Record:
    """Every stay so far, in order at each station."""

    def __init__(self, factory: Factory) -> None:
        self.factory = factory
        self.stays: list[list[Stay]] = [[] for _ in factory.stations]
        for product in factory.products:
            before = None
            for station, stays in enumerate(self.stays):
                stays.append(before := Stay(station, product, before=before))
        for station, stays in enumerate(self.stays):
            if not stays:
                stays.append(Stay(station, None, 0))
        self.move_on(0)

    def jobs(self) -> list[Job]:
        """Of all stays."""
        return [job for stays in self.stays for stay in stays for job in stay.jobs.values()]

    def shown(self, station: int, now: int) -> Stay:
        """The product at a station, or the next if it is empty, or else the last."""
        stays = self.stays[station]
        return next((each for each in stays if each.left > now), stays[-1])

    def move_on(self, now: int) -> None:
        """Bring the stays up to a run at `now`."""
        for station, stays in enumerate(self.stays):
            if self.factory.products:
                self._pulse(stays, now)
            else:
                while (start := self.next_start(station)) <= now or self._is_due(stays[-1], now):
                    stays[-1].left = min(start, now)
                    stays.append(Stay(station, None, start))
                self._add_jobs(stays[-1])

    def next_start(self, station: int) -> int:
        """Without serials, when the station's next cycle begins."""
        stay, given = self.stays[station][-1], self.factory.starts[station]
        if given is None:
            return self.factory.clock.next_day(self.over_at(stay))
        return given if given > stay.start else NEVER

    def over_at(self, stay: Stay) -> int:
        """When both its cycle and its planned work are over."""
        last = stay.start + self.factory.cycle
        late = {job: end for job, (_, end) in stay.planned.items() if end > last}
        return max([last, *((job.told and job.told.end) or end for job, end in late.items())])

    def has_arrived(self, stay: Stay) -> int:
        """When the product truly came, which a run may not have heard yet."""
        stays = self.stays[stay.station]
        if stay.start < NEVER:
            return stay.start
        ahead = stays[stays.index(stay) - 1] if stay is not stays[0] else None
        return max(self._truly_left(each) for each in (stay.before, ahead) if each)

    def _truly_left(self, stay: Stay) -> int:
        if stay.left < NEVER:
            return stay.left
        ends = [job.end or NEVER for job in stay.jobs.values() if not job.order.travels]
        return max([self.has_arrived(stay) + self.factory.cycle, *ends])

    def _is_due(self, stay: Stay, now: int) -> bool:
        return self.next_start(stay.station) < NEVER and self.over_at(stay) <= now

    def _pulse(self, stays: list[Stay], now: int) -> None:
        free = 0
        for stay in stays:
            assert stay.product
            self._add_jobs(stay)
            given = stay.product.start if stay.station == 0 else None
            stay.start = max(free, stay.before.left if stay.before else 0, given or 0)
            holds = [job for job in stay.jobs.values() if not job.order.travels]
            ends = [job.told.end or NEVER if job.told else NEVER for job in holds]
            is_assumed = stay.start + self.factory.cycle <= now and not stay.has_reports()
            stay.left = min(NEVER, max([stay.start + self.factory.cycle, *ends * (not is_assumed)]))
            free = stay.left

    def _add_jobs(self, stay: Stay) -> None:
        for order in self.factory.work_of(stay.station, stay.product):
            stay.jobs.setdefault(order.name, Job(order, stay))
