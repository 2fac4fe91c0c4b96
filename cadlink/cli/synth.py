"""`cadlink synth`."""

from dataclasses import replace
from typing import Annotated

import typer

from cadlink.cli import options
from cadlink.cli.console import FAILED, print_json, print_table, tell
from cadlink.cli.sheets import DEFAULT_FOLDER, SheetFlags, draws
from cadlink.errors import InputError


@draws
def synth(
    task: Annotated[
        str, typer.Argument(metavar="TASK", help="A task file. `cadlink new motion` gives one.", show_default=False)
    ],
    as_json: options.Json = False,
    *,
    sheet: SheetFlags,
) -> None:
    """Design linkages from precision positions: a mechanism file and a sheet for each, the best first.

    Example: cadlink synth motion -o designs
    """
    from cadlink.api.synthesis import synthesize
    from cadlink.formats.outputs import FORMATS, safe_stems

    folder = sheet.output or DEFAULT_FOLDER
    if folder.is_file() or folder.suffix[1:].casefold() in (*FORMATS, "toml") or sheet.into:
        raise InputError(f"{folder}: synth writes several files. Name a folder with -o, and a format with --format.")
    found = synthesize(task)
    document, kind = found.to_dict(), (sheet.format or "dxf").casefold()
    (stem,) = safe_stems([found._source.stem])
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
        rows = [("file", "category", "faults", "lengths", "transmission")]
        for entry in document["solutions"]:
            faults = [f"{name} defect" for name in entry["defects"]] + [f"unmet: {name}" for name in entry["unmet"]]
            angle, lengths = entry["transmission_angle"], " ".join(f"{size:.4g}" for size in entry["lengths"].values())
            rows.append(
                (
                    entry["file"],
                    entry["category"] or "",
                    ", ".join(faults) or "none",
                    lengths,
                    "" if angle is None else f"{angle:.1f}°",
                )
            )
        print_table(rows, left=4)
    if not found.designs:
        raise typer.Exit(FAILED)
