"""SVG, PNG, PDF, GIF and HTML."""

import json
import os
import re
import subprocess
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence
from pytest import approx

import cadlink
from tests.support.files import case, program, to_toml
from tests.support.sheets import Sheet, ink_extent, librecad_print, picture

BARE = "--hide construction,other,dimensions,labels,table,procedure,frame,title,scalebar"
MARKUP = '</title></script><b onload="x">&amp; $x^$ θ'


def test_pdf_has_a_page_for_each_configuration_at_true_size(run):
    assert run("draw four-bar --at theta2=40,80,120 -o all.pdf --paper A4 --scale 1:2", BARE).status == 0
    facts = subprocess.run([program("pdfinfo"), "all.pdf"], capture_output=True, text=True, check=True).stdout
    assert re.search(r"Pages: +3\n.*841.89 x 595.27", facts, re.S)
    run("draw truss -o truss.pdf --scale 1:50", BARE)
    brackets = 10.8
    assert ink_extent(picture(Path("truss.pdf")))[2] == approx(5000 / 50 + brackets, abs=0.6)


def test_every_format_has_the_layout_of_the_dxf(run):
    for kind in ("dxf", "pdf", "png"):
        run(
            "draw shaper --dpi 127 -o",
            f"{kind}.{kind}",
            "--hide labels,dimensions,table,procedure,title,scalebar,frame,construction",
        )
    with Image.open("png.png") as image:
        extents = [ink_extent(each) for each in (np.asarray(image.convert("L")), picture(Path("pdf.pdf")))]
    assert extents == [approx(ink_extent(librecad_print(Path("dxf.dxf").resolve())), abs=0.7)] * 2


@pytest.mark.parametrize(
    "command",
    [
        "draw shaper",
        "draw four-bar",
        "zone five-bar --point P",
        "plot four-bar --y rocker.angle",
        "draw four-bar --limits",
    ],
)
def test_a_figure_has_its_stated_width_and_is_cropped(run, command):
    assert (
        run(command, "--figure --width 4in --dpi 127 -o f.png").status
        == run(command, "--width 4in -o f.svg").status
        == 0
    )
    assert ET.parse("f.svg").getroot().get("width") == "101.6mm"
    with Image.open("f.png") as image:
        left, _, wide, tall = ink_extent(np.asarray(image.convert("L")))
        assert (image.width, left > 0.3, left + wide < 101.3) == (508, True, True)
        assert image.height / 5 - tall < 12


def test_styles(run):
    def pixels(flags):
        run("draw four-bar --figure --dpi 60 -o f.png", flags)
        with Image.open("f.png") as image:
            return np.asarray(image.convert("RGBA")).astype(int)

    colour, mono, clear = (pixels(flags) for flags in ("", "--style mono", "--style transparent"))
    assert (np.ptp(colour[..., :3], axis=2).max() > 100, np.ptp(mono[..., :3], axis=2).max()) == (True, 0)
    assert (colour[0, 0, 3], clear[0, 0, 3], clear[..., 3].max()) == (255, 0, 255)


def test_svg_needs_no_font_and_keeps_titles_as_text(make):
    svg = make(case("four-bar") | {"title": MARKUP}).solve().draw()._repr_svg_()
    root = ET.fromstring(svg)
    assert root.find("{*}title").text == MARKUP
    assert root.find(f".//{{*}}path[@id='c{ord('θ'):x}']").get("d")
    assert {element.tag.partition("}")[2] for element in root.iter()} == {
        "svg",
        "title",
        "defs",
        "path",
        "rect",
        "g",
        "use",
        "text",
    }


def test_pdf_carries_its_font_and_its_text(make, tmp_path):
    (path,) = make(case("four-bar") | {"title": "$x^$ θ"}).solve().draw().save(tmp_path / "s.pdf")
    assert (
        "$x^$ θ" in subprocess.run([program("pdftotext"), path, "-"], capture_output=True, check=True).stdout.decode()
    )
    assert re.search(
        r"DejaVuSans.* yes +yes",
        subprocess.run([program("pdffonts"), path], capture_output=True, text=True, check=True).stdout,
    )


