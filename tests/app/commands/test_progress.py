import io

from rich.console import Console

from taktline import Progress
from taktline.commands.progress import LiveBars, LogLines


def test_log_lines_show_each_improvement_once_and_the_end(capsys):
    log = LogLines()
    for seconds, best in [(0, None), (0.1, 9), (0.2, 8), (2, 8), (4, 8)]:
        log.show(Progress("S1", "searching", seconds, best, 7))
    log.show(Progress("S1", "done", 4.1, 8, 7))
    assert capsys.readouterr().err.splitlines() == [
        "S1: searching, best 9, bound 7, 0.1 s",
        "S1: searching, best 8, bound 7, 0.2 s",
        "S1: done, best 8, bound 7, 4.1 s",
    ]


def test_log_lines_show_the_finish_while_that_is_sought(capsys):
    log = LogLines()
    for finish in (None, 750, 750, 720):
        log.show(Progress("S1", "searching", 1, finish=finish, finish_bound=690))
    assert capsys.readouterr().err.splitlines() == [
        "S1: searching, finish 12.5 h, bound 11.5 h, 1.0 s",
        "S1: searching, finish 12 h, bound 11.5 h, 1.0 s",
    ]


def test_live_bars_show_markup_and_escapes_as_text():
    console = Console(file=io.StringIO(), width=100)
    live = LiveBars(console, time_limit=10)
    name = "[/red]\x1b[2J:smile:"
    live.show(Progress("", "compiling"))
    live.show(Progress(name, "searching", 1, 9, 7))
    console.print(live.display)
    live.show(Progress(name, "done", 2, 8, 7))
    bar, done = console.file.getvalue().splitlines()
    assert bar.startswith("[/red]\\x1b[2J:smile:")
    assert "best 9, bound 7" in bar
    assert done == "[/red]\\x1b[2J:smile:: done, best 8, bound 7, 2.0 s"
