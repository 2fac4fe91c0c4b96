"""Forces: against worked answers, closed forms, the balance of every link, and virtual work."""

import cmath
import math
import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import cadlink
from tests.support.files import CASES, INPUTS, to_toml
from tests.support.newton import DYADS, Newton, random_mechanism

G = 9.80665


def loaded(source, tables):
    return cadlink.loads(f"{cadlink.load(source).to_toml()}\n{tables}")


def engine(tables):
    return loaded(INPUTS / "engine.toml", tables)


def vector(pairs):
    return pairs @ np.array([1, 1j])


def test_the_shapers_worked_answer(run):
    Path("a.toml").write_text(
        (CASES / "shaper.toml").read_text() + '\n[loads]\ncut = { at = "C", force = ["1 kN", 0] }'
    )
    (found,) = run("forces a.toml --at theta2=30 --json").json["configurations"]
    assert found["efforts"] == {"theta2": approx(100.617, abs=1e-3)} and found["problem"] is None
    assert found["pins"]["B"]["lever"] == approx([-each for each in found["pins"]["B"]["rod"]])
    assert found["pins"]["B"]["lever"][0] == approx(1000)
    assert found["guides"]["s6"] == {"force": approx(found["pins"]["B"]["lever"][1]), "moment": 0}


def test_the_excavators_worked_answer():
    excavator = loaded(CASES / "excavator.toml", '[loads]\nsoil = { at = "L", force = "10 kN", angle = -90 }')
    efforts = excavator.solve({"Z1": 1500, "Z2": 2000, "Z3": 1800}).forces().efforts
    assert [each[0] for each in efforts.values()] == approx([67655.8, -10831.8, 12519.4], abs=0.1)


def test_a_slider_cranks_closed_form_with_inertia():
    r, rod, omega, mass, theta = 0.043, 0.145, 300, 0.5, np.radians(np.linspace(0, 360, 20_000))
    mechanism = engine('[masses]\npiston = 0.5\n[loads]\ngas = { at = "B", force = [0, -4000] }')
    solution = mechanism.solve({"theta": 90 + np.degrees(theta), "theta.omega": omega})
    phi = np.arcsin(r * np.sin(theta) / rod)
    acceleration = -r * omega**2 * (np.cos(theta + phi) / np.cos(phi) + r / rod * np.cos(theta) ** 2 / np.cos(phi) ** 3)
    thrust = 4000 + mass * (G + acceleration)
    forces = solution.forces()
    torque = -thrust * r * np.sin(theta + phi) / np.cos(phi)
    for found, wanted in (
        (forces.efforts["theta"], torque),
        (solution["A.force"], np.abs(thrust) / np.cos(phi)),
        (np.abs(forces.guides["piston"]["force"]), np.abs(thrust * np.tan(phi))),
        (solution["theta.power"] / omega, torque),
        (solution["shaking.force"], mass * np.abs(acceleration)),
    ):
        assert np.abs(found - wanted).max() < 1e-7


