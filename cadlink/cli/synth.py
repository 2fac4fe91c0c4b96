"""`cadlink synth`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import cadlink
from cadlink.cli import options
from cadlink.cli.console import FAILED, print_json, print_table, progress, tell
from cadlink.cli.sheets import DEFAULT_FOLDER, SheetFlags, draws
from cadlink.errors import InputError
from cadlink.words import significant


def _row(design: "cadlink.Design", file: str) -> tuple[str, ...]:
    faults = [f"{name} defect" for name in design.defects] + [f"unmet: {name}" for name in design.unmet]
    faults += ["poor transmission"] if design.warnings else []
    lengths = " ".join(f"{length:.4g}" for length in design.lengths.values())
    angle = "" if design.transmission_angle is None else f"{design.transmission_angle:.1f}°"
    figures = ("" if value is None else significant(value) for value in design.figures.values())
    return file, design.category or "", ", ".join(faults) or "none", lengths, angle, *figures


@draws
def synth(
    task: Annotated[
        str, typer.Argument(metavar="TASK", help="A task file. `cadlink new motion` gives one.", show_default=False)
    ],
    angles: options.Angles = None,
    as_json: options.Json = False,
    *,
    sheet: SheetFlags,
) -> None:
    """Design linkages for positions, a path or a quick return: a mechanism file and a sheet for each, the best first.

    Example: cadlink synth motion -o designs
    """

    from cadlink.formats.outputs import FORMATS, safe_stems

    folder = sheet.output or DEFAULT_FOLDER
    if folder.is_file() or folder.suffix[1:].casefold() in (*FORMATS, "toml") or sheet.into:
        raise InputError(f"{folder}: synth writes several files. Name a folder with -o, and a format with --format.")
    with progress("Searching") as show:
        found = cadlink.synthesize(task, angles=angles or "-180..180", progress=show)
    document, kind = found.to_dict(), (sheet.format or "dxf").casefold()
    (stem,) = safe_stems([Path(task).stem])
    for number, (design, entry) in enumerate(zip(found.designs, document["solutions"], strict=True), 1):
        entry["sheet"] = str(sheet.save(design.draw(**sheet.options()), folder / f"{stem}-{number}.{kind}")[0])
        entry["file"] = str(design.save(folder / f"{stem}-{number}.toml"))
        if chart := design.draw_error(**replace(sheet, scale=None).options()):
            entry["error_sheet"] = str(sheet.save(chart, folder / f"{stem}-{number}-error.{kind}")[0])
    for message in filter(None, [*found.notes, found.problem]):
        tell(message)
    if as_json:
        print_json(document)
    elif found.designs:
        figures = (name.replace("_", " ") for name in found.designs[0].figures)
        rows = [("file", "category", "faults", "lengths", "transmission", *figures)]
        rows += [
            _row(design, entry["file"]) for design, entry in zip(found.designs, document["solutions"], strict=True)
        ]
        print_table(rows, left=4)
    if not found.designs:
        raise typer.Exit(FAILED)
