"""The mirror plane of a set of points."""

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Floats, Ints, bell, length, normalized
from ..small_matrices import eigh
from .sampling import principal_axes
from .triangles import face_centers, sum_at_vertices

PROBES = 250
TRIAL_STEPS, FINAL_STEPS = 8, 16
LOPSIDED_REACHES = 3  # A point with no image this near has none, and says nothing of the plane.
# As shares of the longest side: rounding, and how far a guess may be off.
SAME_PLACE, FAR_GUESS = 1e-5, 0.05
LEAST_EXACT = 0.3  # Of the vertices. Raised arms leave the trunk and the head symmetric.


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


def exact_images(vertices: Floats, faces: Ints, guesses: Floats) -> Ints:
    """(n,) each vertex's image in the plane mirror that most `guesses` (n, 3) agree on, or -1.

    That is -1 throughout unless much of the mesh was modeled so. Where pieces or the two sides of
    a seam have vertices in one place, the one whose faces lie as its own do is taken.
    """
    used, size = np.unique(faces), float(np.ptp(vertices, axis=0).max())
    points, probes = vertices[used], used[:: max(1, len(used) // PROBES)]
    tree, images, kept = KDTree(points), guesses[probes], np.ones(len(probes), bool)
    for step in range(2 * TRIAL_STEPS + FINAL_STEPS):
        mirror = _best_mirror(vertices[probes][kept], images[kept])
        reflected = _reflected(vertices[probes], *mirror)
        if step >= TRIAL_STEPS:
            images = points[tree.query(reflected)[1]]
        gaps = length(reflected - images)
        kept = gaps <= np.quantile(gaps, LEAST_EXACT)
    found = np.full(len(vertices), -1)
    if gaps[kept].max() > SAME_PLACE * size:
        return found
    uses = np.bincount(faces.ravel())[used, None]
    around = sum_at_vertices(face_centers(vertices, faces), faces, len(vertices))[used] / uses
    keys = points + SAME_PLACE * size * normalized(around - points)
    twins = KDTree(keys).query(_reflected(keys, *mirror))[1]
    is_exact = length(points[twins] - _reflected(points, *mirror)) <= SAME_PLACE * size
    # A dense mesh has some vertex near any point.
    is_exact &= length(points[twins] - guesses[used]) < FAR_GUESS * size
    found[used[is_exact]] = used[twins[is_exact]]
    return found


def _reflected(points: Floats, center: Floats, normal: Floats) -> Floats:
    return points - 2 * np.outer((points - center) @ normal, normal)


def _best_mirror(points: Floats, images: Floats) -> tuple[Floats, Floats]:
    """A point and the normal of the plane that best takes `points` to their `images`."""
    center = (points + images).mean(axis=0) / 2
    covariance = (points - center).T @ (images - center)
    return center, eigh(covariance + covariance.T)[1][:, 0]
