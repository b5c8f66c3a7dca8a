"""The page around the sections of a report, and how a section is rendered.

Colour only repeats a word, a sign or a pattern, so a grey print loses nothing.
"""

import hashlib
import json
import re
from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import Markup

from taktline.model.wording import counted
from taktline.templates.text.wording import STATUS_MEANINGS

ASSET_SUFFIXES = (".css", ".html", ".js")

# Escaped text holds no "<", so nothing that a user typed can pass for these comments of page.html.
_SECTION_COMMENTS = re.compile(r"<!--section (.*?)-->(.*?)<!--/section-->", re.DOTALL)


@dataclass(frozen=True)
class Section:
    """One result on the page. `styles` and `scripts` name files under `templates`.

    `checksum` ties it to the result that it shows: see `with_checksum`.
    """

    title: str
    html: Markup
    styles: tuple[str, ...] = ()
    scripts: tuple[str, ...] = ()
    checksum: str = ""


def render(template_name: str, **context: object) -> Markup:
    """Fill a template of this package. Whatever is not `Markup` is escaped."""
    return Markup(_environment().get_template(template_name).render(context))


def report_page(sections: Sequence[Section]) -> bytes:
    """The content of `report.html`."""
    style = _joined(["page.css", *(name for each in sections for name in each.styles)])
    script = _joined(name for each in sections for name in each.scripts)
    source = script_source(script)
    page = render("page.html", sections=sections, style=style, script=script, source=source)
    return page.encode("utf-8", "replace")


def script_source(script: str) -> Markup:
    """How the page's policy names a script. No other runs, even one that got past the escaping."""
    return Markup(f"'sha256-{b64encode(hashlib.sha256(script.encode()).digest()).decode()}'")


def asset(name: str) -> Markup:
    """A page, style or script under `templates`."""
    return Markup(_assets()[name].read_text("utf-8"))


def with_checksum(section: Section, result: bytes) -> Section:
    """The section with a checksum of its HTML, its styles and scripts, and its result's JSON."""
    assets = _joined(["page.css", *section.styles, *section.scripts])
    drawn = "".join([section.title, section.html, assets]).encode("utf-8", "replace")
    return replace(section, checksum=hashlib.sha256(drawn + result).hexdigest())


def sections_of(page: bytes) -> Iterator[Section]:
    """The sections of an earlier page. Trust one only if `with_checksum` leaves it unchanged."""
    for header, html in _SECTION_COMMENTS.findall(page.decode("utf-8", "replace")):
        with suppress(ValueError, TypeError):
            title, styles, scripts, checksum = json.loads(header)
            if _assets().keys() >= {*styles, *scripts}:
                yield Section(str(title), Markup(html), tuple(styles), tuple(scripts), checksum)


def _joined(names: Iterable[str]) -> Markup:
    return Markup("\n".join(map(asset, dict.fromkeys(names))))


@cache
def _assets() -> dict[str, Path]:
    """Pages, styles and scripts by file name, which is unique under `templates`."""
    found = Path(__file__).parents[1].rglob("*")
    return {each.name: each for each in found if each.suffix in ASSET_SUFFIXES}


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FunctionLoader(lambda name: str(asset(name))),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(counted=counted)
    environment.globals.update(STATUS_MEANINGS=STATUS_MEANINGS)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment
