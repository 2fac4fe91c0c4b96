"""Run cadlink from a checkout, with nothing installed but Python.

    python3 run.py draw four-bar    any cadlink command
    python3 run.py test             the tests; further arguments go to pytest
    python3 run.py lint             ruff and mypy; and with npm, Biome and TypeScript on the editor's page
    python3 run.py gallery          regenerate outputs/gallery
    python3 run.py benchmark        measure the speed targets

The first run makes the folder .venv and installs into it what the command needs.
"""

import contextlib
import hashlib
import os
import shutil
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
TASKS = {
    "test": ("test", [["-m", "pytest", "-n", "auto"]]),
    "lint": ("lint", [["-m", "ruff", "check"], ["-m", "ruff", "format", "--check"], ["-m", "mypy"]]),
    "gallery": ("test", [["docs/make_gallery.py"]]),
    "benchmark": ("benchmark", [["benchmarks/run.py"]]),
}


def install(extra: str) -> None:
    """Install once for each set of extras, and again if the requirements or the folder change."""
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamp = VENV / f"installed-{extra or 'base'}"
    if stamp.exists() and stamp.read_text() == state and Path(PYTHON).exists():
        return
    print(f"Setting up {VENV}. This happens once.", file=sys.stderr)
    try:
        if not any(VENV.glob("installed-*")) or not Path(PYTHON).exists():
            venv.create(VENV, with_pip=True, clear=True)
        pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        subprocess.run([*pip, "-e", f".[{extra}]" if extra else "."], cwd=ROOT, check=True, stdout=sys.stderr)
        subprocess.run([PYTHON, "-m", "compileall", "-q", "cadlink"], cwd=ROOT, check=True, stdout=sys.stderr)
    except (subprocess.CalledProcessError, OSError) as error:
        sys.exit(f"The set-up failed: {error}\nIt needs a network, and on Debian the package python3-venv.")
    stamp.write_text(state)


def reads_dwg(arguments: list[str]) -> bool:
    """Whether one is named: by an argument, in a folder that is, or in a mechanism file."""
    for argument in arguments:
        path = Path(argument.rpartition("=")[2] if argument.startswith("-") else argument)
        with contextlib.suppress(OSError, ValueError):
            if any(
                each.suffix.lower() == ".dwg" and each.is_file()
                for each in (path.iterdir() if path.is_dir() else [path])
            ):
                return True
            if path.suffix.lower() == ".toml" and b".dwg" in path.read_bytes().lower():
                return True
    return False


def call(arguments: list[str], folder: Path | None = None) -> int:
    """Ctrl-C reaches the child too, which must be left to stop its workers and remove its temporary files."""
    child = subprocess.Popen([PYTHON, *arguments], cwd=folder)
    try:
        return child.wait()
    except KeyboardInterrupt:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        child.wait()
        raise


def lint_the_page() -> int:
    if not (npm := shutil.which("npm")):
        print("The editor's page was not checked, since that needs npm.", file=sys.stderr)
        return int("CI" in os.environ)
    return subprocess.call([npm, "install", "--silent"], cwd=ROOT) or subprocess.call([npm, "run", "lint"], cwd=ROOT)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("cadlink needs Python 3.11 or later.")
    if not arguments or arguments[0] not in TASKS:
        install("")
        if reads_dwg(arguments):
            # If it cannot be installed, the command says what else to do.
            with contextlib.suppress(SystemExit):
                install("dwg")
        command = ["-P", "-m", "cadlink", *arguments]
        if os.name != "nt":
            # The command takes this process's place, and so gets every signal itself.
            os.execv(PYTHON, [PYTHON, *command])
        return call(command)
    extra, commands = TASKS[arguments[0]]
    install(extra)
    status = max(abs(call([*command, *arguments[1:]], ROOT)) for command in commands)
    return max(status, lint_the_page()) if arguments == ["lint"] else status


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