def test_steps_build_up_and_highlight_what_is_new(run):
    sheets = [Sheet(name) for name in run("draw four-bar --steps --json -o step.dxf").json["files"]]
    assert [sorted(set(sheet.texts("LABELS")) - {"O2", "O4"}) for sheet in sheets] == [
        [],
        ["A"],
        ["A", "B", "B'"],
        ["A", "B", "B'", "P", "P'"],
    ]
    assert sheets[2].arcs("NEW-CONSTRUCTION", 100, 70)
    assert sheets[3].arcs("CONSTRUCTION", 100, 70)
    assert len({sheet.on("LABELS")[0].dxf.insert for sheet in sheets}) == 1


def test_gif_has_its_frames_and_a_rocker_turns_back(run):
    assert run("animate triple-rocker --frames 12 --width 80mm -o a.gif").status == 0
    with Image.open("a.gif") as image:
        frames = [np.asarray(frame.convert("L")) for frame in ImageSequence.Iterator(image)]
    assert len(frames) == 12
    assert (frames[1] == frames[11]).all()
    assert (frames[1] != frames[2]).any()


DRIVE = """<script>
const seen = {}, value = () => document.querySelector("#values tr:last-child td:last-child").textContent;
const slider = document.querySelector("input[type=range]");
const layer = () => document.querySelector("#stage [data-layer=CONSTRUCTION]");
slider.value = 2; slider.dispatchEvent(new Event("input"));
seen.value = value(); seen.arcs = layer().innerHTML;
seen.dashed = !!document.querySelector("#stage [data-layer=LINKS-ALT]");
document.querySelector("input[name=construction]").click(); seen.hidden = layer().style.display;
document.getElementById("play").click();
setTimeout(() => {
  document.getElementById("play").click(); const paused = slider.value;
  setTimeout(() => {
    seen.moved = paused !== "2" && seen.arcs !== layer().innerHTML;
    Object.assign(seen, {paused: paused === slider.value, arcs: 0});
    seen.title = document.querySelector("h1").textContent;
    document.body.textContent = "RESULT" + encodeURIComponent(JSON.stringify(seen)) + "END";
  }, 1500);
}, 1500);
</script>"""


def test_page_works_offline_in_chromium(run, tmp_path):
    from urllib.parse import unquote

    Path("m.toml").write_text(to_toml(case("four-bar") | {"title": MARKUP}), encoding="utf-8")
    assert run("animate m.toml --at theta2=0..360:20 -o page.html").status == 0
    page = Path("page.html").read_text(encoding="utf-8")
    assert not re.search(r"""(src|href)=\\?["'](?!#)""", page)
    Path("driven.html").write_text(page.replace("</body>", DRIVE + "</body>"), encoding="utf-8")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync"
    flags += " --virtual-time-budget=5000 --dump-dom" + " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [
        program("chromium"),
        *flags.split(),
        f"--user-data-dir={tmp_path / 'profile'}",
        (tmp_path / "driven.html").as_uri(),
    ]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    seen = json.loads(unquote(re.search(r"RESULT(%7B.*)END", dom)[1]))
    assert seen == {
        "value": "2.92",
        "arcs": 0,
        "dashed": True,
        "hidden": "none",
        "moved": True,
        "paused": True,
        "title": MARKUP,
    }


def test_page_has_a_slider_for_each_input(tmp_path):
    (path,) = cadlink.load("loader").animate({"Z1": [120, 140, 160]}).save(tmp_path / "a.html")
    data = json.loads(re.search(r'application/json">(.*?)</script>', path.read_text(encoding="utf-8"))[1])
    assert [(each["name"], each["values"][-1]) for each in data["inputs"]] == [("Z1", "160.0"), ("Z2", "150.0")]
    assert len(data["frames"]) == np.prod([len(each["values"]) for each in data["inputs"]])


@pytest.mark.parametrize(
    "command",
    [
        "draw four-bar -o a.jpg",
        "draw four-bar -o a.png --format svg",
        "draw four-bar --width 1mm",
        "draw four-bar -o a.svg --style neon",
        "draw four-bar --dxf-version R14",
        "animate four-bar -o a.mp4",
        "animate truss",
        "draw four-bar --template iso --field AUTOR=x",
        "draw four-bar --steps --at theta2=1,2",
        "draw four-bar -o a.png --dpi 2400 --paper A0",
    ],
)
def test_bad_input_writes_nothing(run, command):
    assert (run(command).status, list(Path().iterdir())) == (2, [])
