"""DXF is right for other people's readers, and other people's DXF is read rightly."""

import json
import re
import subprocess
from pathlib import Path

import ezdxf
import pytest
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.tools.text import MTextParser, TokenType
from pytest import approx

import cadlink
from tests.support.files import INPUTS, program
from tests.support.sheets import Sheet, point


def gdal_texts(path):
    command = [program("ogr2ogr"), "-f", "GeoJSON", "/vsistdout/", "--config", "DXF_ENCODING", "UTF-8", path]
    features = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["features"]
    return [text for each in features if (text := each["properties"].get("Text"))]


def frame(version="R2010"):
    document = ezdxf.new(version, units=4)
    document.modelspace().add_lwpolyline([(5, 5), (292, 5), (292, 205), (5, 205)], close=True)
    return document


def crank_sketch(document, space):
    space.add_line((0, 0), (30, 40))
    document.modelspace().add_point((0, 0), {"layer": "GROUND"})


def test_subscripts_are_read_as_they_were_written(run):
    run("draw four-bar -o a.dxf")
    labels = [list(MTextParser(each.text)) for each in Sheet("a.dxf").on("LABELS", "MTEXT")]
    stacks = {(tokens[0].data, token.data) for tokens in labels for token in tokens if token.type == TokenType.STACK}
    assert stacks >= {("O", ("", "2", "^")), ("O", ("", "4", "^"))}
    texts = gdal_texts("a.dxf")
    assert {"O2", "O4"} <= set(texts)
    assert any("from O2 at θ2 = " in text for text in texts)


def test_a_title_with_signs_is_printed_as_typed(run):
    run("draw", INPUTS / "braces-title.toml", "-o a.dxf")
    first, second = (each for each in Sheet("a.dxf").on("SHEET", "TEXT") if re.search("Set .a|Parts", each.dxf.text))
    assert first.plain_text() + second.plain_text() == r"Set {a,b} x^2 50%% C:\Parts"
    assert (first.get_align_enum().name, second.get_align_enum().name) == ("RIGHT", "LEFT")
    assert point(first.get_placement()[1]) == approx(point(second.get_placement()[1]))
    assert {"Set {a,b} x^2 50%% C:\\", "Parts"} <= set(gdal_texts("a.dxf"))


@pytest.mark.parametrize(
    ("flags", "media"),
    [
        ("--paper A3", "ISO_full_bleed_A3_(420.00_x_297.00_MM)"),
        ("--paper Letter", "ANSI_full_bleed_A_(11.00_x_8.50_Inches)"),
    ],
)
def test_plot_settings_are_autocads(run, flags, media):
    run("draw four-bar -o a.dxf", flags)
    document = ezdxf.readfile("a.dxf")
    layout = document.paperspace().dxf
    assert (layout.paper_size, layout.layout_flags & 1, document.header["$PSLTSCALE"]) == (media, 0, 0)
    assert document.dimstyles.get(document.header["$DIMSTYLE"]).dxf.dimtmove == 2


def test_a_template_is_whole_in_r12(run):
    document = frame()
    document.modelspace().add_ellipse((20, 20), (8, 0), 0.5, dxfattribs={"layer": "LOGO"})
    document.modelspace().add_mtext("{TITLE} at {SCALE}", {"insert": (150, 15), "char_height": 3, "layer": "WORDS"})
    document.saveas("frame.dxf")
    for template, layer, count in (("iso-a4", "BORDER", 5), ("iso-a4", "TITLE-BLOCK", 7), ("frame.dxf", "LOGO", 1)):
        run("draw four-bar --dxf-version R12 -o a.dxf --template", template)
        assert len(ezdxf.readfile("a.dxf").query(f'POLYLINE[layer=="{layer}"]')) == count
    assert re.fullmatch(r"Four-bar.* at 1:\d.*", ezdxf.readfile("a.dxf").query('TEXT[layer=="WORDS"]').first.dxf.text)


