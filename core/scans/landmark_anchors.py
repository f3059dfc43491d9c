"""What landmarks say of where a scan lies: which descriptor matches to believe, and anchors."""

import numpy as np

from ..arrays import Floats, bell, length
from ..geometry.rotations import best_similarity
from ..small_matrices import det
from .anchors import Anchors, distance_misses, on_model
from .damage import Spans
from .descriptor_matches import DescriptorMatches
from .scan_pair import ScanPair

# A match keeps this share of its score if it misses a landmark: by this many tolerances in
# distance, or by more than the spacing of the places and a bend would explain.
AGAINST_LANDMARK, LANDMARK_MISS = 0.05, 3.0
PLACE_SPACING, BENDING_RADIUS = 0.015, 0.2
NORMAL_WEIGHT = 0.1  # With the scan at unit area: what a normal counts beside a position.
RIGID_WITHIN, LARGEST_SCALE = 0.03, 1.2


def landmark_factors(pair: ScanPair, found: DescriptorMatches) -> Floats | float:
    """On the scores. Only the nearest landmark counts: a path to another may cross a fused join."""
    if len(pair.pins) == 0:
        return 1.0
    scales, spans = (
        found.scales[:, None, None],
        pair.damage.spans(found.seeds, pair.pins.source_vertices),
    )
    nearest = spans.longest.argmin(axis=1)
    own = Spans(*(bound[np.arange(len(nearest)), nearest, None] for bound in spans))
    distances = on_model(pair, found.places, pair.pins.target_vertices[nearest, None]) / scales
    keeps_distance = bell(sum(distance_misses(distances, own, scales)), LANDMARK_MISS)
    # Close by, the pose has changed little, and a landmark also tells how a limb is rolled.
    model, scan = (shape.fine.points for shape in pair.descriptors)
    arms = pair.pins.target_points[nearest, None] - model[found.places]
    wanted = (pair.pins.source_points[nearest] - scan[found.seeds])[:, None] * scales[..., None]
    misses = length(np.einsum("...i,...ij->...j", arms, found.rotations) - wanted)
    leeway = PLACE_SPACING + (own.longest * scales) ** 2 / BENDING_RADIUS
    return AGAINST_LANDMARK + keeps_distance * bell(misses / leeway, 1)


def rigid_anchors(pair: ScanPair, inlier_score: float) -> list[Anchors]:
    """The landmarks themselves, if one motion meets them all. That settles a plain tube."""
    (model, scan), pins = pair.descriptors, pair.pins
    sizes = [
        length(points - points[:1]).sum() for points in (pins.target_points, pins.source_points)
    ]
    if not PLACE_SPACING < sizes[0] < LARGEST_SCALE * sizes[1]:
        return []
    scale = float(sizes[0] / sizes[1])
    above_model = (
        pins.target_points + NORMAL_WEIGHT * scale * model.fine.normals[pins.target_vertices]
    )
    above_scan = pins.source_points + NORMAL_WEIGHT * scan.fine.normals[pins.source_vertices]
    points = np.vstack([pins.target_points, above_model])
    goals = np.vstack([pins.source_points, above_scan]) * scale
    matrix, shift = best_similarity(points, goals, np.ones(len(points)))
    if length(points @ matrix + shift - goals).max() > RIGID_WITHIN:
        return []
    rotations = np.tile(matrix / np.cbrt(det(matrix)), (len(pins), 1, 1))
    return [Anchors(scale, pins.source_vertices, pins.target_vertices, rotations, inlier_score)]
