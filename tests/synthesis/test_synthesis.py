import cmath
import math
from pathlib import Path

import numpy as np
import pytest
import shapely
from pytest import approx

import cadlink
from cadlink.synthesis.screening import merit
from tests.checking.test_drawings import apex
from tests.support.files import INPUTS, to_toml, turn_between, z
from tests.support.sheets import Sheet

POSES = [[0, 0, 0], [40, 25, 20], [70, 20, 55]]


@pytest.fixture
def synthesize(tmp_path):
    def run(task="motion", **keys):
        (tmp_path / "task.toml").write_text(to_toml({"task": task, **keys}), encoding="utf-8")
        return cadlink.synthesize(tmp_path / "task.toml")

    return run


def positions(angles, sides=None, lengths=(100, 35, 105, 80), point=0.5 + 0.4j):
    """Of a four-bar, by the cosine rule: the coupler's poses, the timed path, and the pairs of angles."""
    frame, crank, coupler, rocker = lengths
    rows = []
    for angle, side in zip(angles, sides or [1] * len(angles), strict=True):
        a = cmath.rect(crank, math.radians(angle))
        b = apex(a, frame, coupler, rocker, side)
        p = a + (b - a) * point
        rows.append(
            (
                [p.real, p.imag, math.degrees(cmath.phase(b - a))],
                [p.real, p.imag, angle],
                [angle, math.degrees(cmath.phase(b - frame))],
            )
        )
    return [list(column) for column in zip(*rows, strict=True)]


def random_positions(seed, count):
    random = np.random.default_rng(seed)
    lengths = (100, random.uniform(20, 40), random.uniform(90, 120), random.uniform(65, 100))
    angles = (random.uniform(0, 360) + np.cumsum(random.uniform(25, 70, count))).tolist()
    return positions(angles, None, lengths, complex(*random.uniform(-1, 1.5, 2)))


def assert_meets(design, path, wanted, within=1e-9):
    """Some assembly of the saved file has the wanted values at each position; the primary one, if it is sound."""
    mechanism = cadlink.load(design.save(path))
    every = mechanism.solve(design.given).assemblies()
    misses = [
        np.abs(np.radians(turn_between(every[name], np.array(values)[every.configuration])))
        if "angle" in name
        else np.abs(every[name] - np.array(values)[every.configuration]) / mechanism.size
        for name, values in wanted.items()
    ]
    meets = (np.max(misses, axis=0) < within) & (every.primary | bool(design.defects))
    assert set(every.configuration[meets]) == set(range(len(next(iter(wanted.values())))))


def has_pivots(found, *pivots):
    return [
        d
        for d in found.designs
        if None not in (g := d.to_dict()["ground_pivots"]) and np.allclose(sorted(g), sorted(pivots), atol=1e-5)
    ]


@pytest.mark.parametrize("count", [2, 3, 4, 5])
@pytest.mark.parametrize("seed", range(4))
def test_motion_generation(synthesize, tmp_path, seed, count):
    poses = random_positions(seed, count)[0]
    found = synthesize(poses=poses)
    assert found.problem is None
    for design in found.designs:
        assert_meets(
            design,
            tmp_path / "d.toml",
            dict(zip(("P.x", "P.y", "coupler.angle"), zip(*poses, strict=True), strict=True)),
        )
    if count < 5:
        assert (
            len({tuple(np.round(d.to_dict()["ground_pivots"]).ravel()) for d in found.designs})
            == len(found.designs)
            > 1
        )


@pytest.mark.parametrize("seed", range(30))
def test_five_poses_give_back_the_original_linkage(synthesize, seed):
    found = synthesize(poses=random_positions(seed, 5)[0])
    (original,) = has_pivots(found, [0, 0], [100, 0])
    assert original.defects == []
    assert (len(found.to_dict()["dyads"]), len(found.designs)) in [(2, 1), (4, 6)]
    assert [bool(design.defects) for design in found.designs] == sorted(
        bool(design.defects) for design in found.designs
    )


