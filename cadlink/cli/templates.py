"""`cadlink templates` and `cadlink new`."""

from pathlib import Path
from typing import Annotated

import typer

from cadlink.cli import options
from cadlink.cli.console import print_json, print_table
from cadlink.errors import InputError


def templates(as_json: options.Json = False) -> None:
    """List the built-in mechanisms. Any command takes their names in place of a file.

    Example: cadlink templates
    """
    from cadlink.formats.sources import template_paths, template_summary

    found = {name: template_summary(name) for name in template_paths()}
    if as_json:
        print_json(
            {"templates": [{"name": n, "title": title, "parameters": values} for n, (title, values) in found.items()]}
        )
    else:
        print_table(
            [
                ("name", "title", "parameters"),
                *((n, title, " ".join(values)) for n, (title, values) in found.items()),
            ],
            3,
        )


def new(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A template's name.", show_default=False)],
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Default: NAME.toml.")] = None,
    as_json: options.Json = False,
) -> None:
    """Copy a template, with its comments, to a file that you can edit.

    Example: cadlink new four-bar -o wiper-drive.toml
    """
    from cadlink.formats.sources import template
    from cadlink.formats.text import replacing

    source = template(name)
    path = output / source.path.name if output and output.is_dir() else output or Path(source.path.name)
    if path.exists():
        raise InputError(f"{path}: exists already, and was left alone. Choose another name with -o.")
    with replacing(path) as temporary:
        temporary.write_bytes(source.path.read_bytes())
    if as_json:
        print_json({"files": [str(path)]})
    else:
        print(path)
