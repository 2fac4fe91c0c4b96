"""Read a DXF sheet back and measure it, with none of cadlink's drawing code."""

import cmath
import math
import re
import subprocess
from functools import cache
from pathlib import Path

import ezdxf
import matplotlib as mpl
import numpy as np
import shapely
from ezdxf import path as paths
from ezdxf.tools.text import MTextParser, TokenType
from fontTools.ttLib import TTFont
from PIL import Image

from tests.support.files import program

MILLIMETRES = {1: 25.4, 2: 304.8, 4: 1, 5: 10, 6: 1000}


def point(vector):
    return complex(vector[0], vector[1])


@cache
def advances():
    """Letter widths in heights of a capital, in the font that viewers fall back on."""
    with TTFont(Path(mpl.get_data_path()) / "fonts/ttf/DejaVuSans.ttf") as font:
        return {chr(code): font["hmtx"][name][0] / 1493 for code, name in font.getBestCmap().items()}


class Sheet:
    def __init__(self, path):
        self.document = ezdxf.readfile(path)
        self.model = self.document.modelspace()
        self.zoom = self.document.header["$PSVPSCALE"] * MILLIMETRES[self.document.units]

    def on(self, layer, kinds="*"):
        return list(self.model.query(f'{kinds}[layer=="{layer}"]'))

    def flat(self):
        for entity in self.model:
            if entity.dxftype() == "DIMENSION":
                yield from entity.get_geometry_block()
            elif entity.dxftype() == "INSERT":
                yield from entity.virtual_entities()
            else:
                yield entity

    @staticmethod
    def words(entity):
        """As ezdxf reads it, less the caret with which it marks a subscript."""
        text = entity.plain_text()
        return re.sub(r"\^(?=\w)", "", text) if entity.dxftype() == "MTEXT" and "\\S" in entity.text else text

    def texts(self, layer=None):
        return [self.words(e) for e in self.flat() if e.dxftype() in ("TEXT", "MTEXT") and layer in (None, e.dxf.layer)]

    def _writing(self):
        """Each text of the panel, with its place."""
        return [(point(each.get_placement()[1]), self.words(each)) for each in self.on("SHEET", "TEXT")]

    def _boxes(self):
        return [shapely.Polygon(each.get_points("xy")) for each in self.on("SHEET", "LWPOLYLINE")]

    def table(self, heading):
        """The rows under a heading that starts so, read from their places, in whichever columns of the panel."""
        rows = []
        for box in self._boxes():
            cells = [(z, text) for z, text in self._writing() if box.contains(shapely.Point(z.real, z.imag))]
            left, bottom, right, _ = box.bounds
            rules = [a.real for a, b in self.segments("SHEET") if b.imag == bottom and left < a.real == b.real < right]
            found = {}
            for z, text in sorted(cells, key=lambda cell: -cell[0].imag):
                found.setdefault(z.imag, [""] * (len(rules) + 1))[sum(z.real > x for x in rules)] = text
            first, *rest = found.values() or [[""]]
            if " ".join(first).strip().startswith(heading):
                rows += rest
        return rows

    def procedure(self):
        """The numbered steps. Their lines are indented from their numbers, and the remarks after them are not."""
        boxes, steps, margin = shapely.union_all(self._boxes()), [], None
        bottom = min(y for frame in self.on("FRAME") for _, y in frame.get_points("xy"))
        rules = [(a, b) for a, b in self.segments("SHEET") if (b - a).imag * self.zoom > 10]
        edges = [a.real for a, _ in rules if abs(a.imag - bottom) * self.zoom < 0.01]
        edges += [min(x for x, _ in frame.get_points("xy")) for frame in self.on("FRAME")]
        for place, text in self._writing():
            indent = place.real - max(x for x in edges if x < place.real)
            if boxes.contains(shapely.Point(place.real, place.imag)):
                continue
            if text == f"{len(steps) + 1}." and (not steps or indent < margin * 1.01):
                steps.append([])
                margin = indent
            elif steps and indent < margin * 1.01:
                break
            elif steps and text == "0":
                # The scale bar.
                break
            elif steps:
                steps[-1].append(text)
        return [" ".join(lines) for lines in steps]

    def box(self, entity):
        if entity.dxftype() == "TEXT":
            height, share = entity.dxf.height, entity.dxf.halign / 2
            anchor, base = point(entity.get_placement()[1]), 0
        else:
            height, share = entity.dxf.char_height, (entity.dxf.attachment_point - 4) / 2
            anchor, base = point(entity.dxf.insert), -height / 2
        tokens = MTextParser(getattr(entity, "text", ""))
        low = "".join(token.data[1] for token in tokens if token.type == TokenType.STACK)
        wide = height * sum(
            advances().get(c, 1.4) * weight for text, weight in ((self.words(entity), 1), (low, -0.3)) for c in text
        )
        turn = cmath.rect(1, math.radians(entity.dxf.rotation))
        corners = [
            complex((x - share) * wide, base + y * height) for x, y in ((0, -0.28), (1, -0.28), (1, 1.1), (0, 1.1))
        ]
        return shapely.Polygon([((z := anchor + turn * corner).real, z.imag) for corner in corners])

    def overlaps(self):
        """Each text that touches another, a line, or hatching."""
        texts, others = [], []
        for entity in self.flat():
            if entity.dxftype() in ("TEXT", "MTEXT"):
                texts.append((self.words(entity), self.box(entity)))
            elif entity.dxftype() == "HATCH":
                area = shapely.Polygon()
                for ring in paths.from_hatch(entity):
                    area ^= shapely.Polygon([(v.x, v.y) for v in ring.flattening(0.05 / self.zoom)]).buffer(0)
                others.append((entity.dxf.layer, area))
            else:
                vertices = [(v.x, v.y) for v in paths.make_path(entity).flattening(0.05 / self.zoom)]
                others.append(
                    (entity.dxf.layer, shapely.LineString(vertices) if len(vertices) > 1 else shapely.Point())
                )
        everything = texts + others
        tree = shapely.STRtree([shape for _, shape in everything])
        found = tree.query([box for _, box in texts], "dwithin", 0.2 / self.zoom) if texts else np.zeros((2, 0), int)
        return [(everything[i][0], everything[j][0]) for i, j in found.T if i < j]

    def segments(self, layer):
        for entity in self.on(layer, "LINE LWPOLYLINE"):
            if entity.dxftype() == "LINE":
                yield point(entity.dxf.start), point(entity.dxf.end)
            else:
                corners = [point(p) for p in entity.get_points("xy")]
                yield from zip(corners, corners[1:] + corners[:1] * entity.closed, strict=False)

    def joins(self, layer, a, b, within=1e-6):
        return any(abs(p - a) + abs(q - b) < within for ends in self.segments(layer) for p, q in (ends, ends[::-1]))

    def arcs(self, layer, centre, radius, within=1e-6):
        return [
            e
            for e in self.on(layer, "ARC CIRCLE")
            if abs(point(e.dxf.center) - centre) + abs(e.dxf.radius - radius) < within
        ]

    def measurements(self, kind):
        """Lengths (kind 1) or angles (kind 2), worked out from the definition points."""
        found = []
        for entity in self.model.query("DIMENSION"):
            d = entity.dxf
            if entity.dimtype == kind:
                first = point(d.defpoint3) - point(d.defpoint2)
                found.append(
                    abs(first)
                    if kind == 1
                    else math.degrees(cmath.phase((point(d.defpoint) - point(d.defpoint4)) / first)) % 360
                )
        return found


