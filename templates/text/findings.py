"""Findings as lines of text."""

from collections.abc import Iterable

from taktline.model.findings import Finding


def finding_lines(findings: Iterable[Finding]) -> list[str]:
    """A line for each finding, with the errors last, where they stay in sight."""
    ranked = sorted(findings, key=lambda each: ("note", "warning", "error").index(each.severity))
    return [f"{each.severity}: {each}{_value_suffix(each)}" for each in ranked]


def _value_suffix(finding: Finding) -> str:
    if not finding.value or finding.value in finding.message:
        return ""
    return f' (Found: "{finding.value}")'
