"""Tables as people and other programs write them, under headings that we do not know."""

import re
import tomllib

import pytest

import taktline
from taktline.connector.line.reading import read_line
from taktline.connector.plant.reading import read_plant
from taktline.connector.sources.options import ReadOptions

STATIONS = "Station,Cycle time,Start\nS1,400 h,2027-01-04 08:00"
DIAMOND = {("A", "B"), ("A", "C"), ("B", "D"), ("C", "D")}
NUMBERED = {("1", "2"), ("1", "3"), ("2", "4"), ("3", "4")}


@pytest.fixture
def write(tmp_path):
    def write(**files):
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text.replace("|", "\n"), "utf-8")
        return tmp_path

    return write


@pytest.fixture
def plant(write):
    def plant(work=None, settings=None, **files):
        folder = write(stations=STATIONS, **({"work_orders": work} if work else {}), **files)
        return read_plant(folder, timezone="UTC", options=ReadOptions(**settings or {}))

    return plant


def links(reading):
    if hasattr(reading, "line"):
        assert reading.line, reading.findings
        return {(first, task.name) for task in reading.line.tasks for first in task.predecessors}
    assert reading.plant, reading.findings
    return {(rule.first, rule.second) for rule in reading.plant.constraints}


def minutes(reading):
    assert reading.plant, reading.findings
    return [each.duration or each.workload for each in reading.plant.work_orders]


def said(reading, severity):
    return [each for each in reading.findings if each.severity == severity]


def offered(reading):
    """The settings that the only error prints, as pasting each would give them."""
    (error,) = said(reading, "error")
    return [tomllib.loads(block)["source"] for block in re.split("\n\n", error.remedy)[1:]]


TEXTBOOKS = {
    "Turkish": ("İş;Süre (sn);Öncül|A;6;-|B;8;A|C;4;A|D;2;B,C", DIAMOND),
    "Chinese": ("工序,时间(秒),紧前工序|A,6,—|B,8,A|C,4,A|D,2,B、C", DIAMOND),
    "Russian": (
        "№;Работа;Время;После|1;Резка;6;|2;Гибка;8;1|3;Сварка;4;1|4;Мойка;2;2, 3",
        NUMBERED,
    ),
    "Indonesian": ("Tabel 4.1||Elemen;Waktu;Pendahulu|1;6,5;0|2;8;1|3;4;1|4;2;2,3", NUMBERED),
    "Portuguese": ("Tarefa;Tempo (min);Depende de|A;0,6;|B;0,8;A|C;0,4;A|D;0,2;B, C", DIAMOND),
    "Italian, forwards": ("Fase;Durata;Poi|A;6;B,C|B;8;D|C;4;D|D;2;", DIAMOND),
    "a word for none": ("Tugas;Waktu;Syarat|A;6;Tidak ada|B;8;A|C;4;A|D;2;B,C", DIAMOND),
    "Japanese": ("番号;時間（分）;先行作業|1;0.5;なし|2;0.7;1|3;1.2;1|4;0.3;2，3", NUMBERED),
    "a column for each link": ("Job,Secs,P1,P2|A,6,,|B,8,A,|C,4,A,|D,2,B,C", DIAMOND),
    "numbers beside names": (
        "No;Task;Time;Predecessors|1;Cut;6;|2;Bend;8;1|3;Weld;4;1|4;Wash;2;2,3",
        NUMBERED,
    ),
}


@pytest.mark.parametrize("name", ["tasks", "hat"])
@pytest.mark.parametrize(("text", "expected"), TEXTBOOKS.values(), ids=TEXTBOOKS)
def test_a_line_is_read_in_any_language(write, name, text, expected):
    folder = write(**{name: text})
    reading = read_line(folder)
    assert links(reading) == expected
    assert said(reading, "warning")
    assert [each for each in taktline.check(folder) if each.severity == "error"] == []


EXPORTS = {
    "Primavera": "Activity ID,Activity Name,Original Duration,Predecessors"
    '|A,Cut,1h,|B,Bend,2h,A|C,Weld,3h,A|D,Wash,4h,"B, C"',
    "an activity as the id": "Activity;Duration;Predecessors|A;1;|B;2;A|C;3;A|D;4;B,C",
    "a line's words": "Task;Task time (h);Immediate predecessors|A;1;|B;2;A|C;3;A|D;4;B,C",
    "a Gantt tool": "Key;Title;Effort;Needs|A;Cut;1h;|B;Bend;2h;AFS|C;Weld;3h;A|D;Wash;4h;B,C",
    "a routing": "Kod;Opis;Czas;JM;Po|A;Cięcie;60;MIN;|B;Gięcie;2;H;A|C;Spaw;3;H;A|D;Myj;4;H;B,C",
    "a second column": "ID,Duration,Predecessors,Also after|A,1,,|B,2,A,|C,3,A,|D,4,B,C",
}


