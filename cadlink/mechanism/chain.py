"""A linkage as the textbook counts it: bodies, the pairs between them, and the loops that they make."""

from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pairs import Slider
from cadlink.mechanism.pose import GROUND
from cadlink.mechanism.quantities import Length

Joint = str | Slider | Length
"""A hinge, by the name of its point, or a sliding pair."""


@dataclass(frozen=True)
class _Body:
    """Keeps a body apart from a hinge of the same name."""

    name: str


_Node = _Body | Joint


class Loop(NamedTuple):
    """Each body is entered by the joint of the same index, and left by the next."""

    bodies: tuple[str, ...]
    joints: tuple[Joint, ...]

    def spans(self) -> Iterator[tuple[str, Joint, Joint]]:
        return zip(self.bodies, self.joints, self.joints[1:] + self.joints[:1], strict=True)


def block_of(slider: Slider) -> str:
    return slider.link or f"block of {slider.name}"


def barrel_of(cylinder: Length) -> str:
    return f"barrel of {cylinder.name}"


@dataclass(frozen=True)
class Chain:
    linkage: Linkage
    merged: Mapping[str, str]
    """For each link of a rigid sub-chain, the one link that stands for it."""

    @cached_property
    def joints(self) -> dict[Joint, tuple[str, ...]]:
        """The bodies at each joint. A pinned block is one body, and a cylinder is two."""
        linkage = self.linkage
        found: dict[Joint, list[str]] = {point: list(links) for point, links in linkage.owners.items()}
        for slider in linkage.sliders.values():
            found[slider] = [slider.on, block_of(slider)]
            found[slider.point] += [] if slider.link else [block_of(slider)]
        for cylinder in linkage.cylinders:
            found[cylinder] = [barrel_of(cylinder), f"rod of {cylinder.name}"]
            for end, body in zip(cylinder.ends, found[cylinder], strict=True):
                found[end].append(body)
        bodies = {joint: tuple(dict.fromkeys(self.merged.get(b, b) for b in each)) for joint, each in found.items()}
        return {joint: each for joint, each in bodies.items() if len(each) > 1}

    @cached_property
    def bodies(self) -> dict[str, list[Joint]]:
        found: dict[str, list[Joint]] = {self.merged.get(name, name): [] for name in (GROUND, *self.linkage.links)}
        for joint, bodies in self.joints.items():
            for body in bodies:
                found.setdefault(body, []).append(joint)
        return found

    @property
    def pairs(self) -> int:
        """A hinge of k links counts k - 1."""
        return sum(len(bodies) - 1 for bodies in self.joints.values())

    @property
    def higher_pairs(self) -> int:
        return len(self.linkage.meshes) + len(self.linkage.cams)

    @property
    def count(self) -> int:
        return 3 * (len(self.bodies) - 1) - 2 * self.pairs - self.higher_pairs

    def _oriented(self, bodies: list[str], joints: list[Joint]) -> Loop:
        """From the first body in the file's order, the ground if it is there, towards its earlier neighbour."""
        order = list(self.bodies)
        first = bodies.index(min(bodies, key=order.index))
        bodies, joints = bodies[first:] + bodies[:first], joints[first:] + joints[:first]
        if order.index(bodies[1]) > order.index(bodies[-1]):
            bodies, joints = bodies[:1] + bodies[:0:-1], (joints[1:2] + joints[:1] + joints[:1:-1])
        return Loop(tuple(bodies), tuple(joints))

    def _loops_from(self, root: str) -> Iterator[Loop]:
        """Those that one more joint closes in the tree of shortest ways from a body."""
        ways: dict[_Node, list[_Node]] = {_Body(root): [_Body(root)]}
        queue = deque(ways)
        while queue:
            way = ways[node := queue.popleft()]
            for other in self.bodies[node.name] if isinstance(node, _Body) else map(_Body, self.joints[node]):
                if other not in ways:
                    ways[other] = [*way, other]
                    queue.append(other)
                elif len(ways[other]) > len(way) and len(set(way) & set(ways[other])) == 1:
                    ring = way + ways[other][:0:-1]
                    joints = [each for each in ring if not isinstance(each, _Body)]
                    yield self._oriented(
                        [each.name for each in ring if isinstance(each, _Body)], joints[-1:] + joints[:-1]
                    )

    @cached_property
    def independent_loops(self) -> list[Loop]:
        """The shortest loops that are not sums of one another."""
        bits = {edge: 1 << i for i, edge in enumerate((b, j) for b, joints in self.bodies.items() for j in joints)}
        loops = dict.fromkeys(loop for root in self.bodies for loop in self._loops_from(root))
        basis: list[int] = []
        kept = []
        for loop in sorted(loops, key=lambda loop: len(loop.bodies)):
            mask = sum(bits[body, a] | bits[body, b] for body, a, b in loop.spans())
            for each in basis:
                mask = min(mask, mask ^ each)
            if mask:
                basis.append(mask)
                kept.append(loop)
        return kept

    @cached_property
    def four_link_loops(self) -> list[Loop]:
        def grow(bodies: list[str], joints: list[Joint]) -> Iterator[Loop]:
            for joint in (j for j in self.bodies[bodies[-1]] if j not in joints):
                if len(bodies) < 4:
                    for body in (b for b in self.joints[joint] if b not in bodies):
                        yield from grow([*bodies, body], [*joints, joint])
                elif bodies[0] in self.joints[joint]:
                    yield self._oriented(bodies, [joint, *joints])

        return list(dict.fromkeys(loop for root in self.bodies for loop in grow([root], [])))
