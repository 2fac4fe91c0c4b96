"""What the editor's edits do to a file, and how a mechanism moves by hand."""

import json
import math
import re
import shlex
import tomllib

import pytest
from pytest import approx

import cadlink
from cadlink.editor.document import BLANK
from cadlink.editor.draft import Draft
from cadlink.editor.edits import apply_edit
from cadlink.editor.exports import Export
from cadlink.editor.fields import describe_things


def template(name):
    return cadlink.load(name).to_toml()


def edited(text, *edits):
    draft = Draft(text, cadlink.Setting(), cadlink.Live)
    for edit in edits:
        apply_edit(draft, edit)
    return draft


def draw(tool, *spots):
    """A spot is a point's name, a place, or a link's name with a place."""

    def spot(each):
        if isinstance(each, str):
            return {"point": each, "place": [0, 0]}
        return {"link": each[0], "place": each[1:]} if len(each) == 3 else {"place": each}

    return {"tool": tool, "spots": list(map(spot, spots))}


def comments(text):
    return re.findall(r"#.*", text)


@pytest.mark.parametrize("name", [each for each in cadlink.templates() if each != "platform"])
def test_every_template_is_shown_and_a_point_can_be_renamed(name):
    before = edited(template(name))
    point = before.live.mechanism.points[-1]
    after = edited(before.text, {"rename": point, "kind": "point", "text": "tip 1"})
    assert after.places["tip 1"] == approx(before.places[point])
    assert comments(after.text) == comments(before.text)
    picture = after.live.picture(show=["construction", "parts", "paths", "velocities", "forces"], chart="tip 1.y")
    assert any(each["layer"] == "LINKS" for each in picture["shapes"])
    json.dumps([picture, describe_things(after), after.live.drivers(), after.live.summary], allow_nan=False)


def test_a_new_entry_goes_before_the_comment_of_the_next_table():
    text = template("four-bar").replace("[links]", "# The links\n[links]")
    draft = edited(text, draw("pivot", (150, 0)), draw("bar", "B", (170, 60)), draw("bar", "C", "O6"))
    assert comments(draft.text) == comments(text)
    assert re.search(r"C = \[.*\]\n\n# The links\n\[links\]", draft.text)
    assert draft.live.summary["mobility"] == 1


def test_a_hoist_with_a_cylinder_on_its_boom():
    steps = draw("pivot", (0, 0)), draw("bar", "O2", (80, 60)), draw("cylinder", (50, 0), ("link2", 41, 29))
    solution = edited(BLANK, *steps).live.mechanism.solve({"Z1": 50})
    assert solution["link2.angle"][0] == approx(60, abs=0.3)


def test_a_slider_on_a_link():
    steps = draw("pivot", (0, 0)), draw("pivot", (0, -80)), draw("bar", "O2", (30, 0)), draw("bar", "O4", (60, 80))
    draft = edited(BLANK, *steps, draw("slider", "A", ("link3", 45, 40)), draw("input", ("link2", 10, 0)))
    assert draft.live.mechanism.solve({"theta2": 180})["link3.angle"][0] == approx(math.degrees(math.atan2(80, -30)))


def test_the_first_typed_size_sets_the_scale():
    steps = draw("pivot", (0, 0)), draw("pivot", (100, 0)), draw("bar", "O2", (0, 40))
    draft = edited(BLANK, *steps, {"key": ["distance", "O4"], "text": "5", "rough": True})
    assert draft.places == approx({"O2": 0, "O4": 5, "A": 2j})


def test_a_flip_is_kept_in_the_file_unless_the_sketch_places_more():
    draft = edited(template("four-bar"), {"flip": "B"})
    wanted = cadlink.load("four-bar").solve({"theta2": 200}, flip="B").points["P"]
    assert cadlink.loads(draft.text).solve({"theta2": 200}).points["P"] == approx(wanted)
    draft = edited(template("shaper"), {"flip": "C"})
    assert (draft.text, draft.setting.flip) == (template("shaper"), ("C",))


def test_the_assembly_and_the_angle_outlast_sizes_that_do_not_close():
    draft = Draft(template("four-bar"), cadlink.Setting({"theta2": 30}), cadlink.Live)
    apply_edit(draft, {"flip": "B"})
    for name, size in (("l2", "2"), ("l4", "9"), ("l3", "7"), ("l1", "6")):
        apply_edit(draft, {"key": ["parameters", name], "text": size})
    assert (draft.setting.values, draft.setting.flip) == ({"theta2": 30}, ())
    assert cadlink.loads(draft.text).solve({"theta2": 30})["rocker.angle"][0] == approx(-143.66, abs=0.01)