def passes(arc, place):
    """Whether an arc runs through a point, and on past it."""
    ray = place - point(arc.dxf.center)
    if abs(abs(ray) - arc.dxf.radius) > 1e-6 * arc.dxf.radius:
        return False
    if arc.dxftype() == "CIRCLE":
        return True
    start = arc.dxf.start_angle
    return 0.5 < (math.degrees(cmath.phase(ray)) - start) % 360 < (arc.dxf.end_angle - start) % 360 - 0.5


def picture(pdf, per_mm=5):
    subprocess.run(
        [
            program("pdftoppm"),
            "-r",
            str(25.4 * per_mm),
            "-gray",
            "-png",
            "-singlefile",
            pdf,
            pdf.with_suffix(""),
        ],
        check=True,
    )
    with Image.open(pdf.with_suffix(".png")) as image:
        return np.asarray(image.convert("L"))


def librecad_print(dxf, *flags):
    """The sheet as LibreCAD prints it, in grey levels."""
    home = {"QT_QPA_PLATFORM": "offscreen", "HOME": str(dxf.parent), "PATH": "/usr/bin:/bin"}
    subprocess.run(
        [program("librecad"), "dxf2pdf", *flags, dxf.name],
        cwd=dxf.parent,
        env=home,
        check=True,
        capture_output=True,
        timeout=120,
    )
    return picture(dxf.with_suffix(".pdf"))


def ink_extent(image, per_mm=5):
    """The left, bottom, width and height of what is printed, in mm."""
    rows, columns = np.nonzero(image < 160)
    return np.array([columns.min(), len(image) - 1 - rows.max(), np.ptp(columns), np.ptp(rows)]) / per_mm
