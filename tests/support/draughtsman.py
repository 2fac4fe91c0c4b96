"""A draughtsman, who carries out a sheet's steps from its printed words and rounded numbers. Nothing here uses cadlink.

He knows a point only once a step has found it. Where a step has two results, he takes the one that the picture shows.
"""

import cmath
import math
import re
from copy import deepcopy

from scipy.optimize import newton

NUMBER = r"-?\d+(?:\.\d+)?"
VALUE = rf"(?:\S+(?: \w+)? = )?{NUMBER}(?: [+-] {NUMBER})?°?"
POINT = r"(?:the foot of guide )?[^\s.:]*[^\s.,:]"
SHIFT = rf"(?: \(shifted as from {POINT} to {POINT}\))?"
ARC = rf"{VALUE} about {POINT}{SHIFT}"
LINE = rf"(?:guide \S+?|the line of guide \S+ through {POINT}|the line {VALUE}(?: from {POINT})?){SHIFT}"
LOCUS = rf"(?:the arc of {ARC}|{LINE})"
PLACE = rf"\(({NUMBER}), ({NUMBER})\)"
FOUND = rf"at ({POINT})(?: and \S+'\S*?)?\."
RULES = []


def rule(pattern):
    def register(method):
        RULES.append((re.compile(pattern + "(?: |$)"), method))
        return method

    return register


def value(words):
    """Of 40.0, Z1 = 1500, or 110.0 + 40.0."""
    return sum(map(float, words.rpartition("= ")[2].rstrip("°").replace("+ ", "").replace("- ", "-").split()))


def heading(words):
    return cmath.rect(1, math.radians(value(words)))


def unit(vector):
    return vector / abs(vector)


def listed(words):
    return re.split(", | and ", words)


def crossings(first, second):
    """Of two loci: ("arc", centre, radius) or ("line", point, direction). Arcs that just miss count as touching."""
    (kind, a, p), (other_kind, b, q) = sorted((first, second), key=lambda locus: locus[0])
    if kind == "line":
        return [a + p * ((b - a) / q).imag / (p / q).imag]
    if other_kind == "arc":
        along = (abs(b - a) ** 2 + p**2 - q**2) / (2 * abs(b - a))
        b, q = a + unit(b - a) * along, 1j * unit(b - a)
    foot = b + q * ((a - b) / q).real
    half = math.sqrt(max(p**2 - abs(foot - a) ** 2, 0))
    return [foot + q * half, foot - q * half]


def read_data(rows):
    """The table of data, as a tracing for each link: its points, and the directions of its guides."""
    tracings, ways = {}, {}
    for link, what, size in rows:
        if link:
            points, guides, radius = tracings.setdefault(link, {}), ways.setdefault(link, {}), None
        if match := re.fullmatch(r"guide (\S+) to (?:its axis|(\S+)-(\S+))", what):
            guides[guide := match[1]] = heading(size) * (unit(points[match[3]] - points[match[2]]) if match[2] else 1)
        elif match := re.fullmatch(r"guide \S+ (left|right) of (\S+)", what):
            aside = guides[guide] * value(size) * (1j if match[1] == "left" else -1j)
            points[f"the foot of guide {guide}"] = points.setdefault(match[2], 0) + aside
        elif what.startswith("its foot past"):
            points[f"the foot of guide {guide}"] += guides[guide] * value(size)
        elif match := re.fullmatch(r"\S+; (\S+) (left|right) of (\S+)-(\S+)", what):
            a, b = points[match[3]], points[match[4]]
            both = sorted(
                crossings(("arc", a, radius), ("arc", b, value(size))), key=lambda z: ((z - a) / (b - a)).imag
            )
            points[match[1]] = both[match[2] == "left"]
        elif match := re.fullmatch(r"(\S+) (along|left of|right of) (\S+)-(\S+)", what):
            way = unit(points[match[4]] - points[match[3]]) * {"along": 1, "left of": 1j, "right of": -1j}[match[2]]
            points[match[1]] = points.get(match[1], points[match[3]]) + way * value(size)
        elif points:
            radius = value(size)
        else:
            points.update(zip(what.split("-"), (0, value(size)), strict=True))
    return tracings, ways