def test_a_dragged_pivot_changes_the_parameters_that_place_it():
    draft = edited(template("four-bar"), {"move": "O4", "to": [120, 50]})
    parameters = draft.live.mechanism.parameters
    assert [parameters["l1"], parameters["theta1"]] == approx([130, math.degrees(math.atan2(5, 12))], abs=0.01)


def test_an_input_takes_a_range_and_a_speed():
    typed = ({"key": ["inputs", "theta2", key], "text": text} for key, text in (("range", "0..90"), ("speed", "60rpm")))
    live = edited(template("four-bar"), *typed).live
    assert live.drivers()["theta2"]["high"] == 90
    assert dict(live.picture(show="velocities")["answers"])["theta2.omega"] == "6.283 rad/s"


def test_deleting_takes_along_what_depends_on_it():
    draft = edited(template("slider-crank"), {"delete": "rod", "kind": "link"})
    document = tomllib.loads(draft.text)
    assert (list(document["lengths"]), document["sliders"], list(document["inputs"])) == (["O2-A"], {}, ["theta2"])
    assert draft.live.fault is None
    draft = edited(template("four-bar"), {"delete": "P", "kind": "point"})
    assert draft.live.mechanism.links["coupler"] == ("A", "B")


def test_reshaping_changes_the_sizes_that_lead_to_a_point():
    draft = edited(template("four-bar"), {"move": "B", "to": [100, 80]})
    assert draft.places["B"] == approx(100 + 80j, abs=0.1)
    assert draft.live.mechanism.parameters["l4"] == 80


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        ({"key": ["parameters", "l2"], "text": "-4"}, "more than zero"),
        ({"key": ["parameters", "l2"], "text": "4,5"}, "plain arithmetic"),
        ({"rename": "A", "kind": "point", "text": "B"}, "is taken"),
        (draw("bar", "O2", "O4"), "both fixed"),
        (draw("bar", "A", "B"), "joined by coupler"),
        (draw("input", ("crank", 5, 5)), "theta2 drives that already"),
    ],
)
def test_an_edit_that_makes_no_sense_is_refused(edit, words):
    with pytest.raises(cadlink.InputError, match=words):
        edited(template("four-bar"), edit)


@pytest.mark.parametrize(
    ("old", "new"),
    [("l3 = 110", "l3 = 110 mm"), ('A-P = "p"', 'A-P = "q"'), ("[angles]", "[angels]"), ("start =", "strat =")],
)
def test_a_fault_has_its_line(old, new):
    text = template("four-bar").replace(old, new)
    live = cadlink.Live(text)
    assert live.mechanism is None
    assert new in text.split("\n")[live.line - 1]


def test_it_stops_at_a_limit_and_never_jumps_a_gap():
    mechanism = cadlink.load("double-rocker")
    live, (low, high) = cadlink.Live(mechanism.to_toml()), mechanism.info().report.circuits[0].range
    for wanted, limit in ((high + 20, high), (-(low + high) / 2, low)):
        moved = live.move({"theta2": wanted})
        assert moved.values["theta2"] == approx(limit, abs=1e-3)
        assert "is a limit" in moved.stop
    assert "end of its range" in cadlink.Live(template("excavator")).move({"Z1": 5000}).stop


def test_it_says_what_is_free_and_what_is_over_constrained():
    assert (
        "Still free" in edited(template("five-bar"), {"delete": "theta5", "kind": "input"}).live.summary["remarks"][0]
    )
    assert "structure" in edited(template("four-bar"), draw("bar", "A", "O4")).live.summary["remarks"][0]
    assert "only 1 freedom" in edited(template("four-bar"), draw("input", ("rocker", 0, 0))).live.summary["remarks"][0]


@pytest.mark.parametrize(("kind", "show"), [("svg", ["velocity", "centres"]), ("pdf", []), ("csv", ["velocity"])])
def test_a_download_is_what_its_command_makes(run, tmp_path, kind, show):
    (path := tmp_path / "my link.toml").write_text(template("triple-rocker"), encoding="utf-8")
    live = cadlink.Live(path.read_text(encoding="utf-8"), path)
    export = Export(live, live.move({"theta2": -70}, cadlink.Setting(flip=["B"])), path.name, show=show, trace=["B"])
    export.write(kind, tmp_path / f"page.{kind}")
    assert run(tuple(shlex.split(export.command(kind))[1:])).status == 0
    assert (tmp_path / f"my link.{kind}").read_bytes() == (tmp_path / f"page.{kind}").read_bytes()
