"""Points on the coupler curves of random four-bars, by the cosine rule. Nothing here uses cadlink."""

import numpy as np


def coupler_points(seed):
    """9 to 40 of them, unevenly spaced, moved and turned; and the size of the part that they span."""
    random = np.random.default_rng(seed)
    while True:
        frame, crank, coupler, rocker = random.uniform(20, 120, 4)
        if max(abs(frame - crank) - abs(coupler - rocker), 0) > 3 and coupler + rocker > frame + crank + 3:
            break
    count, sweep = random.integers(9, 41), random.choice([2 * np.pi, random.uniform(3, 6)])
    gaps = random.uniform(0.3, 1.7, count)
    angles = random.uniform(0, 2 * np.pi) + random.choice([-1, 1]) * sweep * np.cumsum(gaps) / gaps.sum()
    a = crank * np.exp(1j * angles)
    across = frame - a
    cosine = (coupler**2 + np.abs(across) ** 2 - rocker**2) / (2 * coupler * np.abs(across))
    line = coupler * np.exp(1j * (np.angle(across) + random.choice([-1, 1]) * np.arccos(cosine)))
    points = a + line * complex(random.uniform(-0.5, 1.5), random.uniform(-1, 1))
    points = points * np.exp(1j * random.uniform(0, 2 * np.pi)) + complex(*random.uniform(-300, 300, 2))
    return points, np.abs(points - points[:, None]).max()
