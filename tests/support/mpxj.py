"""MPXJ, an independent reader and scheduler of project files, if Java is installed.

It runs in a child process, since a Java machine cannot be stopped and takes over the signals.
Tests that use the fixture are marked `slow`.
"""

import json
import os
import shutil
import subprocess
import sys
import traceback
from datetime import datetime

import pytest

REQUIRED = "TAKTLINE_TEST_REQUIRE_JAVA"
_FORMATS = {".xml": "MSPDI", ".xer": "XER"}
_MOMENTS = ("start", "finish", "stop", "resume", "constraint_date", "deadline", "status_date")


class Mpxj:
    """Answers in plain data. Times are naive, as in the files, and lengths are minutes."""

    def __init__(self, child):
        self._child = child

    def read(self, path, *, days=(), reschedule=False):
        """The project's `tasks`, `links`, `resources`, `assignments` and `calendars`.

        Each calendar has its working `hours` on each of the `days`. With `reschedule`, the dates
        are those that MPXJ's model of MS Project's scheduler works out.
        """
        return self._ask("_read", str(path), [day.isoformat() for day in days], reschedule)

    def convert(self, path, target):
        """Write a project again, as MS Project XML or as XER by the suffix of `target`."""
        self._ask("_convert", str(path), str(target), _FORMATS[target.suffix])
        return target

    def schema_order(self, name):
        """The children of an MSPDI element such as `Project$Tasks$Task`, in lower case."""
        return self._ask("_schema_order", name)

    def _ask(self, *request):
        print(json.dumps(request), file=self._child.stdin, flush=True)
        if not (line := self._child.stdout.readline()):
            pytest.fail("MPXJ's process has ended")
        answer = json.loads(line, object_hook=_with_moments)
        if "error" in answer:
            pytest.fail(f"MPXJ failed:\n{answer['error']}")
        return answer["result"]


@pytest.fixture(scope="session")
def mpxj():
    if not shutil.which("java"):
        stop = pytest.fail if os.environ.get(REQUIRED) else pytest.skip
        stop("no java on the PATH: install default-jre-headless to check project files with MPXJ")
    # Without -P, this file would hide the package of the same name.
    command, pipe = [sys.executable, "-P", __file__], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as child:
        try:
            yield Mpxj(child)
        finally:
            child.kill()


def _with_moments(fields):
    moments = {key: text for key, text in fields.items() if text and key.endswith(_MOMENTS)}
    return fields | {key: datetime.fromisoformat(text) for key, text in moments.items()}


# The rest runs in the child.


def _java(name):
    import jpype

    return jpype.JClass(name if name.startswith("java.") else f"org.mpxj.{name}")


def _open(path):
    project = _java("reader.UniversalProjectReader")().read(path)
    if project is None:
        raise ValueError(f"{path} is not a project file")
    return project


def _convert(path, target, form):
    writer = _java("writer.UniversalProjectWriter")(_java("writer.FileFormat").valueOf(form))
    writer.write(_open(path), target)


def _schema_order(name):
    import jpype

    annotation = jpype.JClass("jakarta.xml.bind.annotation.XmlType")
    order = _java(f"mspdi.schema.{name}").class_.getAnnotation(annotation).propOrder()
    return [str(each).lower() for each in order]


def _read(path, days, reschedule):
    project = _open(path)
    properties = project.getProjectProperties()
    if reschedule:
        _java("cpm.MicrosoftScheduler")().schedule(project, properties.getStartDate())

    def minutes(length):
        """A percentage stays as it is."""
        if length is None or "PERCENT" in length.getUnits().name():
            return length and float(length.getDuration())
        unit = _java("TimeUnit").MINUTES
        return round(float(length.convertUnits(unit, properties).getDuration()), 3)

    return {
        "name": _text(properties.getProjectTitle()),
        "start": _text(properties.getStartDate()),
        "finish": _text(properties.getFinishDate()),
        "status_date": _text(properties.getStatusDate()),
        "ignored_errors": [str(each) for each in project.getIgnoredErrors()],
        "tasks": [_task(each, minutes) for each in project.getTasks()],
        "links": [
            _link(link, minutes) for task in project.getTasks() for link in task.getPredecessors()
        ],
        "resources": [_resource(each) for each in project.getResources()],
        "assignments": [_assignment(each, minutes) for each in project.getResourceAssignments()],
        "calendars": [_calendar(each, days) for each in project.getCalendars()],
    }


