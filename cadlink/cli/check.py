"""`cadlink check`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from cadlink.cli import options
from cadlink.cli.console import FAILED, print_json, progress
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
        typer.Option(metavar="A:B", help="The scale of the work on paper. Default: the one that draw chooses."),
    ] = None,
    tolerance: Annotated[str | None, typer.Option(metavar="LENGTH", help="Default: 0.5 mm on paper.")] = None,
    angle_tolerance: Annotated[str | None, typer.Option(metavar="ANGLE", help="Default: 0.5 degrees.")] = None,
    drawing_scale: Annotated[
        float | None, typer.Option(metavar="N", help="Insist on N drawing units to the mechanism's unit.")
    ] = None,
    drawing_turn: Annotated[
        float | None, typer.Option(metavar="DEGREES", help="Insist on this turn: 0 for upright.")
    ] = None,
    settings: options.Set = None,
    ground: options.Ground = None,
    flip: options.Flip = None,
    as_json: options.Json = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the summary as CSV.")] = False,
) -> None:
    """Check typed answers, or a drawing made in CAD. The status is 0 if all pass, and 1 if not.

    Example: cadlink check four-bar --at theta2=40 --answer rocker.angle=58.5
    """
    from cadlink.cli.marking import Marking, print_check, print_summary, summary_columns
    from cadlink.formats.arithmetic import number
    from cadlink.formats.files.results import write_csv
    from cadlink.formats.text import replacing

    if sum(map(bool, (answer, answers, drawing))) != 1:
        raise InputError("Give one thing to check: --answer NAME=VALUE, --answers TABLE or --drawing PATH.")
    summary = output if output and output.suffix.casefold() == ".csv" else None
    if output and not summary and not drawing:
        raise InputError(f"{output}: only a drawing is marked up. For answers, name a summary that ends in .csv.")
    mechanism = options.open_mechanism(source, settings, ground)
    slack = None if tolerance is None else number(tolerance, mechanism.units)
    marking = Marking(
        mechanism,
        at,
        configs,
        flip,
        (
            assembly,
            scale,
            slack,
            None if angle_tolerance is None else number(angle_tolerance, "deg"),
            drawing_scale,
            drawing_turn,
        ),
    )
    many = bool(answers or (drawing and drawing.is_dir()))
    if answers:
        rows = marking.table(answers, options.comma_list(given))
    elif drawing and many:
        files = marking.files_in(drawing)
        with progress("Checking", len(files)) as advance:
            rows = marking.drawings(files, None if summary else output, advance)
    else:
        rows = [marking.drawing(drawing, None if summary else output) if drawing else marking.typed(answer or ())]
    passed = all(row.passed for row in rows)
    if summary:
        with replacing(summary, marking.inputs) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
            write_csv(file, [summary_columns(rows)])
    if as_json:
        print_json(
            {"passed": passed, "checks": [{"name": row.name, **row.document} for row in rows]}
            if many
            else rows[0].document
        )
    elif as_csv:
        write_csv(sys.stdout, [summary_columns(rows)])
    elif many:
        print_summary(rows)
    else:
        print_check(rows[0], mechanism._linkage)
    if not passed:
        raise typer.Exit(FAILED)
