"""`cadlink zone` and `cadlink tilt`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cadlink.cli import options
from cadlink.cli.console import print_json, print_table, tell, tell_files
from cadlink.cli.sheets import SheetFlags, draws
from cadlink.errors import listing

if TYPE_CHECKING:
    from cadlink.api.mechanism import Mechanism

Ranges = Annotated[
    list[str] | None, typer.Option("--range", metavar="INPUT=FROM..TO", help="Override an input's range.")
]
Free = Annotated[list[str] | None, typer.Option(metavar="INPUT", help="Lift an input's range.")]


def _limits(
    mechanism: "Mechanism", at: Sequence[str] | None, ranges: Sequence[str] | None, free: Sequence[str] | None
) -> dict[str, Any]:
    from cadlink.formats.givens import read_held, read_ranges, typed_quantity

    linkage = mechanism._linkage
    return {
        "at": read_held(linkage, at or ()),
        "ranges": read_ranges(linkage, ranges or ()),
        "free": [typed_quantity(linkage, name).name for name in options.comma_list(free)],
    }


@draws
def zone(
    source: options.Source,
    point: Annotated[str | None, typer.Option(metavar="NAME", help="The point whose zone is wanted.")] = None,
    link: Annotated[str | None, typer.Option(metavar="NAME", help="Or the link whose swept area is.")] = None,
    at: options.Held = None,
    ranges: Ranges = None,
    free: Free = None,
    contains: Annotated[
        str | None, typer.Option(metavar="X,Y", help="Say whether this place is reached, and how.")
    ] = None,
    tolerance: Annotated[str | None, typer.Option(metavar="LENGTH", help="For boundaries that are not arcs.")] = None,
    settings: options.Set = None,
    ground: options.Ground = None,
    as_json: options.Json = False,
    *,
    sheet: SheetFlags,
) -> None:
    """Find the region that a point reaches, or a link sweeps.

    Example: cadlink zone excavator --point K -o zone.dxf
    """
    from cadlink.formats.arithmetic import number
    from cadlink.formats.givens import read_place

    mechanism = options.open_mechanism(source, settings, ground)
    linkage, place = mechanism._linkage, None if contains is None else read_place(contains, mechanism.units)
    slack = None if tolerance is None else number(tolerance, mechanism.units)
    found = mechanism.zone(point, link=link, tolerance=slack, **_limits(mechanism, at, ranges, free))
    document = found.to_dict()
    if place:
        inputs = found.inputs_at(*place)
        document["contains"] = {"point": place, "reachable": inputs is not None, "inputs": inputs}
    if sheet.wanted:
        tell_files(sheet.save(found.draw(**sheet.options())))
    for note in found.notes:
        tell(note)
    if as_json:
        print_json(document)
        return
    rows = [("area", f"{found.area:.10g} {mechanism.units}²")]
    rows += [(name, linkage.length_text(document[name])) for name in ("reach", "height", "depth")]
    rows.append(("tolerance", f"{found.tolerance:.2g} {mechanism.units}"))
    rows += [(f"corner {i}", f"{x:.7g}, {y:.7g}") for i, (x, y) in enumerate(document["corners"], 1)]
    rows += [("ignored", listing(document["ignored"]))] * bool(document["ignored"])
    if place:
        values = (f"{k} = {linkage.value_text(linkage.quantities[k], v)}" for k, v in (inputs or {}).items())
        rows.append((contains or "", "is not reachable" if inputs is None else f"is reachable, with {listing(values)}"))
    print_table(rows, left=2)


@draws
def tilt(
    source: options.Source,
    link: Annotated[str, typer.Option(metavar="NAME", help="The link that turns.", show_default=False)],
    hold: Annotated[
        str, typer.Option(metavar="POINT=X,Y", help="The point that stays, and where.", show_default=False)
    ],
    at: options.Held = None,
    ranges: Ranges = None,
    free: Free = None,
    settings: options.Set = None,
    ground: options.Ground = None,
    as_json: options.Json = False,
    *,
    sheet: SheetFlags,
) -> None:
    """Find how far a link can turn about a held point.

    Example: cadlink tilt excavator --link bucket --hold L=5200,-500
    """
    from cadlink.formats.givens import assignments, read_place

    mechanism = options.open_mechanism(source, settings, ground)
    ((point, place),) = assignments([hold], "--hold", "L=5200,-500")
    found = mechanism.tilt(link, point, read_place(place, mechanism.units), **_limits(mechanism, at, ranges, free))
    if sheet.wanted:
        tell_files(sheet.save(found.draw(**sheet.options())))
    document, linkage = found.to_dict(), mechanism._linkage
    if as_json:
        print_json(document)
        return
    for (low, high), ends in zip(found.ranges, document["ends"], strict=True):
        print(f"{link} turns fully." if high - low >= 360 else f"{link} turns through {high - low:.3f}°:")
        for word, angle, end in zip(("from", "to"), (low, high), ends, strict=True) if high - low < 360 else ():
            name = end["stopped_by"]
            stop = (
                f"{name} = {linkage.value_text(linkage.quantities[name], end['inputs'][name])}" if name else "a toggle"
            )
            print(f"  {word} {angle:.3f}°, stopped by {stop}")
