"""`cadlink templates` and `cadlink new`."""

from pathlib import Path
from typing import Annotated

import typer

from cadlink.cli import options
from cadlink.cli.console import print_files, print_json, print_table
from cadlink.errors import InputError, listing


def templates(as_json: options.Json = False) -> None:
    """List the built-in mechanisms. Any command takes their names in place of a file.

    Example: cadlink templates
    """
    from cadlink.formats.files.sources import sheet_paths, task_paths, template_paths, template_summary

    found = {name: template_summary(path) for name, path in template_paths().items()}
    if as_json:
        entries = [{"name": name, "title": title, "parameters": values} for name, (title, values) in found.items()]
        print_json({"templates": entries, "tasks": list(task_paths()), "sheets": list(sheet_paths())})
        return
    print_table(
        [("name", "title", "parameters"), *((n, title, " ".join(values)) for n, (title, values) in found.items())], 3
    )
    print(f"\n`cadlink new` also copies the synthesis tasks {listing(task_paths())},")
    print(f"the sheets {listing(sheet_paths())}, and a CAD sketch.")


def new(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Any name that `templates` lists.", show_default=False)],
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Default: NAME.toml.")] = None,
    as_json: options.Json = False,
) -> None:
    """Copy a template, with its comments, to a file that you can edit.

    Example: cadlink new four-bar -o wiper-drive.toml
    """
    from cadlink.formats.files.sources import shipped_path
    from cadlink.formats.text import replacing

    source = shipped_path(name)
    path = output / source.name if output and output.is_dir() else output or Path(source.name)
    if path.exists():
        raise InputError(f"{path}: exists already, and was left alone. Choose another name with -o.")
    with replacing(path) as temporary:
        temporary.write_bytes(source.read_bytes())
    print_files([path], as_json)
