"""Write a batch of sheets in several processes."""

import multiprocessing
import signal
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from cadlink.errors import OutputError
from cadlink.formats.text import replacing

_QUEUED_FOR_EACH = 3

_job: Callable[[int, Path], Sequence[str]] | None = None


def _adopt(job: Callable[[int, Path], Sequence[str]]) -> None:
    global _job
    _job = job
    # Ctrl-C is the parent's to handle: it lets the sheets in hand finish, and clears up.
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _work(index: int, path: Path) -> Sequence[str]:
    assert _job is not None
    return _job(index, path)


@dataclass
class _Pending:
    path: Path
    file: ExitStack = field(default_factory=ExitStack)
    future: Future[Sequence[str]] | None = None


def _finish_first(pending: deque[_Pending]) -> tuple[Path, Sequence[str]]:
    sheet = pending[0]
    assert sheet.future is not None
    # Wait first, so that Ctrl-C does not remove a file which a worker is still writing.
    sheet.future.exception()
    with sheet.file:
        warnings = sheet.future.result()
    pending.popleft()
    return sheet.path, warnings


def write_in_workers(
    job: Callable[[int, Path], Sequence[str]], paths: Sequence[Path], workers: int
) -> Generator[tuple[Path, Sequence[str]], None, None]:
    # Spawned everywhere, as Windows must, so that there is one behaviour to test.
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _adopt, (job,))
    pending: deque[_Pending] = deque()
    try:
        for index, path in enumerate(paths):
            # It is listed before it is started, so that Ctrl-C at any moment finds it.
            pending.append(sheet := _Pending(path))
            sheet.future = pool.submit(_work, index, sheet.file.enter_context(replacing(path)))
            if len(pending) > _QUEUED_FOR_EACH * workers:
                yield _finish_first(pending)
        while pending:
            yield _finish_first(pending)
    except BrokenProcessPool:
        raise OutputError(
            "A worker process was stopped, perhaps for lack of memory. The sheets so far are whole."
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)
        for sheet in pending:
            # Leaving as if by an error discards the temporary file.
            sheet.file.__exit__(GeneratorExit, GeneratorExit(), None)
