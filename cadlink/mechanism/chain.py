"""A linkage as the textbook counts it: bodies, the pairs between them, and the loops that they make."""

from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeAlias

from cadlink.mechanism.joints.joint import HigherPair, LowerPair
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import GROUND

_Node: TypeAlias = str | LowerPair
"""In the graph of a chain, each body is next to its joints."""


class Loop(NamedTuple):
    """Each body is entered by the joint of the same index, and left by the next."""

    bodies: tuple[str, ...]
    joints: tuple[LowerPair, ...]

    def spans(self) -> Iterator[tuple[str, LowerPair, LowerPair]]:
        """Each body, with the joints by which it is entered and left."""
        return zip(self.bodies, self.joints, self.joints[1:] + self.joints[:1], strict=True)

    def starting_at(self, index: int) -> "Loop":
        return Loop(self.bodies[index:] + self.bodies[:index], self.joints[index:] + self.joints[:index])

    def reversed(self) -> "Loop":
        """From the same body, the other way round. Each body is now entered by the joint that left it."""
        exits = self.joints[1:] + self.joints[:1]
        return Loop(self.bodies[::-1], exits[::-1]).starting_at(-1)


@dataclass(frozen=True)
class Chain:
    linkage: Linkage
    merged: Mapping[str, str] = field(default_factory=dict)
    """For each link of a rigid sub-chain, the one link that stands for it."""

    @cached_property
    def joints(self) -> dict[LowerPair, tuple[str, ...]]:
        """The bodies at each lower pair. A pinned block is one body, and a cylinder is two."""
        found = {}
        for joint in self.linkage.joints:
            if isinstance(joint, LowerPair):
                bodies = tuple(dict.fromkeys(self.merged.get(body, body) for body in joint.bodies))
                if len(bodies) > 1:
                    found[joint] = bodies
        return found

    @cached_property
    def bodies(self) -> dict[str, list[LowerPair]]:
        """The lower pairs of each body."""
        found: dict[str, list[LowerPair]] = {self.merged.get(name, name): [] for name in (GROUND, *self.linkage.links)}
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
        """A wheel that may not slip counts twice."""
        return sum(joint.freedoms_taken for joint in self.linkage.joints if isinstance(joint, HigherPair))

    @property
    def mobility(self) -> int:
        """Kutzbach's count, for a chain in which nothing is merged."""
        return 3 * (len(self.bodies) - 1) - sum(joint.freedoms_taken for joint in self.linkage.joints)

    def _oriented(self, loop: Loop) -> Loop:
        """From the first body in the file's order, the ground if it is there, towards its earlier neighbour."""
        order = list(self.bodies)
        loop = loop.starting_at(loop.bodies.index(min(loop.bodies, key=order.index)))
        if order.index(loop.bodies[1]) > order.index(loop.bodies[-1]):
            return loop.reversed()
        return loop

    def _loop_through(self, ring: list[_Node]) -> Loop:
        """From bodies and joints in turn, starting with a body."""
        bodies = [node for node in ring if isinstance(node, str)]
        exits = [node for node in ring if not isinstance(node, str)]
        return self._oriented(Loop(tuple(bodies), (exits[-1], *exits[:-1])))

    def _loops_from(self, root: str) -> Iterator[Loop]:
        """Those that one more joint closes in the tree of shortest ways from a body."""
        ways: dict[_Node, list[_Node]] = {root: [root]}
        queue = deque(ways)
        while queue:
            node = queue.popleft()
            way = ways[node]
            for other in self.bodies[node] if isinstance(node, str) else self.joints[node]:
                if other not in ways:
                    ways[other] = [*way, other]
                    queue.append(other)
                elif len(ways[other]) > len(way) and set(way) & set(ways[other]) == {root}:
                    way_back = ways[other][:0:-1]
                    yield self._loop_through(way + way_back)

    @cached_property
    def independent_loops(self) -> list[Loop]:
        """The shortest loops that are not sums of one another (Horton's minimum cycle basis)."""
        edges = [(body, joint) for body, joints in self.bodies.items() for joint in joints]
        bits = {edge: 1 << index for index, edge in enumerate(edges)}
        loops = dict.fromkeys(loop for root in self.bodies for loop in self._loops_from(root))
        basis: list[int] = []
        kept = []
        for loop in sorted(loops, key=lambda loop: len(loop.bodies)):
            # Gaussian elimination, modulo 2, on the loop's set of edges. What is left of it is new.
            mask = sum(bits[body, entry] | bits[body, leaving] for body, entry, leaving in loop.spans())
            for each in basis:
                mask = min(mask, mask ^ each)
            if mask:
                basis.append(mask)
                kept.append(loop)
        return kept

    @cached_property
    def four_link_loops(self) -> list[Loop]:
        def grow(bodies: list[str], joints: list[LowerPair]) -> Iterator[Loop]:
            for joint in self.bodies[bodies[-1]]:
                if joint in joints:
                    continue
                if len(bodies) < 4:
                    for body in self.joints[joint]:
                        if body not in bodies:
                            yield from grow([*bodies, body], [*joints, joint])
                elif bodies[0] in self.joints[joint]:
                    yield self._oriented(Loop(tuple(bodies), (joint, *joints)))

        return list(dict.fromkeys(loop for root in self.bodies for loop in grow([root], [])))
