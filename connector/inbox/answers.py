"""What the inbox tells whoever dropped a file."""

from datetime import datetime
from zoneinfo import ZoneInfo

from taktline.connector.inbox.contents import errors_in
from taktline.connector.inbox.state import FileOutcome, SeenFile
from taktline.model.findings import Finding
from taktline.model.schema.actuals import ACTUALS
from taktline.model.wording import listed


def answer(seen: SeenFile, timezone: str) -> str:
    """The text of a findings file, with the line ends that Notepad expects."""
    saved = datetime.fromtimestamp(max(seen.stamp[0], 0) / 1e9, ZoneInfo(timezone))
    lines = [f"{seen.drop.name}, saved {saved:%Y-%m-%d %H:%M:%S}", "", verdict(seen.drop)]
    for severity in ("error", "warning", "note"):
        if found := [each for each in seen.drop.findings if each.severity == severity]:
            lines += ["", f"{severity.title()}s ({len(found)})", *map(_line, found)]
    if seen.drop.status == "taken" and not seen.drop.findings:
        lines += ["", "Nothing is wrong with it."]
    return "".join(f"{line}\r\n" for line in lines)


def verdict(outcome: FileOutcome) -> str:
    """What became of a file, in a sentence or two."""
    if outcome.status == "replaced":
        return "REPLACED. Newer files have taken its place."
    if outcome.status == "refused":
        kept = " Its sound Actuals are kept." if ACTUALS.name in outcome.tables else ""
        if others := [table for table in outcome.tables if table != ACTUALS.name]:
            kept += f" It does supply {listed(others, most=None)}."
        if outcome.awaits_database:
            return (
                "NOT IN FORCE yet. It cannot be checked while the database cannot be read, and is "
                f"tried again by itself. The last good tables stay.{kept}"
            )
        return (
            "NOT IN FORCE. The last good tables stay. Correct the errors, or drop the file that "
            f"it depends on.{kept}"
        )
    skipped = " Rows with errors are left out." if errors_in(outcome.findings) else ""
    return f"IN FORCE. It supplies {listed(outcome.tables, most=None)}.{skipped}"


def _line(finding: Finding) -> str:
    adds_value = finding.value and finding.value not in finding.message
    text = f'{finding} (Found: "{finding.value}")' if adds_value else str(finding)
    return f"- {' '.join(text.split())}"
