"""From a drape of the plates to the two working surfaces, one on the other."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, Ints, length, normalized
from ..fitting.descent import search_coordinates
from ..geometry.graphs import length_graph, nearest_seed
from ..geometry.rotations import transformed
from .draping import SAMPLES, nearest_across_joins
from .scan_search import ScanCandidate

FARTHEST_FROM_MODEL = 0.06  # A coat or a hairdo stays within this.
FARTHEST_FROM_SCAN, ROUND_TRIP = 0.03, 0.1
PAST_BORDER = 0.007  # Half an edge of the working surface.


@dataclass(frozen=True, eq=False)
class Overlay:
    """The two working surfaces, one on the other, at the model's size."""

    candidate: ScanCandidate
    points: Floats  # (w, 3) the model's vertices
    frames: Floats  # (w, 3, 3) how each has been turned and stretched
    on_model: Ints  # For each vertex of the scan, the nearest of the model.
    on_scan: Ints
    is_scan_covered: Bools
    is_model_covered: Bools


def overlay(candidate: ScanCandidate) -> Overlay:
    pair, drape = candidate.pair, candidate.drape
    (model, scan), fit = pair.descriptors, drape.fit
    # Each vertex follows its plate and the neighbors, which leaves no cracks.
    turns = fit.stretches(model.limb_axes) @ fit.rotations
    shifts = fit.points - transformed(model.coarse.points, turns)
    motions = np.concatenate([turns, shifts[:, None]], axis=1)[model.coarse.of_vertex]
    motions = model.fine.blurred(motions, 2)
    frames = motions[:, :3]
    points = transformed(model.fine.points, frames) + motions[:, 3]
    sites = search_coordinates(points, normalized(transformed(model.fine.normals, frames)))
    scan_sites = search_coordinates(scan.fine.points * drape.scale, scan.fine.normals)

    guess = drape.partners[nearest_seed(pair.damage.graph, scan.fine.centers[SAMPLES])[0]]
    on_model = nearest_across_joins(scan_sites, sites, model.rings, guess)
    is_used = model.coarse.blurred(candidate.draper.landed(drape.partners, drape.scale), 1) > 0
    used = np.flatnonzero(is_used[model.coarse.of_vertex])

    on_scan, is_covered = np.zeros(len(points), np.int64), np.zeros(len(points), bool)
    gaps, on_scan[used] = KDTree(scan_sites).query(sites[used])
    patch, back = model.coarse.of_vertex, on_model[on_scan[used]]
    # What the scan reaches is near its partner's partner; what lies past a border is not.
    limit = np.where(pair.damage.is_border[on_scan[used]], PAST_BORDER, FARTHEST_FROM_SCAN)
    is_covered[used] = (length(points[used] - points[back]) <= limit) & (
        gaps < 2 * FARTHEST_FROM_SCAN
    )
    is_covered[used] &= model.distances[patch[used], patch[back]] < ROUND_TRIP
    is_near = length(scan_sites[:, :3] - points[on_model]) < FARTHEST_FROM_MODEL
    is_near &= ~pair.damage.is_cap
    is_covered[on_model[is_near]] = True

    met = np.flatnonzero(is_covered) if is_covered.any() else used
    root = met[nearest_seed(length_graph(model.fine.points, model.fine.edges), met)[0]]
    return Overlay(
        candidate,
        points,
        frames,
        on_model,
        on_scan[root],
        is_near,
        is_covered,
    )
