"""As-rigid-as-possible ICP: closest points and a deformation in turn."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats, group_sums, normalized
from ..geometry.rotations import transformed
from ..linear.dense import product, squared_distances
from ..shape.descriptors import Descriptors
from ..shape.patches import Patches
from .arap import Deformer
from .descent import FIRST_HOPS, HOPS, nearest_by_descent, search_coordinates
from .embedding import moved_vertices
from .fit import Fit
from .pairing import Pairing
from .pins import Pins

# Stiffness falls, so that the fit first slides as a whole and then settles into the details.
COARSE_STIFFNESS = [3e-3, 3e-3, 1e-3, 3e-4]
FINE_STIFFNESS = 1e-4
UNTWISTING_BLUR = (8, 4, 2, 1)  # Rings; thin limbs take their twist from the trunk.
SOLVES_PER_PAIRING = 2
# Goals pull fully along the normal, and by this share across it, so that the surface can slide.
COARSE_GRIP, FINE_GRIP = 0.3, 0.05
# What counts beside position when points look for partners, as lengths at unit area.
COARSE_NORMAL_WEIGHT = 0.04
FUNCTION_WEIGHT = 0.02  # Keeps partners on the right limb where limbs touch.
GUIDE_FUNCTIONS, GUIDE_SPARE = 20, 10  # The source's, and how many more of the target's span them.
PIN_MASS = 0.1  # As a share of the whole area.


class ArapICP:
    """Fits at one resolution; it keeps its factorizations from one candidate to the next."""

    def __init__(
        self, source: Patches, target: Patches, pins: Pins, stretches: Floats | None = None
    ) -> None:
        """`stretches` (m, 3, 3) change the shape that each target patch tries to keep."""
        self.source, self.target, self._pins, self._stretches = source, target, pins, stretches
        self._pinned = target.of_vertex[pins.target_vertices]
        pin_masses = PIN_MASS * np.bincount(self._pinned, minlength=len(target))
        self.deformer = Deformer(target, target.areas + pin_masses.astype(target.areas.dtype))

    def settle(
        self, fit: Fit, stiffnesses: list[float], grip: float, pair: Callable[[Fit], Pairing]
    ) -> Fit:
        for stiffness in stiffnesses:
            pairing = pair(fit)
            goals, normals = self.goals(pairing)
            points = fit.points
            for _ in range(SOLVES_PER_PAIRING):
                rotations = self.deformer.rotations(points, normals, blur=1)
                points = self.move(
                    rotations, sliding_goals(points, goals, normals, grip), stiffness
                )
            fit = Fit(points, rotations, pairing)
        return Fit(fit.points, fit.rotations, pair(fit))

    def move(self, frames: Floats, goals: Floats, stiffness: float) -> Floats:
        if self._stretches is not None:
            frames = self._stretches @ frames
        if len(self._pinned):
            arms = self._pins.target_points - self.target.points[self._pinned]
            goals = goals.copy()
            turned = transformed(arms, frames[self._pinned])
            goals[self._pinned] = (self._pins.source_points.T - turned.T).T
        return self.deformer.positions(frames, goals, stiffness)

    def goals(self, pairing: Pairing) -> tuple[Floats, Floats]:
        """Each target patch's goal and normal: a mean of its partner and those that chose it."""
        source, target = self.source, self.target
        table = np.column_stack([source.points, source.normals, np.ones(len(source))])
        sums = table.take(pairing.to_source, axis=0) * target.areas[:, None]
        sums += group_sums(pairing.to_target, table * source.areas[:, None], len(target))
        return sums[:, :3] / sums[:, 6:], normalized(sums[:, 3:6])


def sliding_goals(points: Floats, goals: Floats, normals: Floats, grip: float) -> Floats:
    """Goals (m, 3, ...) that pull fully along their `normals`, and by the share `grip` across."""
    offsets = goals - points
    upright = np.einsum("mi...,mi...->m...", offsets, normals)[:, None] * normals
    return points + (upright + grip * (offsets - upright))


def closest_pairing(
    source: Patches, points: Floats, normals: Floats, extra: Floats | float = 0.0
) -> Pairing:
    """Partners by position and normal for the target's coarse patches, with an `extra` cost."""
    source_sites = np.hstack([source.points, COARSE_NORMAL_WEIGHT * source.normals])
    target_sites = np.hstack([points, COARSE_NORMAL_WEIGHT * normals])
    return Pairing.cheapest(squared_distances(target_sites, source_sites) + extra)


def first_looks(icp: ArapICP, starts: list[Pairing]) -> list[Fit]:
    """The patches, laid out by each pairing, which need be right only along the limbs."""
    points = goals = np.stack([icp.source.points[each.to_source] for each in starts], axis=2)
    for blur in UNTWISTING_BLUR:
        rotations = icp.deformer.rotations(points, blur=blur)
        points = icp.move(rotations, goals, COARSE_STIFFNESS[0])
    return [
        Fit(points[..., index].copy(), rotations[..., index].copy(), start)
        for index, start in enumerate(starts)
    ]


def coarse_fit(icp: ArapICP, source: Descriptors, target: Descriptors, look: Fit) -> Fit:
    """Fit the coarse patches, from one of the `first_looks`."""
    guide = source.functions[:, :GUIDE_FUNCTIONS] * (FUNCTION_WEIGHT / GUIDE_FUNCTIONS**0.5)
    source_sites = np.hstack(
        [source.coarse.points, COARSE_NORMAL_WEIGHT * source.coarse.normals, guide]
    )
    basis = target.functions[:, : GUIDE_FUNCTIONS + GUIDE_SPARE]
    analysis = basis.T * target.coarse.areas

    def pair(fit: Fit) -> Pairing:
        normals = COARSE_NORMAL_WEIGHT * transformed(target.coarse.normals, fit.rotations)
        smoothed = product(basis, product(analysis, guide[fit.pairing.to_source]))
        return Pairing.cheapest(
            squared_distances(np.hstack([fit.points, normals, smoothed]), source_sites)
        )

    return icp.settle(look, COARSE_STIFFNESS, COARSE_GRIP, pair)


def fine_fit(source: Descriptors, target: Descriptors, coarse: Fit, pins: Pins) -> Fit:
    """Fit every working vertex, from a fit of the coarse patches."""
    patch = target.coarse.of_vertex
    stretches = None if coarse.growth is None else coarse.stretches(target.limb_axes)[patch]
    icp = ArapICP(source.fine, target.fine, pins.widened(target), stretches)
    rotations = coarse.rotations[patch]
    points = moved_vertices(target, coarse).points
    points = icp.move(rotations, points, FINE_STIFFNESS)  # Closes the cracks between the patches.
    rotations = icp.deformer.rotations(points, blur=2)
    start = Pairing(
        source.coarse.centers[coarse.pairing.to_source[patch]],
        target.coarse.centers[coarse.pairing.to_target[source.coarse.of_vertex]],
    )

    source_sites = search_coordinates(source.fine.points, source.fine.normals)

    def pair(fit: Fit) -> Pairing:
        target_sites = search_coordinates(
            fit.points, transformed(target.fine.normals, fit.rotations)
        )
        hops = FIRST_HOPS if fit.pairing is start else HOPS
        return Pairing(
            nearest_by_descent(
                target_sites, source_sites, source.rings, fit.pairing.to_source, hops
            ),
            nearest_by_descent(
                source_sites, target_sites, target.rings, fit.pairing.to_target, hops
            ),
        )

    return icp.settle(Fit(points, rotations, start), [FINE_STIFFNESS], FINE_GRIP, pair)
