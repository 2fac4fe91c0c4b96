"""Letters as LibreCAD prints them, measured on the print."""

import ezdxf
import numpy as np
import pytest
from scipy import ndimage

from tests.support.sheets import Sheet, librecad_print, picture

PER_MM = 30


def letters_of(label, path):
    """The left, right and height in mm of each blot of ink, when all but one text is rubbed out."""
    document = ezdxf.readfile(path)
    model = document.modelspace()
    for entity in list(model):
        if entity.dxftype() not in ("TEXT", "MTEXT") or entity.dxf.layer != "LABELS" or Sheet.words(entity) != label:
            model.delete_entity(entity)
    document.saveas(path)
    librecad_print(path)
    blots = ndimage.find_objects(ndimage.label(picture(path.with_suffix(".pdf"), PER_MM) < 128, np.ones((3, 3)))[0])
    return np.array(sorted((x.start, x.stop, y.stop - y.start) for y, x in blots)) / PER_MM


def test_a_subscript_prints_large_enough_to_read(run, tmp_path):
    run("draw four-bar --figure -o a.dxf")
    _, subscript = letters_of("O4", tmp_path / "a.dxf")
    pen = 0.25
    assert subscript[2] - pen >= 1.75, "1.8 mm, to within a dot and a half"


def test_a_prime_sits_against_its_letter(run, tmp_path):
    run("draw four-bar --figure -o a.dxf")
    letter, prime = letters_of("B'", tmp_path / "a.dxf")
    assert prime[0] - letter[1] < 1.2


@pytest.mark.parametrize(
    "command", ["draw four-bar", "draw four-bar --overlay --at theta2=0..300:60", "zone excavator --point K"]
)
def test_only_large_names_are_stacked(run, command):
    run(command, "-o a.dxf")
    sheet = Sheet("a.dxf")
    stacked = [each for each in sheet.flat() if each.dxftype() == "MTEXT" and "\\S" in each.text]
    assert min(each.dxf.char_height for each in stacked) * sheet.zoom * 4 / 9 > 1.8
    assert not any("\\S" in each.dxf.text for each in sheet.model.query("DIMENSION"))
