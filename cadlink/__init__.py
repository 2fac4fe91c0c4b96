"""Solve planar linkages analytically, and draw the textbook's graphical method.

>>> import cadlink
>>> solution = cadlink.load("four-bar").solve({"theta2": [0, 90, 180]})
>>> solution.points["P"].shape
(3, 2)
"""

from importlib import import_module
from typing import TYPE_CHECKING

from cadlink.errors import CadlinkError, InputError, OutputError
from cadlink.version import __version__

if TYPE_CHECKING:
    from cadlink.api.animation import Animation
    from cadlink.api.checks import Check
    from cadlink.api.drawing import Drawing
    from cadlink.api.mechanism import Mechanism, load, templates
    from cadlink.api.motion import Info, Plot
    from cadlink.api.sketches import import_sketch
    from cadlink.api.solution import Assemblies, Solution
    from cadlink.api.synthesis import Design, Synthesis, synthesize
    from cadlink.api.zones import Tilt, Zone

__all__ = [
    "Animation",
    "Assemblies",
    "CadlinkError",
    "Check",
    "Design",
    "Drawing",
    "Info",
    "InputError",
    "Mechanism",
    "OutputError",
    "Plot",
    "Solution",
    "Synthesis",
    "Tilt",
    "Zone",
    "__version__",
    "import_sketch",
    "load",
    "synthesize",
    "templates",
]

# Imported on first use, so that solving never waits for the drawing libraries.
_MODULES = {
    "animation": ("Animation",),
    "sketches": ("import_sketch",),
    "checks": ("Check",),
    "drawing": ("Drawing",),
    "mechanism": ("Mechanism", "load", "templates"),
    "motion": ("Info", "Plot"),
    "solution": ("Assemblies", "Solution"),
    "synthesis": ("Design", "Synthesis", "synthesize"),
    "zones": ("Tilt", "Zone"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"cadlink.api.{module}"), name)
        raise AttributeError(f"module 'cadlink' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)
