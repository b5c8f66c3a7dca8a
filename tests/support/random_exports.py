"""A random list of linked work, and the forms in which other programs and people write one.

A form rewrites an `Export`'s tables and leaves their meaning alone.
"""

from datetime import date, timedelta
from html import escape

from tests.support.inputs import as_csv, as_frames, as_workbook

DAY = 480
ID_STYLES = [
    lambda n: chr(ord("A") + n),
    lambda n: str(n + 1),
    lambda n: f"{10 * n + 10:04}",
    lambda n: f"A{1000 + 10 * n}",
    lambda n: f"OP-{n + 1}",
]
VERBS = ["Cut", "Drill", "Deburr", "Seal", "Rivet", "Wire", "Test", "Paint", "Close", "Clean"]
# An id, a name, a time and the links before, in languages for which there are no aliases.
FOREIGN = [
    ("Görev", "Açıklama", "Süre", "Öncül"),
    ("Zadanie", "Opis", "Czas", "Poprzedniki"),
    ("作業", "内容", "所要時間", "先行作業"),
    ("Работа", "Название", "Длительность", "Предшественники"),
    ("Tehtävä", "Kuvaus", "Kesto", "Edeltäjät"),
]
FORMS = {}


class Export:
    """The truth (`times`, `links`, `not_before`, `holidays`), and the tables that say it."""

    def __init__(self, rng, is_line):
        self.rng, self.is_line = rng, is_line
        self.ids = list(map(rng.choice(ID_STYLES), range(rng.randint(5, 9))))
        self.times = {name: 30 * rng.randint(2, 40) for name in self.ids}  # In `unit`.
        self.links = {
            (first, second): 0
            for index, second in enumerate(self.ids[1:], 1)
            for first in rng.sample(self.ids[:index], min(index, rng.choice([1, 1, 1, 2])))
        }
        self.not_before, self.holidays, self.unit = {}, set(), "s" if is_line else "min"
        self.headings = {
            "id": "Task" if is_line else rng.choice(["Work order", "ID"]),
            "name": "Designation",
            "time": "Time (s)" if is_line else "Duration (min)",
            "links": "Predecessors",
        }
        self.separator = rng.choice([",", ";", ", "])
        self.rows = [
            {"id": name, "name": verb, "time": self.times[name], "links": self.before(name)}
            for name, verb in zip(self.ids, VERBS, strict=False)
        ]
        self.work = list(self.rows)  # The rows that are real work.
        self.others = {}
        if not is_line:
            self.others["Stations"] = [["Station", "Cycle time (days)", "Start"]]
            self.others["Stations"].append(["S1", 90, "2027-01-04"])

    def before(self, name):
        return self.separator.join(a for a, b in self.links if b == name) or None

    def after(self, name):
        return self.separator.join(b for a, b in self.links if a == name) or None

    def fill(self, column, value):
        for row in self.work:
            row[column] = value(row)

    def drop(self, column):
        for row in self.rows:
            row.pop(column, None)

    def new_id(self):
        style = next(each for each in ID_STYLES if each(0) == self.ids[0])
        return style(len(self.rows) + 1)

    def tables(self):
        keys = list(dict.fromkeys(key for row in self.work + self.rows for key in row))
        rows = [[self.headings.get(key, key) for key in keys]]
        rows += [[row.get(key) for key in keys] for row in self.rows]
        return {"Tasks" if self.is_line else "Work orders": rows, **self.others}


def form(*rewrites, lines=False):
    """Register a form. Two that rewrite the same thing are never combined."""

    def register(function):
        FORMS[function.__name__] = (function, set(rewrites), lines)
        return function

    return register


@form("links", lines=True)
def successors(export):
    export.headings["links"] = export.rng.choice(["Successors", "Successor", "Nachfolger"])
    export.fill("links", lambda row: export.after(row["id"]))


@form("links", lines=True)
def both_directions(export):
    export.fill("Successors", lambda row: export.after(row["id"]))


@form("links", lines=True)
def links_under_another_name(export):
    names = ["Depends on", "Dependencies", "Immediate predecessors", "Must follow", "Prereq."]
    export.headings["links"] = export.rng.choice([*names, *(each[3] for each in FOREIGN)])


@form("links", lines=True)
def successors_under_an_unknown_name(export):
    export.headings["links"] = export.rng.choice(["Ardıl", "Następniki", "後続作業"])
    export.fill("links", lambda row: export.after(row["id"]))


