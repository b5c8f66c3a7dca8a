"""The planner's tables: three stations, their work, and perhaps the products in build order."""

import random
from dataclasses import dataclass, field
from datetime import datetime

from benchmarks.year.clock import SHIFT_MINUTES, Clock

VARIANTS = ("Long", "Short")


@dataclass(frozen=True)
class Order:
    """A work order. `station` is a place in the line, since names change."""

    name: str
    station: int
    minutes: int
    profile: str
    operators: int = 1
    after: tuple[str, ...] = ()
    variant: str | None = None
    serial: str | None = None
    travels: bool = True


@dataclass(frozen=True)
class Product:
    """A row of Serials. `start` is the working minute given for the first station."""

    serial: str
    variant: str
    start: int | None = None


@dataclass(frozen=True)
class Row:
    """A row of Actuals. `status` is blank, `PCNF` or `cancelled`."""

    work_order: str
    serial: str | None = None
    start: datetime | None = None
    end: datetime | None = None
    remaining: int | None = None
    status: str | None = None


@dataclass
class Factory:
    """`starts` are the stations' own, of which the first stays blank."""

    clock: Clock
    cycle: int
    stations: list[str] = field(default_factory=lambda: ["Join", "Equip", "Test"])
    starts: list[int | None] = field(default_factory=lambda: [None] * 3)
    orders: list[Order] = field(default_factory=list)
    products: list[Product] = field(default_factory=list)

    def work_of(self, station: int, product: Product | None) -> list[Order]:
        """The work that a product needs at a station."""
        serial, variant = (product.serial, product.variant) if product else (None, None)
        return [
            each
            for each in self.orders
            if each.station == station
            and each.serial in (None, serial)
            and each.variant in (None, variant)
        ]


def draw_factory(rng: random.Random, clock: Clock, shifts: int, products: int) -> Factory:
    """Each station has two chains that nearly fill its cycle, so that slips leave work open."""
    factory = Factory(clock, shifts * SHIFT_MINUTES)
    for station in range(3):
        for chain, profile in enumerate(("Mechanic", "Electrician")):
            weights = [rng.uniform(1, 3) for _ in range(4)]
            before = (f"W{station}{chain}3",) if station else ()
            for step, weight in enumerate(weights):
                name = f"W{station + 1}{chain}{step}"
                minutes = int(0.92 * factory.cycle * weight / sum(weights))
                variant = rng.choice(VARIANTS) if products and (chain, step) == (1, 1) else None
                holds = products > 0 and (chain, step) == (0, 2) and rng.random() < 0.6
                crew = rng.choice((1, 1, 2))
                factory.orders.append(
                    Order(name, station, minutes, profile, crew, before, variant, None, not holds)
                )
                before = (name,)
    if not products:
        factory.starts = [None, 0, 0]
    for number in range(products):
        start = None if number else 0
        factory.products.append(Product(str(101 + number), rng.choice(VARIANTS), start))
    return factory