def random_machine(seed):
    kinds = [[*DYADS, "triad", "triad slider"][seed % 9], DYADS[seed // 9 % 7]]
    document, random = random_mechanism(seed, kinds), np.random.default_rng(seed)
    moving = {name: points for name, points in document["links"].items() if name != "ground"}
    document["masses"] = {
        name: {"mass": random.uniform(1, 5), "centre": points[-1], "inertia": random.uniform(0, 0.1)}
        for name, points in moving.items()
    }
    document["loads"] = {
        f"f{name}": {"at": points[0], "on": name, "force": random.uniform(-50, 50, 2).tolist()}
        for name, points in moving.items()
    }
    document["loads"] |= {f"t{name}": {"on": name, "torque": random.uniform(-3, 3)} for name in moving}
    return document, {f"{name}.{'omega' if name == 'theta' else 'v'}": 8 for name in document["inputs"]}


def known_actions(document, solution):
    """Each as (link, point, force, couple), from the file and the accelerations."""
    for name, mass in document["masses"].items():
        acceleration = vector(solution.accelerations.points[mass["centre"]])[0] / 1000
        yield (
            name,
            mass["centre"],
            -mass["mass"] * (1j * G + acceleration),
            -mass["inertia"] * solution.accelerations.angles[name][0],
        )
    for load in document["loads"].values():
        yield load["on"], load.get("at"), complex(*load.get("force", (0, 0))), load.get("torque", 0)


@pytest.mark.parametrize("seed", range(45))
def test_every_link_of_a_random_machine_is_in_balance(seed):
    document, rates = random_machine(seed)
    solution = cadlink.loads(to_toml(document)).solve(rates)
    forces, places = solution.forces(), {name: place / 1000 for name, place in document["points"].items()}
    actions = list(known_actions(document, solution))
    for point, bodies in forces.pins.items():
        actions += [(body, point, vector(force)[0], 0) for body, force in bodies.items()]
        assert abs(sum(vector(force)[0] for force in bodies.values())) < 1e-6 * max(1, solution[f"{point}.force"][0])
    for name, slider in document["sliders"].items():
        force, couple = (
            forces.guides[name]["force"][0] * cmath.rect(1, math.radians(slider["angle"] + 90)),
            forces.guides[name]["moment"][0],
        )
        actions += [
            (slider.get("link", f"block of {name}"), slider["point"], force, couple),
            (slider["on"], slider["point"], -force, -couple),
        ]
    crank = next(
        name
        for name, points in document["links"].items()
        if name != "ground" and points[:2] == document["inputs"]["theta"]["angle"]
    )
    actions.append((crank, None, 0, forces.efforts["theta"][0]))
    largest = max(abs(force) for _, _, force, _ in actions)
    for body in {body for body, *_ in actions if not re.match("ground|barrel|rod of", body)}:
        own = [(places.get(point, 0), force, couple) for name, point, force, couple in actions if name == body]
        assert abs(sum(force for _, force, _ in own)) < 1e-9 * largest
        assert abs(sum((place.conjugate() * force).imag + couple for place, force, couple in own)) < 1e-9 * largest


def test_efforts_agree_with_virtual_work_from_the_independent_solver():
    compared = 0
    for document, rates in map(random_machine, range(36)):
        solution, newton = cadlink.loads(to_toml(document)).solve(rates), Newton(document)
        rest = dict.fromkeys(newton.home, 0)
        for name, effort in solution.forces().efforts.items():
            if (moved := newton.rates(newton.home, rest | {name: 10}, rest)) is None:
                continue
            power, velocities = 0, moved[0]
            for link, point, force, couple in known_actions(document, solution):
                first, last = document["links"][link][0], document["links"][link][-1]
                omega = ((velocities[last] - velocities[first]) / (newton.sketch[last] - newton.sketch[first])).imag
                power += (force.conjugate() * velocities.get(point, 0)).real / 1000 + couple * omega
            assert effort[0] * (math.radians(10) if name == "theta" else 0.01) == approx(-power, rel=1e-5)
            compared += 1
    assert compared >= 35


def test_one_machine_in_three_units_has_the_same_forces():
    def machine(units, size):
        points = {"O": 0j, "Q": 400 - 50j, "A": 60 + 80j, "B": 350 + 250j, "P": 200 + 300j}
        return cadlink.loads(
            to_toml(
                {
                    "units": units,
                    "points": {name: place / size for name, place in points.items()},
                    "links": {
                        "ground": ["O", "Q"],
                        "crank": ["O", "A"],
                        "coupler": ["A", "B", "P"],
                        "rocker": ["Q", "B"],
                    },
                    "inputs": {"theta": {"angle": ["O", "A"], "speed": 12}},
                    "masses": {"coupler": {"mass": "3 kg", "centre": ["A", "P"], "inertia": "0.02 kg m^2"}},
                    "loads": {
                        "push": {"at": "P", "force": ["10 lbf", "-50 N"]},
                        "drag": {"on": "rocker", "torque": "-2 N·m"},
                    },
                    "springs": {
                        "coil": {"between": ["O", "P"], "rate": "2 N/mm", "free_length": "0.3 m", "damping": "40 N·s/m"}
                    },
                    "friction": {"B": {"coefficient": 0.2, "diameter": "1 in"}},
                }
            )
        )

    first, *others = (machine(*each).solve().forces().columns() for each in (("mm", 1), ("m", 1000), ("in", 25.4)))
    for other in others:
        assert np.array(list(other.values())) == approx(np.array(list(first.values())))


@pytest.mark.parametrize("way", [1, -1])
def test_friction_in_a_guide_opposes_the_slip(way):
    mechanism = engine('[loads]\ngas = { at = "B", force = [0, -1000] }\n[friction]\npiston = 0.3')
    solution, tan = mechanism.solve({"theta": 0, "theta.omega": way}), 43 / math.sqrt(145**2 - 43**2)
    assert solution.forces().efforts["theta"][0] == approx(0.043 * 1000 / (1 - way * 0.3 * tan))
    assert solution.forces().guides["piston"]["friction"][0] == approx(-way * 0.3 * tan * 1000 / (1 - way * 0.3 * tan))
    assert solution.forces(friction=False).efforts["theta"][0] == approx(43)


def test_friction_in_a_pin_acts_at_its_friction_circle():
    lever = cadlink.loads(
        'points = { O = [0, 0], A = [10, 0] }\nlinks = { ground = ["O"], lever = ["O", "A"] }\n'
        'inputs.q.angle = ["O", "A"]\n'
        'loads.weight = { at = "A", force = [0, -100] }\nfriction.O = { coefficient = 0.75, diameter = 50 }'
    )
    forces = lever.solve({"q": 0, "q.omega": [1, -1, 0]}).forces()
    assert forces.efforts["q"] == approx([1 + 1.5, 1 - 1.5, 1])
    assert forces.notes(0) == [] and "locks itself" in forces.notes(1)[0] and "does not slip" in forces.notes(2)[0]


def test_a_guide_that_jams_has_no_effort():
    mechanism = engine('[loads]\ngas = { at = "B", force = [0, -1000] }\n[friction]\npiston = 4')
    forces = mechanism.solve({"theta": [0, 80], "theta.omega": 1}).forces()
    assert forces.solved.tolist() == [False, True] and np.isnan(forces.efforts["theta"][0])
    assert "locks itself" in forces.problem(0)


def test_the_friction_of_a_cylinders_pins_takes_the_power_that_it_should():
    rubbing = "\n".join(f"{pin} = {{ coefficient = 0.2, diameter = 80 }}" for pin in "HQA")
    solution = loaded("tipping-hoist", f"[friction]\n{rubbing}").solve({"body.angle": 20, "ram.v": 0.01})
    line = vector(solution.points["A"] - solution.points["Q"])
    body, ram = solution["body.omega"], (vector(solution.velocities.points["A"]) / line).imag
    lost = sum(solution[f"{pin}.force"] * np.abs(slip) for pin, slip in (("H", body), ("Q", ram), ("A", ram - body)))
    assert solution["ram.power"] == approx(4800 * G * solution["G.vy"] / 1000 + lost * 0.04 * math.sin(math.atan(0.2)))


def test_redundant_links_leave_their_pins_indeterminate_but_not_the_effort(run):
    Path("a.toml").write_text(
        (INPUTS / "three-cranks.toml").read_text() + '\n[loads]\nw = { at = "B", on = "coupler", force = [0, -100] }'
    )
    result = run("forces a.toml --at th=0,60 --json")
    assert [each["efforts"]["th"] for each in result.json["configurations"]] == approx(
        math.hypot(20, 30) / 10 * np.array([1, 0.5])
    )
    assert set(result.json["indeterminate"]) == {"O2", "O4", "O6", "A", "B", "C"} and "indeterminate" in result.err
    assert result.json["configurations"][1]["pins"]["B"] == {"coupler": None, "rocker": None}


def test_a_structure_has_reactions_alone():
    truss = cadlink.loads(
        "points = { A = [0, 0], B = [8, 0], C = [4, 3] }\n"
        'links = { ground = ["A", "B"], left = ["A", "C"], right = ["B", "C"] }\n'
        'loads.w = { at = "C", on = "left", force = [0, -60] }'
    )
    assert truss.solve().forces().pins["B"]["ground"][0] == approx([40, -30])


def test_at_a_toggle_of_the_input_there_is_no_effort(run):
    text = (
        cadlink.load(INPUTS / "engine.toml")
        .to_toml()
        .replace('theta = { angle = ["O", "A"] }', 'piston = { slider = "piston" }')
    )
    Path("a.toml").write_text(text + '\n[loads]\nbrake = { on = "crank", torque = 5 }')
    result = run("forces a.toml --at piston=188 --json")
    (found,) = result.json["configurations"]
    assert (result.status, found["efforts"]) == (1, {"piston": None}) and "this is a toggle: " in found["problem"]


def test_at_a_change_point_the_effort_is_that_of_smooth_motion():
    mechanism = loaded("parallelogram", '[loads]\nw = { at = "B", on = "coupler", force = [0, -100] }')
    forces = mechanism.solve({"theta2": [0, 60]}).forces()
    assert forces.efforts["theta2"] == approx([5, 2.5]) and np.isnan(forces.pins["A"]["coupler"][0]).all()
    assert any("change point" in note for note in forces.notes(0))


@pytest.mark.parametrize(
    ("radii", "internal", "apart"), [((20, 60), False, 80), ((20, 60), True, 40), ((60, 20), True, 40)]
)
def test_gear_teeth_push_along_their_line_of_action(radii, internal, apart):
    pair = {
        "links": ["first", "second"],
        "centres": ["O", "Q"],
        "radii": radii,
        "internal": internal,
        "pressure_angle": 20,
    }
    document = {
        "points": {"O": 0j, "Q": complex(apart), "A": 5j, "B": apart + 5j},
        "links": {"ground": ["O", "Q"], "first": ["O", "A"], "second": ["Q", "B"]},
        "gears": {"mesh": pair},
        "inputs": {"q": {"angle": ["O", "A"]}},
        "loads": {"drag": {"on": "second", "torque": 6}},
    }
    forces, tangential = cadlink.loads(to_toml(document)).solve().forces(), 6000 / radii[1]
    assert forces.efforts["q"][0] == approx(6 * radii[0] / radii[1] * (-1 if internal else 1))
    assert abs(forces.contacts["mesh"][0]) == approx(tangential)
    # The bearings hold external gears together, and keep a pinion out against its ring.
    thrust = tangential * math.tan(math.radians(20)) * (1 if internal else -1)
    assert [forces.pins["Q"]["second"][0, 0], abs(forces.pins["Q"]["second"][0, 1])] == approx([thrust, tangential])


def test_a_rack_takes_its_load_at_the_pitch_line():
    forces = loaded("rack-and-pinion", '[loads]\nw = { at = "R", force = [-100, 0] }').solve().forces()
    assert [forces.efforts["theta"][0], *forces.pins["O"]["pinion"][0]] == approx([3, 100, 0])


def test_a_fast_cam_throws_its_follower_off():
    follower = next(link for link, points in cadlink.load("cam-follower").links.items() if "R" in points)
    mechanism = loaded("cam-follower", f'[masses]\n{follower} = {{ mass = 1, centre = "R" }}')
    slow, fast = (mechanism.solve({"theta": np.arange(0, 360, 10), "theta.omega": omega}) for omega in (1, 100))
    assert slow.forces().messages() == [] and "would lift off" in fast.forces().messages()[0]
    assert fast["theta.power"] == approx((G + fast["R.ay"] / 1000) * fast["R.vy"] / 1000, abs=1e-9)


def test_a_gas_strut_and_a_torsion_spring_hold_up_a_lid():
    coil = '\ncoil = { between = ["ground", "lid"], rate = "0.1 N·m/deg", free_angle = 250, damping = "2 N·m·s/rad" }'
    lift = np.array([0, 40, 230])
    solution = cadlink.loads(cadlink.load("gas-strut-lid").to_toml() + coil).solve({"lift": lift, "lift.omega": 3})
    end = 150 * np.exp(1j * np.radians(lift))
    span = end - (330 - 110j)
    strut = (300 + 0.8 * (400 - abs(span))) * (end.conj() * span / abs(span)).imag / 1000
    assert solution["lift.effort"] == approx(12 * G * 0.4 * np.cos(np.radians(lift)) - strut - 0.1 * (250 - lift) + 6)


def test_peaks_and_pounds_are_printed(run):
    printed = " ".join(run("forces tipping-hoist --at body.angle=0..50:25").out.split())
    assert "ram.effort 29.8577 kN body.angle = 50 122.511 kN body.angle = 0" in printed
    assert "ram.effort 100 lbf" in " ".join(
        run("forces", INPUTS.parent / "stored/format-1-forces/hatch.toml").out.split()
    )
    assert run("forces shaper --at theta2=0,30 -o a.csv").status == 0 and "theta2.effort" in Path("a.csv").read_text()


@pytest.mark.parametrize("direction", [-90, 170])
def test_at_its_capacity_one_drive_is_at_its_limit(direction):
    text = cadlink.load("excavator").to_toml()
    areas = {"Z1": (125, 70), "Z2": (100, 60), "Z3": (90, 55)}
    for way, (force, limited_by) in zip(
        (1, -1), cadlink.loads(text).solve().forces(capacity="L", direction=direction).capacity.values(), strict=True
    ):
        at_capacity = cadlink.loads(
            text.replace('force = [0, "-10 kN"]', f"force = {way * force[0]}, angle = {direction}")
        )
        pressures = {}
        for name, (effort,) in at_capacity.solve().forces().efforts.items():
            bore, rod = areas[name]
            pressures[name] = abs(effort) / (math.pi / 4 * (bore**2 - rod**2 * (effort < 0))) * 10
        assert max(pressures, key=pressures.get) == limited_by[0] and max(pressures.values()) == approx(280)


def test_a_toggle_clamps_advantage_grows_without_bound():
    plot = cadlink.load("toggle-clamp").plot("work.advantage")
    (curve,) = plot.curves
    phi = np.radians(curve["phi"][1:])
    assert curve["work.advantage"][1:] == approx(
        1000 / (30 * np.sin(phi) * (1 + 30 * np.cos(phi) / np.sqrt(50**2 - (30 * np.sin(phi)) ** 2)))
    )
    assert plot.peaks["work.advantage"][1][1] == math.inf


def test_loads_stay_on_their_links_when_another_is_fixed():
    mechanism = loaded("four-bar", '[loads]\na = { on = "rocker", torque = 5 }\nb = { on = "ground", torque = -5 }')
    assert mechanism.inverted("coupler").solve().forces().efforts["theta2"] == approx(
        mechanism.solve().forces().efforts["theta2"]
    )


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ('[loads]\nw = { at = "B", force = [0, 1] }', 'is at the hinge B, so it needs "on"'),
        ('[loads]\nw = { at = "B", on = "crank", force = [0, 1] }', "does not have the point B"),
        ('[loads]\nw = { at = "P", force = [0, "3 kg"] }', "a force (N, kN or lbf) is needed"),
        ('[loads]\nw = { at = "P", force = 3 }', 'its "angle"'),
        ('[loads]\nw = { on = "rocker", torque = "3 N" }', "a torque"),
        ('[masses]\ncoupler = { mass = -1, centre = "P" }', "cannot be negative"),
        ("[masses]\ncoupler = 2", 'needs a "centre"'),
        ('[masses]\ncoupler = { mass = 1, centre = "O2" }', 'names point "O2", which is not in coupler'),
        ('[masses]\ncupler = { mass = 1, centre = "P" }', 'Did you mean "coupler"?'),
        ('[springs]\nk = { between = ["O2", "P"], rate = 2, free_length = 9 }', "needs a unit"),
        ('[springs]\nk = { between = ["O2", "P"], rate = "2 N/mm" }', 'needs "rate" with "free_length"'),
        ('[springs]\nk = { between = ["A", "P"], force = 2 }', "both ends on one link"),
        ("[friction]\nB = 0.1", "diameter = 20"),
        (
            '[loads]\nw = { on = "rocker", torque = 1 }\n[friction]\nB = { coefficient = 0.1, diameter = 9 }',
            "direction of motion",
        ),
        ("", "has no loads"),
    ],
)
def test_bad_loads_are_clear_errors(tables, message):
    with pytest.raises(cadlink.InputError) as error:
        loaded("four-bar", tables).solve().forces()
    assert message in str(error.value)


