"""Primavera's XER."""

from datetime import date

import pytest

from tests.support.project_files import (
    ALL_DAY,
    OFFICE,
    activity,
    at,
    links_of,
    p6_calendar,
    p6_project,
    read,
    relation,
    said,
    xer,
)


def test_activities_links_and_the_calendar_are_read(tmp_path):
    work = [
        activity(1, "0,3333", task_name='Drill 1/4"" holes'),
        activity(
            2,
            remain_drtn_hr_cnt=6,
            cstr_type="CS_MSOA",
            cstr_date=at(6),
            cstr_type2="CS_MEOB",
            cstr_date2=at(8, "17:00"),
        ),
        activity(3, 0, task_type="TT_FinMile"),
        activity(4, 80, task_type="TT_LOE"),
    ]
    links = [relation(1, 2, "SS", -2), relation(2, 3, "FF"), relation(1, 4, "SS"), relation(9, 1)]
    calendars = [
        p6_calendar(1, exceptions={date(2027, 1, 9): "08:00-12:00"}, base_clndr_id=2),
        p6_calendar(2, exceptions={date(2027, 1, 5): ""}),
    ]
    reading = read(xer(tmp_path, work, TASKPRED=links, CALENDAR=calendars))
    plant = reading.plant
    assert [(s.name, s.start, s.cycle_time) for s in plant.stations] == [("P1", at(4), 72 * 60)]
    assert [
        (o.name, o.designation, o.duration, o.not_before, o.due) for o in plant.work_orders
    ] == [
        ("A1", 'Drill 1/4" holes', 20, None, None),
        ("A2", "T2", 360, at(6), at(8, "17:00")),
        ("A3", "T3", 0, None, None),
    ]
    assert links_of(plant) == {
        ("A1", "A2", "start-start", -120, 0, "working"),
        ("A2", "A3", "finish-finish", 0, 0, "working"),
    }
    assert ([e.day.day for e in plant.holidays], plant.shifts[1].on.day) == ([5], 9)
    assert "A4" in said(reading, "Level of effort")
    assert "A1" in said(reading, "other projects")


@pytest.mark.parametrize(
    ("rule", "elapsed"),
    [
        ("Predecessor", {"A2"}),
        ("Successor", {"A1"}),
        ("24Hour", {"A1", "A2"}),
        ("ProjDefault", set()),
    ],
)
def test_lags_count_by_the_calendar_that_the_project_names(tmp_path, rule, elapsed):
    path = xer(
        tmp_path,
        [activity(1), activity(2, clndr_id=2), activity(3)],
        CALENDAR=[p6_calendar(), p6_calendar(2, [ALL_DAY] * 7)],
        TASKPRED=[relation(1, 2, hours=4), relation(2, 3, hours=4)],
        SCHEDOPTIONS=[{"proj_id": 1, "sched_calendar_on_relationship_lag": f"rcal_{rule}"}],
    )
    plant = read(path).plant
    assert {rule.first for rule in plant.constraints if rule.clock == "elapsed"} == elapsed
    assert plant.work_order["A2"].clock == "elapsed"


def test_resources_roles_and_progress_are_read(tmp_path):
    def row(key, name, kind, **fields):
        return {"rsrc_id": key, "rsrc_name": name, "rsrc_type": f"RT_{kind}"} | fields

    leave = p6_calendar(2, (OFFICE,) * 5 + ("", ""), {date(2027, 1, 7): ""})
    work = [
        activity(1, status_code="TK_Complete", act_start_date=at(4), act_end_date=at(4, "15:00")),
        activity(2, status_code="TK_Active", act_start_date=at(5), remain_drtn_hr_cnt=3),
    ]
    plant = read(
        xer(
            tmp_path,
            work,
            CALENDAR=[p6_calendar(), leave],
            ROLES=[{"role_id": 1, "role_name": "Fitter"}],
            RSRC=[
                row(1, "Ann", "Labor", role_id=1, clndr_id=2),
                row(2, "Crane", "Equip"),
                row(3, "Bolt", "Mat"),
                row(4, "Unused", "Labor"),
            ],
            RSRCRATE=[{"rsrc_id": key, "max_qty_per_hr": key} for key in (1, 2)],
            TASKRSRC=[
                {"task_id": 1, "role_id": 1, "target_qty": 24},
                {"task_id": 2, "rsrc_id": 1, "target_qty_per_hr": 1},
                {"task_id": 2, "rsrc_id": 2, "target_qty_per_hr": 1},
                {"task_id": 2, "rsrc_id": 3, "target_qty": 40},
            ],
        )
    ).plant
    assert [
        (o.profiles, o.max_operators, o.assigned_to, o.resources) for o in plant.work_orders
    ] == [
        (("Fitter",), 3, (), {}),
        (("Fitter",), 1, ("Ann",), {"Crane": 1, "Bolt": 40}),
    ]
    assert [(r.name, r.capacity) for r in plant.resources] == [("Crane", 2), ("Bolt", None)]
    assert [(a.name, a.since) for a in plant.absences] == [("Ann", date(2027, 1, 7))]
    assert [(a.end and a.end.hour, a.remaining) for a in plant.actuals] == [(15, None), (None, 180)]


def test_of_several_projects_the_exported_one_is_read(tmp_path):
    projects = [p6_project(2, export_flag="N"), p6_project(1)]
    reading = read(xer(tmp_path, [activity(1, proj_id=2), activity(2)], PROJECT=projects))
    assert list(reading.plant.work_order) == ["A2"]
    assert "P2" in said(reading, 'Only the project "P1"')


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1252", "Prüfen"), ("cp1251", "Сборка крыла"), ("utf-8", "翼"), ("utf-16", "翼")],
)
def test_names_are_read_in_their_code_page(tmp_path, encoding, name):
    path = xer(tmp_path, [activity(1, task_name=name)], encoding)
    assert read(path).plant.work_orders[0].designation == name


def test_odd_bytes_in_a_table_that_is_not_needed_do_no_harm(tmp_path):
    path = xer(tmp_path, [activity(1, task_name="翼")], "utf-8", TASKMEMO=[{"task_memo": "HERE"}])
    path.write_bytes(path.read_bytes().replace(b"HERE", b"\xff\xfe<\0p\0\x01\xa3"))
    assert read(path).plant.work_orders[0].designation == "翼"
