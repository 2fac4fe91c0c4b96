"""Do something again whenever a file is saved."""

import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from cadlink.cli.console import tell
from cadlink.errors import CadlinkError, InputError

_POLL = 0.2


def _stamp(path: Path) -> tuple[int, int] | None:
    """None while an editor has the file out of the way."""
    with suppress(OSError):
        return (status := path.stat()).st_mtime_ns, status.st_size
    return None


def watch_files(source: Path, others: Sequence[Path], action: Callable[[], object]) -> None:
    """Until Ctrl-C. A half-typed file gets its message, and the last good output stays."""
    if not source.is_file():
        raise InputError(f'"{source}" is not a file to watch. To edit a template, copy it with: cadlink new {source}')
    tell(f"Watching {source}. Stop with Ctrl-C.")
    done = None
    with suppress(KeyboardInterrupt):
        while True:
            stamps = [_stamp(path) for path in (source, *others)]
            time.sleep(_POLL)
            if stamps != done and stamps == [_stamp(path) for path in (source, *others)]:
                done = stamps
                try:
                    action()
                except CadlinkError as error:
                    tell(str(error))
                sys.stdout.flush()
