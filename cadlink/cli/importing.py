"""`cadlink import`."""

from pathlib import Path
from typing import Annotated

import typer

from cadlink.cli import options
from cadlink.cli.console import print_json, tell
from cadlink.errors import InputError, listing


def import_(
    sketch: Annotated[
        Path, typer.Argument(metavar="SKETCH", help="A stick diagram, as DXF or DWG.", show_default=False)
    ],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Default: SKETCH.toml, if that is new.")
    ] = None,
    units: Annotated[str | None, typer.Option(metavar="UNIT", help="Default: those that the drawing states.")] = None,
    tolerance: Annotated[
        float | None, typer.Option(metavar="LENGTH", help="How near ends must be to meet. Default: 0.3% of the sketch.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Turn a stick diagram from CAD into a mechanism file. `cadlink new sketch` gives one to start from.

    Example: cadlink import sketch.dxf -o mechanism.toml
    """
    from cadlink import import_sketch

    target = output or sketch.parent / f"{sketch.stem}.toml"
    if not output and target.exists():
        raise InputError(f"{target}: exists already, and was left alone. To replace it, name it with -o.")
    found = import_sketch(sketch, target, units=units, tolerance=tolerance)
    for warning in found["warnings"]:
        tell(warning)
    if as_json:
        print_json(found)
        return
    mechanism = found["mechanism"]
    print(f"{found['file']}: {len(mechanism['points'])} points in {mechanism['units']}, mobility {found['mobility']}")
    for name, points in mechanism["links"].items():
        print(f"  link {name}: {listing(points)}")
    for name, slider in mechanism.get("sliders", {}).items():
        print(f"  slider {name}: {slider['point']} slides on {slider['on']} at {slider['angle']:g}°")
    for name, declared in mechanism.get("inputs", {}).items():
        kind, what = next(iter(declared.items()))
        print(f"  input {name}: {kind} {what if kind == 'slider' else 'from ' + ' to '.join(what)}")
    for name, part in mechanism.get("parts", {}).items():
        print(f"  part {name}: the {'block' if 'block' in part else 'layer'} of that name")
