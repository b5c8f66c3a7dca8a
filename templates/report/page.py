"""The page around the sections of a report, and how a section is rendered."""

import hashlib
from base64 import b64encode
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import Markup

from taktline.templates.wording import STATUS_MEANINGS, counted, figure


@dataclass(frozen=True)
class Section:
    """One result on the page. `styles` and `scripts` name files of this package."""

    title: str
    html: Markup
    styles: tuple[str, ...] = ()
    scripts: tuple[str, ...] = ()


def render(template_name: str, **context: object) -> Markup:
    """Fill a template of this package. Whatever is not `Markup` is escaped."""
    return Markup(_environment().get_template(template_name).render(context))


def report_page(sections: Sequence[Section]) -> bytes:
    """The content of `report.html`."""
    style = _joined(["page.css", *(name for each in sections for name in each.styles)])
    script = _joined(name for each in sections for name in each.scripts)
    # Only the page's own script runs, even if a text were ever to get past the escaping.
    digest = b64encode(hashlib.sha256(script.encode()).digest()).decode()
    page = render("page.html", sections=sections, style=style, script=script, digest=digest)
    return page.encode("utf-8", "replace")


def _joined(names: Iterable[str]) -> Markup:
    return Markup("\n".join(map(_asset, dict.fromkeys(names))))


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FunctionLoader(_asset),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(counted=counted, figure=figure)
    environment.globals.update(STATUS_MEANINGS=STATUS_MEANINGS)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment
