"""Turn DWG into DXF with acadsharp. It is a beta with native code, so it runs as a process of its own."""

import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from cadlink.errors import InputError

SECONDS = 60

_CONVERT = """
import sys
from acadsharp import native
runtime = native.load()
runtime.write(runtime.read(sys.argv[1]), sys.argv[2])
"""
_BY_HAND = "in AutoCAD use Save As and choose DXF (or the command DXFOUT); in LibreCAD, Save As."


def converted(data: bytes, path: Path, most: int) -> bytes:
    """`most` is how many bytes of DXF are taken."""
    if not (find_spec("acadsharp") and find_spec("acadsharp_native")):
        raise InputError(
            f'{path}: is a DWG file, which needs the extra cadlink[dwg]: pip install "acadsharp[native]". Or {_BY_HAND}'
        )
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "in.dwg"), Path(folder, "out.dxf")
        source.write_bytes(data)
        command = [sys.executable, "-P", "-c", _CONVERT, str(source), str(target)]
        try:
            done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=SECONDS, check=False)
        except subprocess.TimeoutExpired:
            raise InputError(f"{path}: is a DWG file that took over {SECONDS} s to read. Instead, {_BY_HAND}") from None
        if done.returncode or not target.is_file():
            raise InputError(f"{path}: is a DWG file that is damaged, or cannot be read here. Instead, {_BY_HAND}")
        if target.stat().st_size > most:
            raise InputError(f"{path}: is too large a drawing. Copy what is needed to a new one.")
        return target.read_bytes()