@form("links", lines=True)
def sheet_of_links(export):
    rng = export.rng
    export.drop("links")
    rows = [rng.choice([["Predecessor", "Successor"], ["From", "To"]]), *map(list, export.links)]
    if rng.random() < 0.5:
        rows = [row[::-1] for row in rows]
    if not export.is_line and rng.random() < 0.6:
        export.links = {pair: rng.choice([0, 60, 120]) for pair in export.links}
        details = [["Relationship Type", "Lag (h)"]]
        details += [["FS", lag // 60] for lag in export.links.values()]
        rows = [row + more for row, more in zip(rows, details, strict=True)]
    export.others[rng.choice(["Relationships", "Links", "Dependencies", "Sheet2"])] = rows


@form("links")
def type_and_lag_columns(export):
    rng = export.rng
    firsts = {second: first for first, second in export.links}
    lags = {second: rng.choice([0, 1, 3]) for second in firsts}
    export.links = {(first, second): lags[second] * DAY for second, first in firsts.items()}
    kind = rng.choice(["FS", "Finish to Start", "finish-start"])
    export.fill("links", lambda row: firsts.get(row["id"]))
    export.fill(rng.choice(["Relationship", "Link type"]), lambda row: row["links"] and kind)
    export.fill("Lag (days)", lambda row: lags.get(row["id"]))


@form("none", lines=True)
def a_sign_for_no_links(export):
    sign = export.rng.choice([0, "0", "-", "–", "none"])
    for row in export.work:
        if row.get("links", "") is None:
            row["links"] = sign


@form("id", "links", "time", lines=True)
def unknown_headings(export):
    name, text, time, links = export.rng.choice(FOREIGN)
    export.headings = {"id": name, "name": text, "time": f"{time} ({export.unit})", "links": links}


@form("id", "time")
def primavera_headings(export):
    export.headings |= {"id": "Activity ID", "name": "Activity Name", "time": "Original Duration"}
    export.fill("time", lambda row: f"{row['time'] / 60:g}h")
    export.fill("Activity Status", lambda row: "Not Started")
    export.fill("Total Float", lambda row: f"{export.rng.randint(0, 9)}d")


@form("rows")
def summary_rows(export):
    rng, how = export.rng, export.rng.choice(["Summary", "WBS", "Outline number", "Outline level"])
    cut = rng.randint(2, len(export.work) - 2)
    for number, group in enumerate((export.work[:cut], export.work[cut:]), 1):
        marks = {"Summary": ("Yes", "No"), "Outline level": (1, 2)}.get(how)
        parent = {"id": export.new_id(), "name": f"Phase {number}", "time": f"{number + 2} days"}
        parent[how] = marks[0] if marks else str(number)
        export.rows.insert(export.rows.index(group[0]), parent)
        for index, row in enumerate(group, 1):
            row[how] = marks[1] if marks else f"{number}.{index}"


@form("rows")
def inactive_rows(export):
    yes, no = export.rng.choice([("Yes", "No"), ("TRUE", "FALSE"), ("Ja", "Nein")])
    export.fill("Active", lambda row: yes)
    unused = export.work[0] | {"id": export.new_id(), "name": "Option", "Active": no}
    export.rows.insert(export.rng.randint(1, len(export.rows)), unused | {"links": None})


@form("rows")
def empty_rows(export):
    export.rows.insert(export.rng.randint(1, len(export.rows) - 1), {"id": export.new_id()})


@form("rows", "time", lines=True)
def total_row(export):
    label = export.rng.choice(["Total", "SMV", "Summe", "Toplam", "Work content", None])
    export.rows.append({"id": label, "time": sum(export.times.values())})


@form("dates")
def constraint_dates(export):
    rng = export.rng
    days = {name: date(2027, 1, rng.randint(13, 15)) for name in rng.sample(export.ids, 2)}
    export.not_before = days
    kinds = {True: "Start No Earlier Than", False: "As Soon As Possible"}
    blank = rng.choice(["NA", None])
    export.fill("Constraint Type", lambda row: kinds[row["id"] in days])
    export.fill("Constraint Date", lambda row: str(days[row["id"]]) if row["id"] in days else blank)


@form("time")
def time_per_piece(export):
    rng = export.rng
    export.headings["time"] = rng.choice(["Workload (min/pc)", "Time per piece (min)"])
    quantity = rng.choice(["Quantity", "Qty", "Menge"])
    export.fill(quantity, lambda row: rng.choice([1, 2, 5, 10, 15]))
    setup = rng.choice([0, 30])
    if setup:
        export.fill("Setup (min)", lambda row: setup)
    export.fill("time", lambda row: (row["time"] - setup) // row[quantity])


@form("time")
def setup_beside_a_run_time(export):
    export.headings["time"] = "Run time (min)"
    export.fill("Setup time (min)", lambda row: export.rng.choice([0, 15, 30]))
    export.fill("time", lambda row: row["time"] - row["Setup time (min)"])


@form("time", lines=True)
def unit_column(export):
    rng = export.rng
    small, large = ("SEC", "MIN") if export.is_line else rng.choice([("MIN", "H"), ("min", "hrs")])
    export.headings["time"] = "Time" if export.is_line else "Duration"
    heading = rng.choice(["Unit", "UoM", "Birim", "Jedn."])
    export.fill(heading, lambda row: large if row["time"] % 60 == 0 else small)
    export.fill("time", lambda row: row["time"] // (60 if row[heading] == large else 1))


@form("holidays")
def holiday_ranges(export):
    first, length = date(2027, 2, 15), export.rng.randint(2, 12)
    export.holidays = {first + timedelta(days) for days in range(length)} | {date(2027, 3, 16)}
    export.others["Holidays"] = [
        ["Date", export.rng.choice(["Until", "End date", "To", "Bitiş"]), "Name"],
        [str(first), str(first + timedelta(length - 1)), "Shutdown"],
        ["2027-03-16", None, "Fair"],
    ]


@form("noise", lines=True)
def noise_columns(export):
    rng = export.rng
    noise = {
        "Plant code": lambda row: "1000",
        "Cost centre": lambda row: rng.choice(["CC-410", "CC-420"]),
        "Material": lambda row: str(rng.randint(10**6, 10**7)),
        "Changed on": lambda row: f"2026-11-{rng.randint(13, 28)}",
        "Changed by": lambda row: rng.choice(["JDOE", "MROE"]),
        "Weight": lambda row: rng.randint(100, 999) / 8,
        "Printed": lambda row: rng.choice(["Yes", "No"]),
        "Revision": lambda row: rng.choice("ABC"),
        "Priority": lambda row: rng.randint(1, 3),
    }
    for heading in rng.sample(sorted(noise), 4):
        export.fill(heading, noise[heading])


@form("sheets", lines=True)
def unused_sheet(export):
    export.others["Price list"] = [["Item", "Price"], ["Rivet", "$0.10"], ["Sealant", "$40.00"]]


def as_spreadsheet_ml(content, folder):
    def cell(value):
        kind = "String" if isinstance(value, str) else "Number"
        data = "" if value is None else f'<Data ss:Type="{kind}">{escape(str(value))}</Data>'
        return f"<Cell>{data}</Cell>"

    sheets = "".join(
        f'<Worksheet ss:Name="{name}"><Table>'
        + "".join(f"<Row>{''.join(map(cell, row))}</Row>" for row in rows)
        + "</Table></Worksheet>"
        for name, rows in content.items()
    )
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    book = f'<Workbook xmlns="{space}" xmlns:ss="{space}">{sheets}</Workbook>'
    (folder / "export.xls").write_text(f'<?xml version="1.0"?>\n{book}', "utf-8")
    return folder / "export.xls"


def as_html(content, folder):
    def cell(value):
        return f"<td>{'&nbsp;' if value is None else escape(str(value))}</td>"

    for name, rows in content.items():
        table = "".join(f"<tr>{''.join(map(cell, row))}</tr>\n" for row in rows)
        page = (
            f'<html><head><meta charset="utf-8"></head><body><table>{table}</table></body></html>'
        )
        (folder / f"{name}.xls").write_text(page, "utf-8")
    return folder


WRITERS = (as_workbook, as_csv, as_frames, as_spreadsheet_ml, as_html)


def random_export(rng, name, is_line):
    """An export in this form and up to two others, with the names of all of them."""
    export, names, rewritten = Export(rng, is_line), [name], set(FORMS[name][1])
    for other in rng.sample(sorted(FORMS), rng.randint(0, 2)):
        _, rewrites, suits_lines = FORMS[other]
        if rewritten.isdisjoint(rewrites) and (suits_lines or not is_line):
            names.append(other)
            rewritten |= rewrites
    for each in sorted(names, key=lambda each: "rows" in FORMS[each][1] or each.startswith("a_")):
        FORMS[each][0](export)
    return export, names