@pytest.mark.parametrize("name", ["work_orders", "schedule"])
@pytest.mark.parametrize("text", EXPORTS.values(), ids=EXPORTS)
def test_a_plant_is_read_from_other_programs(plant, name, text):
    reading = plant(**{name: text})
    assert (links(reading), minutes(reading)) == (DIAMOND, [60, 120, 180, 240])


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("Priority", ",1,1,2,3,4"),
        ("Level", "0,1,2,2,1,2"),
        ("Parent", ",1,1,,4,4"),
        ("Next station", "2,3,4,5,6,"),
        ("Number of predecessors", "0,1,1,2,1,1"),
        ("Xyz", "1,2,3,4,5,6"),
        ("Xyz", "1,1,2,2,3,3"),
        ("Xyz", "3,1,2,6,4,5"),
        ("Xyz", "0,20,1,50,100,2"),
        ("Xyz", ",2.5,1.5,,3.5,2.5"),
        ("Remark", "see 2,,check torque,,1,"),
        ("Size", "S,M,L,M,S,XL"),
        ("Scrap", "0%,100%,2%,2%,0%,1%"),
        ("Critical", "yes,no,no,yes,no,no"),
        ("Xyz", "1,1.5,2,2.5,3,3.1"),
    ],
)
def test_ordinary_columns_stay_notes(plant, heading, values):
    rows = [f"{at},1,{value}" for at, value in enumerate(values.split(","), 1)]
    reading = plant("|".join([f"ID,Duration,{heading}", *rows]))
    assert (links(reading), minutes(reading)) == (set(), [60] * 6)
    assert not [each for each in said(reading, "warning") if "is read as" in each.message]
    assert any(each.value == heading for each in reading.findings)


def test_the_warning_says_that_reversed_rows_would_fool_it(plant):
    (warning,) = said(plant("ID,Duration (h),Xyz|A,1,|B,1,A"), "warning")
    assert "read as Predecessors" in warning.message
    assert "reverse order" in warning.message


@pytest.mark.parametrize(
    "rows", ["A,1,C|B,1,A|C,1,", "C,1,|B,1,C|A,1,B", "A,1,B|B,1,"], ids=["mixed", "falling", "few"]
)
def test_an_open_direction_stops_and_each_setting_settles_it(write, rows):
    folder = write(tasks=f'Task,Time,"X ""y"|{rows}')
    before, after, neither = (
        links(read_line(folder, options=ReadOptions(**each))) for each in offered(read_line(folder))
    )
    pairs = {(row[-1], row[0]) for row in rows.split("|") if row[-1] != ","}
    assert (before, after, neither) == (pairs, {pair[::-1] for pair in pairs}, set())


def test_a_setting_adds_a_second_column_to_the_first(plant):
    work = "ID,Duration,Predecessors,Xyz|1,1,,|2,1,1,|3,1,1,|4,1,2,3"
    before, _, neither = offered(plant(work))
    assert links(plant(work, before)) == NUMBERED
    assert links(plant(work, neither)) == NUMBERED - {("3", "4")}


def test_a_mistyped_link_is_an_error_on_its_cell(plant):
    reading = plant("ID,Duration,Xyz|W1,1,|W2,1,W1|W3,1,W22|W4,1,W3")
    assert [each.cell for each in said(reading, "error")] == ["C4"]


@pytest.mark.parametrize(
    ("work", "expected"),
    [
        ("ID,Foo,Bar|A,1,3|B,2,4", [[60, 120], [180, 240]]),
        ("ID,Süre (xx)|A,60|B,120", [[1, 2], [60, 120], [3600, 7200]]),
    ],
)
def test_several_readings_of_the_time_stop(plant, work, expected):
    settings = offered(plant(work))
    assert [minutes(plant(work, each)) for each in settings[:3]] == expected


def test_two_sheets_that_may_be_the_work_stop(plant):
    files = {"north": "Kod,Czas|A,1|B,2", "south": "Kod,Czas|C,3|D,4"}
    found = [minutes(plant(settings=each, **files)) for each in offered(plant(**files))]
    assert found == [[60, 120], [180, 240]]


WORK = "ID,Duration|A,1|B,1|C,1|D,1"


