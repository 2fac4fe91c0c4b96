"""Start the long jobs, and stop them."""

import json
import subprocess
import sys
import tempfile
import threading
from pathlib import Path
from typing import Any

from cadlink.errors import InputError

_MOST_AT_ONCE = 4


class Jobs:
    def __init__(self, folder: Path) -> None:
        self._folder, self._lock = folder, threading.Lock()
        self._running: dict[object, subprocess.Popen[bytes]] = {}
        self._cancelled: set[object] = set()

    def __len__(self) -> int:
        return len(self._running)

    def run(self, key: object, asked: bytes) -> Any:
        """Wait for the answer."""
        with tempfile.TemporaryDirectory(prefix="cadlink-", ignore_cleanup_errors=True) as scratch:
            # With -P, a file in the user's folder cannot pass for a module.
            command = [sys.executable, "-P", "-m", "cadlink.editor.worker", str(self._folder), scratch]
            with self._lock:
                if len(self._running) >= _MOST_AT_ONCE or key in self._cancelled:
                    raise InputError("Too much is going on at once. Wait, or cancel something.")
                pipe = subprocess.PIPE
                process = self._running[key] = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe)
            try:
                answer, complaint = process.communicate(asked)
            finally:
                del self._running[key]
        if process.returncode:
            last_line = "".join(complaint.decode(errors="replace").strip().splitlines()[-1:])
            raise InputError(f"That could not be finished. {last_line}")
        return json.loads(answer)

    def cancel(self, key: object) -> None:
        with self._lock:
            self._cancelled.add(key)
            if process := self._running.get(key):
                process.kill()

    def cancel_all(self) -> None:
        for key in list(self._running):
            self.cancel(key)
