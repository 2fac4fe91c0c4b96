import gc
import os
import sys

# The tests run on every core already.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest

import cadlink
from cadlink.cli.main import main
from tests.support.files import Result, to_toml


def pytest_collection_finish():
    """Modules and tests live to the end, and searching them for garbage again and again slows every test."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture
def make(tmp_path):
    """Load a mechanism from TOML text, or from a dictionary."""

    def load(document, **parameters):
        path = tmp_path / "mechanism.toml"
        path.write_text(document if isinstance(document, str) else to_toml(document), encoding="utf-8")
        return cadlink.load(path, **parameters)

    return load


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run the command in a scratch folder. A string is split at its spaces, and a path or a tuple is not."""
    monkeypatch.chdir(tmp_path)

    def command(*parts):
        words = []
        for part in parts:
            words += part.split() if isinstance(part, str) else part if isinstance(part, tuple) else [str(part)]
        monkeypatch.setattr(sys, "argv", ["cadlink", *words])
        with pytest.raises(SystemExit) as stop:
            main()
        return Result(stop.value.code or 0, *capsys.readouterr())

    return command