def test_in_inches_a_force_needs_its_unit(run):
    with pytest.raises(cadlink.InputError, match="needs a unit"):
        loaded(INPUTS / "pumpjack.toml", '[loads]\nrod = { at = "H", force = [0, -9000] }')
    hatch = INPUTS.parent / "stored/format-1-forces/hatch.toml"
    assert "needs a unit" in run("check", hatch, "--answer ram.effort=100").err
    assert run("check", hatch, "--answer ram.effort=100lbf").status == 0


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (-122_500, "the sign is reversed"),
        (122.5, "this is in kN"),
        (12_490, "this is in kgf"),
        (0, "the weights are forgotten"),
    ],
)
def test_a_typed_effort_is_checked(answer, cause):
    solution = cadlink.load("tipping-hoist").solve({"body.angle": 0})
    assert solution.check({"ram.effort": 122_000, "H.force": 106_000}).passed
    assert cause in solution.check({"ram.effort": answer}).report.findings[0].cause


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("shaper --capacity C", "needs the strength of theta2"),
        ("excavator --capacity O2", "is fixed"),
        ("excavator --direction 0", "goes with --capacity"),
        ("excavator -o a.dxf", "use draw --show forces"),
        ("toggle-clamp --capacity P -o a.dxf", "two or more inputs"),
    ],
)
def test_bad_requests_are_clear_errors(run, words, message):
    result = run("forces", words)
    assert result.status == 2 and message in result.err


