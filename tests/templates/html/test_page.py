from collections import Counter
from pathlib import Path

from taktline.templates.html import page


def test_each_asset_has_a_file_name_of_its_own():
    # Assets are found by file name alone, so one would hide another of the same name.
    files = Path(page.__file__).parents[1].rglob("*")
    names = Counter(each.name.casefold() for each in files if each.suffix in page.ASSET_SUFFIXES)
    assert {"page.html", "plan.css", "chart.js"} <= names.keys()
    assert [name for name, count in names.items() if count > 1] == []
