"""The coarse fit for unlike shapes: each is morphed onto the other, and may stretch smoothly.

Partners must be near in both morphs. So legs that are thin or close together on one shape are
told apart on the other.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, length
from ..geometry.rotations import nearest_rotations, transformed
from ..linear.dense import squared_distances
from ..shape.descriptors import Descriptors
from ..shape.patches import Patches
from ..small_matrices import inv
from .elastic import SOLVES_PER_PAIRING, Fitter, sliding_goals
from .fit import Fit
from .pairing import Pairing
from .pins import Pins

# A first look, which tells the hopeless starts, and the rest.
FIRST_STIFFNESS, LATER_STIFFNESS = (1e-2, 3e-3), (3e-3, 3e-3, 1e-3, 1e-3, 1e-3)
UNTWISTING_BLUR = (8, 4, 2)
BLUR = 2  # Rings of patches that share a stretch.
GRIP = 0.1  # The share by which a goal pulls along the surface.
# What counts beside position when patches look for partners, as lengths.
NORMAL_WEIGHT, CURVATURE_WEIGHT = 0.06, 0.02
STEERING_WEIGHT = 0.005  # Of `Pins.steering`.
UNEVEN_SHARE = 0.9  # How much of a stretch that differs by direction is kept.
FLATNESS = 0.1  # Surroundings flatter than this say nothing of a stretch along their normal.
MAX_SCALE = 4.0


@dataclass(frozen=True, eq=False)
class Morph:
    """One shape's patches, laid on the other shape."""

    points: Floats
    rotations: Floats
    scales: Floats  # (m,)
    frames: Floats  # (m, 3, 3) the whole linear map around each patch


@dataclass(frozen=True, eq=False)
class Morphs:
    target: Morph
    source: Morph
    pairing: Pairing

    def as_fit(self, target: Descriptors) -> Fit:
        """A start for plates that grow."""
        morph = self.target
        along = length(transformed(target.limb_axes, morph.frames))
        scales = np.column_stack([along, 2 * morph.scales - along]).clip(1 / MAX_SCALE, MAX_SCALE)
        growth = target.coarse.blurred(np.log(scales), BLUR)
        return Fit(morph.points, morph.rotations, self.pairing, growth)


class Morpher:
    def __init__(self, source: Patches, target: Patches, pins: Pins, prior: Floats) -> None:
        """`prior` (target patches, source patches) adds to the squared distance of each pair."""
        self._target = _OneWay(Fitter(source, target, pins))
        self._source = _OneWay(Fitter(target, source, pins.swapped()))
        self._prior = prior

    def begin(self, pairing: Pairing) -> Morphs:
        target, source = self._target.begin(pairing), self._source.begin(pairing.swapped())
        return self._stepped(self._paired(target, source), FIRST_STIFFNESS)

    def finish(self, morphs: Morphs, stiffnesses: tuple[float, ...] = LATER_STIFFNESS) -> Morphs:
        return self._stepped(morphs, stiffnesses)

    def _stepped(self, morphs: Morphs, stiffnesses: tuple[float, ...]) -> Morphs:
        for stiffness in stiffnesses:
            target = self._target.step(morphs.target, morphs.pairing, stiffness)
            source = self._source.step(morphs.source, morphs.pairing.swapped(), stiffness)
            morphs = self._paired(target, source)
        return morphs

    def _paired(self, target: Morph, source: Morph) -> Morphs:
        rows = np.hstack([self._target.sites(target), self._target.rest_sites])
        columns = np.hstack([self._source.rest_sites, self._source.sites(source)])
        return Morphs(
            target, source, Pairing.cheapest(squared_distances(rows, columns) + self._prior)
        )


def whole_body_morpher(source: Descriptors, target: Descriptors, pins: Pins) -> Morpher:
    prior = squared_distances(target.coarse_curvature, source.coarse_curvature)
    prior *= CURVATURE_WEIGHT**2
    if (steering := pins.steering(source, target)) is not None:
        prior += STEERING_WEIGHT * steering
    return Morpher(source.coarse, target.coarse, pins, prior)


class _OneWay:
    """Morphs the fitter's target onto its source."""

    def __init__(self, fitter: Fitter) -> None:
        self._fitter, self._patches, self._deformer = fitter, fitter.target, fitter.deformer
        self.rest_sites = np.hstack([self._patches.points, NORMAL_WEIGHT * self._patches.normals])
        self._spreads: dict[int, tuple[Floats, Floats, Floats]] = {}

    def sites(self, morph: Morph) -> Floats:
        normals = transformed(self._patches.normals, morph.rotations)
        return np.hstack([morph.points, NORMAL_WEIGHT * normals])

    def begin(self, pairing: Pairing) -> Morph:
        goals, normals = self._fitter.goals(pairing)
        points = goals
        for blur in UNTWISTING_BLUR:
            facing = self._facing(normals, blur)
            morph = self._moved(points, facing, goals, blur, LATER_STIFFNESS[0])
            points = morph.points
        return morph

    def step(self, morph: Morph, pairing: Pairing, stiffness: float) -> Morph:
        goals, normals = self._fitter.goals(pairing)
        facing = self._facing(normals, BLUR)
        for _ in range(SOLVES_PER_PAIRING):
            sliding = sliding_goals(morph.points, goals, normals, GRIP)
            morph = self._moved(morph.points, facing, sliding, BLUR, stiffness)
        return morph

    def _facing(self, normals: Floats, blur: int) -> Floats:
        return self._patches.blurred(self._deformer.normal_covariances(normals), blur)

    def _moved(
        self, points: Floats, facing: Floats, goals: Floats, blur: int, stiffness: float
    ) -> Morph:
        """Fit a linear map around each patch, then the points that suit those and the goals."""
        spread, trace, inverse = self._spread(blur)
        covariances = self._patches.blurred(self._deformer.covariances(points), blur)
        rotations = nearest_rotations(covariances + facing)
        scales = np.einsum("nij,nij->n", rotations, covariances) / trace
        scales = scales.clip(1 / MAX_SCALE, MAX_SCALE)
        similar = rotations * scales[:, None, None]
        frames = similar + inverse @ (covariances - spread @ similar)
        return Morph(self._fitter.move(frames, goals, stiffness), rotations, scales, frames)

    def _spread(self, blur: int) -> tuple[Floats, Floats, Floats]:
        """The covariances at rest, their traces and a share of their guarded inverses."""
        if blur not in self._spreads:
            at_rest = self._deformer.covariances(self._patches.points)
            spread = self._patches.blurred(at_rest, blur)
            trace = np.trace(spread, axis1=1, axis2=2) + 1e-12
            inverse = inv(spread + FLATNESS * trace[:, None, None] * np.eye(3))
            self._spreads[blur] = spread, trace, UNEVEN_SHARE * inverse
        return self._spreads[blur]