LEVER = """
units = "in"
parameters = { W = "1000 lbf" }
points = { O = [0, 0], A = [12, 0] }
links = { ground = ["O"], arm = ["O", "A"] }
inputs = { th = { angle = ["O", "A"] } }
loads = { w = { at = "A", force = "W", angle = -90 } }
"""


def test_a_force_parameter_in_an_inch_file_keeps_its_unit(run):
    Path("a.toml").write_text(LEVER)
    for bare in ("--set W=500", "--at W=500", "--at W=500,1000", "--at W=0..500:100"):
        result = run(f"forces a.toml {bare}")
        assert result.status == 2 and "needs a unit" in result.err
    assert re.search(r"th.effort +6000\S* +lbf·in", run("forces a.toml --set W=500lbf").out)
    assert re.search(r"\n *0 +500 +6000", run("forces a.toml --at W=500lbf,1000lbf").out)


@pytest.mark.parametrize(("sketched", "free"), [(183, 180), (177, 200), (250, 280), (-110, -80), (183, -160)])
def test_a_torsion_spring_gains_no_turn_from_the_way_its_angle_is_counted(make, sketched, free):
    mechanism = make(
        {
            "points": {"O": 0j, "A": cmath.rect(100, math.radians(sketched))},
            "links": {"ground": ["O"], "arm": ["O", "A"]},
            "inputs": {"th": {"angle": ["O", "A"]}},
            "springs": {"k": {"between": ["ground", "arm"], "rate": "1 N*m/deg", "free_angle": free}},
        }
    )
    solution = mechanism.solve({"A.y": 100 * math.sin(math.radians(sketched + 5))})
    assert solution["k.torque"] == approx((free - sketched - 5 + 180) % 360 - 180)


