"""Results go to standard output, and messages and progress to standard error."""

import json
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import cadlink
from cadlink.words import first_few

FAILED, BAD_INPUT = 1, 2


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def tell_files(paths: Sequence[Path]) -> None:
    """For a command whose result is not its sheet."""
    for path in paths:
        tell(f"Wrote {path}")


def tell_some(messages: Sequence[str]) -> None:
    for message in first_few(messages, len(messages)):
        tell(message)


def tell_outcome(listing: "cadlink.Listing") -> bool:
    """Name the configurations that fail or have notes. True if any assembles."""
    for message in listing.messages():
        tell(message)
    return not listing.is_empty


def print_json(document: object) -> None:
    print(json.dumps(document, allow_nan=False))


def print_files(paths: Sequence[Path], as_json: bool, **more: object) -> None:
    if as_json:
        print_json({"files": [str(path) for path in paths], **more})
    else:
        print(*paths, sep="\n")


def print_table(rows: Sequence[Sequence[str]], left: int = 1) -> None:
    """Aligned columns: the first `left` to the left, and numbers to the right. Nothing is ever cut short."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (
            cell.ljust(wide) if i < left else cell.rjust(wide)
            for i, (cell, wide) in enumerate(zip(row, widths, strict=True))
        )
        print("  ".join(cells).rstrip())


@contextmanager
def progress(what: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a function to call with the number done and the number of all. The bar shows only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(what, visible=False)
        yield lambda done, total: bar.update(task, completed=done, total=total, visible=total > 1)
