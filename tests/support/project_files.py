"""Small MS Project XML and Primavera XER files. Each starts on Monday 4 January 2027."""

from datetime import date, datetime
from xml.sax.saxutils import escape

from taktline.connector.plant.reading import read_plant
from taktline.connector.sources.options import ReadOptions

OFFICE = "08:00-12:00 13:00-17:00"
ALL_DAY = "00:00-00:00"
FF, FS, SF, SS = range(4)


def at(day, clock="08:00"):
    return datetime.fromisoformat(f"2027-01-{day:02} {clock}")


def read(path, **options):
    return read_plant(path, timezone="UTC", options=ReadOptions(**options))


def said(reading, text, severity="warning"):
    """The one finding that holds the text."""
    (found,) = [str(e) for e in reading.findings if text in str(e) and e.severity == severity]
    return found


def links_of(plant):
    return {(c.first, c.second, c.type, c.lag, c.percent, c.clock) for c in plant.constraints}


def _xml(tag, value):
    if isinstance(value, list):
        return "".join(_xml(tag, each) for each in value)
    if isinstance(value, dict):
        return f"<{tag}>{''.join(_xml(*each) for each in value.items())}</{tag}>\n"
    text = value.isoformat() if isinstance(value, datetime) else escape(str(value))
    return "" if value is None else f"<{tag}>{text}</{tag}>"


def length(hours):
    return f"PT{int(hours)}H{round(hours % 1 * 60)}M0S"


def task(uid, hours=8, after=(), **fields):
    """`after` holds UIDs, or (UID, type, lag, format of the lag)."""
    keys = ("PredecessorUID", "Type", "LinkLag", "LagFormat")
    links = [dict(zip(keys, e if isinstance(e, tuple) else (e, FS), strict=False)) for e in after]
    own = {"UID": uid, "ID": uid, "Name": f"T{uid}", "OutlineLevel": 1}
    timed = {"Duration": None if hours is None else length(hours), "DurationFormat": 5}
    return own | timed | fields | {"PredecessorLink": links}


def working(hours):
    ranges = [each.split("-") for each in hours.split()]
    times = [{"FromTime": f"{first}:00", "ToTime": f"{last}:00"} for first, last in ranges]
    return {
        "DayWorking": int(bool(times)),
        "WorkingTimes": {"WorkingTime": times} if times else None,
    }


def period(first, last=None):
    return {"FromDate": f"{first}T00:00:00", "ToDate": f"{last or first}T23:59:00"}


def exception(first, last=None, hours="", **fields):
    return {"TimePeriod": period(first, last), "Type": 1} | fields | working(hours)


def weekdays(week):
    return {"WeekDay": [{"DayType": (n + 1) % 7 + 1} | working(e) for n, e in enumerate(week)]}


def calendar(uid=1, week=(OFFICE,) * 5 + ("", ""), exceptions=(), base=None, **fields):
    """`week` has the hours from Monday on."""
    return {
        "UID": uid,
        "Name": f"C{uid}",
        "IsBaseCalendar": int(not base),
        "BaseCalendarUID": base or -1,
        "WeekDays": weekdays(week),
        "Exceptions": {"Exception": list(exceptions)},
    } | fields


def resource(uid, name, most=1, **fields):
    return {"UID": uid, "ID": uid, "Name": name, "Type": 1, "MaxUnits": most} | fields


def assignment(task, resource, units=1, **fields):
    uids = {"UID": 100 * task + resource, "TaskUID": task, "ResourceUID": resource}
    return uids | {"Units": units} | fields


def mspdi(folder, tasks, calendars=None, resources=(), assignments=(), **fields):
    head = {"SaveVersion": 14, "StartDate": at(4), "FinishDate": at(15, "17:00"), "CalendarUID": 1}
    tables = {
        "Calendars": {"Calendar": calendars or [calendar()]},
        "Tasks": {"Task": list(tasks)},
        "Resources": {"Resource": list(resources)},
        "Assignments": {"Assignment": list(assignments)},
    }
    body = _xml("Project", head | fields | tables)
    body = body.replace("<Project>", '<Project xmlns="http://schemas.microsoft.com/project">')
    path = folder / "wing.xml"
    path.write_text(f'<?xml version="1.0" encoding="UTF-8"?>\n{body}', "utf-8")
    return path


def p6_calendar(key=1, week=(OFFICE,) * 5 + ("", ""), exceptions=None, **fields):
    """`exceptions` has the hours by date."""

    def node(name, values="", children=()):
        return f"(0||{name}({values})({''.join(children)}))"

    def times(hours):
        return [node(n, "s|" + e.replace("-", "|f|")) for n, e in enumerate(hours.split())]

    days = [node(n + 1, "", times(week[n - 1])) for n in range(7)]
    dates = [
        node(n, f"d|{(day - date(1899, 12, 30)).days}", times(hours))
        for n, (day, hours) in enumerate((exceptions or {}).items())
    ]
    data = node("CalendarData", "", [node("DaysOfWeek", "", days), node("Exceptions", "", dates)])
    own = {"clndr_id": key, "clndr_name": f"C{key}", "clndr_type": "CA_Base", "clndr_data": data}
    return own | fields


def activity(key, hours=8, **fields):
    own = {"task_id": key, "proj_id": 1, "wbs_id": 1, "clndr_id": 1, "task_code": f"A{key}"}
    kind = {"task_name": f"T{key}", "task_type": "TT_Task", "status_code": "TK_NotStart"}
    return own | kind | {"target_drtn_hr_cnt": hours, "remain_drtn_hr_cnt": hours} | fields


def relation(first, second, kind="FS", hours=0):
    keys = {"task_pred_id": 100 * first + second, "task_id": second, "pred_task_id": first}
    return keys | {"proj_id": 1, "pred_proj_id": 1, "pred_type": f"PR_{kind}", "lag_hr_cnt": hours}


def p6_project(key=1, **fields):
    own = {"proj_id": key, "proj_short_name": f"P{key}", "clndr_id": 1, "export_flag": "Y"}
    return own | {"plan_start_date": at(4), "scd_end_date": at(15, "17:00")} | fields


def xer(folder, activities, encoding="cp1252", **tables):
    def text(value):
        return f"{value:%Y-%m-%d %H:%M}" if isinstance(value, datetime) else str(value)

    wbs = {"wbs_id": 1, "proj_id": 1, "proj_node_flag": "Y", "wbs_name": "Wing", "seq_num": 1}
    usual = {"PROJECT": [p6_project()], "CALENDAR": [p6_calendar()], "PROJWBS": [wbs]}
    lines = ["ERMHDR\t19.12\t2027-01-01\tProject\tadmin\tadmin\tdb\tProject Management\tEUR"]
    for name, rows in (usual | {"TASK": activities} | tables).items():
        keys = list(dict.fromkeys(key for row in rows for key in row))
        lines += [f"%T\t{name}", "\t".join(["%F", *keys])]
        lines += ["\t".join(["%R", *(text(row.get(key, "")) for key in keys)]) for row in rows]
    path = folder / "wing.xer"
    path.write_bytes("\r\n".join([*lines, "%E", ""]).encode(encoding))
    return path
