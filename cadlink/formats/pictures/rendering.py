"""Render scenes with Matplotlib, as PNG, PDF and GIF."""

import cmath
import math
from collections.abc import Iterable
from itertools import groupby
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path as Outline
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D
from PIL import Image

from cadlink.drawing.layers import DASHES
from cadlink.drawing.shapes import CircleArc, Fill, Text
from cadlink.drawing.sheet.free_space import ring_points
from cadlink.drawing.sheet.scene import Scene
from cadlink.errors import InputError
from cadlink.formats.pictures.strokes import CAPITAL, EM, Style, font, with_hatch_lines
from cadlink.geometry.plane import Array
from cadlink.geometry.regions import pairs

MOST_PIXELS = 80_000_000
_POINTS = 72 / 25.4


def _outline(pieces: Iterable[Array]) -> Outline:
    return Outline.make_compound_path(
        *(Outline(pairs(points), closed=bool(points[0] == points[-1])) for points in pieces)
    )


def _write(renderer: RendererBase, pen: GraphicsContextBase, text: Text, per_mm: float, real_text: bool) -> None:
    angle = math.degrees(cmath.phase(text.direction))
    for piece, start, height in font().runs(text):
        face = FontProperties(fname=font().path, size=height * EM / CAPITAL * _POINTS)
        if real_text:
            renderer.draw_text(pen, start.real * per_mm, start.imag * per_mm, piece, face, angle)
        elif piece.strip():
            letters = TextPath((0, 0), piece.replace("$", r"\$"), height * EM / CAPITAL, face)
            place = Affine2D().rotate_deg(angle).translate(start.real, start.imag).scale(per_mm)
            renderer.draw_path(pen, letters, place, pen.get_rgb())


def _render(renderer: RendererBase, scene: Scene, style: Style, per_mm: float, real_text: bool) -> None:
    to_device = Affine2D().scale(per_mm)
    pen = renderer.new_gc()
    pen.set_snap(False)
    pen.set_joinstyle("round")
    if not style.transparent:
        pen.set_linewidth(0)
        renderer.draw_path(
            pen,
            Outline.unit_rectangle(),
            Affine2D().scale(per_mm * scene.paper.real + 1, per_mm * scene.paper.imag + 1),
            (1, 1, 1),
        )
    for name, run in groupby(with_hatch_lines(scene.plain()), key=lambda shape: shape.layer):
        layer, colour, strokes = scene.layers[name], mpl.colors.to_rgb(style.colour(name, scene.layers)), []
        pen.set_foreground(colour)
        pen.set_linewidth(0)
        for shape in run:
            if isinstance(shape, Fill):
                rings = (np.append(points := ring_points(ring, 0.15), points[0]) for ring in shape.rings)
                renderer.draw_path(pen, _outline(rings), to_device, colour)
            elif isinstance(shape, Text):
                _write(renderer, pen, shape, per_mm, real_text)
            else:
                strokes.append(shape.trace(0.005) if isinstance(shape, CircleArc) else shape.trace())
        dashes = [abs(dash) * _POINTS for dash in DASHES.get(layer.linetype, ())]
        pen.set_linewidth(layer.weight * _POINTS)
        pen.set_capstyle("butt" if dashes else "round")
        pen.set_dashes(0, dashes or None)
        if strokes:
            renderer.draw_path(pen, _outline(strokes), to_device)
    pen.restore()


def scene_image(scene: Scene, style: Style, dpi: float) -> Image.Image:
    per_mm = dpi / 25.4
    width, height = round(scene.paper.real * per_mm), round(scene.paper.imag * per_mm)
    if not 0 < width * height <= MOST_PIXELS:
        raise InputError(
            f"At {dpi:g} dpi the picture has {width} by {height} pixels: more than {MOST_PIXELS:,}. Lower the dpi."
        )
    renderer = RendererAgg(width, height, dpi)
    _render(renderer, scene, style, per_mm, real_text=False)
    image = Image.fromarray(np.array(renderer.buffer_rgba()))
    return image if style.transparent else image.convert("RGB")


class _Page(Artist):
    def __init__(self, scene: Scene, style: Style) -> None:
        super().__init__()
        self._scene, self._style = scene, style

    def draw(self, renderer: RendererBase) -> None:
        _render(renderer, self._scene, self._style, _POINTS, real_text=True)


def write_pdf(scenes: Iterable[Scene], style: Style, path: Path) -> None:
    """One page for each scene, at its paper's size."""
    from matplotlib.backends.backend_pdf import PdfPages
    from matplotlib.figure import Figure

    settings: dict[Any, Any] = {"pdf.fonttype": 42, "pdf.use14corefonts": False, "savefig.bbox": None}
    with mpl.rc_context(settings), PdfPages(path, metadata={"Creator": "cadlink", "CreationDate": None}) as pages:
        for scene in scenes:
            page = Figure((scene.paper.real / 25.4, scene.paper.imag / 25.4), frameon=False)
            page.add_artist(_Page(scene, style))
            pages.savefig(page)


def write_gif(scenes: Iterable[Scene], style: Style, dpi: float, seconds: float, path: Path) -> None:
    """`seconds` is for each frame. All frames share the first one's palette, so that nothing flickers."""
    images = (scene_image(scene, Style(style.mono), dpi) for scene in scenes)
    first = next(images).quantize(128, Image.Quantize.MAXCOVERAGE)
    rest = (image.quantize(palette=first, dither=Image.Dither.NONE) for image in images)
    first.save(path, "GIF", save_all=True, append_images=rest, duration=round(seconds * 1000), loop=0)
