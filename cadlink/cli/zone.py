"""`cadlink zone` and `cadlink tilt`."""

from typing import Annotated

import typer

import cadlink
from cadlink.cli import options
from cadlink.cli.console import print_json, print_table, tell, tell_files
from cadlink.cli.options import Free, Ranges
from cadlink.cli.sheets import SheetFlags, draws
from cadlink.errors import listing
from cadlink.words import decimals_for, plain, value_text


def _input_text(mechanism: "cadlink.Mechanism", name: str, value: float) -> str:
    return f"{name} = {value_text(value, mechanism.quantities[name], mechanism.size)}"


def _zone_rows(found: "cadlink.Zone", mechanism: "cadlink.Mechanism") -> list[tuple[str, str]]:
    units = mechanism.units
    rows = [("area", f"{found.area:.10g} {units}²")]
    bottom = ("depth", found.depth) if found.depth >= 0 else ("lowest height", -found.depth)
    top = ("height", found.height) if found.height >= 0 else ("least depth", -found.height)
    for name, length in (("reach", found.reach), top, bottom):
        rows.append((name, value_text(length, units, mechanism.size)))
    rows.append(("tolerance", f"{found.tolerance:.2g} {units}"))
    decimals = decimals_for(mechanism.size, 7)
    for number, (x, y) in enumerate(found.corners, 1):
        rows.append((f"corner {number}", f"{plain(x, decimals)}, {plain(y, decimals)}"))
    if found.ignored:
        rows.append(("ignored", listing(found.ignored)))
    return rows


@draws
def zone(
    source: options.Source,
    point: Annotated[str | None, typer.Option(metavar="NAME", help="The point whose zone is wanted.")] = None,
    link: Annotated[str | None, typer.Option(metavar="NAME", help="Or the link whose swept area is.")] = None,
    part: Annotated[str | None, typer.Option(metavar="NAME", help="Or the part whose swept area is.")] = None,
    stop_at_contact: Annotated[bool, typer.Option("--stop-at-contact", help="Stop where parts would clash.")] = False,
    at: options.Held = None,
    ranges: Ranges = None,
    free: Free = None,
    contains: Annotated[
        str | None, typer.Option(metavar="X,Y", help="Say whether this place is reached, and how.")
    ] = None,
    tolerance: Annotated[str | None, typer.Option(metavar="LENGTH", help="For boundaries that are not arcs.")] = None,
    settings: options.Set = None,
    ground: options.Ground = None,
    angles: options.Angles = None,
    as_json: options.Json = False,
    *,
    sheet: SheetFlags,
) -> None:
    """Find the region that a point reaches, or a link sweeps.

    Example: cadlink zone excavator --point K -o zone.dxf
    """
    from cadlink.cli.reading import open_mechanism, optional_number, read_held, read_working
    from cadlink.formats.givens import read_place

    mechanism = open_mechanism(source, settings, ground, angles)
    place = None if contains is None else read_place(contains, mechanism.units)
    slack, held = optional_number(tolerance, mechanism.units), read_held(mechanism, at)
    working = read_working(mechanism, ranges, free)
    found = mechanism.zone(
        point, link=link, part=part, stop_at_contact=stop_at_contact, tolerance=slack, at=held, **working
    )
    inputs = found.inputs_at(*place) if place else None
    if sheet.wanted:
        tell_files(sheet.save(found.draw(**sheet.options())))
    for note in found.notes:
        tell(note)

    if as_json:
        document = found.to_dict()
        if place:
            document["contains"] = {"point": place, "reachable": inputs is not None, "inputs": inputs}
        print_json(document)
        return
    rows = _zone_rows(found, mechanism)
    if contains and inputs is None:
        rows.append((contains, "is not reachable"))
    elif contains and inputs is not None:
        values = listing(_input_text(mechanism, name, value) for name, value in inputs.items())
        rows.append((contains, f"is reachable, with {values}"))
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
    angles: options.Angles = None,
    as_json: options.Json = False,
    *,
    sheet: SheetFlags,
) -> None:
    """Find how far a link can turn about a held point.

    Example: cadlink tilt excavator --link bucket --hold L=5200,-500
    """
    from cadlink.cli.reading import assignments, open_mechanism, read_held, read_working
    from cadlink.formats.givens import read_place

    mechanism = open_mechanism(source, settings, ground, angles)
    ((point, typed),) = assignments([hold], "--hold", "L=5200,-500")
    place, held = read_place(typed, mechanism.units), read_held(mechanism, at)
    found = mechanism.tilt(link, point, place, at=held, **read_working(mechanism, ranges, free))
    if sheet.wanted:
        tell_files(sheet.save(found.draw(**sheet.options())))
    if as_json:
        print_json(found.to_dict())
        return
    for (low, high), ends in zip(found.ranges, found.ends, strict=True):
        if high - low >= 360:
            print(f"{link} turns fully.")
            continue
        print(f"{link} turns through {high - low:.3f}°:")
        for word, angle, end in zip(("from", "to"), (low, high), ends, strict=True):
            name = end.stopped_by
            stop = _input_text(mechanism, name, end.inputs[name]) if name else "a toggle"
            print(f"  {word} {angle:.3f}°, stopped by {stop}")
