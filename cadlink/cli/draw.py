"""`cadlink draw` and `cadlink animate`."""

from pathlib import Path
from typing import Annotated

import typer

import cadlink
from cadlink.cli import options
from cadlink.cli.console import FAILED, print_files, tell_outcome
from cadlink.cli.sheets import DEFAULT_FOLDER, SheetFlags, draws
from cadlink.cli.watching import watch_files
from cadlink.errors import InputError

MOST_LISTED = 100_000
"""Values of an input to animate. Fewer still are shown, but up to this many get that more exact message."""

Trace = Annotated[list[str] | None, typer.Option(metavar="POINT", help="Add the path of this point.")]


@draws
def draw(
    source: options.Source,
    at: options.At = None,
    configs: options.Configs = None,
    encoding: options.Encoding = None,
    grid: options.Grid = False,
    settings: options.Set = None,
    ground: options.Ground = None,
    angles: options.Angles = None,
    flip: options.Flip = None,
    tolerance: options.Tolerance = None,
    overlay: Annotated[bool, typer.Option("--overlay", help="Put all configurations on one sheet.")] = False,
    steps: Annotated[bool, typer.Option("--steps", help="One picture for each step of the construction.")] = False,
    show: Annotated[
        list[str] | None,
        typer.Option(metavar="NAMES", help="Add any of: loops, velocity, acceleration, centres, forces."),
    ] = None,
    centrodes: Annotated[list[str] | None, typer.Option(metavar="LINK", help="Add this link's centrodes.")] = None,
    problem: Annotated[
        bool, typer.Option("--problem", help="The exercise: data and room to draw, no answers.")
    ] = False,
    profile: Annotated[bool, typer.Option("--profile", help="Only a designed cam's profile, for cutting.")] = False,
    limits: Annotated[bool, typer.Option("--limits", help="Draw the extreme positions instead.")] = False,
    ranges: options.Ranges = None,
    free: options.Free = None,
    circuit: Annotated[int | None, typer.Option(metavar="N", help="With --limits: another circuit than 1.")] = None,
    trace: Trace = None,
    family: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="With --trace: one path for each value of this input or parameter."),
    ] = None,
    moved: Annotated[
        bool | None,
        typer.Option(
            "--moved/--no-moved",
            help="Show the move from the sketch. Default: if a point's x and y are given.",
            show_default=False,
        ),
    ] = None,
    decimals: Annotated[int | None, typer.Option(metavar="N", help="Decimals of the lengths on the sheet.")] = None,
    watch: Annotated[
        bool, typer.Option("--watch", help="Draw again whenever the file is saved, until Ctrl-C.")
    ] = False,
    as_json: options.Json = False,
    *,
    sheet: SheetFlags,
) -> None:
    """Draw the construction: one sheet for each configuration, by default into the folder outputs.

    Example: cadlink draw four-bar --at theta2=40 -o sheet.dxf
    """

    from cadlink.api.positions import MOST_OVERLAID, MOST_SHEETS
    from cadlink.cli import reading
    from cadlink.formats.givens import Limit

    named = [Path(each) for each in (configs, sheet.template, sheet.into) if each]
    watched = list(named)

    def save(drawing: "cadlink.Drawing") -> None:
        print_files(sheet.save(drawing), as_json, paper=drawing.paper, scale=drawing.scale)

    def once() -> bool:
        mechanism = reading.open_mechanism(source, settings, ground, angles)
        watched[:] = [*mechanism.files, *named]
        if limits:
            working = reading.read_working(mechanism, ranges, free)
            save(mechanism.info(circuits=[1 if circuit is None else circuit], **working).draw(**sheet.options()))
            return True
        limit = Limit(
            MOST_OVERLAID if overlay and not trace else MOST_SHEETS, "No more are drawn at once: use a larger step."
        )
        configurations = reading.Configurations.read(mechanism, at, configs, encoding, limit, grid)
        solution = configurations.solve(mechanism, flip, tolerance)
        names, traced = configurations.names(len(solution)), reading.comma_list(trace)
        # A drawing takes one block, and a file takes one sheet.
        is_one = sheet.into or (traced and sheet.output and sheet.output.suffix.casefold() in (".dxf", ".svg", ".png"))
        drawing = solution.draw(
            overlay=overlay or (bool(is_one) and len(solution) > 1),
            family=family,
            steps=steps,
            trace=traced,
            moved=moved,
            decimals=decimals,
            names=names,
            show=reading.comma_list(show),
            problem=problem,
            profile=profile,
            centrodes=reading.comma_list(centrodes),
            **sheet.options(),
        )
        drawing.inputs += configurations.inputs
        save(drawing)
        return tell_outcome(solution.listing(names=names))

    if limits and (
        at or configs or flip or overlay or steps or trace or family or show or centrodes or problem or profile
    ):
        raise InputError(
            "--limits finds its own positions. Leave out --at, --configs, --flip, --overlay, --steps, --trace, "
            "--family, --show, --centrodes, --problem and --profile."
        )
    if not limits and (ranges or free or circuit is not None):
        raise InputError("--range, --free and --circuit go with --limits. For positions, give their values with --at.")
    if watch:
        watch_files(Path(source), watched, once)
    elif not once():
        raise typer.Exit(FAILED)


def animate(
    source: options.Source,
    at: Annotated[
        list[str] | None,
        typer.Option(metavar="INPUT=VALUES", help="Hold an input, or give its values (0..360:5) or its rate."),
    ] = None,
    settings: options.Set = None,
    ground: options.Ground = None,
    angles: options.Angles = None,
    flip: options.Flip = None,
    trace: Trace = None,
    show: Annotated[
        list[str] | None, typer.Option(metavar="NAMES", help="Add vectors: velocity, acceleration.")
    ] = None,
    frames: Annotated[int, typer.Option(metavar="N", help="For one cycle.")] = 72,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="PATH", help="A .gif or .html file, or a folder for both.")
    ] = DEFAULT_FOLDER,
    hide: options.Hide = None,
    width: Annotated[str, typer.Option(metavar="LENGTH", help="The width for which the text is sized.")] = "160mm",
    style: options.Style = None,
    as_json: options.Json = False,
) -> None:
    """Make a GIF, and a web page with a slider for each input.

    Example: cadlink animate jansen --trace F -o walk.html
    """
    from cadlink.cli.reading import comma_list, open_mechanism, read_at
    from cadlink.formats.givens import Limit

    mechanism = open_mechanism(source, settings, ground, angles)
    animation = mechanism.animate(
        read_at(mechanism, at, limit=Limit(MOST_LISTED, "Use a larger step.")),
        frames=frames,
        flip=comma_list(flip),
        trace=comma_list(trace),
        hide=comma_list(hide),
        width=width,
        show=comma_list(show),
    )
    print_files(animation.save(output, style=comma_list(style)), as_json)