@pytest.mark.parametrize("count", [3, 4, 5])
@pytest.mark.parametrize("seed", range(2))
def test_path_and_function_generation(synthesize, tmp_path, seed, count):
    _, points, pairs = random_positions(seed, count)
    path, function = synthesize("path", points=points), synthesize("function", pairs=pairs, method="dyad")
    assert (path.problem, function.problem) == (None, None)
    for design in path.designs:
        assert design.given["theta2"] == [row[2] for row in points]
        assert_meets(
            design, tmp_path / "d.toml", {"P.x": [row[0] for row in points], "P.y": [row[1] for row in points]}
        )
    for design in function.designs:
        assert_meets(design, tmp_path / "d.toml", {"output.angle": [row[1] for row in pairs]})
    assert count < 5 or has_pivots(path, [0, 0], [100, 0])


def test_chosen_pivots_and_turns_give_the_same_linkage(synthesize):
    poses, _, pairs = positions([20, 70, 130])
    (design,) = synthesize(poses=poses, ground_pivots=[[0, 0], [100, 0]]).designs
    assert list(design.to_dict()["lengths"].values()) == approx([100, 35, 105, 80])
    assert has_pivots(synthesize(poses=poses, moving_pivots=design.to_dict()["moving_pivots"]), [0, 0], [100, 0])
    turns = (np.array(pairs[1:]) - pairs[0]).T.tolist()
    assert has_pivots(synthesize(poses=poses, turns=turns), [0, 0], [100, 0])
    assert has_pivots(
        synthesize(poses=poses[:2], ground_pivots=[[0, 0], [100, 0]], turns=[row[:1] for row in turns]),
        [0, 0],
        [100, 0],
    )
    four = synthesize(poses=positions([20, 70, 130, 200])[0], ground_pivots=[[0, 0], [100, 0.5]])
    assert four.designs[0].to_dict()["ground_pivots"][0] == approx([0, 0], abs=1e-6)
    assert "centre-point curve" in four.notes[0]


def test_a_pivot_at_infinity_becomes_a_slider(synthesize, tmp_path):
    solution = cadlink.load("slider-crank", e=12).solve({"theta2": [10, 60, 120, 170, 250]})
    p = z(solution, "A") + (z(solution, "B") - z(solution, "A")) * (0.4 + 0.3j)
    wanted = {"P.x": p.real, "P.y": p.imag, "coupler.angle": solution.angles["rod"]}
    poses = np.column_stack(list(wanted.values())).tolist()
    found = synthesize(poses=poses)
    (design,) = (d for d in found.designs if d.to_dict()["ground_pivots"] == [approx([0, 0], abs=1e-6), None])
    assert design.defects == []
    for each in found.designs:
        assert_meets(each, tmp_path / "d.toml", wanted)
    three = synthesize(poses=poses[:3], moving_pivots=[solution.points[name][0].tolist() for name in "AB"])
    assert three.designs[0].to_dict()["ground_pivots"][1] is None


@pytest.mark.parametrize(
    ("defect", "arguments"),
    [
        ("circuit", ([20, 70, 130, 190, 250], [1, 1, -1, 1, 1])),
        ("order", ([20, 130, 70, 190, 250],)),
        ("branch", ([0, 50, 100, 90, 20], [1, 1, 1, -1, -1], (100, 55, 70, 65))),
    ],
)
def test_each_kind_of_defect_is_named(synthesize, defect, arguments):
    found = synthesize("path", points=positions(*arguments)[1])
    assert [design.defects for design in has_pivots(found, [0, 0], [100, 0])] == [[defect]]


def test_requirements_are_met_or_named(synthesize):
    require = {"crank": True, "transmission": 30, "lengths": [15, 200], "region": [[-100, -150], [150, -10]]}
    found = synthesize(poses=POSES, require=require)
    assert found.problem is None
    for design in found.designs:
        circuit, entry = design.mechanism.info().to_dict()["circuits"][0], design.to_dict()
        assert circuit["range"] == [-180, 180]
        assert 30 <= circuit["transmission_angles"]["B"][0] < circuit["transmission_angles"]["B"][1] <= 150
        assert all(15 <= size <= 200 for size in entry["lengths"].values())
        assert all(-100 <= x <= 150 and -150 <= y <= -10 for x, y in entry["ground_pivots"])
    assert "Relax lengths" in synthesize(poses=POSES, require={"lengths": [1, 2]}).problem


