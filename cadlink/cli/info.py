"""`cadlink info` and `cadlink plot`."""

from typing import Annotated

import typer

from cadlink.cli import options
from cadlink.cli.console import print_files, print_json, tell
from cadlink.cli.sheets import SheetFlags, draws


def info(
    source: options.Source,
    vary: Annotated[
        str | None, typer.Option(metavar="NAME", help="Show the category as this parameter or length changes.")
    ] = None,
    ranges: options.Ranges = None,
    free: options.Free = None,
    circuit: options.Circuit = None,
    settings: options.Set = None,
    ground: options.Ground = None,
    angles: options.Angles = None,
    as_json: options.Json = False,
) -> None:
    """Explain a mechanism: mobility, loops, category and limits.

    Example: cadlink info four-bar --vary l1
    """
    from cadlink.cli.describing import Description, describe_varied
    from cadlink.cli.reading import open_mechanism, read_circuits, read_working

    mechanism = open_mechanism(source, settings, ground, angles)
    found = mechanism.info(circuits=read_circuits(circuit), **read_working(mechanism, ranges, free))
    varied = found.vary(vary) if vary else []
    if as_json:
        document = found.to_dict()
        if vary:
            document["vary"] = {"name": vary, "loops": varied}
        print_json(document)
    else:
        description = Description(found.report, mechanism, every_circuit=bool(circuit))
        print(*description.lines(), *describe_varied(vary or "", varied), sep="\n")


@draws
def plot(
    source: options.Source,
    y: Annotated[
        list[str] | None,
        typer.Option(
            "--y",
            metavar="NAMES",
            help="What to plot, such as P.x, P.a or W.vy/shock.v. Default: what moves on the frame.",
        ),
    ] = None,
    x: Annotated[
        str | None, typer.Option("--x", metavar="NAME", help="What to plot against, or time. Default: the first input.")
    ] = None,
    at: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUES", help="Hold an input or a parameter, or give a rate. A list gives a family."
        ),
    ] = None,
    ranges: options.Ranges = None,
    free: options.Free = None,
    circuit: options.Circuit = None,
    settings: options.Set = None,
    ground: options.Ground = None,
    angles: options.Angles = None,
    as_json: options.Json = False,
    *,
    sheet: SheetFlags,
) -> None:
    """Chart positions, rates or their ratios: each circuit, over the input's range.

    Example: cadlink plot four-bar --x theta2 --y rocker.angle -o diagram.dxf
    """
    from cadlink.cli.reading import comma_list, open_mechanism, read_at, read_circuits, read_working
    from cadlink.formats.givens import Limit

    mechanism = open_mechanism(source, settings, ground, angles)
    found = mechanism.plot(
        comma_list(y) if y else None,
        x=x,
        at=read_at(mechanism, at, limit=Limit(1000, "Give a few values.")),
        circuits=(read_circuits(circuit) or ()) if circuit else None,
        **read_working(mechanism, ranges, free),
    )
    paths = sheet.save(found.draw(**sheet.options())) if sheet.wanted or not as_json else []
    for note in found.notes:
        tell(note)
    print_files(paths, as_json, **found.to_dict())
