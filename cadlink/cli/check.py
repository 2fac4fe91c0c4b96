"""`cadlink check`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from cadlink.cli import options
from cadlink.cli.console import FAILED, print_json, progress, tell
from cadlink.errors import InputError


def check(
    source: options.Source,
    at: options.At = None,
    configs: options.Configs = None,
    answer: Annotated[list[str] | None, typer.Option(metavar="NAME=VALUE", help="An answer to check.")] = None,
    answers: Annotated[
        Path | None, typer.Option(metavar="TABLE", help="A table of answers: a row for each person or configuration.")
    ] = None,
    given: Annotated[
        list[str] | None, typer.Option(metavar="NAMES", help="That table's columns of givens. Default: its inputs.")
    ] = None,
    drawing: Annotated[
        Path | None, typer.Option(metavar="PATH", help="A DXF drawing to check, or a folder of them.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="PATH", help="The marked-up FILE.dxf, a folder for many, or a summary FILE.csv."
        ),
    ] = None,
    assembly: Annotated[
        str, typer.Option(metavar="WHICH", help="Accept any assembly, or only the primary, or only an other.")
    ] = "any",
    scale: Annotated[
        str | None,
        typer.Option(metavar="A:B", help="The scale of the work on paper. Default: what fits landscape A4."),
    ] = None,
    tolerance: Annotated[str | None, typer.Option(metavar="LENGTH", help="Default: 0.5 mm on paper.")] = None,
    angle_tolerance: Annotated[str | None, typer.Option(metavar="ANGLE", help="Default: 0.5 degrees.")] = None,
    relative_tolerance: Annotated[
        float | None, typer.Option(metavar="PERCENT", help="For rates and forces. Default: 2.")
    ] = None,
    drawing_scale: Annotated[
        float | None, typer.Option(metavar="N", help="Insist on N drawing units to the mechanism's unit.")
    ] = None,
    drawing_turn: Annotated[
        float | None, typer.Option(metavar="DEGREES", help="Insist on this turn: 0 for upright.")
    ] = None,
    encoding: options.Encoding = None,
    settings: options.Set = None,
    ground: options.Ground = None,
    angles: options.Angles = None,
    flip: options.Flip = None,
    as_json: options.Json = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the summary as CSV.")] = False,
) -> None:
    """Check typed answers, or a drawing made in CAD. The status is 0 if all pass, and 1 if not.

    Example: cadlink check four-bar --at theta2=40 --answer rocker.angle=58.5
    """
    from cadlink.api.check_reports import as_document
    from cadlink.api.marking import MOST_MARKED
    from cadlink.cli import printing, reading
    from cadlink.formats.files.results import write_csv

    if sum(map(bool, (answer, answers, drawing))) != 1:
        raise InputError("Give one thing to check: --answer NAME=VALUE, --answers TABLE or --drawing PATH.")
    summary = output if output and output.suffix.casefold() == ".csv" else None
    if output and not summary and not drawing:
        raise InputError(f"{output}: only a drawing is marked up. For answers, name a summary that ends in .csv.")
    mechanism = reading.open_mechanism(source, settings, ground, angles)
    configurations = reading.Configurations.read(mechanism, at, configs, encoding, MOST_MARKED)
    # With a table of configurations, the table of answers has no givens unless it is said to.
    columns = reading.comma_list(given) if given or configs else None
    with progress("Checking") as show:
        marking = mechanism.mark(
            answers=reading.read_held(mechanism, answer, "--answer") if answer else answers,
            drawings=drawing,
            at=configurations.given,
            names=configurations.row_names,
            given=columns,
            flip=reading.comma_list(flip),
            encoding=encoding,
            marked_up=None if summary else output,
            progress=show,
            assembly=assembly,
            scale=scale,
            tolerance=reading.optional_number(tolerance, mechanism.units),
            angle_tolerance=reading.optional_number(angle_tolerance, "deg"),
            drawing_scale=drawing_scale,
            drawing_turn=drawing_turn,
            relative_tolerance=relative_tolerance,
        )
    for warning in marking.warnings:
        tell(warning)
    if summary:
        marking.inputs += configurations.inputs
        marking.save(summary)

    is_batch = answers is not None or (drawing is not None and drawing.is_dir())
    report = None if is_batch else marking.rows[0].report
    if as_json:
        print_json(as_document(report) if report else marking.to_dict())
    elif as_csv:
        write_csv(sys.stdout, [marking.summary])
    elif report:
        printing.print_check(report, mechanism)
    else:
        printing.print_marking(marking)
    if not marking.passed:
        raise typer.Exit(FAILED)
