"""Random five-bars with a pen off one arm, and where the pen reaches by plain trigonometry."""

import numpy as np
from scipy import ndimage

STEPS = 1440


def cross(a, ra, b, rb, side):
    distance = abs(b - a)
    along = (ra**2 - rb**2 + distance**2) / 2 / distance
    return a + (along + 1j * side * np.sqrt(ra**2 - along**2)) * (b - a) / distance


def side_of(a, b, hinge):
    return np.sign(((hinge - a) * np.conj(b - a)).imag)


def step_of(direction):
    return np.rint(np.nan_to_num(np.angle(direction)) / 2 / np.pi * STEPS).astype(int) % STEPS


class FiveBar:
    def __init__(self, seed):
        random = np.random.default_rng(seed)
        at = {"O1": 0j, "O2": complex(random.uniform(5, 60))}
        at["A"] = random.uniform(20, 50) * np.exp(1j * random.uniform(1.2, 2.8))
        at["B"] = at["O2"] + random.uniform(20, 50) * np.exp(1j * random.uniform(0.3, 1.9))
        at["H"] = (at["A"] + at["B"]) / 2 + complex(random.uniform(-15, 15), random.uniform(10, 45))
        at["T"] = at["H"] + complex(*random.uniform(-20, 20, 2))
        self.at = {name: complex(np.round(place, 2)) for name, place in at.items()}
        self.range = (-30, 200) if seed % 3 == 0 else (0, 360)
        self.apart = self._needs_taking_apart()

    @property
    def document(self):
        links = {"ground": "O1 O2", "left": "O1 A", "right": "O2 B", "pen": "A T H", "rod": "B H"}
        stated = {"range": list(self.range)} if self.range[0] else {}
        return {
            "points": self.at,
            "links": {name: points.split() for name, points in links.items()},
            "inputs": {"a": {"angle": ["O1", "A"]} | stated, "b": {"angle": ["O2", "B"]}},
        }

    def length(self, first, second):
        return abs(self.at[first] - self.at[second])

    def _needs_taking_apart(self):
        """For each pair of crank angles. The table is laid out thrice each way, since the cranks go round."""
        turns, (arm, rod) = np.exp(2j * np.pi * np.arange(STEPS) / STEPS), (self.length(n, "H") for n in "AB")
        span = abs(self.length("O1", "A") * turns[:, None] - self.at["O2"] - self.length("O2", "B") * turns)
        closes = (span <= arm + rod) & (span >= abs(arm - rod))
        parts = ndimage.label(np.tile(closes, (3, 3)))[0]
        sketched = parts[STEPS + step_of(self.at["A"]), STEPS + step_of(self.at["B"] - self.at["O2"])]
        own = (parts == sketched).reshape(3, STEPS, 3, STEPS).any(axis=(0, 2))
        # A little wider, so that it holds every pose up to the lock.
        return ndimage.maximum_filter(closes & ~own, 5, mode="wrap") & ~own

    def reaches(self, pens):
        at, found, (low, high) = self.at, np.zeros(len(pens), bool), self.range
        with np.errstate(invalid="ignore"):
            for first, second in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
                a = cross(0, self.length("O1", "A"), pens, self.length("A", "T"), first)
                hinge = a + (pens - a) * (at["H"] - at["A"]) / (at["T"] - at["A"])
                b = cross(at["O2"], self.length("O2", "B"), hinge, self.length("B", "H"), second)
                is_sketched = side_of(a, b, hinge) == side_of(at["A"], at["B"], at["H"])
                in_range = (np.degrees(np.angle(a)) - low) % 360 <= high - low
                found |= is_sketched & in_range & ~self.apart[step_of(a), step_of(b - at["O2"])]
        return found
