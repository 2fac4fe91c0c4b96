"""Measure every speed target, and print the table of docs/performance.md.

A comparison gives the median of several and their spread, and a lone time the best, after a warm-up.
Words given as arguments pick the groups to run.
"""

import compileall
import os
import platform
import re
import sys
import time
import tomllib
import tracemalloc
from pathlib import Path

import ezdxf
import numpy as np
import peer
import shapely
from growth import growth
from measuring import (
    HERE,
    MILLION,
    against,
    best,
    beyond_the_result,
    command,
    in_turn,
    megabytes,
    python,
    row,
    spread,
    within,
)
from pylinkage.visualizer import save_linkage_dxf

import cadlink

sys.path.append(str(Path(__file__).parents[1]))
from tests.support.curves import coupler_points
from tests.support.editor import CHROMIUM, OFFLINE, Server, User


def poses():
    four_bar, turn, rival = cadlink.load("four-bar"), np.arange(1.0, 361), peer.four_bar(360)
    times = in_turn(lambda: four_bar.solve({"theta2": turn}).points["P"], lambda: rival.step_fast(360), 15, 300)
    against("four-bar, one turn of 360 poses", times, "the rate of `step_fast`", lambda rate: rate >= 1)

    cranks = np.linspace(10, 59, 2000)

    def each_design():
        sizes = rival.get_constraints()
        return [rival.set_constraints([crank, *sizes[1:]]) or rival.step_fast(360)[:, -1] for crank in cranks]

    def all_designs():
        # Never the same lengths twice, so that nothing that was kept can help.
        cranks[:] += 1e-9
        return four_bar.solve({"l2": cranks, "theta2": turn}, grid=True).points["P"]

    assert np.abs(all_designs() - np.concatenate(each_design())).max() < 1e-6
    times = in_turn(all_designs, each_design, 7)
    against("2,000 designs of 360 poses", times, "3 times its rate", lambda rate: rate >= 3)

    for name, build, point, target in (("four-bar", peer.four_bar, "P", 7), ("jansen", peer.jansen, "F", 4)):
        mechanism, rival = cadlink.load(name), build(MILLION)
        given = {"theta2": (name == "jansen") * 90 + np.arange(1, MILLION + 1) * 360 / MILLION}
        assert np.abs(rival.step_fast(MILLION)[:, -1] - mechanism.solve(given).points[point]).max() < 1e-6
        times = in_turn(lambda: mechanism.solve(given).points[point], lambda: rival.step_fast(MILLION), 9)
        against(f"{name}, 1,000,000 poses", times, f"{target} times its rate", lambda rate: rate >= target)
        if name == "four-bar":
            times = in_turn(lambda: mechanism.solve(given).angles, lambda: rival.step_fast(MILLION), 9)
            against("the same, with the links' angles read", times, "4 times its rate", lambda rate: rate >= 4)
    within(
        "Stephenson II, 3,600 poses, with loading",
        best(lambda: cadlink.load("stephenson-2").solve({"theta2": np.arange(3600) / 10})),
        0.5,
    )


def joints():
    for name in ("walschaerts", "belt-arm", "rolling-wheel", "designed-cam", "geneva", "klann"):
        turn = {cadlink.load(name).inputs[0]: np.arange(3600) / 10}
        assert cadlink.load(name).solve(turn).assembled.all()
        within(f"{name}, 3,600 poses, with loading", best(lambda: cadlink.load(name).solve(turn)), 0.5)


def rates():
    mechanism, rival = cadlink.load("four-bar"), peer.four_bar(MILLION)
    rival.set_input_velocity(rival.components[2], 25, 15)
    given = {"theta2": np.arange(1, MILLION + 1) * 360 / MILLION, "theta2.omega": 25, "theta2.alpha": 15}

    def solve():
        solution = mechanism.solve(given)
        return solution.points["P"], solution.velocities.points["P"], solution.accelerations.points["P"]

    for ours, theirs in zip(solve(), rival.step_fast_with_kinematics(MILLION), strict=True):
        assert np.abs(ours - theirs[:, -1]).max() < 1e-6 * np.abs(ours).max()
    times = in_turn(solve, lambda: rival.step_fast_with_kinematics(MILLION), 7)
    work, target = "four-bar, 1,000,000 poses with both rates", "2 times `step_fast_with_kinematics`"
    against(work, times, target, lambda rate: rate >= 2)
    lists = (given | {"theta2": np.linspace(0, 360, count)} for count in (MILLION, 4 * MILLION))
    spare = [beyond_the_result(lambda: mechanism.solve(each)) for each in lists]
    measured = f"{spare[0]:.0f} and {spare[1]:.0f} MB"
    row("memory beyond the result, for those and four times as many", measured, "no more", spare[1] < spare[0] + 1)


