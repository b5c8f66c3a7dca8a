"""The processor time that a night takes to learn where an aircraft line stands, by its history."""

import argparse
import tempfile
import time
from collections.abc import Iterator
from datetime import date, datetime
from pathlib import Path

from benchmarks import harness
from benchmarks.year.clock import SHIFT_MINUTES, Clock
from benchmarks.year.factory import Factory, Order, Product, Row
from benchmarks.year.site import ACTUALS, Site, cells
from taktline.connector.runs.folders import Runs
from taktline.connector.tables.pipeline import gc_paused
from taktline.model.ledger.state import derive
from taktline.model.results.plan import PlanResult
from taktline.service.run.actuals import collect_actuals
from taktline.service.run.inputs import read_inputs
from taktline.service.run.state import Run

_CYCLE = 14 * SHIFT_MINUTES


def aircraft_line(orders: int, products: int) -> Factory:
    """Three stations with so many work orders each."""
    factory = Factory(Clock(date(2027, 1, 4), 20 * (products + 9)), _CYCLE)
    factory.orders = [
        Order(f"W{station}-{number}", station, 60, "Mechanic")
        for station in range(3)
        for number in range(orders)
    ]
    factory.products = [
        Product(str(101 + n), "Long", None if n else 0) for n in range(products + 5)
    ]
    return factory


def bookings(factory: Factory, now: int) -> Iterator[Row]:
    """All work done by then, evenly spread over its cycles."""
    clock, count = factory.clock, len(factory.orders) // 3
    for place, product in enumerate(factory.products):
        for number, order in enumerate(factory.orders):
            start = (place + order.station) * _CYCLE + number % count * (_CYCLE - 60) // count
            if start + 60 <= now:
                yield Row(order.name, product.serial, clock.start(start), clock.end(start + 60))


@gc_paused()
def night(
    site: Site, as_of: datetime, previous: PlanResult | None
) -> tuple[PlanResult, list[float]]:
    """A plan with only its ledger, and the seconds to fetch, to take in and to derive."""
    runs, marks = Runs(site.settings.output.folder), [time.process_time()]
    run = Run(site.settings, runs, Runs.id_at(as_of), as_of, as_of, "schedule")
    inputs = read_inputs(run)
    marks.append(time.process_time())
    assert inputs.reading.plant
    ledger = collect_actuals(run, inputs.reading.plant, inputs, previous)
    marks.append(time.process_time())
    plan = derive(inputs.reading.plant, ledger, previous, as_of).recorded_in(
        PlanResult(stations=())
    )
    marks.append(time.process_time())
    return plan, [round(marks[at + 1] - marks[at], 2) for at in range(3)]


def measure(orders: int, products: int) -> dict[str, object]:
    """An ordinary night, after a first one that reads the whole history."""
    factory, plan = aircraft_line(orders, products), None
    with tempfile.TemporaryDirectory() as folder:
        site = Site(Path(folder))
        site.write_tables(factory)
        for shifts in (6, 7):
            now = products * _CYCLE + shifts * SHIFT_MINUTES
            rows = [cells(row) for row in bookings(factory, now)]
            site.write("actuals", ACTUALS, rows)
            plan, seconds = night(site, factory.clock.end(now), plan)
    steps = ("fetch the tables (s)", "take in the reports (s)", "derive the state (s)")
    return {"products": products, "rows": len(rows), **dict(zip(steps, seconds, strict=True))}


def main() -> None:
    """Print a row for each length of history."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=800, help="at each station")
    parser.add_argument("--products", type=int, nargs="+", default=[6, 21])
    given, table = parser.parse_args(), harness.Table()
    for products in given.products:
        table.add(measure(given.orders, products))


if __name__ == "__main__":
    main()
