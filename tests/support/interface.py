"""Describe the interface of whichever cadlink is imported. At a release, the description goes in tests/released:

python -m tests.support.interface tests/released/COMMIT.json
"""

import inspect
import io
import json
import sys
import tempfile
import tomllib
from contextlib import chdir, redirect_stdout, suppress
from pathlib import Path

import ezdxf
import typer

import cadlink
from cadlink.cli.main import make_app

FILES = {
    "configs.csv": "name,theta2\nfirst,40\n",
    "answers.csv": "name,theta2,rocker.angle\nfirst,60,68.5\nsecond,60,1\n",
    "five.toml": 'task = "motion"\nposes = [[0, 0, 0], [10, 6, 8], [17, 15, 22], [20, 26, 41], [16, 36, 66]]\n',
    "work/damaged.dxf": "not a drawing",
}
COMMANDS = [
    "templates",
    "new sketch",
    "import sketch.dxf",
    "solve shaper --assembly all",
    "solve four-bar --configs configs.csv",
    "solve four-bar --at theta2=60 --at P.x=61.52",
    "draw four-bar --at theta2=62 --trace P -o work/mine.dxf",
    "draw geared-five-bar --at theta2=90 --moved -o gears.dxf",
    "draw slider-crank --steps -o steps",
    "info four-bar --vary l1",
    "info triple-rocker",
    "info change-point",
    "info plagiograph",
    "plot four-bar --y rocker.angle -o plot.dxf",
    "zone excavator --point K --contains 4000,1000 -o zone.dxf",
    "tilt excavator --link bucket --hold L=5200,-500",
    "check four-bar --at theta2=60 --answer rocker.angle=68.5",
    "check four-bar --answers answers.csv",
    "check four-bar --at theta2=60 --drawing work/mine.dxf -o marked.dxf",
    "check four-bar --at theta2=60 --drawing work",
    "synth function -o designs",
    "synth five.toml -o designs",
    "animate four-bar --frames 4 -o film.html",
]


def _parameters(function):
    return [
        {
            "name": each.name,
            "kind": each.kind.name,
            "default": None if each.default is each.empty else repr(each.default),
        }
        for each in inspect.signature(function).parameters.values()
    ]


def instances():
    """One of each public class that can be had, since some members are set when it is made."""
    mechanism, excavator, synthesis = (
        cadlink.load("four-bar"),
        cadlink.load("excavator"),
        cadlink.synthesize("function"),
    )
    solution = mechanism.solve()
    return [
        *(mechanism, solution, solution.assemblies(), solution.draw(), solution.check({"P.x": 0})),
        *(mechanism.info(), mechanism.plot("P.x"), mechanism.animate(), synthesis, synthesis.designs[0]),
        *(excavator.zone("K"), excavator.tilt("bucket", "L", (5200, -500))),
    ]


def python_names():
    """Each public name, with its parameters if it can be called. Results are not made by their constructors."""
    names = {}
    for name in cadlink.__all__:
        value = getattr(cadlink, name)
        names[name] = _parameters(value) if inspect.isfunction(value) else None
    for instance in instances():
        for name in dir(instance):
            if not name.startswith("_") or name in ("__len__", "__getitem__", "_repr_svg_"):
                value = getattr(type(instance), name, None)
                names[f"{type(instance).__name__}.{name}"] = _parameters(value) if inspect.isfunction(value) else None
    return names


def flags():
    return {
        f"{name} {spelling}": {
            "required": each.required,
            "repeats": each.multiple,
            "switch": getattr(each, "is_flag", False),
            "default": None if each.default is None else str(each.default),
        }
        for name, command in typer.main.get_command(make_app()).commands.items()
        for each in command.params
        for spelling in each.opts + each.secondary_opts
    }


def _keys(value, path=""):
    """The path of each value in a JSON document, with its type."""
    if isinstance(value, dict):
        return {path + "{}"}.union(*(_keys(each, f"{path}.{key}") for key, each in value.items()))
    if isinstance(value, list):
        return {path + "[]"}.union(*(_keys(each, path + "[]") for each in value))
    return {f"{path}: {'number' if type(value) in (int, float) else type(value).__name__}"}


def outputs():
    """The JSON keys of each command, and the layers of all their sheets."""
    keys = {}
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        Path("work").mkdir()
        for name, text in FILES.items():
            Path(name).write_text(text)
        for command in COMMANDS:
            with redirect_stdout(io.StringIO()) as printed, suppress(SystemExit):
                make_app()([*command.split(), "--json"])
            keys[command] = sorted(_keys(json.loads(printed.getvalue())))
        sheets = [path for path in Path().rglob("*.dxf") if path.name != "damaged.dxf"]
        layers = {layer.dxf.name for path in sheets for layer in ezdxf.readfile(path).layers}
    return keys, sorted(layers)


def templates():
    """Each template's file, as data."""
    found = {}
    with tempfile.TemporaryDirectory() as folder, chdir(folder), redirect_stdout(io.StringIO()):
        for name in (*cadlink.templates(), "motion", "path", "function"):
            with suppress(SystemExit):
                make_app()(["new", name])
            found[name] = tomllib.loads(Path(f"{name}.toml").read_text(encoding="utf-8"))
    return found


if __name__ == "__main__":
    keys, layers = outputs()
    parts = {
        "python": python_names(),
        "flags": flags(),
        "json": keys,
        "layers": {"all": layers},
        "templates": templates(),
    }
    # One line for each entry, so that the file can be read and searched.
    sections = [
        f'"{part}": {{\n'
        + ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "\n}"
        for part, entries in parts.items()
    ]
    Path(sys.argv[1]).write_text("{" + ",\n".join(sections) + "}\n")