def forces():
    masses = "\n[masses]\n" + "\n".join(
        f"{link} = {{ mass = 2, centre = {list(points)}, inertia = 0.01 }}"
        for link, points in cadlink.load("four-bar").links.items()
        if link != "ground"
    )
    four_bar, excavator = cadlink.loads(cadlink.load("four-bar").to_toml() + masses), cadlink.load("excavator")
    turning = {"theta2": np.linspace(0, 360, 100_000), "theta2.omega": 25}
    ranges = {"Z1": (1100, 1800, 15), "Z2": (1500, 2400, 15), "Z3": (1450, 2150, 16)}
    digging = {name: np.linspace(*each) for name, each in ranges.items()} | {"Z1.v": 50, "Z2.v": -80, "Z3.v": 100}
    for work, action, limit in (
        ("forces with inertia: four-bar, 100,000 poses", lambda: four_bar.solve(turning).forces(), 0.5),
        ("the same: excavator, 3,600 poses", lambda: excavator.solve(digging, grid=True).forces(), 0.2),
    ):
        assert action().solved.all()
        tracemalloc.start()
        action()
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        seconds = best(action)
        row(work, f"{seconds:.3f} s, {peak:.0f} MB", f"under {limit} s, 300 MB", seconds < limit and peak < 300)


def clashes():
    """A Jansen leg's seven links and three walls, each a wavy outline."""
    leg, wave = cadlink.load("jansen"), np.linspace(0, 2 * np.pi, 500, endpoint=False)
    sketch, lines = tomllib.loads(leg.to_toml())["points"], ["[parts]"]
    places = {link: [sketch[point] for point in points] for link, points in leg.links.items() if link != "ground"}
    places |= {
        f"wall{n}": each
        for n, each in enumerate(([[-60, -96], [20, -96]], [[40, -50], [40, 30]], [[-90, 50], [0, 45]]))
    }
    for name, points in places.items():
        ring = shapely.MultiPoint(points).convex_hull.buffer(3).exterior
        corners = shapely.get_coordinates(shapely.line_interpolate_point(ring, wave / 2 / np.pi, normalized=True))
        corners += 0.15 * np.column_stack([np.cos(40 * wave), np.sin(40 * wave)])
        lines.append(f'{name} = {{ on = "{name if name in leg.links else "ground"}", outline = {corners.tolist()} }}')
    (HERE / "parts.toml").write_text(leg.to_toml() + "\n".join(lines))
    seconds = best(lambda: cadlink.load(HERE / "parts.toml").clash(), 3)
    memory = megabytes("clash parts.toml", check=False)
    measured, met = f"{seconds:.2f} s, {memory:.0f} MB", seconds < 2 and memory < 300
    row("clashes of ten parts of 500 corners in a turn, with loading", measured, "under 2 s, 300 MB", met)


def paths():
    """A design's miss is the distance of a point from the curve that its solved file traces."""
    times, matched, rival_times, rival_matched = [], 0, [], 0
    for seed in range(50):
        points, size = coupler_points(seed)
        (HERE / "wanted.toml").write_text(f'task = "path"\npoints = {[[p.real, p.imag] for p in points.tolist()]}')
        start = time.perf_counter()
        designs = cadlink.synthesize(HERE / "wanted.toml").designs
        times.append(time.perf_counter() - start)
        found = designs[0].mechanism.solve(designs[0].given).points["P"] @ (1, 1j)
        matched += np.abs(found - points).max() < 0.005 * size
        if seed < 10:
            start = time.perf_counter()
            curves = peer.paths_through(points)
            rival_times.append(time.perf_counter() - start)
            rival_matched += any(np.abs(curve - points[:, None]).min(axis=1).max() < 0.005 * size for curve in curves)
    memory, (low, median, high) = megabytes("synth wanted.toml -o paths"), np.percentile(times, (10, 50, 90))
    measured = f"{matched} of 50 within 0.5%; {median:.2f} s ({low:.2f} to {high:.2f}), {memory:.0f} MB"
    met = matched >= 45 and median < 3 and memory < 500
    row("a path through 9 to 40 points", measured, "45; under 3 s, 500 MB", met)
    measured = f"{rival_matched} of 10 within 0.5%; {np.median(rival_times):.2f} s"
    print(f"| the first ten by `path_generation`, from five of the points | {measured} | | |")


