"""A path without timing: search for coupler curves that pass near some points in order, and prove the best."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from cadlink.errors import InputError, listing
from cadlink.geometry.plane import Array, bearing
from cadlink.kinematics.solver import Solver
from cadlink.mechanism.model import Linkage
from cadlink.synthesis.briefs import UntimedPath
from cadlink.synthesis.companions import roberts
from cadlink.synthesis.coupler_curves import Family, Fits, Fitter, FourBars, SliderCranks, TripleRockers
from cadlink.synthesis.dyads import Candidate, Dyad, Motion
from cadlink.synthesis.outcome import unmet_by
from cadlink.synthesis.proving import Proof, prove
from cadlink.synthesis.screening import FourBarPoses, merit
from cadlink.synthesis.task import DyadChoice, Requirements, Task

MATCHED, POOR = 0.004, 0.05
"""The largest miss, in the path's size: of a design that is as good as exact, and of one that is no answer."""

_MOST_SEARCHED = 16
"""Points. Of more, so many are searched with, and all of them count afterwards."""

_GUESSES, _SIEVE = 12_000, ((400, 6), (100, 14), (24, 50))
"""How many are kept, and for how many steps each time."""

_MOST_ROUNDS, _FINISHED, _FINISHING_STEPS = 4, 10, 25
_NICE_SIZE, _MOST_SIZE, _NICE_COSINE = 2.5, 30, 0.8
_GENTLY, _FIRMLY, _MARGIN = 6e-4, 0.5, 0.02
"""The weights of what is only preferred and of what is required, and how far inside a requirement to aim."""

_UNLIKE, _FOR_TWICE_THE_MISS, _BETWEEN = 0.3, 14, 4

BuildTimed = Callable[[Task, Candidate], Linkage]
Progress = Callable[[int, int], object]


def _over(values: Array, limit: float) -> Array:
    return np.asarray(np.maximum(values - limit, 0))


