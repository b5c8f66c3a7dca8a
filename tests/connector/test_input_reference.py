"""docs/input.md ends with tables made from the declaration. Run this file to rewrite them."""

from pathlib import Path

from taktline.connector.names import fold
from taktline.model.aliases import TABLE_NAMES, other_headings
from taktline.model.columns import PLANT_TABLES

PAGE = Path(__file__).parents[2] / "docs" / "input.md"
HEADING = "## Tables\n"


def reference():
    lines = ["", "**Bold** is required."]
    for table in PLANT_TABLES:
        lines += ["", f"### {table.name}", "", table.help + " Required." * table.required, ""]
        lines += [f"Also named: {', '.join(table.aliases + TABLE_NAMES[table.name])}.", ""]
        lines += ["| column | also headed | holds | default | meaning |", "|---|---|---|---|---|"]
        for column in table.columns + table.extras:
            cells = (
                f"**{column.name}**" if column.required else column.name,
                ", ".join(dict.fromkeys(column.aliases + other_headings(table.name, column.name))),
                ", ".join(f"`{choice}`" for choice in column.choices) or column.kind,
                column.default or "",
                column.help,
            )
            lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"


def test_the_page_shows_the_declared_columns():
    assert PAGE.read_text("utf-8").partition(HEADING)[2] == reference()


def test_no_spelling_means_two_things():
    for group in (PLANT_TABLES, *(table.columns for table in PLANT_TABLES)):
        spellings = [fold(name) for each in group for name in (each.name, *each.aliases)]
        assert len(spellings) == len(set(spellings))


if __name__ == "__main__":
    PAGE.write_text(PAGE.read_text("utf-8").partition(HEADING)[0] + HEADING + reference(), "utf-8")
