"""An independent solver, and random mechanisms to try it on. Nothing here uses cadlink.

Each link's unknowns are its shift and turn from an exact sketch, which is followed in small steps.
"""

import cmath
import math

import numpy as np


class Newton:
    def __init__(self, document):
        self.document = document
        self.sketch = {k: v if isinstance(v, complex) else complex(*v) for k, v in document["points"].items()}
        self.links = document["links"]
        self.moving = [name for name in self.links if name != "ground"]
        self.pins = [p for p in self.sketch if not any(p in each for each in self.links.values())]
        self.start = np.zeros(3 * len(self.moving) + 2 * len(self.pins))

    def turn(self, q, link):
        return 0 * q[0] if link == "ground" else q[3 * self.moving.index(link) + 2]

    def carry(self, q, link, place):
        if link == "ground":
            return place + 0 * q[0]
        i = 3 * self.moving.index(link)
        return 100 * (q[i] + 1j * q[i + 1]) + np.exp(1j * q[i + 2]) * place

    def point(self, q, name):
        if name in self.pins:
            i = 3 * len(self.moving) + 2 * self.pins.index(name)
            return self.sketch[name] + 100 * (q[i] + 1j * q[i + 1])
        return self.carry(q, next(k for k, v in self.links.items() if name in v), self.sketch[name])

    def value(self, q, name):
        entry = self.document["inputs"][name]
        a, b = entry.get("angle") or entry["length"]
        line = self.point(q, b) - self.point(q, a)
        if "length" in entry:
            return abs(line)
        sketched = self.sketch[b] - self.sketch[a]
        return np.degrees(cmath.phase(sketched) + np.angle(line / sketched))

    def errors(self, q, given):
        rows = []
        for name, place in self.sketch.items():
            for link in [k for k, v in self.links.items() if name in v][1:]:
                miss = self.carry(q, link, place) - self.point(q, name)
                rows += [miss.real, miss.imag]
        for slider in self.document.get("sliders", {}).values():
            along = np.exp(1j * (math.radians(slider["angle"]) + self.turn(q, slider["on"])))
            home = self.carry(q, slider["on"], self.sketch[slider["point"]])
            rows.append(((self.point(q, slider["point"]) - home) / along).imag)
            if "link" in slider:
                rows.append(100 * (self.turn(q, slider["link"]) - self.turn(q, slider["on"])))
        for name, value in given.items():
            miss = self.value(q, name) - value
            rows.append((miss + 180) % 360 - 180 if "angle" in self.document["inputs"][name] else miss)
        return np.array(rows)

    def jacobian(self, q, given):
        nudged = q[:, None] + 1e-7 * np.eye(len(q))
        return (self.errors(nudged, given) - self.errors(q, given)[:, None]) / 1e-7

    def close(self, q, given, rounds=12):
        for _ in range(rounds):
            errors = self.errors(q, given)
            if np.abs(errors).max() < 2e-12:
                return q
            move = np.linalg.lstsq(self.jacobian(q, given), errors, rcond=None)[0]
            q = q - move / max(1, np.abs(move).max())
        return None

    @property
    def home(self):
        return {name: float(self.value(self.start, name)) for name in self.document["inputs"]}

    def follow(self, target, steps=40):
        """The points at the target; None if the way there comes near a limit."""
        q, home = self.start, self.home
        for share in np.linspace(0, 1, steps + 1):
            given = {name: home[name] + share * (target[name] - home[name]) for name in home}
            found = self.close(q, given)
            if found is None or np.abs(found - q).max() > 0.15 or np.linalg.cond(self.jacobian(found, given)) > 3e3:
                return None
            q = found
        return {name: complex(self.point(q, name)) for name in self.sketch}

    def rates(self, target, speeds, accelerations, step=5e-4):
        """Each point's velocity and acceleration, by differences. Angles' rates are in degrees.

        None so near a limit that twice the step gives another answer.
        """
        poses = []
        for t in step * np.array([-4, -2, -1, 0, 1, 2, 4]):
            given = {name: target[name] + speeds[name] * t + accelerations[name] * t * t / 2 for name in target}
            poses.append(self.follow(given, steps=2))
        if None in poses:
            return None
        places = np.array([[pose[name] for pose in poses] for name in self.sketch])
        first, second = (
            places @ [0, 1, -8, 0, 8, -1, 0] / 12 / step,
            places @ [0, -1, 16, -30, 16, -1, 0] / 12 / step**2,
        )
        if np.abs(places @ [1, -8, 0, 0, 0, 8, -1] / 24 / step - first).max() > 1e-6 * np.abs(first).max():
            return None
        return dict(zip(self.sketch, first, strict=True)), dict(zip(self.sketch, second, strict=True))

    def scatter(self, given, random, tries=150):
        """The distinct assemblies that random starts reach."""
        found = []
        for _ in range(tries):
            q = self.close(random.uniform(-3, 3, len(self.start)), given, 40)
            if q is not None:
                points = np.array([self.point(q, name) for name in self.sketch])
                if all(np.abs(points - other).max() > 1e-4 for other in found):
                    found.append(points)
        return found


DYADS = ("RRR", "RRP", "RPR", "RPR sliding", "PRP", "RPP", "cylinder")


def random_mechanism(seed, kinds):
    """A crank, and then one group of each kind, hung on whatever is there. Names and order are shuffled."""
    random = np.random.default_rng(seed)
    names = iter(f"N{n}" for n in random.permutation(400))
    points, links, sliders, inputs = {}, {"ground": []}, {}, {}

    def point():
        points[name := next(names)] = complex(*random.uniform(-100, 100, 2).round(3))
        return name

    def link(*members):
        links[name := next(names)] = list(members)
        return name

    def hinge(on):
        """Now and then, a hinge that is there already."""
        if len(links[on]) > 1 and random.random() < 0.25:
            return links[on][-1]
        links[on].append(point())
        return links[on][-1]

    def slider(pin, on, **more):
        sliders[next(names)] = {"point": pin, "on": on, "angle": round(random.uniform(0, 360), 2), **more}

    crank = link(hinge("ground"), point())
    inputs["theta"] = {"angle": list(links[crank])}
    for kind in kinds:
        first = list(links)[-1]
        second = str(random.choice(list(links)[:-1]))
        a = hinge(first)
        while (b := hinge(second)) == a:
            pass
        if kind == "RRR":
            link(a, joint := point())
            link(joint, b)
        elif kind == "RRP":
            link(a, joint := point())
            slider(joint, second)
        elif kind == "RPR":
            slider(a, link(b, point()))
        elif kind == "RPR sliding":
            slider(joint := point(), link(b, point()), link=link(a, joint))
        elif kind == "PRP":
            slider(joint := point(), first)
            slider(joint, second)
        elif kind == "RPP":
            yoke = link(joint := point(), point())
            slider(joint, second, link=yoke)
            slider(a, yoke)
        elif kind == "cylinder":
            link(a, joint := point())
            inputs[next(names)] = {"length": [b, joint]}
        else:
            corners = [point() for _ in range(3)]
            link(a, corners[0])
            link(b, corners[1])
            if kind == "triad":
                link(hinge("ground"), corners[2])
            else:
                slider(corners[2], "ground")
            link(*corners)

    def shuffled(table):
        return {key: table[key] for key in map(str, random.permutation(list(table)))}

    return {
        "points": shuffled(points),
        "links": shuffled(links),
        "sliders": shuffled(sliders),
        "inputs": inputs,
    }
