"""The forms in which the public calls take their arguments."""

import os
from collections.abc import Collection
from typing import TypeAlias

PathLike: TypeAlias = str | os.PathLike[str]

Names: TypeAlias = str | Collection[str]
"""One name, or several."""


def as_names(names: Names) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)
