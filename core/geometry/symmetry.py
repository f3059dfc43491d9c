"""The mirror plane of a set of points."""

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Floats, bell
from ..small_matrices import eigh
from .sampling import principal_axes

PROBES = 250
TRIAL_STEPS, FINAL_STEPS = 8, 16
LOPSIDED_REACHES = 3  # A point with no image this near has none, and says nothing of the plane.


def mirror_gaps(points: Floats, reach: float) -> Floats:
    """(n,) how far the mirror image of each point is from the others, in the best mirror.

    That is the one under which most points come within `reach`. It is sought near the principal
    planes, which is where it lies unless much of the shape is lopsided.
    """
    tree, probes = KDTree(points), points[:: max(1, len(points) // PROBES)]

    def improved(center: Floats, normal: Floats, steps: int) -> tuple[float, Floats, Floats]:
        before = np.empty(0)
        for _ in range(steps):
            gaps, nearest = tree.query(_reflected(probes, center, normal), eps=0.5)
            if np.array_equal(nearest, before):
                break
            before = nearest
            kept = gaps <= max(LOPSIDED_REACHES * reach, np.median(gaps))
            center, normal = _best_mirror(probes[kept], points[nearest[kept]])
        return bell(gaps, reach / 2).mean(), center, normal

    axes, middle = principal_axes(points, np.ones(len(points))), np.median(points, axis=0)
    trials = [improved(middle, normal, TRIAL_STEPS) for normal in axes.T]
    _, center, normal = improved(*max(trials, key=lambda trial: trial[0])[1:], FINAL_STEPS)
    return tree.query(_reflected(points, center, normal), distance_upper_bound=2 * reach)[0]


def _reflected(points: Floats, center: Floats, normal: Floats) -> Floats:
    return points - 2 * np.outer((points - center) @ normal, normal)


def _best_mirror(points: Floats, images: Floats) -> tuple[Floats, Floats]:
    """A point and the normal of the plane that best takes `points` to their `images`."""
    center = (points + images).mean(axis=0) / 2
    covariance = (points - center).T @ (images - center)
    return center, eigh(covariance + covariance.T)[1][:, 0]