@pytest.mark.parametrize(
    "sheet",
    [
        "Predecessor,Successor,Relationship Type,Lag(h)|A,B,FS,0|A,C,FS,0|B,D,FS,0|C,D,FS,0",
        "Önce,Sonra|A,B|A,C|B,D|C,D",
        "Activity ID,Predecessor ID|B,A|C,A|D,B|D,C",
        "Task;Depends on|A;-|B;A|C;A|D;B,C",
    ],
)
def test_a_sheet_of_links_is_found(plant, write, sheet):
    assert links(plant(WORK, ties=sheet)) == DIAMOND
    folder = write(tasks=WORK.replace("ID,Duration", "Task,Time"))
    assert links(read_line([folder / "tasks.csv", folder / "ties.csv"])) == DIAMOND


def test_a_sheet_of_links_in_no_order_stops(plant):
    sheet = "X,Y|A,B|D,C"
    found = [links(plant(WORK, each, ties=sheet)) for each in offered(plant(WORK, ties=sheet))]
    assert found == [{("A", "B"), ("D", "C")}, {("B", "A"), ("C", "D")}, set()]


def test_a_sheet_of_counts_is_not_links(plant):
    assert links(plant("ID,Duration|1,1|2,1|3,1", parts="Item,Qty|2,1|3,2")) == set()


def test_ignored_columns_and_sheets_are_noted_and_not_read(write):
    folder = write(
        stations=STATIONS, work_orders="ID,Duration,Due|A,1,soon|B,1,", shifts="Who|nobody"
    )
    assert {each.severity for each in taktline.check(folder)} >= {"error"}
    findings = taktline.check(folder, ignore=["Shifts", "work_orders.Due"])
    assert sum("settings ignore" in each.message for each in findings) == 2
    assert "error" not in {each.severity for each in findings}


def test_dates_beside_a_holiday_end_it(plant):
    reading = plant(WORK, holidays="Date,Bitiş|2027-01-05,2027-01-07")
    assert [each.column for each in reading.understood if each.heading == "Bitiş"] == ["Until"]


@pytest.mark.parametrize(
    ("heading", "values", "column"),
    [("Kod", "1,1.1,1.2", "Outline number"), ("Özet", "yes,no,no", "Summary")],
)
def test_summary_rows_show_by_their_values(plant, heading, values, column):
    rows = map(",".join, zip("ABC", "312", values.split(","), strict=True))
    reading = plant("|".join([f"ID,Duration,{heading}", *rows]))
    assert [each.column for each in reading.understood if each.heading == heading] == [column]


def test_per_cents_from_nothing_to_all_stop(plant):
    work = "ID,Duration,Xyz|A,1,100%|B,1,0%"
    assert minutes(plant(work, offered(plant(work))[-1])) == [60, 60]


def test_a_faulty_list_refuses_only_the_work_that_uses_it(plant):
    resources = "ID,Name,Type,Cost|1,Fitter,Work,$400.00"
    unused = plant(WORK, resources=resources)
    assert unused.plant
    assert any("Nothing uses Resources" in each.message for each in said(unused, "warning"))
    assert not plant("ID,Duration,Resources|A,1,1", resources=resources).plant


def test_a_missing_column_is_the_only_error(plant):
    reading = plant(
        schedule="Duration,Crew|1,1|1,1",
        modes="Work order,Operators,Duration|A,1,1|B,1,1",
        constraints="Type,From,To|precedence,A,B",
    )
    assert [each.message for each in said(reading, "error")] == [
        'The column "Work order" is missing.'
    ]


def test_a_row_that_repeats_the_units_is_no_work(plant):
    assert minutes(plant("Work order,Workload (h),Operators|,h,|A,1.5,1")) == [90]


@pytest.mark.parametrize("last", ["B C", "BC", "B+C", "Z"])
def test_links_that_cannot_be_read_are_not_dropped(plant, last):
    reading = plant(f"ID,Duration,Xyz|A,1,|B,1,A|C,1,A|D,1,{last}")
    assert [each.cell for each in said(reading, "error")] == ["C5"]


def test_a_parent_shows_by_its_sums(plant):
    assert links(plant("ID,Duration,Üst|P,5,|A,2,P|B,3,P|Q,4,|C,4,Q")) == set()
    assert len(links(plant("ID,Duration,Üst|P,6,|A,2,P|B,3,P|Q,4,|C,4,Q"))) == 3


def test_a_unit_word_as_the_heading_gives_the_unit(plant):
    assert minutes(plant("ID,Days needed|A,2|B,1")) == [960, 480]


def test_a_routing_has_operations_and_the_next_of_each(plant):
    reading = plant("Order,Op,Std hrs,Next op|V,10,1,20|V,20,2,|W,10,3,20|W,20,1,")
    assert links(reading) == {("V/10", "V/20"), ("W/10", "W/20")}
