"""ICP with a smooth affine field, for unlike shapes. Each is morphed onto the other.

Partners must be near in both morphs. So legs that are thin or close together on one shape are
told apart on the other.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, length
from ..geometry.rotations import nearest_rotations, transformed
from ..linear.dense import squared_distances
from ..shape.descriptors import Descriptors
from ..shape.patches import Patches
from ..small_matrices import inv
from .arap_icp import SOLVES_PER_PAIRING, ArapICP, sliding_goals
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


class Morph(NamedTuple):
    """Patches, laid on the other shape."""

    points: Floats
    rotations: Floats
    scales: Floats  # (m,)
    frames: Floats  # (m, 3, 3) the whole linear map around each patch


@dataclass(frozen=True, eq=False)
class Morphs:
    both: Morph  # The target's patches, then the source's.
    pairing: Pairing

    @property
    def target(self) -> Morph:
        return Morph(*(each[: len(self.pairing.to_source)] for each in self.both))

    @property
    def source(self) -> Morph:
        return Morph(*(each[len(self.pairing.to_source) :] for each in self.both))

    def as_fit(self, target: Descriptors) -> Fit:
        """A start for nodes that grow."""
        morph = self.target
        along = length(transformed(target.limb_axes, morph.frames))
        scales = np.column_stack([along, 2 * morph.scales - along]).clip(1 / MAX_SCALE, MAX_SCALE)
        growth = target.coarse.blurred(np.log(scales), BLUR)
        return Fit(morph.points, morph.rotations, self.pairing, growth)


class AffineICP:
    """It fits both shapes as one graph, each half of which has its goals on the other."""

    def __init__(self, source: Patches, target: Patches, pins: Pins, prior: Floats) -> None:
        """`prior` (target patches, source patches) adds to the squared distance of each pair."""
        self._patches = both = target.followed_by(source)
        self._icp = ArapICP(both, both, pins.both_ways(len(target.of_vertex)))
        self._deformer, self._prior, self._split = self._icp.deformer, prior, len(target)
        self._rest_sites = np.hstack([both.points, NORMAL_WEIGHT * both.normals])
        self._spreads: dict[int, tuple[Floats, Floats]] = {}

    def begin(self, pairing: Pairing) -> Morphs:
        goals, normals = self._goals(pairing)
        points = goals
        for blur in UNTWISTING_BLUR:
            facing = self._facing(normals, blur)
            morph = self._moved(points, facing, goals, blur, LATER_STIFFNESS[0])
            points = morph.points
        return self.finish(self._paired(morph), FIRST_STIFFNESS)

    def finish(self, morphs: Morphs, stiffnesses: tuple[float, ...] = LATER_STIFFNESS) -> Morphs:
        for stiffness in stiffnesses:
            morph, (goals, normals) = morphs.both, self._goals(morphs.pairing)
            facing = self._facing(normals, BLUR)
            for _ in range(SOLVES_PER_PAIRING):
                sliding = sliding_goals(morph.points, goals, normals, GRIP)
                morph = self._moved(morph.points, facing, sliding, BLUR, stiffness)
            morphs = self._paired(morph)
        return morphs

    def _goals(self, pairing: Pairing) -> tuple[Floats, Floats]:
        partners = np.concatenate([self._split + pairing.to_source, pairing.to_target])
        return self._icp.goals(Pairing(partners, partners))

    def _paired(self, morph: Morph) -> Morphs:
        normals = transformed(self._patches.normals, morph.rotations)
        moved, rest = np.hstack([morph.points, NORMAL_WEIGHT * normals]), self._rest_sites
        rows = np.hstack([moved[: self._split], rest[: self._split]])
        columns = np.hstack([rest[self._split :], moved[self._split :]])
        costs = squared_distances(rows, columns)
        costs += self._prior
        return Morphs(morph, Pairing.cheapest(costs))

    def _facing(self, normals: Floats, blur: int) -> Floats:
        return self._patches.blurred(self._deformer.normal_covariances(normals), blur)

    def _moved(
        self, points: Floats, facing: Floats, goals: Floats, blur: int, stiffness: float
    ) -> Morph:
        """Fit a linear map around each patch, then the points that suit those and the goals."""
        trace, blend = self._spread(blur)
        covariances = self._patches.blurred(self._deformer.covariances(points), blur)
        rotations = nearest_rotations(covariances + facing)
        scales = np.einsum("nij,nij->n", rotations, covariances) / trace
        scales = scales.clip(1 / MAX_SCALE, MAX_SCALE)
        similar = rotations * scales[:, None, None]
        frames = blend @ np.concatenate([similar, covariances], axis=1)
        return Morph(self._icp.move(frames, goals, stiffness), rotations, scales, frames)

    def _spread(self, blur: int) -> tuple[Floats, Floats]:
        """The traces of the covariances at rest, and (m, 3, 6) what blends a patch's linear map.

        That is its similarity, plus a share of the stretch that this leaves in its covariance.
        """
        if blur not in self._spreads:
            at_rest = self._deformer.covariances(self._patches.points)
            spread = self._patches.blurred(at_rest, blur)
            trace = np.trace(spread, axis1=1, axis2=2) + 1e-12
            inverse = UNEVEN_SHARE * inv(spread + FLATNESS * trace[:, None, None] * np.eye(3))
            self._spreads[blur] = trace, np.concatenate([np.eye(3) - inverse @ spread, inverse], 2)
        return self._spreads[blur]


def whole_body_icp(source: Descriptors, target: Descriptors, pins: Pins) -> AffineICP:
    prior = squared_distances(target.coarse_curvature, source.coarse_curvature)
    prior *= CURVATURE_WEIGHT**2
    if (steering := pins.steering(source, target)) is not None:
        prior += STEERING_WEIGHT * steering
    return AffineICP(source.coarse, target.coarse, pins, prior)
