"""The manual is true: its links lead somewhere, and its examples run.

Each page is followed from top to bottom in a folder of its own. That holds the demo's workbooks and
a small `taktline.toml`, except for the WALKS, which start from nothing. On those:

- a table after "the sheet **S** of `FILE`" is typed in, by its first column;
- a TOML block is `taktline.toml`, and SQL runs in the database that its first line names;
- a text block has lines, in order, of what the command or query before it gives.

Commands that need another system, or never end, are parsed and not run.
"""

import argparse
import json
import os
import re
import runpy
import shlex
import shutil
import sqlite3
import sys
from collections import Counter
from contextlib import closing
from datetime import date, timedelta
from functools import cache
from itertools import pairwise, takewhile
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

import pytest
from markdown_it import MarkdownIt
from openpyxl import load_workbook
from typer.main import get_command
from typer.testing import CliRunner

import taktline
from taktline.api import solving
from taktline.cli import app
from taktline.settings import load_settings
from taktline.solver.control import Options
from taktline.templates.inputs.demo.line import demo_line
from taktline.templates.inputs.demo.plant import demo_plant
from tests.support.nights import Site, plan_here

ROOT = Path(__file__).parent.parent
MANUAL = list((ROOT / "docs").rglob("*.md"))
PAGES = ["README.md", *sorted(each.relative_to(ROOT).as_posix() for each in MANUAL)]
WALKS = ("docs/planner/first-plan.md", "docs/it/erp.md", "docs/it/sql.md")
SHELLS = ("", "sh", "bash", "bat", "powershell")
SERVER = re.compile("://[^/]")  # An example that is run must not reach for one.
COMMANDS = get_command(app).commands
STEPS = 5  # Of every search, in place of its time limit, so that a busy machine finds the same.


class Block(NamedTuple):
    """A piece of code, or a table, with the paragraph that leads to it."""

    language: str
    content: str | list[list[str]]
    lead: str


@cache
def tokens(page):
    return MarkdownIt().enable("table").parse((ROOT / page).read_text("utf-8"))


def spans(page):
    return [span for token in tokens(page) for span in token.children or ()]


def blocks(page):
    found, lead = [], ""
    for before, token in pairwise(tokens(page)):
        if token.type in ("fence", "code_block"):
            found.append(Block(token.info.strip(), token.content, lead))
        elif token.type == "table_open":
            found.append(Block("table", [], lead))
        elif token.type == "tr_open":
            found[-1].content.append([])
        elif before.type in ("th_open", "td_open"):
            found[-1].content[-1].append(token.content)
        elif before.type == "paragraph_open":
            lead = token.content.replace("\n", " ")
    return found


def links(page):
    targets = [span.attrs.get("href") or span.attrs.get("src") for span in spans(page)]
    return [unquote(each) for each in targets if each and not re.match(r"\w+:", each)]


@cache
def anchors(page):
    """As GitHub makes them from the headings."""
    titles = Counter(
        re.sub(r"[^\w\- ]", "", title.content.lower()).replace(" ", "-")
        for before, title in pairwise(tokens(page))
        if before.type == "heading_open"
    )
    return {f"{name}-{n}" if n else name for name, times in titles.items() for n in range(times)}


def shell_lines(script):
    """The words of each line, up to a pipe or the like."""
    for line in script.replace("\\\n", " ").replace("\\", "/").splitlines():
        words = shlex.split(line, comments=True)
        words = words[words[:1] == ["&"] :]  # PowerShell's way to call a path.
        if words := list(takewhile(lambda word: not re.match(r"\d?[|&<>;]", word), words)):
            yield words


def arguments_of(words):
    """What a line passes to taktline, also by its path or through `sudo` and the like."""
    for at, word in enumerate(words):
        if Path(word).name in ("taktline", "taktline.exe") and (
            at == 0 or COMMANDS.keys() & words[at + 1 : at + 2]
        ):
            return words[at + 1 :]
    return []


def has_placeholder(words):
    return any(re.fullmatch(r"[A-Z]+(\.json)?|\[.*|\.\.\.|…", word) for word in words)


