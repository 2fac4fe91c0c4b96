"""A program written against any release still works: its names, arguments, flags, JSON keys, layers and templates."""

import json

import pytest

import cadlink
from tests.support import interface
from tests.support.files import ROOT

RELEASES = sorted((ROOT / "tests" / "released").glob("*.json"))
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text())


def accepts_every_call(now, then):
    """Whether each call that fitted the released parameters fits today's, and means the same."""
    today = {each["name"]: each for each in now}
    for place, old in enumerate(then):
        new = today.pop(old["name"], None)
        if new is None or new["kind"] != old["kind"] or old["default"] not in (None, new["default"]):
            return False
        if old["kind"] in BY_POSITION and now[place] != new:
            return False
    return all(each["default"] is not None or each["kind"].startswith("VAR_") for each in today.values())


def contains(now, then):
    """Whether some data has all that it had. Tables may gain keys."""
    if isinstance(then, dict):
        return isinstance(now, dict) and all(key in now and contains(now[key], then[key]) for key in then)
    return now == then


def test_python_names_and_arguments(released):
    now = interface.python_names()
    assert [name for name in released["python"] if name not in now] == []
    callables = {name: parameters for name, parameters in released["python"].items() if parameters is not None}
    assert [name for name, then in callables.items() if not accepts_every_call(now[name], then)] == []


def test_options_of_every_draw_method_and_the_family_of_errors():
    solution = cadlink.load("four-bar").solve()
    assert solution.draw(hide="table", scale="1:2", template="iso-a3", fields={"AUTHOR": "Office"}).paper == "A3"
    assert solution.draw(paper="A2").paper == "A2"
    assert solution.draw(figure=True, width="90mm").paper == "figure"
    assert issubclass(cadlink.InputError, cadlink.CadlinkError)
    assert issubclass(cadlink.OutputError, cadlink.CadlinkError)


def test_commands_and_flags(released):
    now = interface.flags()
    assert [flag for flag in released["flags"] if flag not in now] == []
    for flag, then in released["flags"].items():
        # A flag that was required may become optional.
        assert now[flag] in (then, then | {"required": False}), flag
    assert [
        flag
        for flag, each in now.items()
        if each["required"] and flag not in released["flags"]
        if any(old.split()[0] == flag.split()[0] for old in released["flags"])
    ] == []


def test_json_keys_and_layers(released):
    keys, layers = interface.outputs()
    for command, then in released["json"].items():
        assert sorted(set(then) - set(keys[command])) == [], command
    assert set(released["layers"]["all"]) <= set(layers)


def test_templates_keep_their_names_and_dimensions(released):
    now = interface.templates()
    assert [name for name, then in released["templates"].items() if not contains(now.get(name), then)] == []
