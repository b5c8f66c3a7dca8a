"""`taktline verify`."""

from typing import Annotated

from typer import Argument, BadParameter

from taktline.commands.arguments import (
    SOURCE_HELP,
    Actuals,
    Config,
    Goal,
    ProjectCycle,
    Team,
    source_of,
)
from taktline.commands.console import print_err, print_out
from taktline.commands.exit_status import ExitStatus
from taktline.model.wording import counted


def verify(
    arguments: Annotated[
        list[str],
        Argument(metavar="[SOURCE]... RESULT.json", help=f"{SOURCE_HELP} Then the result."),
    ],
    config: Config = None,
    actuals: Actuals = None,
    team: Team = None,
    goal: Goal = None,
    cycle_time: ProjectCycle = None,
) -> ExitStatus:
    """Judge a result against every rule of its input, without a solver.

    A plan is judged by the team and goal that it names. With --team or --goal it must name those.
    """
    from taktline.api.export import read_result
    from taktline.api.kinds import kind_of
    from taktline.api.question import other_questions
    from taktline.api.read import ReadRequest
    from taktline.api.replanning import with_actuals
    from taktline.connector.sources.sql.url import is_url
    from taktline.model.results.plan import PlanResult
    from taktline.model.verify import Violation
    from taktline.settings import load_settings
    from taktline.templates.text.findings import finding_lines

    settings = load_settings(config)
    *sources, file = arguments
    if is_url(file) or not (sources or settings.source.url):
        raise BadParameter("Give the source, and then the result's file.")
    result = read_result(file)
    kind = kind_of(result)
    # The result's own zone comes before the machine's, so that it can be judged anywhere.
    timezone = settings.timezone or getattr(result, "timezone", None)
    request = ReadRequest.of(source_of(sources), settings, timezone).with_cycle_time(cycle_time)
    given, findings = kind.read(request.asking(team, goal))
    if actuals:
        if not isinstance(result, PlanResult):
            raise BadParameter("Only a plan is judged by actuals.", param_hint="--actuals")
        given, more = with_actuals(given, source_of(actuals) or actuals, request.options)
        findings = [*findings, *more]
    for line in finding_lines(each for each in findings if each.severity == "warning"):
        print_err(line)
    violations, flags = kind.verify(given, result), {"team": team, "goal": goal}
    differing = other_questions(given, result) if isinstance(result, PlanResult) else ()
    for station, name, answered, asked in differing:
        made = f'was planned with the {name} "{answered}", not "{asked}"'
        if flags[name]:
            violations.append(Violation(rule=name, station=station, message=f"It {made}."))
        else:
            print_out(f"{station} {made}, and is judged by that.")
    if violations:
        for violation in violations:
            print_out(str(violation))
        print_out(f"Not valid: {counted(len(violations), 'violation')}.")
        return ExitStatus.NO_VALID_RESULT
    for line in kind.verdict(given, result):
        print_out(line)
    return ExitStatus.DONE if kind.is_complete(result) else ExitStatus.NO_VALID_RESULT
