"""Write the DXF files in templates/: the ISO and ANSI sheets, and the starter sketch."""

from pathlib import Path

from cadlink.formats.dxf.document import blank_document
from cadlink.formats.dxf.saving import document_bytes

TEMPLATES = Path(__file__).parents[1] / "templates"


def start(unit, layers):
    document = blank_document("R2000", "mm" if unit == 1 else "in")
    document.styles.add("iso3098", font="isocpeur.ttf")
    for name, (colour, weight) in layers.items():
        document.layers.add(name, color=colour, lineweight=weight)
    return document


def sheet(name, width, height, left, margin, unit):
    """Sizes are in mm. ISO 5457 leaves 20 on the left for filing, and ISO 7200's title block is 180 wide."""
    document = start(unit, {"BORDER": (7, 70), "TITLE-BLOCK": (7, 25), "CADLINK-AREA": (8, 13)})
    model = document.modelspace()

    def lines(layer, *points, close=False):
        model.add_lwpolyline([(x / unit, y / unit) for x, y in points], close=close, dxfattribs={"layer": layer})

    def box(layer, x0, y0, x1, y1):
        lines(layer, (x0, y0), (x1, y0), (x1, y1), (x0, y1), close=True)

    def text(words, x, y, size):
        attributes = {"layer": "TITLE-BLOCK", "style": "iso3098", "insert": (x / unit, y / unit)}
        model.add_text(words, height=size / unit, dxfattribs=attributes)

    right, top = width - margin, height - margin
    box("BORDER", left, margin, right, top)
    for x, y, dx, dy in (
        (width / 2, margin, 0, -5),
        (width / 2, top, 0, 5),
        (left, height / 2, -5, 0),
        (right, height / 2, 5, 0),
    ):
        lines("BORDER", (x, y), (x + dx, y + dy))
    x0 = right - 180
    cells = [
        ("Title", "{TITLE}", 0, 135, 1),
        ("Drawn by", "{AUTHOR}", 135, 180, 1),
        ("Configuration", "{SUBTITLE}", 0, 90, 0),
    ]
    cells += [("Scale", "{SCALE}", 90, 115, 0), ("Units", "{UNITS}", 115, 135, 0), ("Size", "{PAPER}", 135, 158, 0)]
    for label, value, a, b, row in [*cells, ("Sheet", "{SHEET}/{SHEETS}", 158, 180, 0)]:
        y = margin + 12 * row
        box("TITLE-BLOCK", x0 + a, y, x0 + b, y + 12)
        text(label, x0 + a + 1.5, y + 8, 2.5)
        text(value, x0 + a + 1.5, y + 1.8, 3.5 if label == "Title" else 2.5)
    box("CADLINK-AREA", left, margin + 24, right, top)
    (TEMPLATES / f"{name}.dxf").write_bytes(document_bytes(document))


def sketch():
    layers = {
        "LINKS": (7, 50),
        "GROUND": (1, 25),
        "GUIDES": (5, 25),
        "CYLINDERS": (3, 50),
        "INPUTS": (6, 25),
        "NAMES": (7, 25),
        "NOTES": (8, 18),
    }
    document = start(1, layers)
    model = document.modelspace()
    points = {"O2": (0, 0), "O4": (100, 0), "A": (15, 30), "B": (110, 70), "P": (60, 85), "C": (220, 45)}
    for ends in (("O2", "A"), ("O4", "B"), ("B", "C")):
        model.add_line(*(points[name] for name in ends), {"layer": "LINKS"})
    model.add_lwpolyline([points[name] for name in "ABP"], close=True, dxfattribs={"layer": "LINKS"})
    model.add_line(points["O2"], points["A"], {"layer": "INPUTS"})
    model.add_line((160, 45), (250, 45), {"layer": "GUIDES"})
    for name, (x, y) in points.items():
        model.add_text(
            name,
            height=4,
            dxfattribs={"layer": "NAMES", "style": "iso3098", "insert": (x + 4, y + (-8 if y < 50 else 3))},
        )
        if name.startswith("O"):
            model.add_circle((x, y), 2.5, {"layer": "GROUND"})
    notes = [
        "LINKS: a line is a link, and a closed polyline a plate. Ends that meet are hinged.",
        "GROUND: a circle or a point on each fixed pivot.",
        "GUIDES: a line through the pin that slides. Drawn over a link, it moves with it.",
        "CYLINDERS: a line from pin to pin.",
        "INPUTS: a line over the crank, or along the guide, that drives.",
        "One word beside a hinge, or beside the middle of a link, names it.",
        "Then run: cadlink import sketch.dxf",
    ]
    for row, words in enumerate(notes):
        model.add_text(words, height=3, dxfattribs={"layer": "NOTES", "style": "iso3098", "insert": (0, -25 - 7 * row)})
    document.set_modelspace_vport(190, (120, 10))
    (TEMPLATES / "sketch.dxf").write_bytes(document_bytes(document))


if __name__ == "__main__":
    sheet("iso-a4", 297, 210, 20, 10, 1)
    sheet("iso-a3", 420, 297, 20, 10, 1)
    sheet("ansi-a", 279.4, 215.9, 9.652, 9.652, 25.4)
    sheet("ansi-b", 431.8, 279.4, 15.748, 9.652, 25.4)
    sketch()
