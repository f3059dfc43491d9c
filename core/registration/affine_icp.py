"""ICP with a smooth affine field, for unlike shapes. Each is morphed onto the other.

Partners must be near in both morphs. So legs that are thin or close together on one shape are
told apart on the other.

Several starts are fitted side by side, along the last axis of every array: one alone is too little
work for NumPy to let another thread run.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Floats, length, normalized
from ..geometry.rotations import nearest_rotations, transformed
from ..linear.dense import squared_distances
from ..parallel import in_batches
from ..small_matrices import inv
from .affine_fields import Fields, field_scores
from .arap_icp import SOLVES_PER_PAIRING, ArapICP, sliding_goals
from .fit import Fit
from .pairing import Pairing
from .shape_pair import ShapePair

# A first look, which tells the hopeless starts, and the rest.
FIRST_STIFFNESS, LATER_STIFFNESS = (1e-2, 3e-3), (3e-3, 3e-3, 1e-3, 1e-3, 1e-3)
UNTWISTING_BLUR = (8, 4, 2)
BLUR = 2  # Rings of patches that share a stretch.
GRIP = 0.1  # The share by which a goal pulls along the surface.
# What counts beside position when patches look for partners, as lengths.
NORMAL_WEIGHT, CURVATURE_WEIGHT, LATERALITY_WEIGHT = 0.06, 0.02, 0.25
STEERING_WEIGHT = 0.005  # Of `Pins.steering`.
UNEVEN_SHARE = 0.9  # How much of a stretch that differs by direction is kept.
FLATNESS = 0.1  # Surroundings flatter than this say nothing of a stretch along their normal.
MAX_SCALE = 4.0


class Morph(NamedTuple):
    fit: Fit  # A start for nodes that grow.
    score: float  # As `field_scores` gives it.
    points: Floats  # Of the target's patches on the source, then of the source's on the target.


class AffineICP:
    """It fits both shapes as one graph, each half of which has its goals on the other."""

    def __init__(self, pair: ShapePair, lateralities: tuple[Floats, Floats]) -> None:
        (source, target), pins = pair.descriptors, pair.pins
        self._source, self._target, self._split = source, target, len(target.coarse)
        self._patches = both = target.coarse.followed_by(source.coarse)
        self._icp = ArapICP(both, both, pins.both_ways(len(target.fine)))
        self._deformer = self._icp.deformer
        self._rest_sites = np.hstack([both.points, NORMAL_WEIGHT * both.normals])
        own, other = (
            np.column_stack([CURVATURE_WEIGHT * shape.coarse_curvature, LATERALITY_WEIGHT * each])
            for shape, each in zip(pair.descriptors, lateralities, strict=True)
        )
        self._prior = squared_distances(other, own)
        if (steering := pins.steering(source, target)) is not None:
            self._prior += STEERING_WEIGHT * steering
        self._spreads = {blur: self._spread(blur) for blur in {*UNTWISTING_BLUR, BLUR}}

    def begin(self, starts: Sequence[Pairing]) -> list[Morph]:
        return in_batches(self._begun, starts)

    def finish(self, morphs: Sequence[Morph]) -> list[Morph]:
        return in_batches(self._finished, morphs)

    def _begun(self, starts: Sequence[Pairing]) -> list[Morph]:
        goals, normals = self._goals(starts)
        points, facings = goals, {0: self._deformer.normal_covariances(normals)}
        for done, blur in pairwise([0, *UNTWISTING_BLUR[::-1]]):
            facings[blur] = self._patches.blurred(facings[done], blur - done)
        for blur in UNTWISTING_BLUR:
            fields = self._moved(points, facings[blur], goals, blur, LATER_STIFFNESS[0])
            points = fields.points
        return self._settled(points, self._paired(fields), FIRST_STIFFNESS)

    def _finished(self, morphs: Sequence[Morph]) -> list[Morph]:
        points = np.stack([each.points for each in morphs], axis=2)
        return self._settled(points, [each.fit.pairing for each in morphs], LATER_STIFFNESS)

    def _settled(
        self, points: Floats, pairings: list[Pairing], stiffnesses: Sequence[float]
    ) -> list[Morph]:
        for stiffness in stiffnesses:
            goals, normals = self._goals(pairings)
            facing = self._patches.blurred(self._deformer.normal_covariances(normals), BLUR)
            for _ in range(SOLVES_PER_PAIRING):
                sliding = sliding_goals(points, goals, normals, GRIP)
                fields = self._moved(points, facing, sliding, BLUR, stiffness)
                points = fields.points
            pairings = self._paired(fields)
        scores = field_scores(self._source, self._target, fields, pairings)
        own = fields.take(np.s_[: self._split])
        return [
            Morph(self._fit(own, index, pairing), float(scores[index]), points[..., index])
            for index, pairing in enumerate(pairings)
        ]

    def _goals(self, pairings: Sequence[Pairing]) -> tuple[Floats, Floats]:
        """(m, 3, k) as `ArapICP.goals`, for all the pairings in one sparse product."""
        columns = [np.append(self._split + each.to_source, each.to_target) for each in pairings]
        partners = np.column_stack(columns)
        patches, (count, width) = self._patches, partners.shape
        table = np.column_stack([patches.points, patches.normals, np.ones(count, np.float32)])
        slots = (width * partners + np.arange(width)).ravel()
        starts = np.arange(0, slots.size + 1, width)
        choosers = sparse.csc_array(
            (patches.areas.repeat(width), slots, starts), (slots.size, count)
        )
        sums = table.take(partners, axis=0) * patches.areas[:, None, None]
        sums += (choosers @ table).reshape(sums.shape)
        goals, normals = sums[..., :3] / sums[..., 6:], normalized(sums[..., 3:6])
        return goals.swapaxes(1, 2).copy(), normals.swapaxes(1, 2).copy()

    def _paired(self, fields: Fields) -> list[Pairing]:
        normals = NORMAL_WEIGHT * transformed(self._patches.normals, fields.rotations)
        rest, split, pairings = self._rest_sites, self._split, []
        for moved in np.moveaxis(np.hstack([fields.points, normals]), 2, 0):
            rows = np.hstack([moved[:split], rest[:split]])
            costs = squared_distances(rows, np.hstack([rest[split:], moved[split:]]))
            costs += self._prior
            pairings.append(Pairing.cheapest(costs))
        return pairings

    def _moved(
        self, points: Floats, facing: Floats, goals: Floats, blur: int, stiffness: float
    ) -> Fields:
        """Fit a linear map around each patch, then the points that suit those and the goals."""
        trace, blend = self._spreads[blur]
        covariances = self._patches.blurred(self._deformer.covariances(points), blur)
        rotations = nearest_rotations(covariances + facing)
        scales = np.einsum("mijk,mijk->mk", rotations, covariances) / trace[:, None]
        scales = scales.clip(1 / MAX_SCALE, MAX_SCALE)
        parts = np.hstack([rotations * scales[:, None, None], covariances])
        frames = (blend @ parts.reshape(len(parts), 6, -1)).reshape(rotations.shape)
        return Fields(self._icp.move(frames, goals, stiffness), rotations, scales, frames)

    def _spread(self, blur: int) -> tuple[Floats, Floats]:
        """The traces of the covariances at rest, and (m, 3, 6) what blends a patch's linear map.

        That is its similarity, plus a share of the stretch that this leaves in its covariance.
        """
        spread = self._patches.blurred(self._deformer.covariances(self._patches.points), blur)
        trace = np.trace(spread, axis1=1, axis2=2) + 1e-12
        inverse = UNEVEN_SHARE * inv(spread + FLATNESS * trace[:, None, None] * np.eye(3))
        return trace, np.concatenate([np.eye(3) - inverse @ spread, inverse], 2, dtype=np.float32)

    def _fit(self, fields: Fields, index: int, pairing: Pairing) -> Fit:
        """From one of the `fields` of the target's patches."""
        points, rotations, scales, frames = (each[..., index].astype(float) for each in fields)
        along = length(transformed(self._target.limb_axes, frames))
        sizes = np.column_stack([along, 2 * scales - along]).clip(1 / MAX_SCALE, MAX_SCALE)
        return Fit(points, rotations, pairing, self._target.coarse.blurred(np.log(sizes), BLUR))
