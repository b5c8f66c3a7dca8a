"""`taktline verify`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from taktline.commands.arguments import Config, Source
from taktline.commands.console import count, finding_lines, say, tell
from taktline.commands.failures import Status


def verify(
    source: Source,
    file: Annotated[Path, Argument(metavar="RESULT.json", help="The result to judge.")],
    config: Config = None,
) -> Status:
    """Judge a result against every rule of its input, without a solver."""
    from taktline.kinds import kind_of
    from taktline.outputs import read_result
    from taktline.settings import load_settings

    settings = load_settings(config)
    result = read_result(file)
    kind = kind_of(result)
    # The result's own zone comes before the machine's, so that it can be judged anywhere.
    given, findings = kind.read(source, settings.timezone or getattr(result, "timezone", None))
    for line in finding_lines(each for each in findings if each.severity == "warning"):
        tell(line)
    if violations := kind.verify(given, result):
        for violation in violations:
            say(str(violation))
        say(f"Not valid: {count(len(violations), 'violation')}.")
        return Status.NO_VALID_RESULT
    for line in kind.verdict(given, result):
        say(line)
    return Status.DONE if kind.is_complete(result) else Status.NO_VALID_RESULT
