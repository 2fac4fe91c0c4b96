"""The editor in Chromium, worked by mouse and keyboard."""

import cmath
import csv
import math
import re
import shlex

import pytest
from playwright.sync_api import expect, sync_playwright
from pytest import approx

import cadlink
from tests.checking.test_drawings import apex
from tests.support.editor import OFFLINE, Server, User
from tests.support.files import ROOT, program
from tests.support.sheets import Sheet, point

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    chromium = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=OFFLINE)


@pytest.fixture
def start(browser, tmp_path):
    started = []

    def user(*source):
        server = Server(tmp_path, *source)
        started.append(found := User(browser, server.address))
        found.server = server
        found.page.wait_for_selector("[data-point]" if source else "#blank")
        return found

    yield user
    for each in started:
        each.context.close()
        each.server.stop()
        assert each.faults == []


def blank(user):
    user.page.click("#blank")
    expect(user.page.locator("#status")).to_contain_text("Place a pivot")
    return user


def hinges(path):
    return [point(each.dxf.insert) for each in Sheet(path).on("JOINTS", "INSERT")]


def has(places, wanted):
    return min(abs(each - wanted) for each in places) < 1e-6


def test_a_four_bar_from_a_blank_page_to_its_sheet(start, tmp_path, run):
    user = blank(start())
    page = user.page
    user.click((0, 0), (91, 1))
    user.type("100")
    user.press("Bar")
    for ends, length in ((("O2", (21, 29)), "40"), (("A", (108, 62)), "110"), (("B", "O4"), "70")):
        user.click(*ends)
        user.type(length)
    expect(page.locator("#status")).to_contain_text("Mobility 1crank-rockerStill free: link2")
    user.press("Input")
    user.click_between("O2", "A")
    user.press("Fit")

    user.drag("A", (0, 60), (-30, 30))
    assert user.value("theta2") == approx(135, abs=1)
    user.fill("theta2", "120")
    open_text, a = user.text, cmath.rect(40, math.radians(120))
    user.click("B'")
    crossed = apex(a, 100, 110, 70, -1)
    expect(page.locator("#answers")).to_contain_text(f"{crossed.real:.1f}, {crossed.imag:.1f}")
    page.keyboard.press("Control+z")
    expect(page.locator("#text")).to_have_value(open_text)
    user.press("Redo")

    user.press("Save")
    user.fill("File name", "mine")
    expect(page.locator("#file-state")).to_have_text("saved")
    assert complex(*cadlink.load(tmp_path / "mine.toml").solve({"theta2": 120}).points["B"][0]) == approx(crossed)

    user.press("Sheet and downloads")
    expect(page.get_by_alt_text("The sheet")).to_be_visible()
    sheet = user.download("DXF", tmp_path / "downloads")
    assert all(has(hinges(sheet), each) for each in (0, 100, a, crossed))
    assert run(tuple(shlex.split(page.locator("#command").text_content())[1:])).status == 0
    assert (tmp_path / "mine.dxf").read_bytes() == sheet.read_bytes()
    user.press("Close")

    user.drop(sheet)
    user.press("Check it")
    expect(page.locator("#question")).to_contain_text("mine.dxf is right")


def test_a_slider_crank_in_inches_stops_at_its_limit(start, tmp_path):
    user = blank(start())
    page = user.page
    page.get_by_label("units").select_option("in")
    user.click((0, 0))
    page.keyboard.press("b")
    user.drag("O2", (2, 2))
    user.drag("A", (8, 0))
    page.keyboard.press("s")
    user.click("B", (10, 0))
    page.keyboard.press("i")
    user.click_between("O2", "A")
    page.keyboard.press("Escape")
    for label, size in (("O2-A", "3"), ("A-B", "2 1/2"), ("s offset", "1")):
        user.fill(label, size)
    user.fill("theta2", "30")
    user.press("Sheet and downloads")
    a = cmath.rect(3, math.radians(30))
    assert has(hinges(user.download("DXF", tmp_path)), complex(a.real + math.sqrt(2.5**2 - 0.5**2), 1))
    rows = list(csv.DictReader(user.download("CSV", tmp_path).read_text().splitlines()))
    assert float(rows[0]["theta2"]) >= -30
    assert all(row["s"] for row in rows)
    user.press("Close")

    user.press("Fit")
    user.drag("A", (3, 0), (1, -2))
    assert user.value("theta2") == approx(-30, abs=1e-2)
    expect(page.locator("#messages")).to_contain_text("theta2 = -30° is a limit")
    user.press("Play")
    page.wait_for_function("() => document.querySelector('[aria-label=theta2]').value > 0")


def test_text_and_drawing_follow_each_other_and_nothing_is_lost(start, tmp_path):
    path, text = tmp_path / "mine.toml", (ROOT / "templates" / "four-bar.toml").read_text(encoding="utf-8")
    path.write_text(text, encoding="utf-8")
    user = start("mine.toml")
    page = user.page
    user.fill("O2-A = l2", "30")
    text = text.replace("l2 = 40", "l2 = 30")
    assert user.text == text

    place = user.pixel("B")
    page.fill("#text", text.replace('O4-B = "l4"', 'O4-B = "l5"'))
    expect(page.locator("#lines .faulty")).to_have_text('O4-B = "l5"')
    expect(page.locator("#fault")).to_contain_text("not in [parameters]")
    assert user.pixel("B") == place
    page.reload()
    expect(page.locator("#lines .faulty")).to_have_text('O4-B = "l5"')
    expect(page.locator("[data-point=B]")).to_be_attached()

    name = "<img src=x onerror=fail()>".replace("=", ":")
    page.fill("#text", text := text.replace("rocker = [", f'"{name}" = [').replace("l4 = 70", "l4 = 80"))
    expect(page.locator("#answers")).to_contain_text(name)
    assert page.locator("#editor img").count() == 0

    path.write_text("# someone else's\n")
    expect(page.locator("#banner")).to_contain_text("changed by something else")
    user.press("Save")
    user.press("Cancel")
    assert path.read_text() == "# someone else's\n"
    user.press("Save")
    user.press("Overwrite")
    expect(page.locator("#file-state")).to_have_text("saved")
    assert path.read_text(encoding="utf-8") == text

    user.server.stop()
    expect(page.locator("#banner")).to_contain_text("cadlink has stopped")
    assert user.download("Download it", tmp_path / "kept").read_text(encoding="utf-8") == text


def test_a_template_with_all_that_can_be_shown_and_a_dropped_sketch(start):
    user = start()
    page = user.page
    page.click("[data-template=excavator]")
    page.wait_for_selector("[data-point=L]")
    for layer in ("Paths", "Velocities", "Forces", "Chart", "Zone"):
        user.press(layer)
    for layer in ("PATHS", "VELOCITY", "FORCES", "PARTS"):
        expect(page.locator(f"#picture path[data-layer={layer}]").first).to_be_attached()
    expect(page.locator("#zone")).to_have_class("filled")
    cursor = page.locator("#curve circle").get_attribute("cx")
    user.drag("L", (4500, 0), (5000, 800))
    assert page.locator("#curve circle").get_attribute("cx") != cursor
    assert user.pixel("L") == approx(user.pixel((5000, 800)), abs=2)

    user.drop(ROOT / "templates" / "sketch.dxf")
    user.press("Open it")
    expect(page.locator("#file-name")).to_have_text("sketch.toml")
    expect(page.locator("#status")).to_contain_text(re.compile("Mobility 1"))
