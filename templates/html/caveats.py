"""What reading the input left out or assumed, at the top of a result's section."""

from dataclasses import replace

from taktline.model.input_record import Caveats
from taktline.templates.html.page import Section, render
from taktline.templates.text.caveats import TITLE, remarks_on

_MOST_REMARKS, _MOST_NAMES = 6, 10


def with_caveats(section: Section, caveats: Caveats) -> Section:
    """The section with the first few remarks in sight, and all of them a click away."""
    remarks = remarks_on(caveats)
    if not remarks:
        return section
    shown = remarks[:_MOST_REMARKS]
    box = render(
        "caveats.html",
        title=TITLE,
        shown=shown,
        most=_MOST_NAMES,
        remarks=remarks,
        is_cut=shown != remarks or any(e.more or len(e.names) > _MOST_NAMES for e in shown),
    )
    return replace(section, html=box + section.html, styles=(*section.styles, "caveats.css"))