def test_a_load_cannot_follow_a_link_that_is_not_sketched(make):
    text = LEVER.replace(", A = [12, 0] }", " }\nlengths = { O-A = 12 }").replace("-90", "-90, follows = true")
    with pytest.raises(cadlink.InputError, match="does not show arm"):
        make(text)


def test_a_small_effort_is_not_excused_by_a_large_force_elsewhere(run):
    Path("a.toml").write_text(
        """
        points = { O = [0, 0], A = [40, 7], B = [169, -10], Q = [170, 90], D = [170, -110] }
        links = { ground = ["O", "Q"], crank = ["O", "A"], rod = ["A", "B"], up = ["Q", "B"], low = ["B", "D"] }
        sliders = { s = { point = "D", on = "ground", angle = 90 } }
        inputs = { th = { angle = ["O", "A"] } }
        loads = { w = { at = "D", force = [0, "10 kN"] } }
        """
    )
    exact = cadlink.load("a.toml").solve()["th.effort"][0]
    assert 1 < abs(exact) < 3
    statuses = [run(f"check a.toml --answer th.effort={share * exact}").status for share in (1.005, -1, 0.5)]
    assert statuses == [0, 1, 1]


def test_a_plot_says_where_friction_locks_the_mechanism():
    mechanism = engine('[loads]\ngas = { at = "B", force = [0, -4000] }\n[friction]\npiston = 5')
    notes = mechanism.plot(y=["theta.effort"], at={"theta.omega": 1}).notes
    # It locks where tan φ = 1/μ.
    ends = np.array(re.findall(r"-?[\d.]+(?=°)", " ".join(notes)), float)
    assert len(ends) >= 2
    assert np.abs(np.cos(np.radians(ends))) == approx(145 / 43 * math.sin(math.atan(1 / 5)), abs=0.01)
