import re

import pytest

from taktline.connector.results import read_plan
from taktline.model.findings import InputError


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
