"""`cadlink draw`."""

from pathlib import Path
from typing import Annotated

import typer

from cadlink.cli import options
from cadlink.cli.console import FAILED, print_json
from cadlink.errors import InputError


def draw(
    source: options.Source,
    at: options.At = None,
    configs: options.Configs = None,
    grid: options.Grid = False,
    settings: options.Set = None,
    ground: options.Ground = None,
    flip: options.Flip = None,
    tolerance: options.Tolerance = None,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="PATH", help="A folder, or one FILE.dxf.")] = Path(
        "outputs"
    ),
    overlay: Annotated[bool, typer.Option("--overlay", help="Put all configurations on one sheet.")] = False,
    trace: Annotated[list[str] | None, typer.Option(metavar="POINT", help="Add the path of this point.")] = None,
    moved: Annotated[
        bool | None,
        typer.Option(
            "--moved/--no-moved",
            help="Show the move from the sketch. Default: if a point's x and y are given.",
            show_default=False,
        ),
    ] = None,
    limits: Annotated[bool, typer.Option("--limits", help="Draw the extreme positions instead.")] = False,
    hide: options.Hide = None,
    paper: options.Paper = None,
    scale: options.Scale = None,
    decimals: Annotated[int | None, typer.Option(metavar="N", help="Decimals of the lengths on the sheet.")] = None,
    as_json: options.Json = False,
) -> None:
    """Draw the construction: one sheet for each configuration.

    Example: cadlink draw four-bar --at theta2=40 -o sheet.dxf
    """
    mechanism, request = options.open_mechanism(source, settings, ground), None
    if limits:
        if at or configs or flip or overlay or trace:
            raise InputError(
                "--limits finds its own positions. Leave out --at, --configs, --flip, --overlay and --trace."
            )
        drawing = mechanism.info().draw(hide=options.comma_list(hide), paper=paper, scale=scale)
    else:
        request = options.solve_request(mechanism, at, configs, grid, flip, tolerance)
        drawing = request.solution.draw(
            overlay=overlay,
            trace=options.comma_list(trace),
            moved=moved,
            hide=options.comma_list(hide),
            paper=paper,
            scale=scale,
            decimals=decimals,
            names=request.names,
        )
        drawing._inputs += request.inputs
    paths = options.save(drawing, output)
    if as_json:
        print_json({"files": [str(path) for path in paths], "paper": drawing.paper, "scale": drawing.scale})
    else:
        print(*paths, sep="\n")
    if request and not request.report():
        raise typer.Exit(FAILED)
