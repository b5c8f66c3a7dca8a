import json
from pathlib import Path

import taktline
from tests.released.surface import surface

PINNED = set(json.loads(Path(__file__).with_name("released").joinpath("surface.json").read_bytes()))


def test_everything_that_was_released_is_still_there():
    assert sorted(PINNED - surface()) == []


def test_a_lost_name_and_a_new_required_argument_would_be_noticed(monkeypatch):
    def export(result, style, folder="out"):
        return []

    monkeypatch.setattr(taktline, "__all__", [n for n in taktline.__all__ if n != "read_plan"])
    monkeypatch.setattr(taktline, "export", export, raising=False)
    assert PINNED - surface() >= {
        "name read_plan",
        "call export needs ['result']",
        "call export takes folder at 1 = 'out'",
    }
