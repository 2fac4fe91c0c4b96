"""Each command at a usual size, and at ten times that."""

import contextlib
import io

import ezdxf
import numpy as np
from measuring import HERE, MILLION, best, beyond_the_result, megabytes, row

import cadlink
from cadlink.cli.main import make_app

IN_PROPORTION = 12


def turn(count):
    return f"theta2=0..{360 - 360 / count}:{360 / count}"


def written(name, text):
    (HERE / name).write_text(text)
    return name


def rockers(count):
    """The pivots and tips of a row of rockers, each joined to the next. With the couplers, there are `count` links."""
    return [((30 * n, 0), (30 * n + 1, 20 + n % 3)) for n in range(count // 2)]


def chain(count):
    ends = rockers(count)
    lines = ["[points]", *(f"G{n} = {list(g)}\nP{n} = {list(p)}" for n, (g, p) in enumerate(ends)), "[links]"]
    lines += [
        f"ground = {[f'G{n}' for n in range(len(ends))]}",
        *(f"r{n} = ['G{n}', 'P{n}']" for n in range(len(ends))),
    ]
    lines += [f"c{n} = ['P{n}', 'P{n + 1}']" for n in range(len(ends) - 1)]
    return written("chain.toml", "\n".join([*lines, "[inputs]", "t = { angle = ['G0', 'P0'], range = [70, 100] }"]))


def sketch(count):
    document, ends = ezdxf.new(units=4), rockers(count)
    model = document.modelspace()
    for (pivot, tip), after in zip(ends, [*ends[1:], None], strict=True):
        model.add_line(pivot, tip)
        model.add_circle(pivot, 1, {"layer": "GROUND"})
        if after:
            model.add_line(tip, after[1])
    model.add_line(*ends[0], {"layer": "INPUTS"})
    document.saveas(HERE / "sketch.dxf")
    return "sketch.dxf --tolerance 0.01"


def wavy_parts(corners):
    around = np.linspace(0, 2 * np.pi, corners, endpoint=False)
    ring = (5 + 0.2 * np.cos(20 * around)) * np.exp(1j * around)
    outlines = {"c0": ring + 16 + 20j, "ground": ring + 27 + 24j}
    parts = [f'{on}_part = {{ on = "{on}", outline = {np.c_[z.real, z.imag].tolist()} }}' for on, z in outlines.items()]
    return written("wavy.toml", "\n".join([(HERE / chain(4)).read_text(), "[parts]", *parts]))


def answers(count):
    angles = np.linspace(0, 359, count)
    found = cadlink.load("four-bar").solve({"theta2": angles})["rocker.angle"]
    rows = (
        f"s{n},{given},{answer + 5 * (n % 2):.2f}" for n, (given, answer) in enumerate(zip(angles, found, strict=True))
    )
    return written("class.csv", "\n".join(["name,theta2,rocker.angle", *rows]))


def path(count):
    points = cadlink.load("four-bar").solve({"theta2": np.arange(count) * 360 / count}).points["P"]
    return written("path.toml", f'task = "path"\nclosed = true\npoints = {points.tolist()}')


COMMANDS = (
    ("`solve --csv`", 3600, "poses", lambda n: f"solve four-bar --at {turn(n)} --csv"),
    ("`solve --json`", 360, "poses", lambda n: f"solve four-bar --at {turn(n)} --json"),
    ("`solve`", 20, "designs", lambda n: f"solve four-bar --at l2=30..50:{20 / n} --at {turn(36)} --grid --csv"),
    ("`forces --csv`", 3600, "poses", lambda n: f"forces shaper --at {turn(n)} --at theta2.omega=10 --csv"),
    ("`draw`", 10, "sheets", lambda n: f"draw four-bar --at {turn(n)} -o sheets"),
    ("`draw --overlay`", 12, "poses", lambda n: f"draw four-bar --at {turn(n)} --overlay -o all.dxf"),
    ("`draw`", 8, "links", lambda n: f"draw {chain(n)} -o chain.dxf"),
    ("`animate`", 36, "frames", lambda n: f"animate four-bar --frames {n} -o film.gif"),
    ("`plot`", 2, "curves", lambda n: f"plot four-bar --at l2=30..50:{20 / (n - 1)} -o family.svg"),
    ("`info`", 8, "links", lambda n: f"info {chain(n)}"),
    ("`import`", 8, "links", lambda n: f"import {sketch(n)} -o imported-{np.random.randint(MILLION)}.toml"),
    ("`parts`", 8, "links", lambda n: f"parts {chain(n)} --width 6 --holes 2 -o cut.dxf"),
    ("`tolerance`", 36, "poses", lambda n: f"tolerance four-bar --general 0.1 --at {turn(n)}"),
    ("`zone`", 10, "steps to the mm", lambda n: f"zone excavator --point L --tolerance {1 / n}"),
    ("`clash`", 200, "corners", lambda n: f"clash {wavy_parts(n)}"),
    ("`check`", 30, "students", lambda n: f"check four-bar --answers {answers(n)}"),
    ("`synth`", 40, "points of a path", lambda n: f"synth {path(n)} -o designs"),
)


def work(words):
    """Within this process, so that the time to start does not hide the growth."""

    def run():
        said = io.StringIO()
        with contextlib.chdir(HERE), contextlib.redirect_stdout(said), contextlib.redirect_stderr(said):
            try:
                make_app()(words().split())
            except SystemExit as stop:
                assert stop.code in (0, 1), said.getvalue()

    return run


def growth():
    mechanism, times, spare = cadlink.load("four-bar"), [], []
    for count in (MILLION, 10 * MILLION):
        angles = np.linspace(0, 360, count)
        times.append(best(lambda: mechanism.solve({"theta2": angles}), 3))
        spare.append(beyond_the_result(lambda: mechanism.solve({"theta2": angles})))
    measured = f"{times[1] / times[0]:.1f} times as long; {spare[0]:.0f} and {spare[1]:.0f} MB beyond the result"
    target = f"at most {IN_PROPORTION} times"
    row("`Mechanism.solve`, from 1,000,000 poses", measured, target, times[1] < IN_PROPORTION * times[0])

    for name, usual, things, words in COMMANDS:
        small, large = (best(work(lambda: words(count)), 2) for count in (usual, 10 * usual))
        memory = megabytes(words(10 * usual), check=False)
        measured = f"{large / small:.1f} times as long, {large:.2f} s, {memory:.0f} MB"
        row(f"{name}, from {usual:,} {things}", measured, target, large < IN_PROPORTION * small)