class Draughtsman:
    def __init__(self, data, picture, guides_shown=None):
        """`picture` has each point as the sheet shows it, and `guides_shown` each guide's direction."""
        self.tracings, self.ways = read_data(data)
        self.picture, self.guides_shown = picture, guides_shown or {}
        self.points, self.guides, self.turns = {}, {}, {}
        self.rename = {}

    def follow(self, words):
        for printed, name in self.rename.items():
            words = re.sub(rf"(?<![\w,]){re.escape(printed)}(?![\w']|,\d)", name, words)
        while words:
            match, method = next(
                ((m, method) for pattern, method in RULES if (m := pattern.match(words))), (None, None)
            )
            assert match, f"He cannot follow: {words}"
            method(self, *match.groups())
            words = words[match.end() :]
            self._line_up()
        return self

    def _line_up(self):
        """A tracing has its direction once two of its points, or one of its guides, have theirs."""
        for _ in range(3):
            for link, tracing in self.tracings.items():
                known = [name for name in tracing if name in self.points]
                if link not in self.turns and len(known) > 1:
                    a, b = max(
                        ((a, b) for a in known for b in known), key=lambda ab: abs(tracing[ab[0]] - tracing[ab[1]])
                    )
                    if tracing[a] != tracing[b]:
                        self.turns[link] = unit((self.points[b] - self.points[a]) / (tracing[b] - tracing[a]))
                for guide, way in self.ways[link].items():
                    if link in self.turns:
                        self.guides.setdefault(guide, self.turns[link] * way)
                    elif guide in self.guides:
                        self.turns[link] = self.guides[guide] / way
                if link in self.turns and known:
                    for foot in (name for name in tracing if name.startswith("the foot")):
                        self.points.setdefault(foot, self._carried(link, known[0], foot))

    def _carried(self, link, pivot, name):
        return self.points[pivot] + self.turns[link] * (self.tracings[link][name] - self.tracings[link][pivot])

    def _vector(self, start, end, seen=()):
        """Through tracings whose directions are known."""
        if start == end:
            return 0
        for link, tracing in self.tracings.items():
            for name in tracing if link in self.turns and link not in seen and start in tracing else ():
                if name != start and (rest := self._vector(name, end, (*seen, link))) is not None:
                    return self.turns[link] * (tracing[name] - tracing[start]) + rest
        return None

    def locus(self, words):
        shift = 0
        if match := re.fullmatch(rf"(.*) \(shifted as from ({POINT}) to ({POINT})\)", words):
            words, shift = match[1], self._vector(match[2], match[3])
        if match := re.fullmatch(rf"(?:the arc of )?({VALUE}) about ({POINT})", words):
            return "arc", self.points[match[2]] + shift, value(match[1])
        if match := re.fullmatch(rf"(?:the line of )?guide (\S+)(?: through ({POINT}))?", words):
            return "line", self.points[match[2] or f"the foot of guide {match[1]}"] + shift, self.guides[match[1]]
        if match := re.fullmatch(rf"the line ({VALUE}) from ({POINT})", words):
            return "line", self.points[match[2]] + shift, heading(match[1])
        return ("line", value(words) + shift, 1j) if " x = " in words else ("line", 1j * value(words) + shift, 1)

    def _pick(self, name, places):
        self.points[name] = places[0] if len(places) == 1 else min(places, key=lambda z: abs(z - self.picture[name]))

    @rule(rf"Mark ((?:{POINT} \({NUMBER}, {NUMBER}\)(?:, | and )?)+)(?:and draw (.*?°))?\.")
    def mark_the_ground(self, places, guides):
        for name, x, y in re.findall(rf"({POINT}) {PLACE}", places):
            self.points[name] = complex(float(x), float(y))
        for name, x, y, angle in re.findall(rf"guide (\S+) from {PLACE} at ({VALUE})", guides or ""):
            self.points[f"the foot of guide {name}"], self.guides[name] = complex(float(x), float(y)), heading(angle)

    @rule(rf"Mark ({POINT}) at ({VALUE}), ({VALUE})\.")
    def mark(self, name, *coordinates):
        self.points[name] = sum(value(each) * (1 if each.startswith("x") else 1j) for each in coordinates)

    @rule(rf"Lay off ({VALUE}) from ({POINT}) at ({VALUE}) to get ({POINT})\.")
    def lay_off_a_crank(self, length, start, angle, name):
        self.points[name] = self.points[start] + value(length) * heading(angle)

    @rule(
        rf"Lay off ({VALUE}) from ({POINT}), straight (towards|away from) ({POINT}),"
        rf"(?: and then ({VALUE}) square to the (left|right),)? to get ({POINT})\."
    )
    def lay_off_along(self, length, start, way, through, offset, side, name):
        along = unit(self.points[through] - self.points[start]) * (1 if way == "towards" else -1)
        aside = value(offset or "0") * (1j if side == "left" else -1j)
        self.points[name] = self.points[start] + along * (value(length) + aside)

    @rule(rf"Lay off ({VALUE}|that travel) (?:back from ({POINT}) )?along guide (\S+) to get ({POINT})\.")
    def lay_off_a_travel(self, length, pin, guide, name):
        travel = self.guides[guide] * (self.travel if length == "that travel" else value(length))
        self.points[name] = self.points[pin] - travel if pin else self.points[f"the foot of guide {guide}"] + travel

    def _axis(self, start, end):
        link = next(link for link, tracing in self.tracings.items() if {start, end} <= tracing.keys())
        return link, unit(self.tracings[link][end] - self.tracings[link][start])

    @rule(rf"Set ({POINT}) to ({POINT}) at ({VALUE})(?: from ({POINT}) to ({POINT}))?\.")
    def set_a_line(self, start, end, angle, *datum):
        link, axis = self._axis(start, end)
        base, base_axis = self._axis(*datum) if datum[0] else (None, 1)
        if link in self.turns:
            self.turns[base] = self.turns[link] * axis / heading(angle) / base_axis
        else:
            self.turns[link] = (self.turns[base] if base else 1) * base_axis * heading(angle) / axis

    @rule(rf"Swing ({ARC}) and ({ARC})(?: to get ({POINT})\.|\. They (?:cross|touch) {FOUND})")
    @rule(rf"[Ss]wing ({ARC})\. It (?:cuts|touches) ({LOCUS}) {FOUND}")
    @rule(rf"Draw ({LINE}) and ({LINE})\. They cross {FOUND}")
    def cross(self, first, second, *names):
        self._pick(next(filter(None, names)), crossings(self.locus(first), self.locus(second)))

    @rule(rf"Project ({POINT}) along guide (\S+) on to ({LINE})\. Slide (.+?) there to get ({POINT})\.")
    def project(self, pin, slot, guide, yoke, name):
        shift = self._vector(f"the foot of guide {slot}", name)
        self._pick(name, crossings(("line", self.points[pin] + shift, self.guides[slot]), self.locus(guide)))

    @rule(
        rf"Draw the line from ({POINT})() through ({POINT}): it is (?:parallel to )?guide ([^\s,]+?)(?:, in [^.]+)?\."
    )
    def draw_a_guide(self, pivot, offset, pin, guide):
        line = self.points[pin] - self.points[pivot]
        lean = math.asin(min(1, value(offset or "0") / abs(line)))
        ways = [sign * unit(line) * cmath.rect(1, side * lean) for sign in (1, -1) for side in (1, -1)]
        self.guides[guide] = min(ways, key=lambda way: abs(way - self.guides_shown[guide]))

    @rule(
        rf"Draw a circle of ({VALUE}) about ({POINT})\. (Either|The) tangent to it (?:from|at) ({POINT}) "
        r"is (?:parallel to )?guide ([^\s,]+?)(?:, in [^.]+)?\."
    )
    def draw_a_tangent(self, offset, pivot, which, pin, guide):
        self.draw_a_guide(pivot, offset if which == "Either" else "9" * 20, pin, guide)

    @rule(
        rf"Overlay a tracing of (.+?) on ({POINT}) "
        rf"(?:and ({POINT})|in that direction|without turning it|at its angle to guide \w+), "
        r"and prick through (.+?)\."
    )
    def overlay(self, links, pivot, towards, names):
        link = next(link for link in listed(links) if {pivot, *listed(names)} <= self.tracings[link].keys())
        if towards:
            tracing = self.tracings[link]
            self.turns[link] = unit((self.points[towards] - self.points[pivot]) / (tracing[towards] - tracing[pivot]))
        self.points |= {name: self._carried(link, pivot, name) for name in listed(names)}

    @rule(
        rf"(?:Roll the pitch circles|Run belt|Aim a slot) .*?: (.+?) has turned ({VALUE}) from the sketch's ({VALUE})\."
    )
    def roll(self, link, turn, start):
        self.turns[link] = heading(turn) * heading(start)

    @rule(rf"Roll the pitch circle of .*?: the travel has changed by ({VALUE}) from the sketch's ({VALUE})\.")
    def roll_along_a_rack(self, change, start):
        self.travel = value(start) + value(change)

    @rule(
        rf"No two arcs fix .*?\. Try ({POINT}) at several places on ({LOCUS})\. (.*?)"
        rf"(?:Trace the locus of ({POINT})\. It crosses|Measure how far ({POINT}) is (?:outside|left of)) ({LOCUS})"
        r"(?:, and lay that off .*?\. The curve of these errors crosses the \w+ of \S+?)?(?: in \d+ places?)?\."
    )
    def by_trial(self, name, path, steps, traced, measured, closure):
        """The path that he tries along must be known; and so must a locus that he is to cross."""
        if traced:
            self.locus(closure)

        def error(worker):
            shape, centre, size = worker.locus(closure)
            last = worker.points[traced or measured] - centre
            return abs(last) - size if shape == "arc" else (last / size).imag

        self._try(name, path, steps, error)

    def _try(self, name, path, steps, error):
        kind, anchor, extent = self.locus(path)

        def attempt(worker, distance):
            aside = cmath.rect(extent, distance / extent) if kind == "arc" else extent * distance
            worker.points[name] = anchor + aside
            return error(worker.follow(steps.strip()))

        shown = self.picture[name] - anchor
        start = cmath.phase(shown) * extent if kind == "arc" else (shown / extent).real
        near = start + 0.003 * abs(shown), start - 0.002 * abs(shown)
        attempt(self, newton(lambda distance: attempt(deepcopy(self), distance), near[0], x1=near[1]))

    @rule(rf"At .*? gives a lift of ({VALUE})\. Lay that off from {PLACE}, along the path of ({POINT})\.")
    def lift_a_follower(self, lift, x, y, name):
        (along,) = self.guides.values()
        self.points[name] = complex(float(x), float(y)) + along * value(lift)
        link = next(link for link, tracing in self.tracings.items() if name in tracing)
        self.points |= {each: self._carried(link, name, each) for each in self.tracings[link]}

    @rule(r"(?:For the profile of|Hold the cam|Lay off each lift) ?.*")
    def leave_the_profile(self):
        """It finds no point of the mechanism."""

    @rule(
        rf"No two arcs fix .*?\. Try ({POINT}) at several places on ({LOCUS})\. (.*?)"
        rf"Adjust it until ({POINT}) is on the line of slot \w+(?:, as it is in \d+ places?)?\."
    )
    def by_trial_in_a_slot(self, name, path, steps, pin):
        """A slot is no number: he takes its line from the picture."""
        through, along = self.picture[pin], self.guides_shown[pin]
        self._try(name, path, steps, lambda worker: ((worker.points[pin] - through) / along).imag)

    @rule(rf"draw (?:a tangent from ({POINT}) to|a common tangent of ({LOCUS}) and) ({LOCUS})\. It touches {FOUND}")
    def touch_a_circle(self, start, first, second, name):
        (_, a, p), (_, b, q) = self.locus(first) if first else ("arc", self.points[start], 0), self.locus(second)
        turns = [math.acos(each / abs(a - b)) for each in (q - p, q + p) if abs(each) <= abs(a - b)]
        self._pick(name, [b + q * unit(a - b) * cmath.rect(1, side * turn) for turn in turns for side in (1, -1)])

    @rule(rf"Draw a parallel to (guide \S+), ({VALUE}) from it\. It cuts ({LOCUS}) {FOUND}")
    def draw_a_parallel(self, guide, apart, arc, name):
        _, foot, along = self.locus(guide)
        lines = [("line", foot + side * along * value(apart), along) for side in (1j, -1j)]
        self._pick(name, [place for line in lines for place in crossings(line, self.locus(arc))])

    @rule(rf"Drop a perpendicular from ({POINT}) to (guide \S+), to get ({POINT})\.")
    def drop_a_perpendicular(self, start, guide, name):
        line = self.locus(guide)
        self._pick(name, crossings(line, ("line", self.points[start], 1j * line[2])))

    @rule(r"On a tracing of ([^:]+): (\w)(.*)")
    def on_a_tracing(self, link, initial, rest):
        """He works on it where the picture has it, which shows him the sides. Only its shape is kept."""
        tracing, apart = self.tracings[link], deepcopy(self)
        a, b = list(tracing)[:2]
        turn = unit((self.picture[b] - self.picture[a]) / (tracing[b] - tracing[a]))
        apart.points = {name: self.picture[a] + turn * (place - tracing[a]) for name, place in tracing.items()}
        apart.guides, apart.turns = {}, {link: turn}
        apart._line_up()
        found = apart.follow(initial.upper() + rest).points
        self.ways[link] |= {guide: way / turn for guide, way in apart.guides.items()}
        tracing |= {name: tracing[a] + (place - self.picture[a]) / turn for name, place in found.items()}

    @rule(r"For position \d+,(?: put [^.]+\.| [^:]+: an end of its range\.)?")
    @rule(r"Position \d+ is found by trial\.")
    def read_on(self):
        pass