def _penalties(require: Requirements, closed: bool, gently: float, family: Family, fits: Fits) -> Array:
    """`require` is in the fit's units."""
    (pivot, crank, _), others = fits.factors.T, family.lengths(fits.proportions)
    lengths = np.abs(crank)[:, None] * np.column_stack([np.ones(len(crank)), others])
    sizes = np.log(np.column_stack([lengths.max(axis=1), np.abs(fits.factors[:, 2]), 0.1 / lengths.min(axis=1)]))
    times = np.arange(4)[None] * np.pi / 2 if closed else fits.times[:, :: 1 + fits.times.shape[1] // 12]
    cosine = np.abs(family.cosine(fits.proportions, times if closed else np.column_stack([times, fits.times[:, -1]])))
    cosine = cosine.max(axis=1, keepdims=True) + np.zeros((len(crank), 1))
    found = [gently * _over(sizes, np.log(_NICE_SIZE)), 10 * gently * _over(cosine, _NICE_COSINE)]
    required = [_over(sizes, np.log(_MOST_SIZE))]
    if require.transmission:
        required.append(_over(cosine, np.cos(np.radians(require.transmission)) - _MARGIN))
    if require.lengths:
        required += [_over(lengths / require.lengths[1], 1 - _MARGIN), _over(require.lengths[0] / lengths, 1 - _MARGIN)]
    if require.region:
        (low, high), is_slider = require.region, isinstance(family, SliderCranks)
        offsets = np.column_stack([pivot, pivot + crank * others[:, 0] * (not is_slider)]) - (low + high) / 2
        required += [_over(np.abs(part(offsets)), part(high - low) * (0.5 - _MARGIN)) for part in (np.real, np.imag)]
    return np.concatenate([*found, *(_FIRMLY * each for each in required)], axis=1)


class _Option(NamedTuple):
    """One way to drive one linkage, as far as closed forms tell."""

    candidate: Candidate
    angles: Array
    miss: float
    unmet: int
    has_defect: bool
    merit: float

    @property
    def rank(self) -> tuple[object, ...]:
        score = self.merit - _FOR_TWICE_THE_MISS * np.log2(max(self.miss, MATCHED / 8))
        return self.unmet, self.miss > MATCHED, self.has_defect, -score

    @property
    def places(self) -> Array:
        return np.array([np.nan if place is None else place for dyad in self.candidate.dyads for place in dyad.pivots])


@dataclass(frozen=True)
class PathDesign:
    task: Task
    """With the timing that was found, and the places at which the curve has the points."""
    proof: Proof
    misses: Array

    @property
    def category(self) -> str | None:
        loop = self.proof.loop
        return loop.category() if loop and loop.offset is None else "slider-crank"


@dataclass
class PathSearch:
    brief: UntimedPath
    progress: Progress

    def __post_init__(self) -> None:
        brief = self.brief
        self._middle, self._size = complex(brief.points.mean()), brief.size
        self._points = (brief.points - self._middle) / self._size
        self.require = replace(brief.require, crank=brief.require.crank or brief.closed)
        self._generator = np.random.default_rng(brief.seed)

    def _scaled(self, require: Requirements) -> Requirements:
        lengths, region, size = require.lengths, require.region, self._size
        return replace(
            require,
            lengths=lengths and (lengths[0] / size, lengths[1] / size),
            region=region and ((region[0] - self._middle) / size, (region[1] - self._middle) / size),
        )

    def _fits(self, family: Family, require: Requirements, share: float) -> tuple[Fitter, Fits]:
        """`share` is of the usual effort."""
        own = np.unique(np.linspace(0, len(self._points) - 1, _MOST_SEARCHED).round().astype(int))
        penalties = partial(_penalties, self._scaled(require), require.crank)
        fitter = Fitter(family, self._points[own], require.crank, partial(penalties, _GENTLY))
        fits = fitter.guesses(self._generator, round(share * _GUESSES))
        for count, steps in _SIEVE:
            fits = fitter.improved(fitter.best(fits, max(round(share * count), _FINISHED)), steps)
        # Preferences have steered it. They are dropped now, so that they cost no accuracy.
        fitter, fits = fitter.through_all(self._unlike(fitter.best(fits, _SIEVE[-1][0])), own, self._points)
        fitter = replace(fitter, penalties=partial(penalties, 0))
        return fitter, fitter.best(fitter.improved(fits, _FINISHING_STEPS), _FINISHED)

    @staticmethod
    def _unlike(fits: Fits) -> Fits:
        table = np.column_stack([fits.factors, fits.proportions])
        is_like = np.abs(table - table[:, None]).max(axis=2, initial=0) < _UNLIKE / 3
        return fits.rows(np.flatnonzero(~np.tril(is_like, -1).any(axis=1))[:_FINISHED])

    def _option(
        self, dyads: tuple[Dyad, Dyad], a: Array, p: Array, facts: tuple[bool, bool, float, list[float]]
    ) -> _Option:
        """The pin `a` and the point `p` are at each of the path's points and at some times between."""
        (has_defect, turns_fully, transmission, lengths), on_path = facts, slice(None, None, _BETWEEN)
        pivots = [dyad.ground for dyad in dyads if dyad.ground is not None]
        unmet = unmet_by(self.require, pivots, turns_fully, transmission, lengths)
        spread = max(abs(place - self._middle) for dyad in dyads for place in dyad.pivots if place is not None)
        sizes = (
            np.array([each]) for each in (transmission, max(lengths) / min(lengths), spread / self._size, turns_fully)
        )
        # A curve that loops away between two points is not what was meant.
        detour = np.abs(np.diff(p)).sum() / np.abs(np.diff(self.brief.points)).sum()
        score = float(merit(*sizes)[0]) - 60 * max(detour - 1.15, 0)
        motion = Motion(p[on_path], ((p - a) / (p[0] - a[0]))[on_path])
        angles = np.unwrap(bearing(a - pivots[0]), period=360)[on_path]
        miss = float(np.abs(motion.points - self.brief.points).max()) / self._size
        return _Option(Candidate(motion, *dyads), angles, miss, len(unmet), has_defect, score)

    def _options(self, fitter: Fitter, fits: Fits) -> Iterator[_Option]:
        """A four-bar's curve is its cognates' too, and each can be driven from either end."""
        count, family = len(self._points), fitter.family
        steps = np.arange(_BETWEEN * (count - 1) + 1) / _BETWEEN
        for row in range(len(fits.side)):
            fit = fits.rows(slice(row, row + 1))
            times = np.interp(steps, np.arange(count), fit.times[0])[None]
            (crank,), (coupler,) = family.directions(fit.proportions, fit.side, times)
            (pivot, scale, arm), lengths = fit.factors[0] * self._size, family.lengths(fit.proportions)[0]
            a = self._middle + pivot + scale * crank
            o2, p = np.full(len(a), self._middle + pivot), a + arm * coupler
            if isinstance(family, SliderCranks):
                all_round = np.abs(family.cosine(fit.proportions, np.array([[0.5, 1.5]]) * np.pi)).max()
                worst = all_round if self.require.crank else np.abs(family.cosine(fit.proportions, times)).max()
                dyads = Dyad(o2[0], a[0]), Dyad(None, a[0] + scale * lengths[0] * coupler[0], scale / abs(scale))
                facts = (
                    False,
                    bool(all_round < 1),
                    float(np.degrees(np.arccos(worst))),
                    [abs(scale), abs(scale) * lengths[0]],
                )
                yield self._option(dyads, a, p, facts)
                continue
            own = o2, a, a + scale * lengths[1] * coupler, o2 + scale * lengths[0]
            for pins in (each[::way] for each in (own, *roberts(*own, p)) for way in (1, -1)):
                bar = FourBarPoses(*(each[None] for each in pins))
                turns_fully, transmission = (
                    bool(np.all(bar.passes_frame())),
                    float(bar.transmission(self.require.crank)[0]),
                )
                facts = bool(bar.has_defect()[0]), turns_fully, transmission, bar.lengths[:, 0].tolist()
                if min(facts[3]) > self._size / _MOST_SIZE**2:
                    yield self._option((Dyad(pins[0][0], pins[1][0]), Dyad(pins[3][0], pins[2][0])), pins[1], p, facts)

    def _round(self, number: int, require: Requirements) -> Iterator[_Option]:
        linkages, families = self.brief.linkages, list[tuple[Family, float]]()
        if "four-bar" in linkages:
            families.append((FourBars(), 1))
        if "slider-crank" in linkages and (len(linkages) == 1 or not number):
            families.append((SliderCranks(), 1 / len(linkages) ** 2))
        if "four-bar" in linkages and number and not (self.brief.require.crank or require.transmission):
            families.append((TripleRockers(), 0.5))
        for family, share in families:
            yield from self._options(*self._fits(family, require, share))

    def _is_like(self, first: _Option, second: _Option) -> bool:
        """Also with its two dyads exchanged."""
        ways = (np.abs(first.places - np.roll(second.places, turn)) for turn in (0, 2))
        is_same_kind = np.isnan(first.places).sum() == np.isnan(second.places).sum()
        return bool(is_same_kind and min(np.nanmax(each) for each in ways) < _UNLIKE * self._size)

    def _proved(self, option: _Option, build: BuildTimed) -> PathDesign | None:
        brief, motion = self.brief, option.candidate.motion
        task = Task(
            "path",
            brief.title,
            brief.units,
            option.angles,
            motion.points,
            (DyadChoice(), DyadChoice()),
            self.require,
            1,
        )
        try:
            proof = prove(task, option.candidate, Solver(build(task, option.candidate)))
        except InputError:
            return None
        if proof is None or set(proof.defects) - {"branch"}:
            return None
        return PathDesign(task, proof, np.abs(proof.poses.points["P"] + proof.solver.linkage.origin - brief.points))

    def designs(self, build: BuildTimed) -> list[PathDesign]:
        options: list[_Option] = []
        for number in range(_MOST_ROUNDS):
            self.progress(number, _MOST_ROUNDS)
            options = sorted([*options, *self._round(number, self.require)], key=lambda each: each.rank)
            if options and not any(options[0].rank[: 3 if not number else 2]):
                break
        self.progress(_MOST_ROUNDS, _MOST_ROUNDS)
        found, taken = list[PathDesign](), list[_Option]()
        for option in options:
            if taken and (option.unmet > taken[0].unmet or option.has_defect > taken[0].has_defect):
                continue
            is_worse = bool(taken) and option.miss > max(POOR, 2 * taken[0].miss)
            if (
                not is_worse
                and not any(self._is_like(option, each) for each in taken)
                and (design := self._proved(option, build))
            ):
                found, taken = [*found, design], [*taken, option]
            if len(found) == self.brief.count:
                break
        return found

    def problem(self, designs: list[PathDesign]) -> str | None:
        """If the best is no answer: what to relax."""
        miss = designs[0].misses.max() / self._size if designs else np.inf
        if miss <= POOR and not designs[0].proof.unmet:
            return None
        why = (
            f"The best design misses by {miss:.0%} of the path's size." if np.isfinite(miss) else "No design was found."
        )
        if miss <= POOR:
            return f"No design meets every requirement. Relax {listing(designs[0].proof.unmet)}."
        stated = [name for name, value in vars(self.brief.require).items() if value]
        helps = []
        for name in stated:
            fits = self._round(0, replace(self.require, **{name: self.brief.closed if name == "crank" else None}))  # type: ignore[arg-type]
            helps += [name] if min((each.miss for each in fits), default=np.inf) < max(POOR, miss / 2) else []
        if stated and (helps or len(stated) > 1):
            return f"{why} Relax {listing(helps, 'or') or listing(stated)}."
        return f"{why} Four links cannot follow this path: leave out some of it, or smooth it."
