"""`taktline verify`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from taktline.commands.arguments import Config, Source
from taktline.commands.console import count, finding_lines, say, tell
from taktline.commands.failures import Status
from taktline.commands.summary import IN_TIME, exit_status


def verify(
    source: Source,
    result: Annotated[Path, Argument(metavar="RESULT.json", help="The plan to judge.")],
    config: Config = None,
) -> Status:
    """Judge a plan against every rule of its input, without a solver."""
    import taktline
    from taktline.inputs import read_with_findings
    from taktline.settings import load_settings

    settings = load_settings(config)
    plan = taktline.read_plan(result)
    # The plan's own zone comes before the machine's, so that it can be judged anywhere.
    plant, findings = read_with_findings(source, settings.timezone or plan.timezone)
    for line in finding_lines(each for each in findings if each.severity == "warning"):
        tell(line)
    if violations := taktline.verify(plant, plan):
        for violation in violations:
            say(str(violation))
        say(f"Not valid: {count(len(violations), 'violation')}.")
        return Status.NO_VALID_RESULT
    scheduled = [each for each in plan.stations if each.has_schedule]
    orders = count(sum(len(each.work_orders) for each in scheduled), "work order")
    if scheduled:
        say(f"Valid: {orders} at {count(len(scheduled), 'station')}, no rule broken.")
    status = {each.station: each.status for each in plan.stations}
    for name in plant.station:
        if name not in status:
            say(f"{name} is not in this plan.")
        elif status[name] not in IN_TIME:
            say(f"{name} has no schedule within its cycle: its status is {status[name]}.")
    return exit_status(plan)
