"""The `cadlink` command."""

import codecs
import gc
import io
import os
import sys
import warnings
from collections.abc import Callable
from pkgutil import resolve_name
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from cadlink.cli.console import BAD_INPUT, tell
from cadlink.errors import CadlinkError
from cadlink.version import __version__
from cadlink.words import GREEK

_SPELLINGS = {"°": " deg", "²": "^2", "·": "*", GREEK["theta"]: "theta"}

_GROUPS = {
    "Start": {
        "edit": "edit:edit",
        "templates": "templates:templates",
        "new": "templates:new",
        "import": "importing:import_",
    },
    "Solve a problem": {"draw": "draw:draw", "solve": "solve:solve", "info": "info:info", "forces": "forces:forces"},
    "Mark work": {"check": "check:check"},
    "Design a machine": {
        "synth": "synth:synth",
        "zone": "zone:zone",
        "tilt": "zone:tilt",
        "clash": "parts:clash",
        "tolerance": "tolerance:tolerance",
        "parts": "parts:parts",
    },
    "Make a figure": {"plot": "info:plot", "animate": "draw:animate"},
}
"""Each command with its module and function."""

_COMMANDS = {name: place for group in _GROUPS.values() for name, place in group.items()}


def _command(name: str) -> Callable[..., None]:
    command: Callable[..., None] = resolve_name(f"cadlink.cli.{_COMMANDS[name]}")
    return command


class _Commands(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """Under headings, and each with the whole of its first paragraph."""
        widest = max(map(len, _COMMANDS))
        for heading, names in _GROUPS.items():
            summaries = ((name, (_command(name).__doc__ or "").partition("\n\n")[0]) for name in names)
            with formatter.section(heading):
                formatter.write_dl([(name.ljust(widest), " ".join(words.split())) for name, words in summaries])


def _version(wanted: bool) -> None:
    if wanted:
        print(f"cadlink {__version__}")
        raise typer.Exit


def cadlink(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Solve planar linkages, and draw the textbook's graphical method to scale.

    Example: cadlink draw four-bar --at theta2=40 -o sheet.dxf
    """


def make_app(first_word: str = "") -> typer.Typer:
    """If the word names a command, with that one alone: setting up the others takes longer than solving."""
    app = typer.Typer(
        cls=_Commands,
        callback=cadlink,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for name in [first_word] if first_word in _COMMANDS else _COMMANDS:
        app.command(name)(_command(name))
    return app


def run() -> None:
    """The command, as a process of its own."""
    # Small matrices gain nothing from threads, which take long to start and get in the workers' way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A short run is mostly imports, which make many objects and no garbage: look for it seldom, and not at exit.
    gc.set_threshold(200_000)
    try:
        main()
    finally:
        gc.freeze()


def _escape(error: UnicodeError) -> tuple[str | bytes, int]:
    """Signs have plain spellings. A letter of a name becomes its code, which is worth a word."""
    assert isinstance(error, UnicodeEncodeError)
    if spelling := _SPELLINGS.get(error.object[error.start]):
        return spelling, error.start + 1
    warnings.warn(
        "The output is not UTF-8, so some letters are shown as codes. Use -o FILE to keep them.", stacklevel=1
    )
    return codecs.backslashreplace_errors(error)


def main() -> None:
    codecs.register_error("cadlink", _escape)
    for stream in (sys.stdout, sys.stderr):
        # A console that lacks a letter shows its code, and does not crash.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="cadlink" if stream is sys.stdout else "backslashreplace")
    warnings.showwarning = lambda message, *_, **__: tell(str(message))
    try:
        try:
            make_app(*sys.argv[1:2])(prog_name="cadlink")
        finally:
            sys.stdout.flush()
    except CadlinkError as error:
        tell(str(error))
        sys.exit(BAD_INPUT)
    except OSError as error:
        # Python flushes once more as it exits, which must not fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            tell(f"{error.filename or 'The output'} cannot be used: {error.strerror or error}.")
        sys.exit(BAD_INPUT)
