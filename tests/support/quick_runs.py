"""Runs of the service without the waits that their tests are not about."""

import os

from taktline.api.rendering import draw
from taktline.service.run import runner as run
from taktline.service.run import state as run_state
from tests.support.nights import plan_here

_drawn = {}


def quicken(monkeypatch):
    """No child process, and no wait for the disk, which only a power cut could tell."""
    monkeypatch.setattr(run, "plan_in_children", plan_here)
    monkeypatch.setattr(run_state, "draw", _draw_once)
    monkeypatch.setattr(os, "fsync", lambda handle: None)


def _draw_once(given, result):
    """Workbooks are half of a small run's time, and most tests publish the same few plans."""
    key = given.model_dump_json(), result.model_dump_json()
    if key not in _drawn:
        _drawn[key] = draw(given, result)
    return _drawn[key]
