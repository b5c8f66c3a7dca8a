"""The notices at the top of the service's page, which can be changed without drawing it again."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from pydantic import AwareDatetime

from taktline.model.record import Record
from taktline.templates.html.page import asset, render, script_source

# Escaped text holds no "<", so nothing that a user typed can pass for these.
_BLOCK = re.compile(rb"<!--notices-->.*?<!--/notices-->", re.DOTALL)
_BODY, _POLICY = b"<body>", b"; script-src "


class Notice(Record):
    """What happened and when, the `details`, and what to do. There is one for each `cause`.

    It `is_grave` if the plan below cannot be relied on. One about a passing event stays `until`
    people have had time to see it.
    """

    cause: str
    headline: str
    text: str
    details: tuple[str, ...] = ()
    remedy: str
    is_grave: bool = False
    until: AwareDatetime | None = None


class Overdue(NamedTuple):
    """A notice that the browser shows from `after` on, except in the folder of the run `run_id`."""

    notice: Notice
    after: datetime
    run_id: str


def with_notices(page: bytes, notices: Sequence[Notice], overdue: Overdue) -> bytes:
    """A page, of this version or an earlier one, with these notices in place of those it had."""
    script = asset("notices.js")
    block = render(
        "notices.html",
        notices=sorted(notices, key=lambda each: not each.is_grave),
        overdue=overdue,
        style=asset("notices.css"),
        script=script,
    )
    if (source := script_source(script).encode()) not in page:
        page = page.replace(_POLICY, _POLICY + source + b" ", 1)
    marked = f"<!--notices-->{block}<!--/notices-->".encode("utf-8", "replace")
    return _BLOCK.sub(b"", page, count=1).replace(_BODY, _BODY + marked, 1)