def test_a_template_that_cannot_state_the_scale_gets_our_title_block(run):
    result = run("draw four-bar --json -o a.dxf --template", INPUTS / "frame-no-placeholders.dxf")
    sheet, scale = Sheet("a.dxf"), result.json["scale"]
    assert f"This sheet is at {scale}." in result.err
    assert any(text.endswith(scale) for text in sheet.texts("SHEET"))
    assert any(text.startswith("Four-bar") for text in sheet.texts("SHEET"))
    assert sheet.overlaps() == []


def test_a_templates_fonts_and_formats_are_kept(run):
    document = frame()
    document.styles.get("Standard").dxf.font = "arial.ttf"
    document.styles.get("Standard").set_extended_font_data("Arial", bold=True)
    document.modelspace().add_mtext(r"At {\fArial|b1;\{SCALE\}}", {"insert": (200, 15), "char_height": 3})
    document.saveas("frame.dxf")
    scale = run("draw four-bar --template frame.dxf -o a.dxf --json").json["scale"]
    sheet = Sheet("a.dxf")
    style = sheet.document.styles.get("Standard")
    assert (style.dxf.font, style.get_extended_font_data()) == ("arial.ttf", ("Arial", False, True))
    assert [each.text for each in sheet.on("0", "MTEXT")] == [rf"At {{\fArial|b1;{scale}}}"]


def test_a_placeholder_that_a_script_left_unescaped(run):
    document = frame()
    document.modelspace().add_mtext(r"Office\PScale {SCALE}", {"insert": (200, 25), "char_height": 3})
    document.saveas("frame.dxf")
    scale = run("draw four-bar --template frame.dxf -o a.dxf --json").json["scale"]
    assert Sheet("a.dxf").texts("0") == [f"Office\nScale {scale}"]


def test_a_long_value_is_fitted_to_its_box(run):
    result = run("draw", INPUTS / "long-title.toml", "--template iso-a4 --field AUTHOR=Office -o a.dxf")
    sheet = Sheet("a.dxf")
    assert cadlink.load(INPUTS / "long-title.toml").title in sheet.texts("TITLE-BLOCK")
    assert (sheet.overlaps(), result.err) == ([], "")
    result = run("draw four-bar --template iso-a4 -o a.dxf --field", ("AUTHOR=" + "Design office " * 5,))
    assert "AUTHOR is too long for its box" in result.err
    assert Sheet("a.dxf").overlaps() == []


def saved_header(path):
    lines = [line.strip() for line in Path(path).read_text(errors="replace").splitlines()]
    return {name: lines[lines.index(name) + 2] for name in ("$TDCREATE", "$FINGERPRINTGUID", "$VERSIONGUID")}


def test_a_drawing_keeps_its_date_and_its_identity(run):
    frame().saveas("plan.dxf")
    run("draw four-bar --into plan.dxf -o a.dxf")
    before, after = saved_header("plan.dxf"), saved_header("a.dxf")
    assert float(after.pop("$TDCREATE")) == approx(float(before.pop("$TDCREATE")), abs=1e-7)
    assert after == before


def test_a_change_of_version_is_announced(run):
    frame("R2000").saveas("plan.dxf")
    assert run("draw four-bar --into plan.dxf -o a.dxf").err == ""
    Path("plan.dxf").write_text(Path("plan.dxf").read_text().replace("AC1015", "AC1014"))
    assert "is R14, which cannot be written. The copy is R2000." in run("draw four-bar --into plan.dxf -o a.dxf").err


