"""Random plants, written in random forms, read back the same."""

import random
from datetime import date, datetime, timedelta

import pytest

from taktline.connector.plant.reading import read_plant
from taktline.connector.sources.options import ReadOptions
from taktline.model.schema.plant import PLANT_TABLES
from tests.support.inputs import as_csv, as_frames, as_workbook
from tests.support.random_cases import sweep
from tests.support.random_plants import DAY_MINUTES, random_plant, with_serials

# Hours, minutes, days, a range's word, the weekdays and the months.
LANGUAGES = [
    "hrs|mins|days|to|Mon Tue Wed Thu Fri Sat Sun|Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
    "horas|minutos|días|a|lun mar mié jue vie sáb dom|"
    "ene feb mar abr may jun jul ago sept oct nov dic",
    "heures|mn|jours|à|lun. mar. mer. jeu. ven. sam. dim.|"
    "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "Std.|MIN|Tage|bis|Mo Di Mi Do Fr Sa So|Jan Feb März Apr Mai Juni Juli Aug Sep Okt Nov Dez",
]


class Author:
    """One author's way to write values. `has_types` allows cells that are not text."""

    def __init__(self, rng, has_types):
        self.rng, self.has_types = rng, has_types
        self.mark = rng.choice(".,")
        self.group = rng.choice(["", " ", "\xa0", "'", "," if self.mark == "." else "."])
        self.date_order = rng.choice(["day first", "month first"])
        *self.words, weekdays, months = rng.choice(LANGUAGES).split("|")
        self.weekdays, self.months = weekdays.split(), months.split()

    def pick(self, texts, cells=()):
        return self.rng.choice([*texts, *(cells if self.has_types else ())])

    def digits(self, number):
        return f"{number:,.12g}".translate({ord(","): self.group, ord("."): self.mark})

    def number(self, number):
        return None if number is None else self.pick([self.digits(number)], [number])

    def length(self, minutes):
        if minutes is None:
            return None
        in_hours, in_minutes, in_days, _ = self.words
        hours, rest = divmod(int(minutes), 60)
        texts = [f"{hours}:{rest:02}", f"{hours}h{rest:02}", f"PT{hours}H{rest}M"]
        texts += [f"{self.digits(minutes)} {in_minutes}", f"{hours} {in_hours} {rest} {in_minutes}"]
        if minutes % 15 == 0:
            texts += [self.digits(minutes / 60), f"{self.digits(minutes / DAY_MINUTES)} {in_days}"]
        return self.pick(texts, [minutes / 60, timedelta(minutes=minutes)])

    def clock(self, when):
        half = f"{when.hour % 12 or 12}:{when:%M} {'AM' if when.hour < 12 else 'PM'}"
        return self.pick([f"{when:%H:%M}", f"{when:%H:%M:%S}", f"{when.hour}h{when:%M}", half])

    def when(self, when):
        if not isinstance(when, date):
            return self.length(when)
        local = "%d/%m/" if self.date_order == "day first" else "%m/%d/"
        texts = [f"{when:%Y-%m-%d}", f"{when:%Y%m%d}", f"{when:{local}%Y}"]
        texts += [f"{self.weekdays[when.weekday()]} {when:{local}%y}"]
        texts += [f"{when.day} {self.months[when.month - 1]} {when.year}"]
        if isinstance(when, datetime):
            texts = [f"{text} {self.clock(when)}" for text in texts]
            return self.pick(texts, [when, (when - datetime(1899, 12, 30)) / timedelta(days=1)])
        return self.pick([*texts, str((when - date(1899, 12, 30)).days)], [when])

    def names(self, names):
        spelt = [self.pick([name, name.upper(), name.replace(" ", "\xa0")]) for name in names]
        return self.pick(["; ", ", ", "\n"]).join(spelt) or self.pick([None, None, "-"])

    def span(self, first, last):
        return self.pick([f"{first}-{last}", f"{first} {self.words[3]} {last}"])


def order_row(order, plant, author):
    firsts = [each.first for each in plant.constraints[:2] if each.second == order.name]
    crew = {"Min operators": order.min_operators, "Max operators": order.max_operators}
    if author.rng.random() < 0.5:
        crew = {"Operators": author.span(order.min_operators, order.max_operators)}
    return {
        "Work order": order.name,
        "Station": author.names(order.stations),
        "Designation": order.designation or None,
        "Workload": author.length(order.workload),
        "Setup": author.length(order.setup or None),
        "Duration": author.length(order.duration),
        "Profiles": author.names(order.profiles),
        "Areas": author.names(order.areas),
        "Closes": author.names(order.closes),
        "Resources": author.names(f"{name}: {count}" for name, count in order.resources.items()),
        "Predecessors": author.names(firsts),
        "Not before": author.when(order.not_before),
        "Due": author.when(order.due),
        "Serial": order.serial and author.pick([order.serial, order.serial.lower()]),
        "Variants": author.names(order.variants),
        "Travels": author.pick([None, "yes", "Sí", "OUI", "ja"], [True, 1])
        if order.travels
        else author.pick(["no", "Non", "NEIN"], [False, 0]),
        **crew,
    }


