"""The column pages are made from the declared tables. Run this file to rewrite them."""

from pathlib import Path

import pytest

from taktline.connector.names import fold
from taktline.model.schema.aliases import TABLE_NAMES, other_headings, shared_headings
from taktline.model.schema.line import LINE_TABLES
from taktline.model.schema.plant import PLANT_TABLES

DOCS = Path(__file__).parents[1] / "docs" / "planner"
PAGES = {"plant-columns.md": PLANT_TABLES, "line-columns.md": LINE_TABLES}


def reference(page):
    lines = [
        "<!-- Written by tests/test_input_reference.py from model/schema. Do not edit. -->",
        f"# {page.partition('-')[0].title()} columns",
        "",
        "**Bold** columns are required. [Values in cells](values.md) says how to fill them in.",
    ]
    for table in PAGES[page]:
        lines += ["", f"## {table.name}", "", table.help + " Required." * table.required, ""]
        if names := table.aliases + TABLE_NAMES.get(table.name, ()):
            lines += [f"Also named: {', '.join(names)}.", ""]
        lines += ["| column | also headed | holds | default | meaning |", "|---|---|---|---|---|"]
        for column in table.columns + table.extras:
            others = other_headings(table.name, column.name)
            others += shared_headings(table.name, column.name)
            cells = (
                f"**{column.name}**" if column.required else column.name,
                ", ".join(
                    dict.fromkeys(each for each in column.aliases + others if each != column.name)
                ),
                ", ".join(f"`{choice}`" for choice in column.choices) or column.kind,
                column.default or "",
                column.help,
            )
            lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("page", PAGES)
def test_the_page_shows_the_declared_columns(page):
    assert (DOCS / page).read_text("utf-8") == reference(page)


@pytest.mark.parametrize("tables", PAGES.values())
def test_no_spelling_means_two_things(tables):
    for group in (tables, *(table.columns for table in tables)):
        spellings = [fold(name) for each in group for name in (each.name, *each.aliases)]
        assert len(spellings) == len(set(spellings))


if __name__ == "__main__":
    for name in PAGES:
        (DOCS / name).write_text(reference(name), "utf-8")
