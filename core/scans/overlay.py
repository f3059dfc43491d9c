"""From a one-way fit to the two working surfaces, one on the other."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, Ints, length, normalized
from ..geometry.graphs import nearest_seed
from ..geometry.rotations import transformed
from ..registration.descent import SPACE, search_coordinates
from ..registration.fit import Fit
from ..shape.descriptors import Descriptors
from .one_way_fit import OneWayFit
from .one_way_icp import SAMPLES, nearest_across_joins

FARTHEST_FROM_MODEL = 0.06  # A coat or a hairdo stays within this.
FARTHEST_FROM_SCAN, ROUND_TRIP = 0.03, 0.1
PAST_BORDER = 0.007  # Half an edge of the working surface.


@dataclass(frozen=True, eq=False)
class Overlay:
    """The two working surfaces, one on the other, at the model's size."""

    candidate: OneWayFit
    points: Floats  # (w, 3) the model's vertices
    frames: Floats  # (w, 3, 3) how each has been turned and stretched
    on_model: Ints  # For each vertex of the scan, the nearest of the model.
    on_scan: Ints  # And the reverse; for what the scan lacks, its nearest edge.
    is_scan_covered: Bools
    is_model_covered: Bools


def overlay(candidate: OneWayFit) -> Overlay:
    pair, registration = candidate.pair, candidate.registration
    model, scan = pair.descriptors
    points, frames = _smoothly_moved(model, registration.fit)
    sites = search_coordinates(points, normalized(transformed(model.fine.normals, frames)))
    scan_sites = search_coordinates(scan.fine.points * registration.scale, scan.fine.normals)
    guess = registration.partners[nearest_seed(pair.damage.graph, scan.fine.centers[SAMPLES])[0]]
    on_model = nearest_across_joins(scan_sites, sites, model.rings, guess)
    is_near = length(scan_sites[:, :3] - points[on_model]) < FARTHEST_FROM_MODEL
    is_near &= ~pair.damage.is_cap

    # What the scan reaches is near its partner's partner; what lies past a border is not.
    tree = KDTree(scan_sites[SPACE])
    gaps, on_scan = tree.query(sites[SPACE], distance_upper_bound=FARTHEST_FROM_MODEL)
    on_scan[np.isinf(gaps)] = 0
    patch, back = model.coarse.of_vertex, on_model[on_scan]
    limit = np.where(pair.damage.is_border[on_scan], PAST_BORDER, FARTHEST_FROM_SCAN)
    is_covered = np.isfinite(gaps) & (length(points - points[back]) <= limit)
    is_covered &= model.distances[patch, patch[back]] < ROUND_TRIP
    only_landed_on = ~is_covered[on_model] & (is_near | ~is_near.any())
    on_scan[on_model[only_landed_on]] = np.flatnonzero(only_landed_on)
    is_covered[on_model[only_landed_on]] = True

    covered = np.flatnonzero(is_covered)
    root = covered[nearest_seed(model.fine.graph, covered)[0]]
    return Overlay(candidate, points, frames, on_model, on_scan[root], is_near, is_covered)


def _smoothly_moved(model: Descriptors, fit: Fit) -> tuple[Floats, Floats]:
    """Points and frames of vertices that follow their nodes and the neighbors, without cracks."""
    turns = fit.stretches(model.limb_axes) @ fit.rotations
    shifts = fit.points - transformed(model.coarse.points, turns)
    motions = np.concatenate([turns, shifts[:, None]], axis=1)[model.coarse.of_vertex]
    motions = model.fine.blurred(motions, 2)
    return transformed(model.fine.points, motions[:, :3]) + motions[:, 3], motions[:, :3]