TIME_A_DRAG = """() => {
    window.delays = [];
    let moved = 0;
    addEventListener("pointermove", (event) => { moved = event.timeStamp; }, true);
    new MutationObserver(() => {
        const start = moved;
        requestAnimationFrame(() => setTimeout(() => delays.push(performance.now() - start)));
    }).observe(document.getElementById("picture"), { childList: true });
}"""


def editor():
    """In Chromium, from the pointer's event until the frame with the new picture has been drawn."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser, starts = playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE), []
        for _ in range(5):
            page, start = browser.new_page(), time.perf_counter()
            with Server(HERE, "four-bar") as server:
                page.goto(server.address, wait_until="commit")
                page.wait_for_function("() => !!document.querySelector('#picture path')")
                starts.append(time.perf_counter() - start)
            page.close()
        row(
            "the editor's first picture, from the command",
            spread(starts, "s", 2),
            "under 1.5 s",
            np.median(starts) < 1.5,
        )
        for name, point, limit in (("four-bar", "A", 33), ("excavator", "L", 50)):
            with Server(HERE, name) as server:
                user = User(browser, server.address)
                user.page.wait_for_selector(f"[data-point={point}]")
                user.page.mouse.move(*(start := np.array(user.pixel(point))))
                user.page.mouse.down()
                user.wait()
                user.page.evaluate(TIME_A_DRAG)
                for turn in np.arange(1, 201) / 12:
                    user.page.mouse.move(*(start + 70 * np.array([np.cos(turn) - 1, np.sin(turn)])))
                    time.sleep(0.06)
                median, most = np.percentile(user.page.evaluate("delays"), (50, 95))
                user.context.close()
            measured = f"95% within {most:.0f} ms; median {median:.0f} ms"
            row(f"from a drag to the new picture: {name}", measured, f"95% under {limit} ms", most < limit)


def sheets():
    rival, solution = peer.four_bar(360), cadlink.load("four-bar").solve({"theta2": np.arange(360)})
    loci = list(rival.step(360))

    def bare():
        return [save_linkage_dxf(rival, HERE / "peer.dxf", [pose]) for pose in loci]

    for cores, batch in (
        ("on one core", lambda: solution.draw().save(HERE / "batch")),
        ("on every core, by the command", command("draw four-bar --at theta2=0..359:1 -o batch")),
    ):
        times, target = in_turn(batch, bare, 3) / 360, "2 times the time of `save_linkage_dxf`"
        against(f"each of 360 full sheets, {cores}", times, target, lambda ratio: ratio <= 2, as_rate=False)

    document = ezdxf.readfile(next((HERE / "batch").iterdir()))
    times = in_turn(
        lambda: document.saveas(HERE / "again.dxf"), lambda: save_linkage_dxf(rival, HERE / "peer.dxf", loci[:1]), 9, 10
    )
    against("ezdxf alone, saving one of those that is already in memory", times, "", None, as_rate=False)


def processes():
    for work, words, limit in (
        ("one sheet", "draw four-bar -o one.dxf", 1.5),
        ("`solve` of one pose", "solve four-bar", 1),
    ):
        times = in_turn(command(words), lambda: python("-c", "import ezdxf, shapely, typer"), 12)
        against(
            f"{work}, whole process", times, f"{limit} times the imports' time", lambda ratio: ratio <= limit, False
        )
    for kind in ("svg", "png", "pdf"):
        within(f"a figure as {kind.upper()}, whole process", best(command(f"draw four-bar --figure -o f.{kind}"), 3), 1)
    for kind in ("gif", "html"):
        words = f"animate four-bar -o a.{kind}"
        within(f"72 frames as {kind.upper()}, whole process", best(command(words), 1), 10, megabytes(words))
    slowest = max((best(command(f"info {name}"), 2, warm=False), name) for name in cadlink.templates())
    within(f"`info` on the slowest template ({slowest[1]}), whole process", slowest[0], 1)


def analysis():
    lines = ["[points]", *(f"G{n} = [{30 * n}, 0]\nP{n} = [{30 * n + 1}, {10 + n}]" for n in range(25)), "[links]"]
    lines += [f"ground = {[f'G{n}' for n in range(25)]}", *(f"r{n} = ['G{n}', 'P{n}']" for n in range(25))]
    lines += [*(f"c{n} = ['P{n}', 'P{n + 1}']" for n in range(24)), "[inputs]", "t = { angle = ['G0', 'P0'] }"]
    (HERE / "chain.toml").write_text("\n".join(lines))
    within("loading, planning and solving 50 links", best(lambda: cadlink.load(HERE / "chain.toml").solve()), 1)
    lengths = [f"G{n}-P{n} = {abs(1 + (10 + n) * 1j)}" for n in range(25)]
    lengths += [f"P{n}-P{n + 1} = {abs(30 + 1j)}" for n in range(24)]
    partial = re.sub(r"\nP\d*[1357] = .*", "", "\n".join(lines)) + "\n[lengths]\n" + "\n".join(lengths)
    within("the same, with 10 hinges left out", best(lambda: cadlink.loads(partial).solve()), 1)
    for point, limit in (("K", 0.2), ("L", 2)):
        seconds = best(lambda: cadlink.load("excavator").zone(point).geometry)
        within(f"the excavator's zone of {point}", seconds, limit, megabytes(f"zone excavator --point {point}"))
    for work, source, point, limit in (
        ("a five-bar's zone with a lock", Path(__file__).parents[1] / "tests/inputs/pen-zone.toml", "T", 1),
        ("the plagiograph's zone", "plagiograph", "E", 2),
    ):
        times = in_turn(lambda: cadlink.load(source).zone(point).geometry, int, 7)[:, 0]
        row(work, spread(times, "s", 2), f"under {limit} s", np.median(times) < limit)
    solution = cadlink.load("four-bar").solve()
    document = ezdxf.readfile(solution.draw().save(HERE / "busy.dxf")[0])
    for start, way in np.random.default_rng(0).uniform(-1, 1, (5000, 2, 2)):
        document.modelspace().add_line(400 * start, 400 * start + 60 * way)
    document.save()
    assert solution.check(HERE / "busy.dxf").passed
    within("checking a drawing of 5,000 entities", best(lambda: solution.check(HERE / "busy.dxf"), 3), 2)
    document = ezdxf.readfile(solution.draw().save(HERE / "hatched.dxf")[0])
    for x in np.linspace(-150, 250, 20_000):
        document.modelspace().add_line((x - 300, -300), (x + 300, 300))
    document.save()
    words = "check four-bar --drawing hatched.dxf"
    within("checking under 20,000 hatch lines, whole process", best(command(words), 2), 5, megabytes(words))
    five = cadlink.load("four-bar").solve({"theta2": [0, 50, 110, 170, 260]})
    table = np.column_stack([five["P.x"], five["P.y"], five["coupler.angle"]])
    (HERE / "five.toml").write_text(f'task = "motion"\nposes = {table.tolist()}')
    count = len(cadlink.synthesize(HERE / "five.toml").designs)
    within(f"synthesis for five poses ({count} designs)", best(lambda: cadlink.synthesize(HERE / "five.toml")), 0.1)
    within(
        "the slower of the searches `motion` and `path`",
        max(best(lambda: cadlink.synthesize(name), 2) for name in ("motion", "path")),
        3,
    )


if __name__ == "__main__":
    # As an installed package is.
    compileall.compile_dir(Path(cadlink.__file__).parent, quiet=1)
    print(f"Python {platform.python_version()}, NumPy {np.__version__}, {platform.machine()}, {os.cpu_count()} cores\n")
    print("| work | measured | target | met |\n| --- | --- | --- | --- |")
    for group in (poses, joints, rates, forces, clashes, sheets, processes, analysis, paths, editor, growth):
        if group.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            group()
