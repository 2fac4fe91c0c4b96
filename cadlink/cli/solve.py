"""`cadlink solve`."""

import sys
from collections.abc import Callable, Iterable
from contextlib import redirect_stdout
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cadlink.cli import options
from cadlink.cli.console import FAILED, print_json, tell_outcome
from cadlink.errors import InputError

if TYPE_CHECKING:
    from cadlink.api.listing import Columns

MOST_UNSTREAMED = 100_000
"""Configurations in a table or in JSON, which are built whole."""


class Assembly(StrEnum):
    PRIMARY = "primary"
    ALL = "all"


def results_format(output: Path | None, as_json: bool, as_csv: bool) -> tuple[bool, bool]:
    """Whether JSON is wanted, and whether CSV is, by the flags or by the file's name."""
    suffix = output.suffix.casefold() if output else ""
    as_json, as_csv = as_json or suffix == ".json", as_csv or suffix == ".csv"
    if as_json and as_csv:
        raise InputError("Both JSON and CSV were asked for. Choose one.")
    if output and not (as_json or as_csv):
        raise InputError(f"{output}: is neither .csv nor .json. Name it so, or add --csv or --json.")
    return as_json, as_csv


def write_results(
    output: Path,
    inputs: list[Path],
    as_csv: bool,
    blocks: Callable[[], Iterable["Columns"]],
    document: Callable[[], object],
) -> None:
    from cadlink.formats.files.results import save_csv
    from cadlink.formats.text import replacing

    with replacing(output, inputs) as temporary:
        if as_csv:
            save_csv(temporary, blocks())
        else:
            with temporary.open("w", encoding="utf-8", newline="") as file, redirect_stdout(file):
                print_json(document())


def solve(
    source: options.Source,
    at: options.At = None,
    configs: options.Configs = None,
    encoding: options.Encoding = None,
    grid: options.Grid = False,
    settings: options.Set = None,
    ground: options.Ground = None,
    angles: options.Angles = None,
    flip: options.Flip = None,
    tolerance: options.Tolerance = None,
    assembly: Annotated[Assembly, typer.Option(help="The sketch's assembly, or every one.")] = Assembly.PRIMARY,
    show: Annotated[list[str] | None, typer.Option(metavar="NAMES", help="Add: centres.")] = None,
    as_json: options.Json = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the results as CSV.")] = False,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write FILE.csv or FILE.json.")
    ] = None,
) -> None:
    """Print the numbers: every point, angle and travel, and with a rate given, their rates.

    Example: cadlink solve four-bar --at theta2=0..360:30 --csv
    """
    from cadlink.cli.printing import print_listing
    from cadlink.cli.reading import Configurations, comma_list, open_mechanism
    from cadlink.formats.files.results import write_csv
    from cadlink.formats.givens import ANY_NUMBER, Limit

    as_json, as_csv = results_format(output, as_json, as_csv)
    mechanism = open_mechanism(source, settings, ground, angles)
    limit = ANY_NUMBER if as_csv else Limit(MOST_UNSTREAMED, "Past that, only CSV is written: add --csv.")
    configurations = Configurations.read(mechanism, at, configs, encoding, limit, grid)
    solution = configurations.solve(mechanism, flip, tolerance)
    names = configurations.names(len(solution))
    listing = solution.listing(assembly, names, show=comma_list(show))
    if output:
        write_results(output, configurations.inputs, as_csv, listing.blocks, listing.to_dict)
    elif as_json:
        print_json(listing.to_dict())
    elif as_csv:
        write_csv(sys.stdout, listing.blocks())
    elif not listing.is_empty:
        shown = solution.centres() if "centres" in comma_list(show) else {}
        print_listing(
            listing, mechanism, len(solution), bool(names), {name: each.links for name, each in shown.items()}
        )
    if not tell_outcome(listing):
        raise typer.Exit(FAILED)
