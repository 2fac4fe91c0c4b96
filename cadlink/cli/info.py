"""`cadlink info` and `cadlink plot`."""

from typing import Annotated

import typer

from cadlink.cli import options
from cadlink.cli.console import print_files, print_json
from cadlink.cli.sheets import SheetFlags, draws


def info(
    source: options.Source,
    vary: Annotated[
        str | None, typer.Option(metavar="NAME", help="Show the category as this parameter or length changes.")
    ] = None,
    settings: options.Set = None,
    ground: options.Ground = None,
    as_json: options.Json = False,
) -> None:
    """Explain a mechanism: mobility, loops, category and limits.

    Example: cadlink info four-bar --vary l1
    """
    from cadlink.cli.describing import describe

    mechanism = options.open_mechanism(source, settings, ground)
    found = mechanism.info()
    varied = {"vary": {"name": vary, "loops": found.vary(vary)}} if vary else {}
    document = found.to_dict() | varied
    if as_json:
        print_json(document)
    else:
        print(*describe(document, mechanism._linkage), sep="\n")


@draws
def plot(
    source: options.Source,
    y: Annotated[
        list[str], typer.Option("--y", metavar="NAMES", help="What to plot: one chart for each.", show_default=False)
    ],
    x: Annotated[
        str | None, typer.Option("--x", metavar="NAME", help="What to plot against. Default: the first input.")
    ] = None,
    at: options.Held = None,
    settings: options.Set = None,
    ground: options.Ground = None,
    as_json: options.Json = False,
    *,
    sheet: SheetFlags,
) -> None:
    """Draw displacement diagrams, with every circuit.

    Example: cadlink plot four-bar --x theta2 --y rocker.angle -o diagram.dxf
    """
    from cadlink.formats.givens import read_held, typed_quantity

    mechanism = options.open_mechanism(source, settings, ground)
    linkage = mechanism._linkage
    names = [typed_quantity(linkage, name).name for name in options.comma_list(y)]
    found = mechanism.plot(names, x=x and typed_quantity(linkage, x).name, at=read_held(linkage, at or ()))
    paths = sheet.save(found.draw(**sheet.options())) if sheet.wanted or not as_json else []
    print_files(paths, as_json, **found.to_dict())
