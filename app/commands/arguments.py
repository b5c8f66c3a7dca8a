"""Arguments that several commands take. An option left at None comes from the settings."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

SOURCE_HELP = "A workbook, a folder, files or a database URL. Default: source.url in the settings."
Sources = Annotated[list[str] | None, Argument(metavar="SOURCE", help=SOURCE_HELP)]
Config = Annotated[Path | None, Option(metavar="FILE", help="A TOML settings file.")]
Out = Annotated[Path | None, Option(metavar="DIR", help="Where to write. Default: out.")]
TimeLimit = Annotated[
    float | None,
    Option(metavar="SECONDS", help="Search time per station; a proof ends it early. Default: 60."),
]
SearchTime = Annotated[
    float | None, Option(metavar="SECONDS", help="Search time; a proof ends it early. Default: 60.")
]
Workers = Annotated[int | None, Option(metavar="N", help="Cores to use. Default: all.")]
Seed = Annotated[int | None, Option(metavar="N", help="Seed of the search. Default: 0.")]
Method = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="How to search: auto (default), cp, lns, heuristic, milp-start-end or milp-on-off.",
    ),
]
Team = Annotated[
    str | None,
    Option(metavar="NAME", help="size, size-by-shift or listed. Default: each station's Team."),
]
Goal = Annotated[
    str | None,
    Option(metavar="NAME", help="fewest-operators or earliest-finish. Default: each one's Goal."),
]
Actuals = Annotated[
    list[str] | None,
    Option(metavar="FILE", help="A filled-in tracker, or any source of Actuals. May be repeated."),
]
CycleTime = Annotated[
    str | None,
    Option(
        metavar="C",
        help="Find the fewest stations for this cycle: 90s, or a number in the tasks' unit.",
    ),
]
ProjectCycle = Annotated[
    str | None,
    Option(
        metavar="TIME",
        help='For a project file: hours, or as in "5 days". Default: up to its own finish.',
    ),
]
StationCount = Annotated[
    int | None, Option(metavar="N", help="Find the shortest cycle time with so many stations.")
]
LineShape = Annotated[str | None, Option(metavar="straight|u", help="The line's shape.")]
MixedModels = Annotated[
    str | None,
    Option(metavar="mean|every", help="Which load must fit the cycle: the mean, or every model's."),
]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Show no progress and no notes.")]


def source_of(arguments: list[str] | None) -> str | list[str] | None:
    """The SOURCE arguments as the reader takes them."""
    return arguments[0] if arguments and len(arguments) == 1 else arguments or None
