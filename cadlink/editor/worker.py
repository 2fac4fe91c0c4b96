"""A long job, in a process of its own: so it can be stopped at any moment, and never holds up a drag.

It reads what is asked as JSON from standard input, and prints its answer in the same way.
"""

import base64
import json
import os
import shlex
import sys
from collections.abc import Mapping
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import cadlink
from cadlink.editor.document import Document
from cadlink.editor.exports import KINDS, Export
from cadlink.editor.folder import SKETCHES, Folder
from cadlink.errors import CadlinkError, InputError

_LOW_PRIORITY = 10


def _download(path: Path) -> dict[str, str]:
    return {"name": path.name, "data": base64.b64encode(path.read_bytes()).decode()}


def _upload(asked: Mapping[str, Any], scratch: Folder) -> Path:
    path = scratch.file(asked["file"], SKETCHES)
    path.write_bytes(base64.b64decode(asked["data"]))
    return path


def imported(path: Path, scratch: Path, folder: Path) -> dict[str, Any]:
    """A CAD sketch as a new file. Its parts stay in the drawing, so they can be kept only if that is in the folder."""
    report = cadlink.import_sketch(path, scratch / "imported.toml")
    file, notes = Document((scratch / "imported.toml").read_text(encoding="utf-8")), report["warnings"]
    for name, entry in list(file["parts"].items()):
        if path.parent == folder:
            entry["file"] = path.name
        else:
            del file["parts"][name]
            notes = [
                *notes,
                f"The part {name} was left out. To keep it, put {path.name} in {folder} and open it there.",
            ]
    return {"name": f"{path.stem}.toml", "text": file.text, "stamp": None, "notes": notes}


def _zone(export: Export, point: str) -> dict[str, Any]:
    import shapely

    if export.setting.flip:
        raise InputError("A zone is found for the sketch's own assembly. Flip back first.")
    zone = export.mechanism.zone(point)
    outline = zone.geometry.boundary if zone.area else zone.geometry
    lines = [shapely.get_coordinates(each).tolist() for each in shapely.get_parts(outline)]
    return {"lines": lines, "filled": bool(zone.area), "notes": zone.notes}


def _check(export: Export, drawing: Path, scratch: Path) -> dict[str, Any]:
    found = export.solution().check(drawing)
    at = shlex.split(export.command("dxf"))[3:-2]
    return {
        "passed": found.passed,
        "summary": [*found.report.summary, *found.report.warnings],
        "findings": [vars(each) for each in found.report.findings],
        "command": shlex.join(["cadlink", "check", export.name, *at, "--drawing", drawing.name]),
        "copy": _download(found.save(scratch / f"{drawing.stem}-checked.dxf")),
    }


def carry_out(asked: Mapping[str, Any], folder: Folder, scratch: Folder) -> dict[str, Any]:
    if asked["job"] == "import":
        path = _upload(asked, scratch) if "data" in asked else folder.file(asked["file"], SKETCHES)
        if path.name in folder.names() and (own := folder.file(path.name, SKETCHES)).is_file():
            path = own if own.stat().st_size == path.stat().st_size and own.read_bytes() == path.read_bytes() else path
        return imported(path, scratch.path, folder.path)
    live = cadlink.Live(asked["text"], folder.path / folder.file(asked["name"]).name)
    export = Export.of(live, cadlink.Setting(asked["values"], asked["flip"]), asked)
    if asked["job"] == "zone":
        return _zone(export, asked["point"])
    if asked["job"] == "check":
        return _check(export, _upload(asked, scratch), scratch.path)
    if asked["job"] not in KINDS:
        raise InputError("There is no such job.")
    export.write(asked["job"], path := scratch.path / export.file_name(asked["job"]))
    return _download(path)


def main() -> None:
    if hasattr(os, "nice"):
        os.nice(_LOW_PRIORITY)
    folder, scratch = (Folder(Path(each).resolve()) for each in sys.argv[1:])
    try:
        with redirect_stdout(sys.stderr):
            answer = carry_out(json.load(sys.stdin.buffer), folder, scratch)
    except CadlinkError as error:
        answer = {"error": str(error).replace(f"{scratch.path}{os.sep}", "")}
    print(json.dumps(answer))


if __name__ == "__main__":
    main()