def test_freudenstein_gives_back_the_four_bar_and_the_slider_crank(synthesize):
    for angles in ([20, 70, 130], list(range(0, 300, 30))):
        (design,) = synthesize("function", pairs=positions(angles)[2]).designs
        assert list(design.to_dict()["lengths"].values()) == approx([100, 35, 105, 80])
        travels = [
            [t, 30 * math.cos(math.radians(t)) + math.sqrt(90**2 - (30 * math.sin(math.radians(t)) - 12) ** 2)]
            for t in angles
        ]
        (design,) = synthesize("function", pairs=travels, linkage="slider-crank").designs
        assert list(design.to_dict()["lengths"].values()) == approx([30, 90])


def test_chebyshev_spacing_and_structural_error(run):
    assert run("new function").status == 0
    (entry,) = run("synth function.toml -o out --json").json["solutions"]
    assert entry["given"]["theta2"] == approx(
        [75 - 30 * math.cos(math.radians(30)), 75, 75 + 30 * math.cos(math.radians(30))]
    )
    x = np.linspace(1, 2, 241)
    generated = cadlink.load(entry["file"]).solve({"theta2": 45 + 60 * (x - 1)})["output.angle"] / 90 * math.log10(2)
    assert entry["structural_error"] == approx(np.abs(generated - np.log10(x)).max())
    assert Sheet(entry["error_sheet"]).on("CURVES", "LWPOLYLINE")


def test_translation_and_a_common_pole_are_solved_or_explained(synthesize, tmp_path):
    for poses, words in (
        ([[0, 0, 10], [30, 20, 10], [70, 10, 10]], "parallelogram"),
        ([[0, 0, 5], [10, 10, 5], [30, 30, 5]], "two sliders"),
    ):
        found = synthesize(poses=poses)
        assert words in found.notes[0]
        assert_meets(
            found.designs[0],
            tmp_path / "d.toml",
            {"P.x": [p[0] for p in poses], "coupler.angle": [p[2] for p in poses]},
        )
    assert "no one circle" in synthesize(poses=[[0, 0, 0], [30, 20, 0], [70, 10, 0], [90, 50, 0]]).problem
    assert "one pole, (0, 0)" in synthesize(poses=[[10, 0, 0], [0, 10, 90], [-10, 0, 180]]).problem


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"poses": [*POSES, [40, 25, 380]]}, "positions 2 and 4 are the same"),
        ({"poses": POSES[:1]}, "too few"),
        ({"poses": POSES * 2}, "too many"),
        ({"poses": POSES, "turns": [[20, 55], [10, 30]]}, r"first dyad, the turns \[20.0, 55.0\].*singular"),
        ({"poses": POSES, "ground_pivots": [[1, 1], [1, 1]]}, "one pivot twice"),
        ({"poses": POSES, "requires": {}}, 'Did you mean "require"'),
        (
            {"task": "function", "function": "log(x)", "x": [-1, 1], "input": [0, 9], "output": [0, 9]},
            "cannot be worked out",
        ),
    ],
)
def test_bad_input(synthesize, keys, message):
    with pytest.raises(cadlink.InputError, match=rf"task\.toml: .*{message}"):
        synthesize(**keys)


@pytest.mark.parametrize("name", ["motion", "path", "function"])
def test_task_templates_give_files_and_clean_sheets(run, name):
    document = run("synth", name, "-o out --json").json
    assert document["problem"] is None
    for entry in document["solutions"][:2]:
        assert run("info", Path(entry["file"])).status == run("draw", Path(entry["file"])).status == 0
        assert Sheet(entry["sheet"]).overlaps() == []


