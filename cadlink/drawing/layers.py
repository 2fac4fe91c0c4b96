"""The layers. Colour, weight and linetype go by layer, and read on white paper and on a dark screen."""

from typing import NamedTuple


class Layer(NamedTuple):
    colour: int
    """An AutoCAD colour index. 7 is black on paper and white on screen."""
    weight: float
    """In mm on paper."""
    linetype: str = "CONTINUOUS"
    true_colour: str | None = None

    @property
    def rgb(self) -> str:
        """As it prints on white."""
        return self.true_colour or _PRINTED[self.colour]


_PRINTED = {1: "#e00000", 7: "#000000", 8: "#707070", 12: "#b81c1c", 30: "#f06000", 94: "#008a00", 150: "#0070e0"}
_PRINTED |= {34: "#994c00", 200: "#a000d0", 252: "#999999", 253: "#c0c0c0", 254: "#ffffff"}


_OF_THE_MAIN_VIEW = {
    "HATCH": Layer(252, 0.13),
    "GRID": Layer(253, 0.13),
    "LINKS-LIGHT": Layer(252, 0.25),
    "PARTS-LIGHT": Layer(253, 0.18),
    "PARTS": Layer(34, 0.35),
    "CLASH": Layer(1, 0.35),
    "CUT": Layer(1, 0.13),
    "CUT-INNER": Layer(150, 0.13),
    "PART-NAMES": Layer(7, 0.18),
    "PATHS": Layer(94, 0.5),
    "CONSTRUCTION": Layer(150, 0.18),
    "INSTANT-CENTRES-LINES": Layer(200, 0.13),
    "FORCES-LINES": Layer(150, 0.13),
    "CIRCLE-POINTS": Layer(200, 0.18),
    "CENTRES": Layer(150, 0.18, "CENTER2"),
    "ZONE": Layer(94, 0.25),
    "DIMENSIONS": Layer(12, 0.18),
    "GROUND": Layer(7, 0.25),
    "LINKS-ALT": Layer(8, 0.35, "DASHED2"),
    "CURVES-ALT": Layer(8, 0.25),
    "CURVES": Layer(150, 0.5),
    "GEARS": Layer(7, 0.35, "DASHDOT2"),
    "LINKS": Layer(7, 0.7),
    "CAM-PROFILE": Layer(7, 0.7),
    "VECTORS": Layer(30, 0.25),
    "LOOPS": Layer(200, 0.35),
    "CENTRODES": Layer(94, 0.35),
    "CENTRODES-MOVING": Layer(30, 0.35, "DASHED2"),
    "INSTANT-CENTRES": Layer(200, 0.35),
    "FORCES": Layer(12, 0.35),
    "VELOCITY-LINES": Layer(150, 0.13),
    "VELOCITY-IMAGES": Layer(8, 0.25),
    "VELOCITY": Layer(94, 0.35),
    "ACCELERATION-LINES": Layer(150, 0.13),
    "ACCELERATION-IMAGES": Layer(8, 0.25),
    "ACCELERATION": Layer(200, 0.35),
    "DETAIL": Layer(8, 0.18, "DASHDOT2"),
    "NEW-CONSTRUCTION": Layer(30, 0.35),
    "NEW-LINKS": Layer(30, 0.7),
    "JOINTS-FILL": Layer(254, 0.13),
    "JOINTS-ALT": Layer(8, 0.25),
    "JOINTS": Layer(7, 0.35),
    "LEADERS": Layer(7, 0.13),
    "LABELS": Layer(7, 0.25),
    "LINK-LABELS": Layer(7, 0.18),
    "SHEET": Layer(7, 0.25),
    "FRAME": Layer(7, 0.5),
    "CHECK-EXACT": Layer(94, 0.25),
    "CHECK-ERRORS": Layer(1, 0.35),
    "CHECK-NOTES": Layer(1, 0.25),
}
_COPIED = ("HATCH", "LINKS-LIGHT", "PATHS", "CONSTRUCTION", "CENTRES", "ZONE", "GROUND", "LINKS-ALT", "GEARS", "LINKS")
_COPIED_TOO: tuple[str, ...] = ("JOINTS-ALT", "JOINTS", "LABELS", "LOOPS", "INSTANT-CENTRES", "INSTANT-CENTRES-LINES")
_COPIED_TOO += (
    "PARTS",
    "PARTS-LIGHT",
    "CLASH",
    "CAM-PROFILE",
    "CENTRODES",
    "CENTRODES-MOVING",
    "VELOCITY",
    "ACCELERATION",
)


def in_detail(layer: str) -> str:
    """A detail is not true size, so its copy of the mechanism has layers of its own."""
    return f"DETAIL-{layer}" if layer in _COPIED + _COPIED_TOO else layer


LAYERS = {each: layer for name, layer in _OF_THE_MAIN_VIEW.items() for each in (name, in_detail(name))}
"""In the order of drawing: later layers cover earlier ones."""

MASK = "JOINTS-FILL"
"""The layer of the paper-coloured fill that hides the ends of links inside a hinge's ring."""

DASHES = {"DASHED2": (3.0, -1.5), "CENTER2": (8.0, -1.5, 1.5, -1.5), "DASHDOT2": (5.0, -1.2, 0.3, -1.2)}
"""In mm on paper; a gap is negative. The names are standard ones, since LibreCAD knows no others."""

STANDARD_LAYERS = (
    "LINKS",
    "LINKS-ALT",
    "CONSTRUCTION",
    "JOINTS",
    "GROUND",
    "DIMENSIONS",
    "LABELS",
    "PATHS",
    "ZONE",
    "SHEET",
)
"""Those that every DXF sheet defines, used or not."""
