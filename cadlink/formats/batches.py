"""Write many sheets, on every core. Each file appears whole or not at all, whatever stops the batch."""

import os
from collections.abc import Callable, Generator, Sequence
from pathlib import Path
from typing import TypeAlias

from cadlink.formats.text import replacing

Job: TypeAlias = Callable[[int, Path], Sequence[str]]
"""Writes the sheet of that number to that path, and returns its warnings."""

_WORTH_A_WORKER = 12
"""Sheets, to repay the time that a process takes to start."""
_MOST_WORKERS = 60
"""Windows can wait for no more."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def write_all(job: Job, paths: Sequence[Path], workers: int) -> Generator[tuple[Path, Sequence[str]], None, None]:
    """Yield each path with its warnings, in order, once its file is in place."""
    workers = min(workers, len(paths) // _WORTH_A_WORKER, _MOST_WORKERS)
    if workers < 2:
        for index, path in enumerate(paths):
            with replacing(path) as temporary:
                warnings = job(index, temporary)
            yield path, warnings
        return

    from cadlink.formats.workers import write_in_workers

    yield from write_in_workers(job, paths, workers)
