"""`cadlink edit`."""

import contextlib
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cadlink.cli.console import tell
from cadlink.errors import InputError

if TYPE_CHECKING:
    import socket

    from cadlink.editor.folder import Folder

_USUAL_PORT = 8734
"""A browser keeps unsaved work by port, so it finds that again after a restart."""


def _listen(port: int | None) -> "socket.socket":
    import socket

    for each in (_USUAL_PORT, 0) if port is None else (port,):
        try:
            listener = socket.create_server(("127.0.0.1", each))
        except OSError as error:
            reason = os.strerror(error.errno or 0)
        else:
            # Else each answer waits for the last one's acknowledgement, which takes longer than a drag may.
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return listener
    raise InputError(f"Port {port} cannot be used: {reason}. Choose another, or leave out --port.")


def _first_document(source: str | None) -> "tuple[Folder, dict[str, object] | None]":
    from cadlink.editor.answers import template
    from cadlink.editor.document import BLANK
    from cadlink.editor.folder import SKETCHES, Folder
    from cadlink.formats.files.sources import find_source, template_paths

    path = Path(source or ".").resolve()
    folder = Folder(path.parent)
    if path.is_dir() and source not in template_paths():
        return Folder(path), None
    if path.suffix.casefold() in SKETCHES:
        import tempfile

        from cadlink.editor.worker import imported

        with tempfile.TemporaryDirectory() as scratch:
            return folder, imported(path, Path(scratch), folder.path)
    if path.suffix.casefold() == ".toml" and not path.exists() and path.parent.is_dir():
        return folder, {"name": folder.file(path.name).name, "text": BLANK, "stamp": None}
    if path.suffix or path.is_file():
        return folder, folder.read(path.name)
    return Folder(Path.cwd().resolve()), template(find_source(str(source), template_paths()).path.stem)


def edit(
    source: Annotated[
        str | None,
        typer.Argument(metavar="[SOURCE]", help="A mechanism file, a CAD sketch or a template.", show_default=False),
    ] = None,
    port: Annotated[
        int | None, typer.Option(metavar="N", min=0, max=65535, help="Listen on this port. Default: a free one.")
    ] = None,
    browser: Annotated[bool, typer.Option("--browser/--no-browser", help="Open the page in your browser.")] = True,
) -> None:
    """Sketch a mechanism in the browser, drag it, and download its sheet.

    Example: cadlink edit four-bar
    """
    import secrets
    import threading
    import webbrowser

    from cadlink.editor.server import serve

    folder, first = _first_document(source)
    with _listen(port) as listener, contextlib.suppress(KeyboardInterrupt):
        token = secrets.token_hex(16)
        address = f"http://127.0.0.1:{listener.getsockname()[1]}/{token}/"
        print(address, flush=True)
        tell(f"The editor is at that address, and saves into {folder.path}. Ctrl-C stops it.")
        if browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        serve(listener, token, folder, first)
