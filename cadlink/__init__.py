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
    from cadlink.api.clashes import Clashes
    from cadlink.api.drawing import Drawing
    from cadlink.api.forces import Forces
    from cadlink.api.importing import import_sketch
    from cadlink.api.info import Info
    from cadlink.api.listing import Listing
    from cadlink.api.live import Live, Setting
    from cadlink.api.marking import Marking
    from cadlink.api.mechanism import Mechanism, load, loads, templates
    from cadlink.api.parts import Parts
    from cadlink.api.plot import Plot
    from cadlink.api.poses import Assemblies
    from cadlink.api.solution import Solution
    from cadlink.api.synthesis import Design, Synthesis, synthesize
    from cadlink.api.tolerance import Tolerances
    from cadlink.api.zones import Tilt, Zone

__all__ = [
    "Animation",
    "Assemblies",
    "CadlinkError",
    "Check",
    "Clashes",
    "Design",
    "Drawing",
    "Forces",
    "Info",
    "InputError",
    "Listing",
    "Live",
    "Marking",
    "Mechanism",
    "OutputError",
    "Parts",
    "Plot",
    "Setting",
    "Solution",
    "Synthesis",
    "Tilt",
    "Tolerances",
    "Zone",
    "__version__",
    "import_sketch",
    "load",
    "loads",
    "synthesize",
    "templates",
]

# Imported on first use, so that solving never waits for the drawing libraries.
_MODULES = {
    "animation": ("Animation",),
    "checks": ("Check",),
    "clashes": ("Clashes",),
    "parts": ("Parts",),
    "drawing": ("Drawing",),
    "forces": ("Forces",),
    "importing": ("import_sketch",),
    "info": ("Info",),
    "listing": ("Listing",),
    "live": ("Live", "Setting"),
    "marking": ("Marking",),
    "mechanism": ("Mechanism", "load", "loads", "templates"),
    "plot": ("Plot",),
    "poses": ("Assemblies",),
    "solution": ("Solution",),
    "synthesis": ("Design", "Synthesis", "synthesize"),
    "tolerance": ("Tolerances",),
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
