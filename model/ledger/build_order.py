"""The products of a line in build order, and the station at which each joins it."""

from collections import defaultdict
from collections.abc import Container, Mapping
from datetime import date, datetime

from taktline.model.ledger.combining import combine
from taktline.model.ledger.night import Night
from taktline.model.results.ledger import Cycle


class BuildOrder:
    """`given` has the Starts in Serials by serial and station, and `entry` each product's station.

    `recorded` are the previous plan's cycles by station.
    """

    def __init__(self, night: Night, recorded: Mapping[str, list[Cycle]]) -> None:
        self._night, self._recorded = night, recorded
        self._stations = list(night.plant.station)
        self.given: dict[tuple[str | None, str], date | datetime] = {
            (row.name, row.station or self._stations[0]): row.start
            for row in night.plant.serials
            if row.start
        }
        self._products = self._in_build_order()
        self.entry = {name: self._stations[at] for name, at in self._entry_stations().items()}

    def coming_to(self, station: str) -> list[str]:
        """The products that join the line at this station or before."""
        upstream = self._stations[: self._stations.index(station) + 1]
        return [serial for serial in self._products if self.entry[serial] in upstream]

    def given_start(self, serial: str | None, station: str) -> datetime | None:
        """The first working minute of a Start in Serials."""
        start = self.given.get((serial, station))
        return self._night.first_minute(station, start) if start else None

    def leaves_by(self, serial: str, station: str, following: str | None) -> datetime | None:
        """The first Start given to the next product here, or to this one further on."""
        further = self._stations[self._stations.index(station) + 1 :]
        places = [(following, station), *((serial, each) for each in further)]
        return min(filter(None, (self.given_start(*each) for each in places)), default=None)

    def _in_build_order(self) -> list[str]:
        """The table's products, and those that were deleted from it after work on them began."""
        night = self._night
        products = list(dict.fromkeys(row.name for row in night.plant.serials))
        known, cycles = set(products), defaultdict(list)
        for station in reversed(self._stations):  # The last station has seen the oldest.
            for cycle in self._recorded.get(station, ()):
                cycles[cycle.serial].append(cycle)
        place = 0
        for serial, its in cycles.items():
            if serial in known:
                place = products.index(serial) + 1
            elif serial is not None and self._is_real(its, cycles):
                products.insert(place, serial)
                place += 1
                if its[0].left_at is None or its[0].station != self._stations[-1]:
                    text = f"{serial} is no longer in Serials, but is still on the line."
                    night.warn(its[0].station, text)
        return products

    def _is_real(self, cycles: list[Cycle], recorded: Container[str | None]) -> bool:
        """Not a slip of the pen: it has had a cycle, or has reports and nobody took its Start."""
        if any(each.left_at for each in cycles):
            return True
        first = cycles[-1]
        is_displaced = any(
            station == first.station and self._night.first_minute(station, start) <= first.starts_at
            for (serial, station), start in self.given.items()
            if serial not in recorded
        )
        lane = self._recorded[first.station]
        reports = (self._night.reports_since_start(first, name, lane) for name in first.work)
        return not is_displaced and any(combine(each).has_begun for each in reports)

    def _entry_stations(self) -> dict[str, int]:
        """A product that is first met down the line is past the stations before, unless one
        ahead of it came through them."""
        named: dict[str, list[str]] = defaultdict(list)
        for row in self._night.plant.serials:
            named[row.name].append(row.station or self._stations[0])
        for station in self._stations:
            for cycle in self._recorded.get(station, ()):
                if cycle.serial and (cycle.left_at or cycle.serial not in named):
                    named[cycle.serial].append(station)
        entry, first = {}, len(self._stations)
        for serial in self._products:
            first = entry[serial] = min(first, *map(self._stations.index, named[serial]))
        return entry
