"""The options of every command that draws, and the saving of its drawing."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cadlink.cli.console import progress, tell_some
from cadlink.cli.options import Hide, Style
from cadlink.errors import InputError

if TYPE_CHECKING:
    from cadlink.api.drawing import Drawing, SheetOptions

DEFAULT_FOLDER = Path("outputs")


def _option(metavar: str, words: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=words, show_default=False)


@dataclass(frozen=True)
class SheetFlags:
    output: Annotated[
        Path | None, _option("PATH", "A folder, or a .dxf, .svg, .png or .pdf file.", "--output", "-o")
    ] = None
    format: Annotated[str | None, _option("KIND", "For a folder: dxf (the default), svg, png or pdf.")] = None
    hide: Hide = None
    links: Annotated[str, _option("HOW", "Label links by names (the default), or numbers with the frame as 1.")] = (
        "names"
    )
    paper: Annotated[
        str | None, _option("SIZE", "A4 to A0, Letter or Tabloid; or such as A4-portrait. Default: what suits.")
    ] = None
    scale: Annotated[str | None, _option("A:B", "Such as 1:2. Default: the largest standard one that fits.")] = None
    figure: Annotated[bool, typer.Option("--figure", help="No frame or tables, and cropped tightly.")] = False
    width: Annotated[str | None, _option("LENGTH", "The printed width of a figure. Default: 120mm.")] = None
    style: Style = None
    dpi: Annotated[float, typer.Option(metavar="N", help="For PNG.")] = 200
    dxf_version: Annotated[str, typer.Option(metavar="VERSION", help="R12, or R2000 to R2018.")] = "R2010"
    template: Annotated[str | None, _option("FILE", "Your own frame as DXF, or iso-a4, iso-a3, ansi-a or ansi-b.")] = (
        None
    )
    field: Annotated[list[str] | None, _option("NAME=TEXT", "Fill a placeholder of the template.")] = None
    into: Annotated[Path | None, _option("FILE", "Add the mechanism, as a block, to a copy of this DXF.")] = None
    position: Annotated[str | None, _option("X,Y", "Where in that drawing the mechanism's (0, 0) goes.")] = None

    @property
    def wanted(self) -> bool:
        """For a command whose sheet is optional."""
        return self != SheetFlags()

    def options(self) -> "SheetOptions":
        from cadlink.cli.reading import assignments, comma_list

        return {
            "hide": comma_list(self.hide),
            "links": self.links,
            "paper": self.paper,
            "scale": self.scale,
            "figure": self.figure,
            "width": self.width,
            "template": self.template,
            "fields": dict(assignments(self.field, "--field", "AUTHOR=Name")),
        }

    def save(self, drawing: "Drawing", output: Path | None = None) -> list[Path]:
        from cadlink.cli.reading import comma_list
        from cadlink.formats.givens import read_place

        output = output or self.output or DEFAULT_FOLDER
        if self.into:
            if self.format or self.template or self.style or self.dxf_version != SheetFlags.dxf_version:
                raise InputError(
                    "--into keeps the drawing's own format and frame. "
                    "Leave out --format, --template, --style and --dxf-version."
                )
            paths = [drawing.save_into(self.into, output, read_place(self.position, None) if self.position else None)]
        elif self.position:
            raise InputError("--position places the mechanism in another drawing. Name that with --into.")
        else:
            done = count(1)
            with progress("Drawing") as show:
                paths = drawing.save(
                    output,
                    format=self.format,
                    style=comma_list(self.style),
                    dpi=self.dpi,
                    dxf_version=self.dxf_version,
                    workers=None,
                    progress=lambda _: show(next(done), len(drawing)),
                )
        tell_some(drawing.warnings)
        return paths


def draws(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the fields of `Sheet` as options. It receives them as its argument `sheet`."""
    names = [each.name for each in fields(SheetFlags)]

    @wraps(command)
    def run(**arguments: Any) -> None:
        sheet = SheetFlags(**{name: arguments.pop(name) for name in names})
        command(**arguments, sheet=sheet)

    own = [each for each in inspect.signature(command).parameters.values() if each.name != "sheet"]
    every = [
        each.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for each in (*own, *inspect.signature(SheetFlags).parameters.values())
    ]
    run.__signature__ = inspect.Signature(every)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in every}
    return run