def records(plant, author):
    def table(headings, rows):
        return [dict(zip(headings.split(", "), row, strict=True)) for row in rows]

    number, length, clock = author.number, author.length, author.clock
    (shift,) = plant.shifts
    days = author.span(author.weekdays[0], author.weekdays[max(shift.days)])
    pause = author.span(*map(clock, shift.breaks[0]))
    modes = [(order.name, mode) for order in plant.work_orders for mode in order.modes]
    return {
        "Stations": table(
            "Station, Cycle time, Start, Max operators",
            [
                (s.name, length(s.cycle_time), author.when(s.start), number(s.max_operators))
                for s in plant.stations
            ],
        ),
        "Work orders": [order_row(order, plant, author) for order in plant.work_orders],
        "Profiles": table(
            "Profile, Covers, Cost",
            [(p.name, author.names(p.covers), number(p.cost)) for p in plant.profiles],
        ),
        "Areas": table(
            "Area, Capacity, Counts", [(a.name, number(a.capacity), a.counts) for a in plant.areas]
        ),
        "Modes": table(
            "Work order, Profile, Operators, Duration",
            [(name, m.profile, number(m.operators), length(m.duration)) for name, m in modes],
        ),
        "Constraints": table(
            "Type, From, To, Lag",
            [(c.type, c.first, c.second, length(c.lag or None)) for c in plant.constraints[2:]],
        ),
        "Operators": table(
            "Operator, Profile, Station", [(o.name, o.profile, o.station) for o in plant.operators]
        ),
        "Shifts": table(
            "Shift, Start, End, Days, Breaks",
            [(shift.name, clock(shift.start), clock(shift.end), days, pause)],
        ),
        "Serials": table(
            "Serial, Start, Station, Variant",
            [(s.name, author.when(s.start), s.station, s.variant) for s in plant.serials],
        ),
        "Holidays": table("Date", [(author.when(each.day),) for each in plant.holidays]),
        "Resources": table(
            "Resource, Capacity, Cost, Type",
            [(r.name, number(r.capacity), number(r.cost), r.type) for r in plant.resources],
        ),
    }


def as_sheet(table, rows, rng, may_have_title):
    names = list(dict.fromkeys(name for row in rows for name in row))
    rng.shuffle(names)
    spell = rng.choice([str, str.upper, lambda name: name.lower().replace(" ", "_")])
    lines = [list(map(spell, names)), *([row.get(name) for name in names] for row in rows)]
    if table.name == "Work orders" and rng.random() < 0.5:
        total = {"Work order": "Total", "Workload": 123}
        lines.append([total.get(name) for name in names])
    if may_have_title and rng.random() < 0.5:
        lines = [["Plant export, week 12"], [], *lines]
    return lines


@pytest.mark.parametrize("seed", sweep(range(60), 6))
def test_a_random_plant_in_a_random_form_reads_back_the_same(seed, tmp_path):
    rng = random.Random(seed)
    plant = with_serials(random_plant(rng), rng) if seed % 2 else random_plant(rng)
    write = (as_workbook, as_csv, as_frames)[seed % 3]
    author = Author(rng, has_types=write is not as_csv)
    rows = records(plant, author)
    content = {
        table.name: as_sheet(table, rows[table.name], rng, write is not as_frames)
        for table in rng.sample(PLANT_TABLES, len(PLANT_TABLES))
        if rows.get(table.name)
    }
    if write is as_csv:
        encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
        source = as_csv(content, tmp_path, encoding, rng.choice(",;\t|"))
    else:
        source = write(content, tmp_path)

    told = ReadOptions(decimal_mark=author.mark, date_order=author.date_order)
    reading = read_plant(source, timezone=plant.timezone, options=told)
    assert reading.plant, [str(each) for each in reading.findings if each.severity == "error"]
    assert reading.plant.model_dump() == plant.model_dump()

    # Untold, it may refuse what is ambiguous, but never read another plant.
    reading = read_plant(source, timezone=plant.timezone)
    errors = [each for each in reading.findings if each.severity == "error"]
    assert all("in the settings" in each.remedy for each in errors), errors
    assert errors or reading.plant.model_dump() == plant.model_dump()
