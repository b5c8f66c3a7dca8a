"""Runs of the service without the waits that their tests are not about."""

import os

from taktline.api.rendering import render
from taktline.service.run import runner, state
from tests.support.nights import plan_here

_rendered = {}


def quicken(monkeypatch):
    """No child process, and no wait for the disk, which only a power cut could tell."""
    monkeypatch.setattr(runner, "plan_in_children", plan_here)
    monkeypatch.setattr(state, "render", _render_once)
    monkeypatch.setattr(os, "fsync", lambda handle: None)


def _render_once(given, result):
    """Workbooks are half of a small run's time, and most tests publish the same few plans."""
    key = given.model_dump_json(), repr(given.caveats), result.model_dump_json()
    if key not in _rendered:
        _rendered[key] = render(given, result)
    return _rendered[key]