def test_sheet_has_vectors_bisectors_poles_and_the_coupler_curve(synthesize, tmp_path):
    poses = positions([20, 90, 170])[0]
    moving = synthesize(poses=poses, ground_pivots=[[0, 0], [100, 0]]).designs[0].to_dict()["moving_pivots"]
    sheet = Sheet(synthesize(poses=poses, moving_pivots=moving).designs[0].draw().save(tmp_path)[0])
    assert {"WA", "ZA", "WB", "ZB", "δ2", "δ3"} <= set(sheet.texts("VECTORS"))
    assert "pole P12" in sheet.texts("SHEET")
    curve = shapely.LineString(sheet.on("PATHS", "LWPOLYLINE")[0].get_points("xy"))
    assert all(curve.distance(shapely.Point(x, y)) < 0.02 for x, y, _ in poses)
    for pivot in (0, 100):
        assert sum(abs(((pivot - a) / (b - a)).imag) < 1e-9 for a, b in sheet.segments("CONSTRUCTION")) == 2
    design = synthesize(poses=positions([20, 70, 130, 200])[0]).designs[0]
    curves = Sheet(design.draw().save(tmp_path)[0]).on("CONSTRUCTION", "LWPOLYLINE")
    centres = shapely.MultiLineString([list(each.get_points("xy")) for each in curves])
    assert all(centres.distance(shapely.Point(pivot)) < 0.1 for pivot in design.to_dict()["ground_pivots"])


def test_damaged_tasks_give_a_result_or_a_clear_error(synthesize):
    from tests.formats.test_mechanism_file import damaged

    tasks = [{"poses": POSES, "ground_pivots": [[10, -60], [70, -50]]}, {"poses": positions([0, 50, 100, 170, 250])[0]}]
    tasks += [
        {"task": "function", "function": "x^2", "x": [1, 2], "input": [30, 90], "output": [60, 120], "positions": 5}
    ]
    random, outcomes = np.random.default_rng(0), set()
    for trial in range(240):
        keys = damaged(tasks[trial % 3], random)
        try:
            synthesize(**keys if isinstance(keys, dict) else {}).to_dict()
            outcomes.add("result")
        except cadlink.CadlinkError:
            outcomes.add("error")
    assert outcomes == {"result", "error"}


def test_designs_come_best_first(tmp_path):
    """The five poses of a well-made crank-rocker have other dyads too, and it must beat every pair of those."""
    five = cadlink.load("four-bar").solve({"theta2": [0, 50, 110, 170, 260]})
    poses = np.column_stack([five["P.x"], five["P.y"], five["coupler.angle"]])
    (tmp_path / "task.toml").write_text(f'task = "motion"\nposes = {poses.tolist()}')
    designs = cadlink.synthesize(tmp_path / "task.toml").designs
    faulty = [bool(design.defects) for design in designs]
    assert faulty == sorted(faulty)
    assert set(faulty) == {False, True}
    assert sorted(designs[0].lengths.values()) == approx([40, 70, 100, 110])


def test_a_search_puts_a_good_transmission_angle_before_a_poor_one():
    first, *_, last = cadlink.synthesize("motion").designs
    assert first.transmission_angle > 45
    ratios = [max(each.lengths.values()) / min(each.lengths.values()) for each in (first, last)]
    assert first.transmission_angle > last.transmission_angle or ratios[0] < ratios[1]


def test_a_flat_transmission_angle_is_a_warning(run):
    result = run("synth", INPUTS / "flat-design.toml")
    assert "Design 1: Its transmission angle falls to 0.7°" in result.err
    assert "poor transmission" in result.out
    assert cadlink.synthesize("motion").designs[0].warnings == []


@pytest.mark.parametrize(("lengths", "unmet"), [([40, 200], []), ([50, 200], ["lengths"]), ([40, 150], ["lengths"])])
def test_both_ends_of_the_required_lengths(tmp_path, lengths, unmet):
    """Its links are from 48 to 165 long."""
    (tmp_path / "a.toml").write_text((INPUTS / "flat-design.toml").read_text() + f"[require]\nlengths = {lengths}\n")
    assert cadlink.synthesize(tmp_path / "a.toml").designs[0].unmet == unmet


def test_merit_prefers_a_crank_a_good_angle_even_links_and_near_pivots():
    plain = {"transmission": 40, "ratio": 4, "spread": 2, "turns_fully": False}
    for better in ({"transmission": 50}, {"ratio": 3}, {"spread": 1.6}, {"turns_fully": True}):
        assert merit(**plain | better) > merit(**plain)