def runs_here(words):
    elsewhere = any(re.search(r"^/|:/|\$", word) for word in words)
    endless = "nightly" in words and "--once" not in words
    is_ours = Path(words[0]).name == "taktline"
    return is_ours and not (elsewhere or endless or has_placeholder(words))


@pytest.mark.parametrize("page", PAGES)
def test_every_link_leads_to_a_file_and_a_heading(page):
    def resolves(link):
        path, _, anchor = link.partition("#")
        target = (ROOT / page).parent / path if path else ROOT / page
        return target.exists() and (not anchor or anchor in anchors(target))

    assert [link for link in links(page) if not resolves(link)] == []


def test_the_readme_lists_every_page():
    assert set(PAGES[1:]) - {link.partition("#")[0] for link in links("README.md")} == set()


@pytest.mark.parametrize("page", PAGES)
def test_every_source_path_named_exists(page):
    ours = re.compile(r"(app|connector|deploy|model|solver|templates|tests)/[\w./-]*")
    named = [span.content for span in spans(page) if span.type == "code_inline"]
    assert [each for each in named if ours.fullmatch(each) and not (ROOT / each).exists()] == []


def parse_taktline(arguments, whole):
    name, *rest = arguments
    command = get_command(app) if name.startswith("-") else COMMANDS[name]
    known = {"--help", *(option for each in command.params for option in each.opts)}
    assert set(re.findall(r"(?<![\w-])--[a-z-]+", " ".join(arguments))) <= known, arguments
    if whole and name in COMMANDS and "--help" not in rest and not has_placeholder(rest):
        command.make_context(name, rest)


def parse_benchmark(module, arguments, monkeypatch):
    class ParsedError(Exception):
        pass

    def parse_and_stop(parser, *_):
        assert parser.parse_known_args(arguments)[1] == [], (module, arguments)
        raise ParsedError

    monkeypatch.setattr(argparse.ArgumentParser, "parse_args", parse_and_stop)
    monkeypatch.delitem(sys.modules, module, raising=False)
    with pytest.raises(ParsedError):
        runpy.run_module(module, run_name="__main__")


@pytest.mark.parametrize("page", PAGES)
def test_every_command_shown_is_one_that_exists(page, monkeypatch):
    scripts = [(each.content, True) for each in blocks(page) if each.language in SHELLS]
    named = [span.content for span in spans(page) if span.type == "code_inline"]
    scripts += [(each, False) for each in named if re.match("(taktline|make|python) ", each)]
    for script, whole in scripts:
        for words in shell_lines(script):
            if arguments := arguments_of(words):
                parse_taktline(arguments, whole)
            elif words[0] == "make":
                assert f"\n{words[1]}:" in (ROOT / "Makefile").read_text()
            elif words[1:2] == ["-m"] and words[2].startswith("benchmarks."):
                if whole and not {"--help", "-h"} & set(words):
                    parse_benchmark(words[2], words[3:], monkeypatch)
                module = ROOT / words[2].replace(".", "/")
                assert module.with_suffix(".py").exists() or (module / "__main__.py").exists()


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    (folder / "demo").mkdir()
    next_monday = date.today() + timedelta(days=7 - date.today().weekday())
    for name, content in {"plant": demo_plant(next_monday), "line": demo_line()}.items():
        (folder / f"{name}.xlsx").write_bytes(content)
        (folder / "demo" / f"{name}.xlsx").write_bytes(content)
    Site(folder)
    (folder / "taktline.toml").write_text('[source]\ninbox = "inbox"\nsettle_seconds = 0\n')
    return folder


@pytest.fixture
def _at_a_desk(tmp_path, monkeypatch):
    class Brief(Options):
        def __init__(self, **fields):
            super().__init__(**fields | {"effort": STEPS, "workers": 1})

    monkeypatch.chdir(tmp_path)
    for name in [name for name in os.environ if name.startswith("TAKTLINE_")]:
        monkeypatch.delenv(name)
    monkeypatch.setattr(solving, "Options", Brief)
    monkeypatch.setattr("taktline.service.run.runner.plan_in_children", plan_here)


def run(arguments, statuses=(0,)):
    result = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert result.exit_code in statuses, result.output
    return result.stdout


