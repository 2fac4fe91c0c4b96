"""The shared cases, and small helpers for files and programs."""

import json
import os
import shutil
import tomllib
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "cases"
INPUTS = ROOT / "tests" / "inputs"
"""Files as users type and save them."""
EXPECTED = [json.loads(line) for line in (CASES / "expected.jsonl").read_text().splitlines()]


class Result(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def case(name):
    return tomllib.loads((CASES / f"{name}.toml").read_text(encoding="utf-8"))


def _value(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{json.dumps(k)} = {_value(v)}" for k, v in value.items()) + " }"
    if isinstance(value, complex):
        return _value([value.real, value.imag])
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_value, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def to_toml(document):
    return "".join(f"{json.dumps(key)} = {_value(value)}\n" for key, value in document.items())


def z(solution, point):
    """A point's positions as complex numbers."""
    return solution.points[point] @ np.array([1, 1j])


def turn_between(first, second):
    """The difference of angles in degrees, the short way round."""
    return (np.asarray(first) - second + 180) % 360 - 180


def program(name):
    """A program that CI installs. On a user's machine, the test is skipped without it."""
    path = shutil.which(name)
    if path is None and not os.environ.get("CI"):
        pytest.skip(f"{name} is not installed")
    assert path, f"CI must install {name}"
    return path
