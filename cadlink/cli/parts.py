"""`cadlink clash` and `cadlink parts`."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated

import typer

import cadlink
from cadlink.cli import options
from cadlink.cli.console import FAILED, print_json, print_table, tell_files, tell_some
from cadlink.cli.sheets import DEFAULT_FOLDER, SheetFlags, draws
from cadlink.errors import listing
from cadlink.words import value_text


def _clash_lines(found: "cadlink.Clashes", mechanism: "cadlink.Mechanism") -> Iterator[str]:
    def value(name: str, number: float) -> str:
        return value_text(number, mechanism.quantities[name], mechanism.size)

    def inputs(values: Mapping[str, float]) -> str:
        return ", ".join(f"{name} = {value(name, each)}" for name, each in values.items())

    for clash in found.clashes:
        start = f"First contact is at {inputs(clash.first_contact)}" if clash.first_contact else "They do as sketched"
        yield f"{listing(clash.parts)} clash. {start}."
        for name, ranges in clash.ranges.items():
            yield f"  {name}: {listing(f'{value(name, low)} to {value(name, high)}' for low, high in ranges)}"
    if not found.clashes:
        yield "No parts clash."
    for each in found.clearances:
        gap = value_text(each.clearance, mechanism.units, mechanism.size)
        yield f"{listing(each.parts)} clear each other by {gap}, at {inputs(each.at)}."


@draws
def clash(
    source: options.Source,
    at: options.Held = None,
    ranges: options.Ranges = None,
    free: options.Free = None,
    settings: options.Set = None,
    ground: options.Ground = None,
    angles: options.Angles = None,
    as_json: options.Json = False,
    *,
    sheet: SheetFlags,
) -> None:
    """Find where parts collide, and how near they come. The status is 1 if any clash.

    Example: cadlink clash loader -o worst.dxf
    """
    from cadlink.cli.reading import open_mechanism, read_held, read_working

    mechanism = open_mechanism(source, settings, ground, angles)
    found = mechanism.clash(at=read_held(mechanism, at), **read_working(mechanism, ranges, free))
    if sheet.wanted:
        tell_files(sheet.save(found.draw(**sheet.options())))
    tell_some(found.notes)
    if as_json:
        print_json(found.to_dict())
    else:
        print(*_clash_lines(found, mechanism), sep="\n")
    if found.clashes:
        raise typer.Exit(FAILED)


def parts(
    source: options.Source,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="PATH", help="A .dxf, .svg or .pdf file, or a folder.")
    ] = DEFAULT_FOLDER,
    width: Annotated[str | None, typer.Option(metavar="LENGTH", help="Of the plates for links with no part.")] = None,
    holes: Annotated[str | None, typer.Option(metavar="DIAMETER", help="For parts that state none.")] = None,
    kerf: Annotated[str, typer.Option(metavar="LENGTH", help="The width of the cut.")] = "0",
    gap: Annotated[str | None, typer.Option(metavar="LENGTH", help="Between the parts.")] = None,
    at: options.Held = None,
    ranges: options.Ranges = None,
    free: options.Free = None,
    settings: options.Set = None,
    dxf_version: Annotated[str, typer.Option(metavar="VERSION", help="R12, or R2000 to R2018.")] = "R2010",
    as_json: options.Json = False,
) -> None:
    """Lay the links out for a laser cutter or a mill, and say how to stack them.

    Example: cadlink parts jansen --width 8 --holes 3 --kerf 0.15 -o cut.dxf
    """
    from cadlink.cli.reading import open_mechanism, optional_number, read_held, read_working

    mechanism = open_mechanism(source, settings, None, None)
    wide, diameter, cut, apart = (optional_number(each, mechanism.units) for each in (width, holes, kerf, gap))
    held, working = read_held(mechanism, at), read_working(mechanism, ranges, free)
    found = mechanism.parts(width=wide, holes=diameter, at=held, **working)
    path = found.save(output, kerf=cut or 0, gap=apart, dxf_version=dxf_version)
    tell_files([path])
    tell_some(found.notes)
    if as_json:
        print_json(found.to_dict() | {"files": [str(path)]})
    else:
        print_table(found.table)
