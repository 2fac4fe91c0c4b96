"""A sheet holds several views, each at its own scale, and its marks know what they show."""

from pathlib import Path

import numpy as np
from pytest import approx

import cadlink
from cadlink.api.drawing import draw_diagram
from cadlink.drawing.diagram import Diagram, SideView
from cadlink.drawing.marks import Distance, Stroke, of_link, of_point
from cadlink.drawing.shapes import Symbol, Text
from tests.support.files import z
from tests.support.sheets import Sheet, point


def test_a_side_view_is_at_the_scale_that_its_title_states(tmp_path):
    side = SideView("Detail", [Stroke("PATHS", (0j, 3 + 4j)), Distance(0j, 3 + 4j)])
    diagram = Diagram(marks=[Stroke("LINKS", (0j, 300 + 200j))], side_views=[side])
    drawing = draw_diagram(cadlink.load("four-bar")._linkage, Path("a"), "views", {}, lambda _: diagram)
    sheet = Sheet(drawing.save(tmp_path / "a.dxf")[0])

    assert sheet.joins("LINKS", 0, 300 + 200j)
    (title,) = (text for text in sheet.texts() if text.startswith("Detail"))
    on_paper, true = map(float, title.removeprefix("Detail (").removesuffix(")").split(":"))
    ((start, end),) = sheet.segments("DETAIL-PATHS")
    assert on_paper / true > 5 * sheet.zoom
    assert (end - start) * sheet.zoom == approx((3 + 4j) * on_paper / true)

    (dimension,) = sheet.model.query("DIMENSION")
    measured = abs(point(dimension.dxf.defpoint3) - point(dimension.dxf.defpoint2))
    assert measured * dimension.override().get("dimlfac") == approx(5)
    assert sheet.overlaps() == []


def test_marks_know_their_point_and_their_link():
    solution = cadlink.load("four-bar").solve({"theta2": 40})
    drawing = solution.draw()
    (view,) = drawing._layout.scene(drawing._diagram(0)).views
    a, b, pivot = (view.view.to_paper(z(solution, name)[0]) for name in ("A", "B", "O4"))

    of_a = view.showing(of_point("A"))
    assert [shape.text for shape in of_a if isinstance(shape, Text) and shape.layer == "LABELS"] == ["A"]
    assert [shape.at for shape in of_a if isinstance(shape, Symbol)] == [approx(a)]
    (bar,) = (shape for shape in view.showing(of_link("rocker")) if shape.layer == "LINKS")
    assert np.sort_complex(bar.points) == approx(np.sort_complex([b, pivot]))


def test_the_pitch_curve_runs_one_roller_outside_the_cam(tmp_path):
    """The base circle is 30, the nose reaches 42, and the roller is 10."""
    sheet = Sheet(cadlink.load("cam-follower").solve().draw().save(tmp_path / "a.dxf")[0])
    curve = max(sheet.on("CONSTRUCTION", "LWPOLYLINE"), key=len)
    radii = [abs(point(corner)) for corner in curve.get_points("xy")]
    assert (min(radii), max(radii)) == approx((40, 52), abs=0.02)
