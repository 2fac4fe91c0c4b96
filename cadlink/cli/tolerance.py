"""`cadlink tolerance`."""

import math
from typing import TYPE_CHECKING, Annotated

import typer

import cadlink
from cadlink.cli import options
from cadlink.cli.console import print_json, print_table, tell_files, tell_some
from cadlink.cli.sheets import SheetFlags, draws
from cadlink.words import plain, significant

if TYPE_CHECKING:
    from cadlink.api.tolerance import Answer


def _print_answer(name: str, answer: "Answer", found: "cadlink.Tolerances") -> None:
    row = answer.widest
    worst, where = float(answer.worst_case[row]), ", ".join(f"{k} = {v:g}" for k, v in found.given[row].items())
    if math.isnan(worst):
        print(f"{name} has no spread at {where}.\n")
        return
    widest = ", where its spread is widest" if len(answer.nominal) > 1 else ""
    print(f"{name} = {significant(float(answer.nominal[row]), 6, worst)} {answer.unit} at {where}{widest}")
    print(f"worst case ± {significant(worst)}, statistical ± {significant(float(answer.statistical[row]))}")
    rows = [("  dimension", "tolerance", "sensitivity", "effect")]
    for source, values in answer.sensitivities.items():
        (size, unit), slope = found.dimensions[source], float(values[row])
        if slope:
            cells = f"{plain(size, 6)} {unit}", significant(slope), significant(abs(slope) * size, 4, worst)
            rows.append((f"  {source}", *cells))
    if len(rows) > 1:
        print_table(rows)
    print()


@draws
def tolerance(
    source: options.Source,
    at: options.At = None,
    y: Annotated[
        list[str] | None,
        typer.Option(
            "--y", metavar="NAMES", help="The answers, such as P.x. Default: angles, sliders and traced points."
        ),
    ] = None,
    general: Annotated[
        str | None, typer.Option(metavar="LENGTH", help="The tolerance of every size that has none of its own.")
    ] = None,
    point: Annotated[str | None, typer.Option(metavar="NAME", help="Draw the band about this point's path.")] = None,
    magnify: Annotated[
        float | None, typer.Option(metavar="N", help="Draw the band so many times too wide. Default: enough to see.")
    ] = None,
    grid: options.Grid = False,
    flip: options.Flip = None,
    settings: options.Set = None,
    angles: options.Angles = None,
    as_json: options.Json = False,
    *,
    sheet: SheetFlags,
) -> None:
    """Find what the tolerances of the dimensions, and play in the hinges, do to the answers.

    Example: cadlink tolerance four-bar --general 0.1 --at theta2=40 -o band.dxf
    """
    from cadlink.cli.reading import comma_list, open_mechanism, optional_number, read_at

    mechanism = open_mechanism(source, settings, None, angles)
    found = mechanism.tolerance(
        read_at(mechanism, at),
        y=comma_list(y),
        general=optional_number(general, mechanism.units),
        grid=grid,
        flip=comma_list(flip),
    )
    if sheet.wanted or point or magnify is not None:
        tell_files(sheet.save(found.draw(point, magnify=magnify, **sheet.options())))
    if as_json:
        print_json(found.to_dict())
    else:
        for name, answer in found.answers.items():
            _print_answer(name, answer, found)
    tell_some(found.warnings)
