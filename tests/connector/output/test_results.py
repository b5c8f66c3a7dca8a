import json
import re
from decimal import Decimal

import pytest

from taktline.connector.output.results import read_one_of, read_plan, result_json
from taktline.model.findings import InputError
from taktline.model.results.rampup import FrontPoint, RampUpResult


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_another_tools_plan_is_read(tmp_path, encoding):
    text = '{"by": "x", "stations": [{"station": "Sé", "status": "unknown", "cycle_time": 5}]}'
    (tmp_path / "plan.json").write_text(text, encoding)
    assert read_plan(tmp_path / "plan.json").stations[0].station == "Sé"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "cannot be read"),
        (b'{"stations": [', "line 1, column 15"),
        (b"PK\x03\x04\xff\xfe", "not a JSON file"),
        (b"[]", "holds no result"),
        (b'{"format": "taktline.balance"}', "format is 'taktline.balance'"),
        (b'{"version": 2}', "version is 2"),
        (b'{"stations": [{"station": "S"}]}', "stations[0].cycle_time: Field required"),
    ],
)
def test_what_is_not_a_plan_is_refused_plainly(tmp_path, content, message):
    if content:
        (tmp_path / "plan.json").write_bytes(content)
    with pytest.raises(InputError, match=re.escape(message)):
        read_plan(tmp_path / "plan.json")


def test_lists_of_numbers_take_one_line_and_text_is_left_alone(tmp_path):
    name = "[\n  1,\n  2\n] é"
    point = FrontPoint(
        adjustments=0,
        ramp_up_time=3,
        cycle_times=[Decimal("2.50"), Decimal("1e-7"), -4],
        stations={name: 2},
        resources={"none": []},
        starts={name: [None, 0]},
    )
    result = RampUpResult(status="feasible", front=[point], notes=["1", name])
    content = result_json(result)
    assert b'"cycle_times": [2.5, 1e-7, -4],\n' in content
    assert b": [null, 0]\n" in content
    assert b'"notes": [\n    "1",\n' in content
    assert json.loads(content) == json.loads(result.model_dump_json())
    (tmp_path / "rampup.json").write_bytes(content)
    assert read_one_of(tmp_path / "rampup.json", [RampUpResult]) == result
