"""Write many sheets, on every core. Each file appears whole or not at all, whatever stops the batch."""

import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack
from pathlib import Path
from typing import TypeAlias

from cadlink.errors import OutputError
from cadlink.formats.text import replacing

Job: TypeAlias = Callable[[int, Path], Sequence[str]]
"""Writes the sheet of that number to that path, and returns its warnings."""

_WORTH_A_WORKER = 12
"""Sheets, to repay the time that a process takes to start."""
_job: Job | None = None


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _adopt(job: Job) -> None:
    global _job
    _job = job
    # Ctrl-C is the parent's to handle: it lets the sheets in hand finish, and clears up.
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _work(index: int, path: Path) -> Sequence[str]:
    assert _job is not None
    return _job(index, path)


def write_all(job: Job, paths: Sequence[Path], workers: int) -> Generator[tuple[Path, Sequence[str]], None, None]:
    """Yield each path with its warnings, in order, once its file is in place."""
    workers = min(workers, len(paths) // _WORTH_A_WORKER, 60)
    if workers < 2:
        for index, path in enumerate(paths):
            with replacing(path) as temporary:
                warnings = job(index, temporary)
            yield path, warnings
        return
    # Spawned everywhere, as Windows must, so that there is one behaviour to test.
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _adopt, (job,))
    pending: deque[tuple[Path, ExitStack, Future[Sequence[str]] | None]] = deque()
    try:
        for index in range(len(paths) + 3 * workers):
            if index < len(paths):
                pending.append((paths[index], stack := ExitStack(), None))
                pending[-1] = (
                    paths[index],
                    stack,
                    pool.submit(_work, index, stack.enter_context(replacing(paths[index]))),
                )
            if index >= 3 * workers:
                path, stack, future = pending[0]
                assert future is not None
                future.exception()
                with stack:
                    warnings = future.result()
                pending.popleft()
                yield path, warnings
    except BrokenProcessPool:
        raise OutputError(
            "A worker process was stopped, perhaps for lack of memory. The sheets so far are whole."
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)
        for _, stack, _ in pending:
            stack.__exit__(GeneratorExit, GeneratorExit(), None)
