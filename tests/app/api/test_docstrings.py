"""Every argument of the public functions and methods is documented."""

import inspect
import re
from typing import get_args

import pytest

import taktline

METHODS = ("to_frame", "replace")  # A record's other methods are internal.


def public_callables():
    for name in taktline.__all__:
        thing = getattr(taktline, name)
        if inspect.isfunction(thing):
            yield name, thing
        else:
            yield from ((f"{name}.{m}", getattr(thing, m)) for m in METHODS if hasattr(thing, m))


PUBLIC = dict(public_callables())


def arguments(function):
    """With `**keywords: Unpack[Keys]` expanded into its keys."""
    names = set()
    for each in inspect.signature(function).parameters.values():
        unpacked = get_args(each.annotation) if each.kind is each.VAR_KEYWORD else ()
        names |= set(unpacked[0].__annotations__) if unpacked else {each.name}
    return names - {"self"}


def documented(function):
    """The entries of the section `Args:` or, in a docstring without one, the names in backticks."""
    text = inspect.getdoc(function) or ""
    if section := re.search(r"^Args:\n((?: .*\n?)+)", text, re.MULTILINE):
        return set(re.findall(r"^    \**(\w+): \S", section[1], re.MULTILINE))
    return set(re.findall(r"`(\w+)`", text)) & arguments(function)


@pytest.mark.parametrize("name", PUBLIC)
def test_the_documented_arguments_are_those_of_the_signature(name):
    function = PUBLIC[name]
    assert inspect.getdoc(function)
    assert documented(function) == arguments(function)


def test_a_missing_argument_or_keyword_would_be_noticed(monkeypatch):
    text = re.sub(r"(config|date_order): ", "", taktline.check.__doc__)
    monkeypatch.setattr(taktline.check, "__doc__", text)
    assert arguments(taktline.check) - documented(taktline.check) == {"config", "date_order"}
