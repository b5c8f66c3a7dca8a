"""`taktline check`."""

from collections import Counter

from taktline.commands.arguments import Config, Source
from taktline.commands.console import count, finding_lines, say
from taktline.commands.failures import Status


def check(source: Source, config: Config = None) -> Status:
    """List everything that is wrong with the input, without solving."""
    from taktline.inputs import read_with_findings
    from taktline.model.findings import InputError
    from taktline.settings import load_settings

    settings = load_settings(config)
    try:
        plant, findings = read_with_findings(source, settings.timezone)
    except InputError as error:
        status, findings, verdict = Status.BAD_INPUT, error.findings, "Cannot be planned"
    else:
        orders = count(len(plant.work_orders), "work order")
        status, verdict = Status.DONE, f"Read {orders} at {count(len(plant.stations), 'station')}"
    for line in finding_lines(findings):
        say(line)
    found = Counter(each.severity for each in findings)
    say(f"{verdict}: {count(found['error'], 'error')}, {count(found['warning'], 'warning')}.")
    return status
