"""What becomes of each dropped file, and why."""

from taktline.connector.inbox.admission import admit
from taktline.connector.inbox.contents import (
    Contents,
    FileReader,
    errors_in,
)
from taktline.connector.inbox.state import (
    Candidate,
    Candidates,
    FileOutcome,
    State,
    Status,
    Version,
    suppliers,
)
from taktline.connector.plant.actuals import actuals_from
from taktline.connector.plant.reading import Reading
from taktline.connector.sources.options import ReadOptions
from taktline.model.findings import Finding
from taktline.model.schema.actuals import ACTUALS

_WORST_FIRST: tuple[Status, ...] = ("refused", "taken", "replaced")


def evaluate(
    state: State,
    arrivals: list[Version],
    plant_reader: FileReader,
    line_reader: FileReader,
    options: ReadOptions,
    is_down: bool,
) -> None:
    """Admit what can be, and renew the verdicts. `is_down`: the database cannot be read."""
    names = {version.name for version in arrivals}
    for version in arrivals:
        if plant_reader.contents(version).actuals:
            state.actuals = [each for each in state.actuals if each != version] + [version]
    kinds = [(state, plant_reader), (state.line, line_reader)]
    for candidates, reader in kinds:
        candidates.entries = [
            each if each.is_accepted else Candidate(version=reader.described(each.version))
            for each in candidates.entries
            if each.is_accepted or each.version.name not in names
        ]
        candidates.entries += [
            Candidate(version=v) for v in map(reader.described, arrivals) if v.tables
        ]
        admit(candidates, reader)
    # Without the database, a verdict on the plant's tables could only become less exact.
    open_to_review = state.line.entries + ([] if is_down else state.entries)
    entries = {(each.version.name, each.version.sha256) for each in open_to_review}
    for name, seen in state.seen.items():
        if seen.sha256 is None:
            continue
        version, outcome = Version(name=name, sha256=seen.sha256), seen.drop
        may_change = outcome.status == "refused" or (outcome.findings and version in state.actuals)
        if name in names or (name, seen.sha256) in entries or (may_change and not is_down):
            seen.drop = _joint_outcome(kinds, version, options, is_down)
        elif is_down:
            continue
        elif outcome.awaits_database or set(outcome.tables) - {ACTUALS.name}:
            tables = tuple(table for table in outcome.tables if table == ACTUALS.name)
            seen.drop = FileOutcome(
                name=name, status="taken" if tables else "replaced", tables=tables
            )


def _joint_outcome(
    kinds: list[tuple[Candidates, FileReader]],
    version: Version,
    options: ReadOptions,
    is_down: bool,
) -> FileOutcome:
    """One verdict for plant and line. A file for either, such as Resources, need suit one."""
    outcomes = [
        (contents, _outcome(candidates, reader.described(version), reader, options, is_down))
        for candidates, reader in kinds
        if not (contents := reader.contents(version)).is_foreign
    ] or [(Contents(), FileOutcome(name=version.name, status="replaced"))]
    own = [outcome for contents, outcome in outcomes if contents.is_own]
    own = own or [outcome for _, outcome in outcomes if outcome.tables]
    own = own or [
        next((outcome for contents, outcome in outcomes if contents.tables), outcomes[0][1])
    ]
    statuses = {outcome.status for outcome in own}
    return FileOutcome(
        name=version.name,
        status=next(each for each in _WORST_FIRST if each in statuses),
        tables=tuple(dict.fromkeys(table for outcome in own for table in outcome.tables)),
        findings=tuple(dict.fromkeys(each for outcome in own for each in outcome.findings)),
        awaits_database=any(outcome.awaits_database for outcome in own),
    )


def _outcome(
    candidates: Candidates,
    version: Version,
    reader: FileReader,
    options: ReadOptions,
    is_down: bool,
) -> FileOutcome:
    """The verdict on a file, with its own findings and the errors that keep it out."""
    contents, name = reader.contents(version), version.name
    tables = [table for table, each in suppliers(candidates.accepted).items() if each == version]
    findings = list(contents.findings)
    is_refused = not tables and (version in candidates.waiting or bool(errors_in(findings)))
    awaits_database = is_down and not tables and not errors_in(findings)
    if tables:
        findings += [e for e in reader.reading(candidates.accepted).findings if e.source == name]
    elif is_refused and version.tables:
        # Before there is a plant, the other waiting files say more than "a table is missing".
        others = candidates.accepted or [each for each in candidates.waiting if not each.is_whole]
        found = reader.reading([*others, version]).findings
        findings += [each for each in found if each.source == name or each.severity == "error"]
    if contents.actuals:
        tables.append(ACTUALS.name)
        read = reader.reading(candidates.accepted)
        plant = read.plant if isinstance(read, Reading) else None
        if plant:
            findings += actuals_from(contents.actuals, plant, options)[1]
        else:
            when = "the database can be read" if is_down else "a plant is in force"
            message = f"The Actuals are kept, and checked once {when}."
            findings.append(Finding(severity="warning", message=message))
    return FileOutcome(
        name=name,
        status="refused" if is_refused else "taken" if tables else "replaced",
        tables=tuple(tables),
        findings=tuple(dict.fromkeys(findings)),
        awaits_database=awaits_database,
    )
