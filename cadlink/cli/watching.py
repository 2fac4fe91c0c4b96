"""Do something again whenever a file is saved."""

import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from cadlink.cli.console import tell
from cadlink.errors import CadlinkError, InputError, OutputError

_POLL, _RETRY = 0.2, 1.0
"""In seconds."""


def _stamp(path: Path) -> tuple[int, int] | None:
    """None while an editor has the file out of the way."""
    with suppress(OSError):
        return (status := path.stat()).st_mtime_ns, status.st_size
    return None


def watch_files(source: Path, others: Sequence[Path], action: Callable[[], object]) -> None:
    """Until Ctrl-C. A half-typed file gets its message, and the last good output stays.

    The action may change `others`, as it learns which files the source names.
    """
    if not source.is_file():
        raise InputError(f'"{source}" is not a file to watch. To edit a template, copy it with: cadlink new {source}')
    tell(f"Watching {source}. Stop with Ctrl-C.")
    done, refusal = None, None
    with suppress(KeyboardInterrupt):
        while True:
            stamps = {path: _stamp(path) for path in (source, *others)}
            time.sleep(_POLL)
            if stamps != done and stamps == {path: _stamp(path) for path in stamps}:
                done = stamps
                try:
                    action()
                    done, refusal = {path: stamps.get(path) or _stamp(path) for path in (source, *others)}, None
                except OutputError as error:
                    # CAD holds a file while it shows it. Keep trying, and say so once.
                    if str(error) != refusal:
                        tell(f"{error} It will be tried again.")
                    done, refusal = None, str(error)
                    time.sleep(_RETRY)
                except CadlinkError as error:
                    tell(str(error))
                sys.stdout.flush()