def _task(task, minutes):
    early = task.getActualStart() or task.getEarlyStart()
    return {
        "uid": _uid(task),
        "id": _number(task.getID()),
        "activity_id": _text(task.getActivityID()),
        "name": _text(task.getName()),
        "text1": _text(task.getText(1)),
        "notes": _text(task.getNotes()),
        "parent": _uid(task.getParentTask()),
        "is_summary": bool(task.getSummary()),
        "is_manual": _name(task.getTaskMode()) == "MANUALLY_SCHEDULED",
        "is_milestone": bool(task.getMilestone()),
        "calendar": _uid(task.getEffectiveCalendar()),
        "start": _text(task.getStart()),
        "finish": _text(task.getFinish()),
        "early_start": _text(early),
        "early_finish": _text(task.getActualFinish() or task.getEarlyFinish()),
        "duration": minutes(task.getDuration()),
        "is_elapsed": _is_elapsed(task.getDuration()),
        "work": minutes(task.getWork()),
        "constraint": _name(task.getConstraintType()),
        "constraint_date": _text(task.getConstraintDate()),
        "deadline": _text(task.getDeadline()),
        "actual_start": _text(task.getActualStart()),
        "actual_finish": _text(task.getActualFinish()),
        "stop": _text(task.getStop()),
        "resume": _text(task.getResume()),
        "remaining": minutes(task.getRemainingDuration()),
        "percent_complete": _number(task.getPercentageComplete()),
    }


def _link(link, minutes):
    lag = link.getLag()
    return {
        "first": _uid(link.getPredecessorTask()),
        "second": _uid(link.getSuccessorTask()),
        "type": str(link.getType()),
        "lag": minutes(lag),
        "is_elapsed": _is_elapsed(lag),
        "is_percent": "PERCENT" in lag.getUnits().name(),
    }


def _resource(resource):
    return {
        "uid": _uid(resource),
        "name": _text(resource.getName()),
        "type": _name(resource.getType()),
        "group": _text(resource.getGroup()),
        "calendar": _uid(resource.getCalendar()),
    }


def _assignment(assignment, minutes):
    return {
        "task": _uid(assignment.getTask()),
        "resource": _uid(assignment.getResource()),
        "units": _number(assignment.getUnits()),
        "start": _text(assignment.getStart()),
        "finish": _text(assignment.getFinish()),
        "work": minutes(assignment.getWork()),
        "actual_work": minutes(assignment.getActualWork()),
        "remaining_work": minutes(assignment.getRemainingWork()),
    }


def _calendar(calendar, days):
    def hours(day):
        ranges = calendar.getHours(_java("java.time.LocalDate").parse(day)) or ()
        return [[str(each.getStart()), str(each.getEnd())] for each in ranges]

    return {
        "uid": _uid(calendar),
        "name": _text(calendar.getName()),
        "hours": {day: hours(day) for day in days},
    }


def _is_elapsed(length):
    return length is not None and str(length.getUnits().name()).startswith("ELAPSED")


def _uid(entity):
    return None if entity is None else int(entity.getUniqueID())


def _name(choice):
    return None if choice is None else str(choice.name())


def _number(value):
    return None if value is None else float(value)


def _text(value):
    return None if value is None else str(value)


def _serve():
    # Java writes its own remarks to the standard output.
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    import jpype
    import mpxj as _  # noqa: F401  Puts its jars on the class path.

    jpype.startJVM("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", convertStrings=True)
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        try:
            answer = {"result": globals()[name](*arguments)}
        except Exception:
            answer = {"error": traceback.format_exc()}
        print(json.dumps(answer), file=answers, flush=True)


if __name__ == "__main__":
    _serve()