@pytest.mark.parametrize("version", ["R12", "R2000", "R2018"])
@pytest.mark.parametrize("stem", ["кривошип", "a-very-long-name-for-a-four-bar-linkage"])
def test_a_block_is_replaced_whatever_its_name(run, version, stem):
    ezdxf.new(version).saveas("0.dxf")
    for name in (stem, f"{stem}2"):
        cadlink.load("four-bar").save(f"{name}.toml")
    for number, name in enumerate((stem, stem, f"{stem}2")):
        assert run(f"draw {name}.toml --into {number}.dxf -o {number + 1}.dxf").status == 0
    document = ezdxf.readfile("3.dxf")
    names = [decode_dxf_unicode(block.name) for block in document.blocks if block.name.startswith("CADLINK_")]
    assert len(names) == len(set(names)) == len(document.modelspace().query("INSERT")) == 2
    if version == "R12":
        assert all(re.fullmatch(r"[\w-]{1,31}", name, re.ASCII) for name in names)


def test_us_survey_feet_are_converted(run):
    document = ezdxf.new()
    document.header["$INSUNITS"] = 21
    crank_sketch(document, document.modelspace())
    document.saveas("plan.dxf")
    assert run("draw four-bar --at theta2=0 --into plan.dxf -o a.dxf").err == ""
    lines = ezdxf.readfile("a.dxf").blocks.get("CADLINK_four-bar").query('LINE[layer=="LINKS"]')
    assert min(line.dxf.start.distance(line.dxf.end) for line in lines) == approx(40 * 3937 / 1_200_000)
    mechanism = run("import plan.dxf -o a.toml --json").json["mechanism"]
    assert (mechanism["units"], mechanism["points"]["A"][1]) == ("ft", approx(40.00008, abs=1e-5))


def test_names_outside_the_code_page_are_imported(run):
    document = ezdxf.new("R2000")
    crank_sketch(document, document.modelspace())
    document.modelspace().add_text("Б", dxfattribs={"insert": (31, 41)})
    document.modelspace().add_mtext("Ж", {"insert": (1, -1)})
    document.saveas("a.dxf")
    assert set(run("import a.dxf -o a.toml --json").json["mechanism"]["points"]) == {"Б", "Ж"}


@pytest.mark.parametrize(
    ("line_on", "insert_on", "switched", "shows"),
    [
        ("LINKS", "PARTS", ("PARTS", "off"), True),
        ("LINKS", "PARTS", ("PARTS", "freeze"), False),
        ("0", "PARTS", ("PARTS", "off"), False),
        ("0", "PARTS", ("0", "off"), True),
        ("0", "PARTS", ("0", "freeze"), True),
        ("0", "0", ("0", "off"), False),
        ("LINKS", "0", ("0", "off"), True),
        ("LINKS", "PARTS", ("LINKS", "off"), False),
    ],
)
def test_a_block_shows_what_cad_shows(run, line_on, insert_on, switched, shows):
    document = ezdxf.new()
    document.layers.add("LINKS")
    document.layers.add("PARTS")
    block = document.blocks.new("crank")
    crank_sketch(document, block)
    block[0].dxf.layer = line_on
    document.modelspace().add_blockref("crank", (0, 0), {"layer": insert_on})
    getattr(document.layers.get(switched[0]), switched[1])()
    document.saveas("a.dxf")
    result = run("import a.dxf -o a.toml")
    assert (result.status == 0, "has 0 lines" in result.err) == (shows, not shows)


@pytest.mark.parametrize("name", ["loop-polyline", "solvespace-four-bar"])
def test_a_four_bar_from_solvespace(run, name):
    assert run("import", INPUTS / f"{name}.dxf", "-o a.toml --json").json["mobility"] == 1
    report = cadlink.load("a.toml").info().report
    assert (report.links, report.category) == (4, "crank-rocker")


def test_a_plate_that_is_closed_by_hand_stays_a_plate(run):
    document = ezdxf.new()
    document.modelspace().add_lwpolyline([(0, 0), (50, 0), (60, 30), (0, 40), (0, 0)])
    document.modelspace().add_point((0, 0), {"layer": "GROUND"})
    document.saveas("a.dxf")
    report = run("import a.dxf -o a.toml --json").json
    assert (report["mobility"], len(report["mechanism"]["links"])) == (1, 2)
    assert "was read as one plate" in " ".join(report["warnings"])
