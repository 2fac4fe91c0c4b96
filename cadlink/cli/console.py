"""Results go to standard output, and messages and progress to standard error."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

FAILED, BAD_INPUT = 1, 2
_MOST_MESSAGES = 50


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def tell_files(paths: Sequence[Path]) -> None:
    """For a command whose result is not its sheet."""
    for path in paths:
        tell(f"Wrote {path}")


def tell_some(messages: Iterable[str], count: int) -> None:
    """The first of a long list of messages, and how many more there are."""
    for message in islice(messages, _MOST_MESSAGES):
        tell(message)
    if count > _MOST_MESSAGES:
        tell(f"... and {count - _MOST_MESSAGES} more.")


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
def progress(what: str, total: int) -> Iterator[Callable[[object], None]]:
    """Yield a function to call as each item is done. The bar shows only on a terminal."""
    if total < 2 or not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(what, total=total)
        yield lambda _: bar.advance(task)