def query(database, script):
    """The headings and rows of a query. Any other script is only run."""
    with closing(sqlite3.connect(database)) as connection:
        if not re.match(r"(--.*\n)*(SELECT|WITH)", script):
            connection.executescript(script)
            return []
        rows = connection.execute(script)
        return [[column[0] for column in rows.description], *rows]


def type_in(file, sheet_name, table):
    book = load_workbook(file)
    sheet, (headings, *rows) = book[sheet_name], table
    columns = [[cell.value for cell in sheet[1]].index(each) + 1 for each in headings]
    for row in rows:
        at = 2
        while sheet.cell(at, columns[0]).value not in (None, row[0]):
            at += 1
        for column, text in zip(columns, row, strict=True):
            sheet.cell(at, column).value = text or None
    book.save(file)


def squeezed(text):
    return [" ".join(line.replace("\\", "/").split()) for line in text.splitlines()]


@pytest.mark.usefixtures("_at_a_desk")
@pytest.mark.parametrize("page", WALKS)
def test_a_walk_through_gives_what_it_shows(page):
    given, compared = "", 0
    for language, content, lead in blocks(page):
        if language == "table" and (place := re.search(r"sheet \*\*(.+?)\*\* of `(.+?)`", lead)):
            type_in(place[2], place[1], content)
        elif language == "toml":
            assert not SERVER.search(content)
            Path("taktline.toml").write_text(content, "utf-8")
        elif language == "sql":
            named = re.match(r"-- In (\S+)", content)
            rows = query(named[1] if named else "plant.db", content)
            given = "\n".join(" ".join(map(str, row)) for row in rows)
        elif language == "sh":
            given = ""
            for _, name, *rest in filter(runs_here, shell_lines(content)):
                given += run([name, *rest], (0, 2) if name == "check" else (0,))  # It shows faults.
        elif language == "text":
            if command := re.match("`taktline (.+?)`", lead):
                given = run(shlex.split(command[1]))
            lines = iter(squeezed(given))
            assert all(line in lines for line in squeezed(content)), given
            compared += 1
    assert compared


def has_examples(page):
    languages = {"python", "toml", "sql", "json", *SHELLS}
    return page not in WALKS and any(each.language in languages for each in blocks(page))


@pytest.mark.usefixtures("_at_a_desk")
@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if has_examples(page)])
def test_the_examples_of_a_page_run(page, samples, tmp_path):
    shutil.copytree(samples, tmp_path, dirs_exist_ok=True)
    names = {}
    for language, content, _ in blocks(page):
        if language == "python":
            assert not SERVER.search(content)
            exec(compile(content, page, "exec"), names)
        elif language == "toml":
            # Read and never used: these name other people's servers.
            Path("example.toml").write_text(content, "utf-8")
            load_settings("example.toml")
        elif language == "sql":
            run(["nightly", "--config", "taktline.toml", "--once", "--as-of", "2027-01-03"])
            assert query("taktline.db", content)[1:], content
        elif language == "json" and "format" in json.loads(content) and "..." not in content:
            Path("example.json").write_text(content, "utf-8")
            taktline.read_result("example.json")
        elif language in SHELLS:
            for _, name, *rest in filter(runs_here, shell_lines(content)):
                if name == "template":  # The sample stays, as if the reader had filled it in.
                    rest = [f"blank/{each}" if each.endswith(".xlsx") else each for each in rest]
                run([name, *rest])


@pytest.mark.slow
@pytest.mark.usefixtures("_at_a_desk")
def test_the_reasons_shown_are_those_of_the_demo(samples):
    too_short, notes = (each.content.splitlines() for each in blocks("docs/planner/reasons.md"))
    plant = taktline.read_plant(samples / "plant.xlsx")
    first, second, third = plant.stations
    cut = plant.replace(stations=[first, second, third.model_copy(update={"cycle_time": 20 * 60})])
    held, impossible = taktline.plan(cut, stations=[first.name, third.name]).stations
    assert list(impossible.reasons[:2]) == too_short[:2]
    assert list(held.notes[:1]) == notes
