"""Write outputs/gallery, and the page of templates that shows it."""

import shutil
import sys
import tempfile
from pathlib import Path

import cadlink

ROOT = Path(__file__).parents[1]
GALLERY = ROOT / "outputs" / "gallery"
TRACED = {
    "chebyshev": "P",
    "elliptic-trammel": "P",
    "geared-five-bar": "P",
    "jansen": "F",
    "klann": "F",
    "rolling-wheel": "P",
    "peaucellier": "P",
    "watt-straight-line": "P",
}
PAGE = """# Templates

Any command takes a template's name in place of a file. `cadlink new NAME` copies one, with its comments, and
`--set` changes its parameters. `python3 run.py gallery` writes this page and its pictures.

| name | parameters | picture |
| --- | --- | --- |
"""


def sheets():
    four_bar, excavator = cadlink.load("four-bar"), cadlink.load("excavator")
    for kind in ("dxf", "png"):
        four_bar.solve({"theta2": 50}).draw().save(GALLERY / f"four-bar.{kind}", dpi=130)
    pictures = {
        "loader": cadlink.load("loader").solve({"D.x": 290, "D.y": 200}).draw(),
        "excavator": excavator.solve({"K.x": 4000, "K.y": 900, "J.x": 4329, "J.y": 670}).draw(),
        "zone": excavator.zone("K").draw(),
        "limits": cadlink.load("shaper").info().draw(),
        "polygons": cadlink.load("shaper")
        .solve({"theta2": 30, "theta2.omega": 10})
        .draw(show=["velocity", "acceleration"]),
        "centres": four_bar.solve({"theta2": 50}).draw(show="centres"),
        "forces": cadlink.load("shaper").solve({"theta2": 30}).draw(show="forces"),
        "cam": cadlink.load("designed-cam").solve({"theta": 50}).draw(),
        "clash": cadlink.load("loader").clash().draw(),
        "load-chart": excavator.zone("L").draw(capacity=-90),
        "synthesis": cadlink.synthesize("motion").designs[0].draw(),
        "tolerance": four_bar.tolerance(general=0.1).draw(),
        "figure": four_bar.solve({"theta2": 50}).draw(trace="P", width="120mm", hide=["other", "dimensions"]),
        "family": four_bar.plot("rocker.angle", at={"l2": [25, 30, 35, 40]}).draw(width="140mm"),
    }
    for name, drawing in pictures.items():
        drawing.save(GALLERY / f"{name}.png", dpi=110)
    cadlink.load("jansen").animate(frames=36, trace="F", hide=["other", "construction"], width="90mm").save(
        GALLERY / "jansen.gif"
    )


def editor():
    sys.path.append(str(ROOT))
    from playwright.sync_api import sync_playwright

    from tests.support.editor import CHROMIUM, OFFLINE, Server, User

    with tempfile.TemporaryDirectory() as folder, Server(folder, "four-bar") as server, sync_playwright() as playwright:
        user = User(playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE), server.address)
        user.page.wait_for_selector("[data-point=P]")
        user.press("Paths")
        user.wait()
        user.page.mouse.move(0, 0)
        user.page.screenshot(path=GALLERY / "editor.png")


def templates():
    rows = []
    for name in cadlink.templates():
        mechanism = cadlink.load(name)
        drawing = mechanism.solve().draw(
            width="80mm", trace=TRACED.get(name, ()), hide=["other", "construction", "dimensions"]
        )
        drawing.save(GALLERY / "templates" / f"{name}.png", dpi=90)
        picture = f"![{name}](../outputs/gallery/templates/{name}.png)"
        rows.append(f"| `{name}`<br>{mechanism.title} | {', '.join(mechanism.parameters)} | {picture} |\n")
    (ROOT / "docs" / "templates.md").write_text(PAGE + "".join(rows), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    shutil.rmtree(GALLERY, ignore_errors=True)
    sheets()
    editor()
    templates()
