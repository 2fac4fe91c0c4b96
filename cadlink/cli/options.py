"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Source = Annotated[
    str, typer.Argument(metavar="SOURCE", help="A mechanism file, a CAD sketch or a template.", show_default=False)
]
Set = Annotated[list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Override one of the [parameters].")]
At = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME=VALUES",
        help="Give an input, a slider, POINT.x, POINT.y, LINK.angle, a parameter, or a rate such as theta2.omega: "
        "40, or 10,40,75, or 0..360:30.",
    ),
]
Configs = Annotated[
    Path | None,
    typer.Option(metavar="TABLE", help="A CSV or xlsx table: a column for each given, and an optional name."),
]
Grid = Annotated[bool, typer.Option("--grid", help="Cross the lists, instead of running them side by side.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="The encoding of a text table, such as gbk.")]
Flip = Annotated[
    list[str] | None,
    typer.Option(metavar="POINT", help="Take the other intersection at this point, or its link's other side."),
]
Tolerance = Annotated[
    str | None,
    typer.Option(metavar="LENGTH", help="How far surplus givens may disagree. Default: 0.1% of the longest link."),
]
Ground = Annotated[str | None, typer.Option(metavar="LINK", help="Fix this link instead of the frame.")]
Angles = Annotated[str | None, typer.Option(metavar="TURN", help="Report angles in 0..360. Default: -180..180.")]
Held = Annotated[list[str] | None, typer.Option("--at", metavar="INPUT=VALUE", help="Hold an input.")]
Json = Annotated[bool, typer.Option("--json", help="Print the results as JSON.")]
Style = Annotated[
    list[str] | None, typer.Option(metavar="NAMES", help="For pictures: colour or mono, and transparent.")
]
Hide = Annotated[
    list[str] | None,
    typer.Option(
        metavar="PARTS",
        help="Leave out any of: construction, other, parts, dimensions, labels, link-labels, detail, table, "
        "procedure, frame, title, scalebar.",
    ),
]


Ranges = Annotated[
    list[str] | None, typer.Option("--range", metavar="INPUT=FROM..TO", help="Override an input's range.")
]
Free = Annotated[list[str] | None, typer.Option(metavar="INPUT", help="Lift an input's range.")]


Circuit = Annotated[
    list[str] | None, typer.Option(metavar="NUMBERS", help="The circuits to show: 1 is the sketch's; or all.")
]
